"""The work that can be done, as a planner's problem. Planners know nothing of holds or faults."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum

from controller.contract.codes import READY, Head
from controller.core.ledger import Entry, Status
from controller.core.policy import Policy
from controller.core.state import State
from controller.core.work_ahead import fetch_times, full_stations, stations, stuck_deck
from controller.core.work_ahead.stations import position
from controller.model import Action, Occupant, Problem, Request, Task
from controller.model import deck as decks

GRACE_S = 10.0
"""The vehicle waits this long past `ready` for a container that a sensor does not yet see."""


class Obstacle(StrEnum):
    HELD = "held"
    ORIGIN = "origin"
    DESTINATION = "destination"
    DECK = "deck"
    NOT_ARRIVED = "not-arrived"
    QUEUE = "queue"
    PREVIOUS_LEG = "previous-leg"


@dataclass(frozen=True, slots=True)
class Work:
    """`left_out` says what keeps each other open request out of the problem."""

    problem: Problem
    left_out: dict[str, Obstacle]
    deadlock: tuple[str, ...] = ()


def present(policy: Policy, state: State, now: float) -> Problem:
    return present_work(policy, state, now).problem


def upcoming(policy: Policy, state: State, now: float) -> Problem:
    return upcoming_work(policy, state, now).problem


def present_work(policy: Policy, state: State, now: float) -> Work:
    """The work before a vehicle that stands still."""
    start = Problem(policy.vehicle, position(state) or 0.0, state.ledger.aboard, clock=now)
    return _work(policy, state, now, replace(start, unloading=state.unloading))


def upcoming_work(policy: Policy, state: State, now: float) -> Work:
    """The work that will be left when the committed task, or a running move, has ended."""
    task, ledger, clock = committed(state), state.ledger, committed_end(policy, state, now)
    if task is None:
        if ledger.intent is None or (target := ledger.intent.target) is None:
            return present_work(policy, state, now)
        return _work(policy, state, now, Problem(policy.vehicle, target, ledger.aboard, (), clock))
    request = ledger.requests[task.request].request
    start = Problem(
        policy.vehicle,
        request.station(task.action).position,
        decks.after(ledger.aboard, request, task.action),
        clock=clock,
        unloading=task.action is Action.DELIVER,
    )
    return _work(policy, state, now, start, task)


def committed(state: State) -> Task | None:
    """The task that comes next whatever a planner says."""
    return state.ledger.running or state.ledger.compulsory


def committed_end(policy: Policy, state: State, now: float) -> float:
    intent, task = state.ledger.intent, committed(state)
    if intent and intent.target is not None:
        return max(now, intent.issued_at + intent.seconds)
    return now + (task_seconds(policy, state, task) if task else 0.0)


def task_seconds(policy: Policy, state: State, task: Task) -> float:
    station = state.ledger.station_of(task)
    distance = abs(station.position - (position(state) or 0.0))
    return policy.vehicle.travel_seconds(distance) + policy.vehicle.transfer_seconds(station)


def _work(
    policy: Policy, state: State, now: float, start: Problem, done: Task | None = None
) -> Work:
    """Leave out what is held or needs a station that cannot be used, and all that those block."""
    entries = _entries_after(state, done, start.clock)
    occupants = _occupancy_after(policy, state, entries, done, now, start.clock)
    shown = stations.as_reachable(policy, state)
    origins = {name for name, bits in shown.items() if bits & stations.IN_SERVICE}
    targets = {name for name in origins if shown[name] == READY and name not in occupants}
    targets |= {
        name
        for name, held in occupants.items()
        if name in origins and stations.may_get_room(policy.stations[name], held)
    }

    deck = stuck_deck.sent_to_open_stations(start.deck, targets)
    stuck = stuck_deck.block(deck, targets)
    free = tuple(
        stuck_deck.narrowed(r, targets, r.destination.side) if stuck else r
        for r in deck
        if r not in stuck
    )
    vehicle = stuck_deck.carrying(start.vehicle, stuck)
    left_out = {request.id: Obstacle.DESTINATION for request in stuck}
    waiting: list[Request] = []
    for entry in entries:
        request = entry.request
        if stuck or request.choices:
            request = stuck_deck.narrowed(request, targets, request.origin.side if stuck else None)
        if entry.status is Status.HELD:
            left_out[request.id] = Obstacle.HELD
        elif request.origin.name not in origins:
            left_out[request.id] = Obstacle.ORIGIN
        elif request.destination.name not in targets:
            left_out[request.id] = Obstacle.DESTINATION
        elif stuck and stuck_deck.cannot_pass(request, vehicle):
            left_out[request.id] = Obstacle.DECK
        elif request.ready and is_overdue(policy, state, request, now):
            left_out[request.id] = Obstacle.NOT_ARRIVED
        else:
            waiting.append(replace(request, ready=0.0) if entry.early else request)
    if left_out or any(request.after for request in waiting):
        waiting = _without_those_behind(entries, waiting, free, left_out)

    problem = replace(
        start,
        vehicle=vehicle,
        deck=free,
        waiting=tuple(waiting),
        occupants=occupants,
        max_overtake=policy.max_overtake_s,
    )
    movable = full_stations.movable(problem)
    ring: list[str] = []
    if sum(bits == stations.IN_SERVICE for bits in shown.values()) > 1:
        standing = [e.request for e in entries if e.status is Status.WAITING]
        ring = full_stations.deadlock(policy, state, standing, movable)
    problem = fetch_times.with_fetch_times(
        policy, problem, movable, state.waiting_since, state.crossed_at
    )
    return Work(problem, left_out, tuple(ring))


def is_overdue(policy: Policy, state: State, request: Request, now: float) -> bool:
    """Whether an announced container should be at its station, and a sensor sees nothing."""
    unseen = stations.head(policy, state, request.origin.name) == Head.NOTHING
    return unseen and not request.after and now >= request.ready + GRACE_S


def _entries_after(state: State, done: Task | None, clock: float) -> list[Entry]:
    """The requests that are not aboard, once the task is done."""
    requests, aboard = state.ledger.requests, Status.ABOARD
    taken = done.request if done else ""
    entries = [e for id, e in requests.items() if e.status is not aboard and id != taken]
    if done and done.action is Action.DELIVER and (leg := requests.get(requests[taken].next)):
        joined = leg.changed(after="", queued=max(leg.request.queue_key, clock))
        return [joined if entry is leg else entry for entry in entries]
    return entries


def _occupancy_after(
    policy: Policy, state: State, entries: list[Entry], done: Task | None, now: float, clock: float
) -> full_stations.Occupancy:
    if not policy.filling_stations:
        return {}
    moved = state.ledger.requests[done.request] if done else None
    standing = [entry.request for entry in entries]
    if done and moved and done.action is Action.PICKUP:
        found = full_stations.occupancy(policy, state, [*standing, moved.request], now)
        return {
            n: tuple(o for o in held if o.freed_by != done.request) for n, held in found.items()
        }
    found = full_stations.occupancy(policy, state, standing, now)
    if moved and (station := moved.request.destination).places is not None:
        next_leg = moved.next if policy.pickup_frees_place else ""
        leaves_at = clock + station.dwell + (policy.longest_move_s if station.dwell else 0.0)
        held = (*found[station.name], Occupant(leaves_at, next_leg))
        found[station.name] = held[-station.places :]
    return found


def _without_those_behind(
    entries: list[Entry], waiting: list[Request], deck: decks.Deck, left_out: dict[str, Obstacle]
) -> list[Request]:
    """Leave out too what stands behind a request that is left out, or is its next leg."""
    order = {entry.request.id: index for index, entry in enumerate(entries)}
    first: dict[str, tuple[float, int]] = {}
    for r in (entry.request for entry in entries if entry.request.id in left_out):
        if not r.after:
            place = (r.queue_key, order[r.id])
            first[r.origin.name] = min(place, first.get(r.origin.name, place))
    kept = {request.id: request for request in deck}
    for r in waiting:
        if r.after and r.after not in kept:
            left_out[r.id] = Obstacle.PREVIOUS_LEG
            continue
        if r.after:
            r = r.starting_at(kept[r.after].destination)
        place = (math.inf if r.after else r.queue_key, order[r.id])
        if first.get(r.origin.name, place) < place:
            left_out[r.id] = Obstacle.QUEUE
        else:
            kept[r.id] = r
    return list(kept.values())[len(deck) :]
