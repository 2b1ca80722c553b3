"""How soon the daemon commands again after SIGKILL, and whether its memory stays flat.

python -m tests.benchmarks.endurance restart
python -m tests.benchmarks.endurance memory
"""

import argparse
import json
import random
import statistics
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

import psutil

from tests.processes import Terminal, stations, wait_for

BATCH = 250
TARGET_S, TARGET_MB = 5, 300


def submit(terminal, first, count):
    rng, names = random.Random(first), [s["name"] for s in terminal.keys["stations"]]
    routes = {f"r{first + n}": rng.sample(names, 2) for n in range(count)}
    rows = [{"id": id, "from": a, "to": b, "mass": 900} for id, (a, b) in routes.items()]
    terminal.ok("submit", "--file", terminal.write_shift(rows))


def restart(terminal, arguments):
    """From starting the process until the PLC has run a command that the new process sent."""
    terminal.start_sim(speed=1000)
    daemon, times = terminal.start_daemon(), []
    submit(terminal, 0, arguments.requests or 1000)
    for _ in range(arguments.repeats):
        ready = len(terminal.events("run", "controller ready"))
        daemon.kill()
        daemon.wait()
        time.sleep(0.5)  # The PLC finishes what it was given.
        before, start = terminal.plc_log.stat().st_size, time.monotonic()
        daemon = terminal.start("run")
        wait_for(lambda before=before: terminal.plc_log.stat().st_size > before)
        times.append(time.monotonic() - start)
        wait_for(lambda ready=ready: len(terminal.events("run", "controller ready")) > ready)
    print(f"restart: median {statistics.median(times):.2f} s, worst {max(times):.2f} s")
    return max(times) < TARGET_S


def memory(terminal, arguments):
    """A backlog of one to two batches throughout, with the metrics read as it goes."""
    total = arguments.requests or 10_000
    terminal.configure(plc={"poll_interval": 0.005})
    terminal.start_sim(speed=100_000)
    daemon, sizes_mb = psutil.Process(terminal.start_daemon().pid), []

    def delivered():
        time.sleep(0.5)
        url = f"http://{terminal.keys['web']['listen']}/metrics"
        with urllib.request.urlopen(url) as reply:
            lines = reply.read().decode().splitlines()
        return float(next(line for line in lines if line.startswith("rgv_deliver")).split()[-1])

    def report():
        children = sum(child.memory_info().rss for child in daemon.children())
        sizes_mb.append(daemon.memory_info().rss >> 20)
        row = {"daemon_mb": sizes_mb[-1], "children_mb": children >> 20}
        print(json.dumps({"delivered": int(delivered()), **row}), flush=True)

    for first in range(0, total, BATCH):
        submit(terminal, first, min(BATCH, total - first))
        wait_for(lambda first=first: delivered() >= first, timeout=600)
        if first % 1000 == 0:
            report()
    wait_for(lambda: delivered() == total, timeout=600)
    report()
    assert len(set(terminal.transfers())) == len(terminal.transfers()) == 2 * total
    return max(sizes_mb) < TARGET_MB


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("which", choices=["restart", "memory"])
    parser.add_argument("--requests", type=int, help="1,000 for restart, 10,000 for memory")
    parser.add_argument("--repeats", type=int, default=10)
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        Terminal(Path(folder), stations=stations(20), planner={"time_limit": 2}) as terminal,
    ):
        met = {"restart": restart, "memory": memory}[arguments.which](terminal, arguments)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
