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
from contextlib import AsyncExitStack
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
    """Wraps the PLC's scan."""

    def __init__(self, program, tasks):
        self._program, self._scan, self._tasks = program, program.scan, tasks
        self._ended_at, self._to_skip = None, WARM_UP_TASKS
        self.delays, self.solving, self.workers = {"short": [], "long": []}, [], []
        program.scan = self.scan

    @property
    def is_done(self):
        return all(len(delays) >= self._tasks for delays in self.delays.values())

    def scan(self, seconds):
        program = self._program
        accepted, done = program.accepted, program.done
        self._scan(seconds)
        if program.accepted != accepted and self._ended_at and not self.is_done:
            self._note(1000 * (time.perf_counter() - self._ended_at))
        if program.done != done:
            self._ended_at = time.perf_counter()

    def _note(self, delay_ms):
        if self._to_skip:
            self._to_skip -= 1
            return
        delays = self.delays["short" if self._program.features & Feature.SHORT else "long"]
        delays.append(delay_ms)
        self.solving.append(any(map(is_busy, self.workers)))
        if len(delays) % TASKS_IN_A_TURN == 0 or len(delays) == self._tasks:
            self._program.features ^= Feature.SHORT.value
            self._to_skip = SETTLING_TASKS


def summary(delays):
    percentiles = statistics.quantiles(delays, n=100, method="inclusive")
    figures = {f"p{n}_ms": percentiles[n - 1] for n in (50, 90, 99)} | {"max_ms": max(delays)}
    return {name: round(value, 1) for name, value in figures.items()}


async def measure(terminal, options):
    site = read_site(terminal.config)
    quirks = {"slow-answers": options.request_ms / 1000} if options.request_ms else {}
    plc = build_plc(site, build_plant(site, None), options.speed, quirks)
    stopwatch = Stopwatch(plc.program, options.tasks)
    async with plc:
        scanning = asyncio.create_task(plc.scan_for_ever())
        daemon = psutil.Process((await asyncio.to_thread(terminal.start_daemon)).pid)
        await asyncio.to_thread(load, terminal, options.waiting + options.tasks * 11 // 10 + 20)
        context = multiprocessing.get_context("spawn")
        pipe, far_end = context.Pipe()
        arguments = terminal.config, options.clients, options.flood, options.no_rows, far_end
        watcher = context.Process(target=clients, args=arguments, daemon=True)
        watcher.start()
        far_end.close()
        await asyncio.to_thread(pipe.recv)
        await asyncio.to_thread(terminal.ok, "resume", env=OPERATOR.environment)
        started, cpu_s = time.monotonic(), sum(daemon.cpu_times()[:2])
        while not stopwatch.is_done:
            stopwatch.workers = await asyncio.to_thread(daemon.children)
            await asyncio.sleep(1)
        share = (sum(daemon.cpu_times()[:2]) - cpu_s) / (time.monotonic() - started)
        pipe.send("stop")
        received = await asyncio.to_thread(pipe.recv)
        await asyncio.to_thread(watcher.join)
        scanning.cancel()
    return {
        **vars(options),
        **{handshake: summary(delays) for handshake, delays in stopwatch.delays.items()},
        "share_during_a_solve": round(statistics.fmean(stopwatch.solving), 2),
        "daemon_cpu_share": round(share, 2),
        "load_average": round(os.getloadavg()[0], 1),
        **received,
    }


def is_busy(process):
    try:
        return process.status() == psutil.STATUS_RUNNING
    except psutil.NoSuchProcess:
        return False


def load(terminal, count):
    names, choose = [s["name"] for s in terminal.keys["stations"]], random.Random(1)
    routes = (choose.sample(names, 2) for _ in range(count))
    requests = [
        {"id": f"r{number}", "from": a, "to": b, "mass": choose.randint(300, 3000)}
        for number, (a, b) in enumerate(routes)
    ]
    terminal.ok("pause", env=OPERATOR.environment)
    terminal.ok("submit", "--file", terminal.write_shift(requests), env=OPERATOR.environment)


def parse_options(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--waiting", type=int, default=1000, help="at the least, throughout")
    parser.add_argument(
        "--tasks", type=int, default=300, help="delays to measure for each handshake"
    )
    parser.add_argument(
        "--request-ms", type=float, default=0, help="the PLC takes for each request"
    )
    parser.add_argument("--speed", type=float, default=100, help="of the plant, over real time")
    parser.add_argument(
        "--flood", action="store_true", help="add a client that reads without pause"
    )
    parser.add_argument("--no-rows", action="store_true", help="leave out the rows as plain tags")
    parser.add_argument("--planner", default="auto")
    parser.add_argument("--poll", type=float, help="plc.poll_interval, if not the default")
    return parser.parse_args(arguments)


def main():
    options = parse_options()
    quieten_libraries()
    keys = {"stations": stations(20), "planner": {"name": options.planner, "time_limit": 2}}
    keys["plc"] = {"poll_interval": options.poll} if options.poll else {}
    with tempfile.TemporaryDirectory() as folder, Terminal(Path(folder), **keys) as terminal:
        secure_site(terminal)
        result = asyncio.run(measure(terminal, options))
    print(json.dumps(result, indent=2))
    # The read that is under way as the task ends may just miss it. Then come a read and a write.
    return 0 if result["short"]["p99_ms"] < TARGET_MS + 3 * options.request_ms else 1


if __name__ == "__main__":
    sys.exit(main())
