"""The delay from a task's completion to the next command, as the PLC sees it.

    python -m tests.benchmarks.dispatch [--clients 20] [--waiting 1000] [--planner auto] [--flood]
    python -m tests.benchmarks.dispatch --request-ms 200 --speed 10 --tasks 40

The simulated PLC runs in this process, and times from the scan that ends a task to the scan that
takes the next command. The daemon is a real `rgv run`. The clients, in a third process, each
subscribe to every tag and every event. The PLC offers the short handshake and withdraws it in
turn, so that both meet the same load. Exits with 1 if the short one's p99 misses the target.
"""

import argparse
import asyncio
import json
import multiprocessing
import os
import random
import statistics
import sys
import tempfile
import time
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

import psutil

from controller.contract.codes import Feature
from controller.demo.build_plc import build_plant, build_plc
from controller.files.site import read_site
from controller.hmi.address_space import own
from controller.hmi.published import tags
from controller.hmi.published.publisher import published_tags
from controller.logs import quieten_libraries
from tests.hmi.peers import OPERATOR, connected, secure_site
from tests.processes import Terminal, stations

TARGET_MS = 50
PUBLISHING_MS = 250
WARM_UP_TASKS = 10
TASKS_IN_A_TURN = 20
SETTLING_TASKS = 1
"""After each switch, the controller looks for the tags again. That delay is not counted."""


class Counter:
    def __init__(self):
        self.values = self.events = 0

    def datachange_notification(self, *_):
        self.values += 1

    def event_notification(self, _):
        self.events += 1


async def watch(config, count, flood, no_rows, pipe):
    site = read_site(config)
    every = published_tags(site)
    if no_rows:
        every = [*tags.quick_tags(), *tags.table_tags(site.stations_by_name)]
    counters, reads = [Counter() for _ in range(count)], 0

    async def read_without_pause(client):
        nonlocal reads
        while True:
            await client.read_values([client.get_node(own(tag.id)) for tag in every])
            reads += 1

    async with AsyncExitStack() as stack:
        for counter in counters:
            client = await stack.enter_async_context(connected(site, OPERATOR))
            subscription = await client.create_subscription(PUBLISHING_MS, counter)
            await subscription.subscribe_data_change([client.get_node(own(t.id)) for t in every])
            await subscription.subscribe_events(where_clause_generation=False)
        if flood:
            client = await stack.enter_async_context(connected(site, OPERATOR))
            for _ in range(10):
                stack.callback(asyncio.create_task(read_without_pause(client)).cancel)
        pipe.send("subscribed")
        await asyncio.to_thread(pipe.recv)
        least = {
            "tags_each": len(every),
            "least_values_received": min((c.values for c in counters), default=0),
            "least_events_received": min((c.events for c in counters), default=0),
        }
        pipe.send({**least, "flood_reads": reads})


def clients(*arguments):
    os.nice(10)  # Real ones run on other machines, and take nothing from the controller's.
    quieten_libraries()
    asyncio.run(watch(*arguments))


class Stopwatch:
    """Wraps the PLC's scan, and gives each delay to `on_delay`, in milliseconds."""

    def __init__(self, program):
        self.program, self._scan = program, program.scan
        self._ended_at, self.to_skip = None, WARM_UP_TASKS
        self.on_delay = lambda _: None
        program.scan = self.scan

    def scan(self, seconds):
        program = self.program
        accepted, done = program.accepted, program.done
        self._scan(seconds)
        if program.accepted != accepted and self._ended_at:
            self._note(1000 * (time.perf_counter() - self._ended_at))
        if program.done != done:
            self._ended_at = time.perf_counter()

    def _note(self, delay_ms):
        if self.to_skip:
            self.to_skip -= 1
        else:
            self.on_delay(delay_ms)


class Handshakes:
    """The delays of each handshake, which take turns."""

    def __init__(self, stopwatch, tasks):
        self._stopwatch, self._tasks = stopwatch, tasks
        self.delays, self.solving, self.workers = {"short": [], "long": []}, [], []
        stopwatch.on_delay = self._note

    @property
    def is_done(self):
        return all(len(delays) >= self._tasks for delays in self.delays.values())

    def _note(self, delay_ms):
        if self.is_done:
            return
        program = self._stopwatch.program
        delays = self.delays["short" if program.features & Feature.SHORT else "long"]
        delays.append(delay_ms)
        self.solving.append(any(map(is_busy, self.workers)))
        if len(delays) % TASKS_IN_A_TURN == 0 or len(delays) == self._tasks:
            program.features ^= Feature.SHORT.value
            self._stopwatch.to_skip = SETTLING_TASKS


