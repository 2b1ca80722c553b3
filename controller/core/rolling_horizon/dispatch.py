"""Between tasks: which plan holds, and which task goes to the PLC next."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from controller.contract.codes import Feature
from controller.core import bookkeeping
from controller.core.draft import Draft
from controller.core.handshake import sending
from controller.core.rolling_horizon import adoption, fallback, long_backlog
from controller.core.rolling_horizon.setting_off import has_come, paced, start_time
from controller.core.spare_time import gathering
from controller.core.state import Offer, Phase
from controller.core.work_ahead import stations, workable
from controller.model import Action, Problem, Task
from controller.model.route import TIME_TOLERANCE_S
from controller.planning.repair import repair


class _Course(NamedTuple):
    """The tasks to follow, and when they can start. `offer` is None for the plan in force."""

    offer: Offer | None
    tasks: tuple[Task, ...]
    destinations: Mapping[str, str]
    start: float


def review(draft: Draft) -> None:
    gathering.end_if_interrupted(draft)
    # Rule 4. While a command is open, a new plan is only on offer.
    if draft.ledger.intent or _run_errand(draft):
        return
    if draft.state.halt or draft.now < draft.state.review_at:
        return
    spare_until = gathering.time_for_a_solve(draft)
    work = workable.present_work(draft.policy, draft.state, draft.now)
    draft.set(review_at=math.inf, deadlock=work.deadlock, gathering_until=None)
    if _repeat_compulsory(draft, work.problem):
        return
    course = _choose_course(draft, work.problem, outdated=spare_until is not None)
    draft.set(offer=course.offer)
    if spare_until is not None and draft.state.planless_since is not None:
        draft.set(gathering_until=spare_until, review_at=min(spare_until, draft.state.review_at))
    elif course.tasks:
        _follow(draft, work.problem, course)


def _choose_course(draft: Draft, problem: Problem, *, outdated: bool) -> _Course:
    """Rule 3. With no better offer, the old plan is served. An outdated one counts as none."""
    offer, destinations = adoption.choose(draft, problem)
    tasks, bound = offer.tasks if offer else draft.state.plan, problem.bound_for(destinations)
    start = math.inf if outdated else start_time(draft, bound, tasks)
    wait_s = start - draft.now
    if wait_s > TIME_TOLERANCE_S and (cheap := fallback.offer(draft, bound, tasks, wait_s)):
        sooner = start_time(draft, problem.bound_for(cheap.destinations), cheap.tasks)
        if sooner < start - TIME_TOLERANCE_S:
            return _Course(cheap, cheap.tasks, cheap.destinations, sooner)
    return _Course(offer, tasks, destinations, start)


def _follow(draft: Draft, problem: Problem, course: _Course) -> None:
    """Start the first task, unless there is a reason to stand."""
    offer, tasks, bound = course.offer, course.tasks, problem.bound_for(course.destinations)
    start, speed = paced(draft, bound, tasks, course.start)
    # A plan that must wait is not adopted yet, so that the vehicle stays free for new work.
    if start > draft.now + TIME_TOLERANCE_S:
        since = min(draft.now, draft.state.waiting_since)
        draft.set(review_at=min(start, draft.state.review_at), waiting_since=since)
        if start < math.inf:
            draft.say(f"{tasks[0]} waits {start - draft.now:.0f} s")
        return
    draft.set(planless_since=None)
    if gathering.goes_on(draft, bound, tasks):
        return
    _book_destinations(draft, problem, course.destinations)
    if not has_come(draft, tasks[0], speed):
        return
    if offer:
        draft.set(plan=tasks, plan_optimal=offer.optimal, offer=None)
        draft.book(compulsory=tasks[0])
        draft.say(f"adopted {len(tasks)} tasks from {offer.source}; {tasks[0]} is compulsory")
    _start(draft, problem, tasks[0], speed)


def _run_errand(draft: Draft) -> bool:
    """Send the vehicle where an operator wants it, if anywhere. True if it is on its way."""
    if not draft.ledger.errand or draft.state.halt not in (None, Phase.PAUSED):
        return False
    station, seen = draft.policy.stations[draft.ledger.errand], draft.state.link.snapshot
    if (
        seen
        and seen.offers(Feature.MOVE)
        and not stations.closed_stretch(draft.state, station.position)
    ):
        draft.book(compulsory=None)
        sending.send_move(draft, station)
        draft.replan()
        return True
    draft.book(errand="")
    draft.say(f"the vehicle can no longer be sent to {station.name}")
    return False


def _repeat_compulsory(draft: Draft, problem: Problem) -> bool:
    """Rule 5. No offer is looked at until the compulsory task is done."""
    compulsory = draft.ledger.compulsory
    if compulsory is None:
        return False
    # If the tasks after it must now wait long, its container is delivered before them.
    for first in ((compulsory,), (compulsory, Task(compulsory.request, Action.DELIVER))):
        tasks = (*first, *draft.state.plan)
        route = repair(long_backlog.around(problem, tasks), tasks)
        plan, bound = tuple(route.tasks), problem.bound_for(route.destinations)
        if plan[:1] == (compulsory,) and start_time(draft, bound, plan[:1]) <= draft.now + 1:
            draft.set(plan=plan)
            _book_destinations(draft, problem, route.destinations)
            _start(draft, problem, compulsory, paced(draft, bound, plan, draft.now)[1])
            return True
    draft.book(compulsory=None)
    draft.say(f"the compulsory task {compulsory} can no longer be done")
    return False


def _book_destinations(draft: Draft, problem: Problem, destinations: Mapping[str, str]) -> None:
    if not destinations:
        return
    for request in problem.bound_for(destinations).requests:
        booked = draft.ledger.requests[request.id].request
        if booked.destination.name != request.destination.name:
            bookkeeping.set_destination(draft, replace(booked, destination=request.destination))
            draft.say(f"{request.id} goes to {request.destination.name}, of {request.group}")


def _start(draft: Draft, problem: Problem, task: Task, speed: float | None) -> None:
    sending.send_task(draft, task, speed)
    draft.set(waiting_since=math.inf)
    # Rule 1. Some tasks are not yet planned, or the plan may still be improved.
    unplanned = len(draft.state.plan) < len(problem.deck) + 2 * len(problem.waiting)
    if unplanned or not draft.state.plan_optimal:
        draft.set(solve_wanted=True)
