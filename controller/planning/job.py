"""What goes to a planner, and what comes back."""

from dataclasses import dataclass

from controller.model import Cost, Problem, Task


@dataclass(frozen=True, slots=True)
class Job:
    """`start` is an earlier plan to build on. It may be stale or cover only some requests."""

    problem: Problem
    planner: str
    time_limit_s: float
    start: tuple[Task, ...] = ()


@dataclass(frozen=True, slots=True)
class Plan:
    """A legal plan for the whole of a job's problem. `lower_bound` is on energy."""

    tasks: tuple[Task, ...]
    cost: Cost
    optimal: bool = False
    lower_bound: float | None = None
    solve_seconds: float = 0.0