def summary(delays):
    percentiles = statistics.quantiles(delays, n=100, method="inclusive")
    figures = {f"p{n}_ms": percentiles[n - 1] for n in (50, 90, 99)} | {"max_ms": max(delays)}
    return {name: round(value, 1) for name, value in figures.items()}


@asynccontextmanager
async def paused_site(terminal, options):
    """The PLC and the daemon, with no request yet. Gives the stopwatch and the daemon's process."""
    site = read_site(terminal.config)
    quirks = {"slow-answers": options.request_ms / 1000} if options.request_ms else {}
    plc = build_plc(site, build_plant(site, None), options.speed, quirks)
    stopwatch = Stopwatch(plc.program)
    async with plc:
        scanning = asyncio.create_task(plc.scan_for_ever())
        daemon = psutil.Process((await asyncio.to_thread(terminal.start_daemon)).pid)
        await operate(terminal, "pause")
        yield stopwatch, daemon
        scanning.cancel()


@asynccontextmanager
async def watched(terminal, options, no_rows=False):
    """Gives a dictionary, which holds what the clients received once they have gone."""
    context = multiprocessing.get_context("spawn")
    pipe, far_end = context.Pipe()
    arguments = terminal.config, options.clients, options.flood, no_rows, far_end
    watcher = context.Process(target=clients, args=arguments, daemon=True)
    watcher.start()
    far_end.close()
    await asyncio.to_thread(pipe.recv)
    received = {}
    yield received
    pipe.send("stop")
    received.update(await asyncio.to_thread(pipe.recv))
    await asyncio.to_thread(watcher.join)


async def operate(terminal, *command):
    await asyncio.to_thread(terminal.ok, *command, env=OPERATOR.environment)


async def measure(terminal, options):
    async with paused_site(terminal, options) as (stopwatch, daemon):
        handshakes = Handshakes(stopwatch, options.tasks)
        await submit(terminal, range(options.waiting + options.tasks * 11 // 10 + 20))
        async with watched(terminal, options) as received:
            await operate(terminal, "resume")
            started, cpu_s = time.monotonic(), sum(daemon.cpu_times()[:2])
            while not handshakes.is_done:
                handshakes.workers = await asyncio.to_thread(daemon.children)
                await asyncio.sleep(1)
            share = (sum(daemon.cpu_times()[:2]) - cpu_s) / (time.monotonic() - started)
    return {
        **vars(options),
        **{handshake: summary(delays) for handshake, delays in handshakes.delays.items()},
        "share_during_a_solve": round(statistics.fmean(handshakes.solving), 2),
        "daemon_cpu_share": round(share, 2),
        "load_average": round(os.getloadavg()[0], 1),
        **received,
    }


def is_busy(process):
    try:
        return process.status() == psutil.STATUS_RUNNING
    except psutil.NoSuchProcess:
        return False


async def submit(terminal, numbers):
    names, choose = [s["name"] for s in terminal.keys["stations"]], random.Random(numbers[0] + 1)
    routes = (choose.sample(names, 2) for _ in numbers)
    requests = [
        {"id": f"r{number}", "from": a, "to": b, "mass": choose.randint(300, 3000)}
        for number, (a, b) in zip(numbers, routes, strict=True)
    ]
    await operate(terminal, "submit", "--file", terminal.write_shift(requests))


def parse_options(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--waiting", type=int, default=1000, help="at the least, throughout")
    parser.add_argument("--tasks", type=int, default=300, help="delays to measure for each side")
    parser.add_argument(
        "--request-ms", type=float, default=0, help="the PLC takes for each request"
    )
    parser.add_argument("--speed", type=float, default=100, help="of the plant, over real time")
    parser.add_argument(
        "--flood", action="store_true", help="add a client that reads without pause"
    )
    parser.add_argument("--planner", default="auto")
    parser.add_argument("--poll", type=float, help="plc.poll_interval, if not the default")
    return parser.parse_args(arguments)


def run(measure, options):
    quieten_libraries()
    keys = {"stations": stations(20), "planner": {"name": options.planner, "time_limit": 2}}
    keys["plc"] = {"poll_interval": options.poll} if options.poll else {}
    with tempfile.TemporaryDirectory() as folder, Terminal(Path(folder), **keys) as terminal:
        secure_site(terminal)
        result = asyncio.run(measure(terminal, options))
    print(json.dumps(result, indent=2))
    return result


def main():
    options = parse_options()
    result = run(measure, options)
    # The read that is under way as the task ends may just miss it. Then come a read and a write.
    return 0 if result["short"]["p99_ms"] < TARGET_MS + 3 * options.request_ms else 1


if __name__ == "__main__":
    sys.exit(main())
