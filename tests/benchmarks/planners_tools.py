"""What the planners' benchmarks share: cases, a measured `rgv plan`, and tables."""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

from controller.files.shift import read_shift
from controller.model import Action, Task, replay
from controller.simulation.traffic.generate import as_file
from tests.benchmarks.cases import CASES, expected
from tests.processes import RGV

# Linux counts a parent's memory into its child's peak. So a small process starts the command.
MEASURE = """
import os, sys, time
began = time.monotonic()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.monotonic() - began, usage.ru_maxrss / 1024)
sys.exit(status != 0)
"""


def cases(folder):
    """Each case's name, file and listed figures."""
    for name, figures in expected().items():
        if name.startswith(f"{folder}/"):
            yield name.split("/")[1], CASES / f"{name}.json", figures


def plan(path, planner, limit):
    """The result of a real `rgv plan`, with its seconds from start to exit and its peak memory."""
    command = [*RGV, "plan", path, "--planner", planner, "--time-limit", str(limit), "--json"]
    printed = subprocess.check_output([sys.executable, "-S", "-c", MEASURE, *command], text=True)
    output, _, figures = printed.rstrip().rpartition("\n")
    wall, megabytes = map(float, figures.split())
    result = SimpleNamespace(**json.loads(output), wall=wall, megabytes=megabytes)
    tasks = [Task(task["request"], Action(task["action"])) for task in result.tasks]
    assert math.isclose(replay(read_shift(path).problem(), tasks).energy, result.energy), command
    return result


def plan_generated(shift, planner, limit):
    with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
        file.write(as_file(shift))
        file.flush()
        return plan(Path(file.name), planner, limit)


def report(sections):
    """Run each named section, and print its verdicts. The exit status is 1 if one is missed."""
    missed = 0
    for name, section in sections:
        print(f"\n## {name}\n", flush=True)
        verdicts = list(section)
        print()
        for met, claim in verdicts:
            print(f"- {'met' if met else 'MISSED'}: {claim}", flush=True)
            missed += not met
    return 1 if missed else 0


def heading(*cells):
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
