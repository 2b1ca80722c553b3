"""Rule 6 for a plan too long to replay whole while the vehicle stands."""

import random
from dataclasses import replace

import pytest

from controller.core.dispatch import LONG_PLAN, replayed
from controller.model import Problem, Request, Route, Side, Station, Vehicle
from controller.planning import greedy

STATIONS = [Station(f"{side}{n}", side, 4.0 * n) for n in range(6) for side in Side]


def backlog(seed):
    choose = random.Random(seed)
    requests = [Request(f"r{n}", *choose.sample(STATIONS, 2), 10.0) for n in range(LONG_PLAN)]
    problem = Problem(Vehicle(3, 100.0, 1.0, 1.0, 0.01, 1.0), 0.0, (), tuple(requests))
    return problem, tuple(greedy.nearest(problem).tasks)


def served(problem, plan):
    """As the dispatcher goes through it. Route refuses any task that is not legal."""
    route = Route(problem)
    while True:
        taken = {task.request for task in route.tasks}
        waiting = tuple(r for r in problem.waiting if r.id not in taken)
        plan = replayed(replace(problem, deck=route.deck, waiting=waiting), plan)
        if not plan:
            return route
        route.do(plan[0])
        plan = plan[1:]


def test_a_sound_plan_is_served_as_it_stands():
    problem, plan = backlog(0)
    assert tuple(served(problem, plan).tasks) == plan


@pytest.mark.parametrize("gone", [slice(0, 40), slice(0, None, 9)], ids=["head", "throughout"])
def test_no_illegal_task_comes_out_of_a_tail_that_the_state_has_left_behind(gone):
    problem, plan = backlog(1)
    cancelled = {task.request for task in plan[gone]}
    left = tuple(r for r in problem.waiting if r.id not in cancelled)
    assert served(replace(problem, waiting=left), plan).finished
