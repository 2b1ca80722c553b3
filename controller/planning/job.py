"""What goes to a planner, and what comes back."""

from dataclasses import dataclass
from enum import StrEnum

from controller.model import Cost, Problem, Task

PLANNERS = ("auto", "highs", "paper", "rule", "nearest")
HORIZON_PLANNERS = ("highs", "paper")
"""The MILPs, which in a shift plan only a few requests at a time."""


class Objective(StrEnum):
    """What a planner minimises once lateness is least."""

    ENERGY = "energy"
    DISTANCE = "distance"

    def rank(self, cost: Cost) -> tuple[float, ...]:
        lateness, energy = cost.rank
        if self is Objective.DISTANCE:
            return lateness, round(cost.distance, 6), energy
        return lateness, energy


class Aid(StrEnum):
    """What speeds up the paper's model: its arc reduction and its groups 1 to 3 of inequalities.

    `SPLIT` is a tighter way to make its objective linear, and is not in the paper.
    """

    ARCS = "arcs"
    GENERIC = "generic"
    LIFO = "lifo"
    FIFO = "fifo"
    SPLIT = "split"


BEST_AIDS = frozenset(Aid) - {Aid.GENERIC}
"""Group 1 costs HiGHS more than it saves."""


@dataclass(frozen=True, slots=True)
class Job:
    """`start` is an earlier plan to build on. It may be stale or cover only some requests.

    `work_limit` counts the search's states. With it, `auto` shares out its effort by that count
    and not by the clock, so a job with the same `seed` gives the same plan on any machine that
    finishes within the time limit. Only `paper` reads `aids`.
    """

    problem: Problem
    planner: str
    time_limit_s: float
    start: tuple[Task, ...] = ()
    objective: Objective = Objective.ENERGY
    seed: int = 0
    work_limit: int | None = None
    aids: frozenset[Aid] = BEST_AIDS


@dataclass(frozen=True, slots=True)
class Plan:
    """A legal plan for the whole of a job's problem.

    No plan that is as punctual as this one takes less energy than `lower_bound`.
    """

    tasks: tuple[Task, ...]
    cost: Cost
    optimal: bool = False
    lower_bound: float | None = None
    solve_seconds: float = 0.0
