"""Gathering: an idle, empty vehicle lets requests wait, so as to combine them with later ones.

The question is asked again whenever the deck is empty. So a trip for one pressing request need
not take along all that could still wait.
"""

import math
from collections import Counter
from collections.abc import Sequence

from controller.core.draft import Draft
from controller.core.policy import Policy
from controller.core.spare_time import speeds, traffic
from controller.core.state import State
from controller.core.work_ahead import stations
from controller.model import Action, Problem, Task
from controller.model.cost import TIME_TOLERANCE_S
from controller.model.speeds import best_speed

_BACKLOG_AT_A_PEAK = 1 / 8
"""With less work than this share of the notice, a few quick arrivals are not yet a peak."""


def go_now(draft: Draft) -> bool:
    """Let nothing that waits now be gathered. False if the vehicle is not gathering just now."""
    if draft.policy.gather_s:
        draft.set(called=frozenset(draft.ledger.requests))
    if draft.state.gathering_until is None:
        return False
    draft.set(gathering_until=None, review_at=-math.inf)
    return True


def end_if_interrupted(draft: Draft) -> None:
    state, ledger = draft.state, draft.ledger
    if state.gathering_until is not None and (state.halt or ledger.errand or ledger.intent):
        draft.set(gathering_until=None, review_at=-math.inf)


def time_for_a_solve(draft: Draft) -> float | None:
    """If the work has changed during gathering, until when the vehicle can wait for a new plan."""
    state, until = draft.state, draft.state.gathering_until
    is_pending = state.solve or state.solve_wanted
    return until if until is not None and draft.now < until and is_pending else None


def goes_on(draft: Draft, problem: Problem, tasks: Sequence[Task]) -> bool:
    """Whether the vehicle stands to gather, though it could set off on this plan now."""
    until = _latest_start(draft.policy, draft.state, problem, tasks)
    if until <= draft.now + TIME_TOLERANCE_S:
        return False
    draft.set(gathering_until=until, review_at=until, waiting_since=math.inf)
    draft.say(f"gathering work for {until - draft.now:.0f} s at most")
    return True


def _latest_start(policy: Policy, state: State, problem: Problem, tasks: Sequence[Task]) -> float:
    if not policy.gather_s or _must_go(policy, state, problem):
        return -math.inf
    problem, reserve = (
        speeds.as_driven(state, problem),
        traffic.reserve(policy, state, gathering=True),
    )
    whole, moves = speeds.all_the_work(policy, state, problem, tasks)
    vehicle, now = problem.vehicle, problem.clock
    latest = min(request.queue_key for request in problem.waiting) + policy.gather_s
    slow_s = backlog_s = 0.0
    waiting = 0
    for task, move in zip(whole.tasks, moves, strict=True):
        request = whole.requests[task.request]
        transfer_s = vehicle.transfer_seconds(request.station(task.action))
        speed = best_speed(vehicle, move.distance, move.load_kg)
        slow_s += vehicle.travel_seconds(move.distance, speed) + transfer_s
        if task.action is Action.DELIVER:
            latest = min(latest, request.deadline - (slow_s + reserve.margin_s) / reserve.share)
        if request.ready <= now:
            backlog_s += move.seconds + transfer_s
            waiting += task.action is Action.PICKUP
    outruns_the_vehicle = waiting * traffic.mean_gap_s(state, now) < backlog_s
    at_a_peak = (
        waiting and outruns_the_vehicle and backlog_s > _BACKLOG_AT_A_PEAK * reserve.notice_s
    )
    return -math.inf if at_a_peak or backlog_s > reserve.usable(reserve.notice_s) else latest


def _must_go(policy: Policy, state: State, problem: Problem) -> bool:
    if state.ledger.deck or not 0 < len(problem.waiting) <= speeds.MOST_REQUESTS:
        return True
    if any(request.id in state.called for request in problem.waiting):
        return True
    if any(entry.request.priority for entry in state.ledger.requests.values()):
        return True
    return _a_station_may_fill(policy, state, problem)


def _a_station_may_fill(policy: Policy, state: State, problem: Problem) -> bool:
    """Each container that is there, waits there or is bound for it counts. One more may come."""
    for name in {request.origin.name for request in problem.waiting}:
        if not stations.readiness(policy, state, name) & stations.HAS_ROOM:
            return True
    ends = Counter(s for r in problem.waiting for s in (r.origin, r.destination) if s.places)
    return any(
        count + len(problem.occupants.get(station.name, ())) + 1 >= (station.places or 0)
        for station, count in ends.items()
    )
