"""What the flight record costs, with 1,000 requests waiting and a vehicle that never stands.

    python -m tests.benchmarks.flight_record size       a day's bytes, and the processor time
    python -m tests.benchmarks.flight_record dispatch   the delay, with and without, side by side

`size` runs in real time, and scales what it sees to a whole day at the full rate of polls. It exits
with 1 if the default bound would not hold two such days.
"""

import argparse
import asyncio
import json
import random
import sys
import tempfile
import threading
import time
from pathlib import Path

from controller.core.commands.types import Submit
from controller.files.site import read_site
from controller.flight_record import folder
from controller.flight_record.recorder import SEGMENT_S, Recorder
from controller.flight_record.replay import Difference, Replay
from controller.logs import logging_to_stderr, quieten_libraries
from controller.orders import Order
from controller.service import running
from tests.benchmarks import dispatch
from tests.hmi.peers import secure_site
from tests.processes import Terminal, stations

WAITING, STEPS_PER_S, DAY_S = 1000, 110, 86_400
KEYS = {"stations": stations(20), "planner": {"time_limit": 2}}


def backlog(site):
    choose = random.Random(1)
    routes = (choose.sample(list(site.stations_by_name), 2) for _ in range(WAITING))
    orders = (
        {"id": f"r{n}", "from": a, "to": b, "mass": 900 + n} for n, (a, b) in enumerate(routes)
    )
    return Submit(orders=tuple(map(Order.model_validate, orders)))


async def size(root, seconds):
    with Terminal(root, **KEYS) as terminal:
        await asyncio.to_thread(terminal.start_sim, speed=1)
        site = read_site(terminal.config)
        async with running(site) as service:
            await service.supervisor.submit(backlog(site), "benchmark")
        async with running(site) as service:  # This segment starts with all of them waiting.
            while not service.supervisor.state.ledger.intent:
                await asyncio.sleep(0.1)
            (writer,) = (t for t in threading.enumerate() if t.name == "flight record")
            clocks = time.CLOCK_THREAD_CPUTIME_ID, time.pthread_getcpuclockid(writer.ident)
            segment = folder.segments(site.state_dir)[-1]
            start_bytes, before = segment.stat().st_size, list(map(time.clock_gettime, clocks))
            await asyncio.sleep(seconds)
            loop_s, writer_s = (
                time.clock_gettime(c) - t for c, t in zip(clocks, before, strict=True)
            )
    data, replay, began = segment.read_bytes(), Replay(), time.process_time()
    differences = sum(isinstance(found, Difference) for found in replay.findings([(1, data)]))
    replay_s, steps = time.process_time() - began, replay.steps
    step_bytes = (len(data) - start_bytes) / steps
    day_mb = (step_bytes * STEPS_PER_S * DAY_S + start_bytes * DAY_S / SEGMENT_S) / 1e6
    result = {
        "steps_per_s": round(steps / seconds),
        "commands": replay.commands,
        "differences": differences,
        "bytes_per_step": round(step_bytes, 1),
        "bytes_of_a_segments_start": start_bytes,
        "megabytes_per_day": round(day_mb),
        "queueing_us_per_step": round(queueing_us(site), 2),
        "loop_cpu_share": round(loop_s / seconds, 4),
        "writer_cpu_share": round(writer_s / seconds, 4),
        "writer_cpu_s_for_the_start": round(before[1], 3),
        "replay_minutes_per_day": round(replay_s / steps * STEPS_PER_S * DAY_S / 60),
    }
    return result, not differences and 2 * day_mb < site.record.max_megabytes


def queueing_us(site):
    """All that the control loop itself does for the record."""
    recorder, began = Recorder(site.state_dir, 0, None), time.thread_time()
    for _ in range(1000):
        recorder.on_step(None, None, 0.0, None)
    return (time.thread_time() - began) * 1000


async def side_by_side(root, tasks):
    async def measure(name, megabytes):
        options = dispatch.parse_options(
            ["--clients=0", f"--waiting={WAITING}", f"--tasks={tasks}"]
        )
        with Terminal(root / name, record={"max_megabytes": megabytes}, **KEYS) as terminal:
            secure_site(terminal)
            return name, await dispatch.measure(terminal, options)

    return dict(await asyncio.gather(measure("with", 500), measure("without", 0))), True


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("what", choices=["size", "dispatch"])
    parser.add_argument("--seconds", type=float, default=120, help="for size")
    parser.add_argument("--tasks", type=int, default=500, help="for dispatch")
    options = parser.parse_args()
    quieten_libraries()
    with tempfile.TemporaryDirectory() as name, logging_to_stderr(level=40):
        root, sizing = Path(name), options.what == "size"
        work = size(root, options.seconds) if sizing else side_by_side(root, options.tasks)
        result, is_met = asyncio.run(work)
    print(json.dumps(result, indent=2))
    return 0 if is_met else 1


if __name__ == "__main__":
    sys.exit(main())
