"""The `auto` planner: which search gets what share of the time, over the whole backlog.

A few requests are settled at once by dynamic programming. More get rounds of beam search, each
wider than the last. Between rounds HiGHS prices the requests, if its LP is small enough, and a
proof is tried.
"""

import random
import time

from controller.model import Problem, Task
from controller.planning import greedy
from controller.planning.beam import MIN_WIDTH
from controller.planning.budget import LAYER_WORK, Budget
from controller.planning.duals import priced_walk
from controller.planning.horizon import PAPER_HORIZON
from controller.planning.incumbent import Incumbent
from controller.planning.moves import Moves, better
from controller.planning.packing import most_requests
from controller.planning.proof import MAX_WIDTH, Bounds, exhaust, is_small
from controller.planning.repair import repair
from controller.planning.rollout import remainder, roll_out
from controller.planning.tables import Tables
from controller.planning.travel import least_energy

_MOST_TO_SPAN = 1500
_MOST_TO_PROVE = 60
_MOST_LABELS_IN_A_BEAM = 20_000_000
_BOUND_TABLE_CELLS = 100_000
_S_TO_HAND_OVER_A_REQUEST = 1.2e-4
"""Kept back from the time limit, to complete and replay the last route found."""


def improve(incumbent: Incumbent) -> None:
    problem = incumbent.job.problem
    if not problem.requests:
        return incumbent.prove()
    incumbent.bound_energy(least_energy(problem))
    ends_at = incumbent.ends_at - _S_TO_HAND_OVER_A_REQUEST * len(problem.requests)
    if time.monotonic() < ends_at:
        _Solve(incumbent, Budget(ends_at, incumbent.job.work_limit)).run()
    return None


class _Solve:
    def __init__(self, incumbent: Incumbent, budget: Budget) -> None:
        self.incumbent, self.job, self.budget = incumbent, incumbent.job, budget
        self.tables = tables = Tables(self.job.problem, self.job.objective)
        self.route = tables.route(incumbent.plan.tasks)
        self.rank = tables.rank(self.route)
        # Each solve of a shift draws other numbers, though all have the same seed.
        self.rng = random.Random(f"{self.job.seed} {len(self.route)} {self.job.problem.position}")
        self.moves = Moves(tables, self.rng)

    def run(self) -> None:
        tables, budget = self.tables, self.budget
        if is_small(tables) and self.prove(budget, None):
            return
        if tables.n * len(tables.metres) <= _BOUND_TABLE_CELLS and self.spannable:
            self.incumbent.bound_objective(Bounds(tables).at_start)
        if not self.spannable or self.affordable_width(1.5) < MIN_WIDTH:
            while budget.left > 0:
                width = max(self.affordable_width(1.0), 40)
                self.keep(self.moves.sweep(self.route, 60, width, budget))
            return
        self.open()
        width = 150
        while budget.left > 0 and not self.try_to_prove(width):
            self.round(width)
            width = min(3 * width, MAX_WIDTH, _MOST_LABELS_IN_A_BEAM // len(self.route))

    @property
    def spannable(self) -> bool:
        return self.tables.n <= min(_MOST_TO_SPAN, most_requests(self.tables.capacity))

    def affordable_width(self, share: float) -> int:
        return int(share * self.budget.left / len(self.route)) - LAYER_WORK

    def open(self) -> None:
        """Get a fair route quickly: fit new requests into the last plan, or start afresh."""
        planned = {task.request for task in self.job.start}
        new = {r for r, request in enumerate(self.tables.requests) if request.id not in planned}
        if len(new) > self.tables.n / 3:
            width = 40 if self.affordable_width(0.4) > 40 else MAX_WIDTH
            self.keep(self.moves.resequence(self.route, width, self.budget))
        elif new:
            self.keep(self.moves.reinsert(self.route, new, 100, self.budget))
        if new and self.rank[0]:
            self.keep_tasks(self.roll_out(self.rng.randint(12, 18), 100))

    def round(self, width: int) -> None:
        moves, budget, rng = self.moves, self.budget, self.rng
        if not self.tables.is_pressed(self.route):
            # One wide search beats several narrow ones, so the last takes all that is left.
            widest = min(MAX_WIDTH, _MOST_LABELS_IN_A_BEAM // len(self.route))
            last = self.affordable_width(1.0) < 8 * width
            self.keep(moves.resequence(self.route, widest if last else width, budget))
            return
        # Deadlines make the guide less sure, and many smaller searches do better.
        width = max(100, width // 2)
        kinds = ["resequence", "reinsert", "sweep", "resequence", "roll out"]
        for kind in rng.sample(kinds, len(kinds)):
            if budget.exhausted:
                return
            if kind == "resequence":
                self.keep(moves.resequence(self.route, width, budget))
            elif kind == "reinsert":
                freed = rng.sample(range(self.tables.n), min(self.tables.n, rng.randint(8, 16)))
                self.keep(moves.reinsert(self.route, set(freed), width, budget))
            elif kind == "sweep":
                self.keep(moves.sweep(self.route, rng.randint(16, 32), width, budget))
            elif self.rank[0]:
                self.keep_tasks(self.roll_out(rng.randint(PAPER_HORIZON, 20), width))

    def roll_out(self, size: int, width: int) -> list[Task]:
        def plan(part: Problem) -> list[Task]:
            if self.budget.exhausted:
                return []
            tables = Tables(part, self.job.objective)
            route = tables.route(greedy.nearest(part).tasks)
            return tables.tasks(Moves(tables, self.rng).resequence(route, width, self.budget))

        return roll_out(self.job.problem, size, 2 * size // 3, plan)

    def try_to_prove(self, width: int) -> bool:
        tables, budget = self.tables, self.budget
        if tables.n > _MOST_TO_PROVE:
            return False
        if tables.n <= 14 and self.prove(budget.part(0.3), Bounds(tables, self.moves.priced)):
            return True
        if self.moves.priced is None and not self.rank[0]:
            self.moves.priced = walk = priced_walk(tables, budget.part(0.5))
            if walk:
                self.incumbent.bound_objective(walk.at_start)
        if self.moves.priced is None and not 14 < tables.n <= 25:
            return False
        return self.prove(budget.part(0.3), Bounds(tables, self.moves.priced))

    def prove(self, budget: Budget, bounds: Bounds | None) -> bool:
        proof = exhaust(self.tables, self.rank, budget, bounds)
        if proof.route:
            self.keep(proof.route)
        self.incumbent.bound_objective(proof.least_cost)
        if proof.complete:
            self.incumbent.prove()
        return proof.complete

    def keep(self, route: list[int]) -> None:
        if len(route) < len(self.route):
            self.keep_tasks(self.tables.tasks(route))
        elif better(rank := self.tables.rank(route), self.rank):
            self.route, self.rank = route, rank
            self.incumbent.offer(self.tables.tasks(route))

    def keep_tasks(self, tasks: list[Task]) -> None:
        """The start of a route is finished both by the old plan and by the nearest task."""
        if len(tasks) == len(self.route):
            return self.keep(self.tables.route(tasks))
        if tasks:
            problem = self.job.problem
            begun = repair(problem, tasks)
            served = {task.request for task in begun.tasks}
            old = [task for task in self.incumbent.plan.tasks if task.request not in served]
            for rest in (old, greedy.nearest(remainder(problem, begun)).tasks):
                self.keep(self.tables.route(begun.tasks + rest))
        return None
