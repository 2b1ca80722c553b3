"""The dispatch delay with and without subscriptions to the rows as plain tags, side by side.

    python -m tests.benchmarks.dispatch_rows [--tasks 300]

It takes the options of `dispatch`, and keeps to the short handshake. The two sides take turns on
one daemon. Between turns the vehicle is paused, the backlog is filled up, and the clients connect
anew. Exits with 1 if the rows add more than a tenth to the median or to the p90. The p99 rests on
too few delays to compare: one stall of the machine decides it.
"""

import asyncio
import itertools
import sys

from tests.benchmarks import dispatch

TASKS_IN_A_TURN = 50
MARGIN = 1.1


async def measure(terminal, options):
    delays, tags = {"with": [], "without": []}, {}
    # In this order, neither side always follows the other.
    sides = itertools.cycle(("with", "without", "without", "with"))
    async with dispatch.paused_site(terminal, options) as (stopwatch, _):
        submitted = 0
        while min(map(len, delays.values())) < options.tasks:
            side, turn = next(sides), []
            delivered = stopwatch.program.done // 2
            wanted = delivered + options.waiting + TASKS_IN_A_TURN
            await dispatch.submit(terminal, range(submitted, wanted))
            submitted = wanted
            async with dispatch.watched(terminal, options, side == "without") as received:
                stopwatch.on_delay, stopwatch.to_skip = turn.append, dispatch.WARM_UP_TASKS
                await dispatch.operate(terminal, "resume")
                while len(turn) < TASKS_IN_A_TURN:
                    await asyncio.sleep(0.2)
                await dispatch.operate(terminal, "pause")
            delays[side] += turn[:TASKS_IN_A_TURN]
            tags[side] = received["tags_each"]
    return {side: {"tags_each": tags[side], **dispatch.summary(delays[side])} for side in delays}


def main():
    result = dispatch.run(measure, dispatch.parse_options())
    figures = ("p50_ms", "p90_ms")
    return 0 if all(result["with"][f] <= MARGIN * result["without"][f] for f in figures) else 1


if __name__ == "__main__":
    sys.exit(main())
