"""The work ahead as operators see it: the plan with its times, and why each request waits."""

from dataclasses import replace
from typing import NamedTuple

from controller.core.ledger import Entry, Status
from controller.core.policy import Policy
from controller.core.rolling_horizon import long_backlog
from controller.core.spare_time import speeds
from controller.core.state import State
from controller.core.work_ahead import stations, workable
from controller.core.work_ahead.workable import Obstacle
from controller.model import Request, Station, TimedTask, timetable
from controller.planning.repair import repair


class Wait(NamedTuple):
    """`code` is for programs, and `text` for people."""

    code: str
    text: str


def planned(policy: Policy, state: State, now: float) -> list[TimedTask]:
    """The committed task, then the newest plan, which is the best guess at what will follow."""
    problem, offer, intent = (
        workable.upcoming(policy, state, now),
        state.offer,
        state.ledger.intent,
    )
    first = []
    if task := workable.committed(state):
        station = state.ledger.station_of(task)
        start, speed = (intent.issued_at, intent.command.speed) if intent else (now, None)
        first.append(TimedTask(task, station, start, problem.clock, speed))
    elif state.gathering_until is not None:
        problem = replace(problem, clock=max(now, state.gathering_until))
    tasks = offer.tasks if offer else state.plan
    problem = long_backlog.around(problem, tasks)
    if offer:
        problem = problem.bound_for(offer.destinations)
    route = repair(problem, tasks)
    problem = problem.bound_for(route.destinations)
    return first + timetable(
        problem, route.tasks, speeds.of_a_plan(policy, state, problem, route.tasks)
    )


def why_waiting(policy: Policy, state: State, now: float) -> dict[str, Wait]:
    """A reason for each open request but the one whose task is running."""
    work, ledger = workable.upcoming_work(policy, state, now), state.ledger
    put_off = {request.id for request in work.problem.waiting if request.ready > now}
    heads = {name: queue[0] for name, queue in ledger.queues().items()}
    behind = {n: Wait("queue", f"it stands behind {head} at {n}") for n, head in heads.items()}
    busy = Wait("vehicle", "the vehicle has other work first")
    if state.halt:
        busy = Wait("halted", f"the controller's state is {state.halt}")
    elif state.gathering_until is not None:
        busy = Wait("gathering", "the vehicle is gathering work, to save energy")
    elif not ledger.intent:
        busy = Wait("vehicle", "it is planned for later")

    def reason(id: str, entry: Entry) -> Wait:
        request, obstacle = entry.request, work.left_out.get(id)
        if obstacle is Obstacle.HELD:
            return Wait("held", "it is held")
        if request.after:
            return Wait("previous-leg", f"its previous leg, {request.after}, has not ended")
        if obstacle and obstacle is not Obstacle.QUEUE:
            return _obstacle(policy, state, entry, obstacle)
        if entry.status is Status.ABOARD:
            return _at_destination(policy, state, request, now) or busy
        if request.ready > now and not entry.early:
            return Wait("announced", f"its container is not yet due at {request.origin.name}")
        if heads[request.origin.name] != id:
            return behind[request.origin.name]
        if id in put_off:
            later = Wait("destination-full", "others come first at its destination")
            return _at_destination(policy, state, request, now) or later
        return busy

    running = ledger.running.request if ledger.running else ""
    return {id: reason(id, entry) for id, entry in ledger.requests.items() if id != running}


def idle_reason(policy: Policy, state: State, now: float) -> str:
    """Why a vehicle that is free to work stands still. Quick, however long the backlog."""
    requests = state.ledger.requests
    tasks = state.offer.tasks if state.offer else state.plan
    if not requests:
        return "No request is open"
    if state.gathering_until is not None:
        return "Gathering work, to save energy"
    if state.planless_since is not None:
        return "Planning"
    if not tasks or tasks[0].request not in requests:
        return "Each open request is held, or waits for a station or behind another"
    for entry in filter(None, (requests.get(task.request) for task in tasks[:10])):
        request = entry.request
        if request.ready and entry.status is not Status.ABOARD and not entry.early:
            return f"Waiting for {request.label} to reach {request.origin.name}"
        if request.earliest > now:
            return "Waiting for a delivery window"
    return "Waiting for room at a station"


def _obstacle(policy: Policy, state: State, entry: Entry, obstacle: Obstacle) -> Wait:
    request = entry.request
    if obstacle is Obstacle.NOT_ARRIVED:
        return Wait("not-arrived", f"its container has not reached {request.origin.name}")
    ends = [request.origin] if obstacle is Obstacle.ORIGIN else request.destinations
    causes = [_unusable(policy, state, station) for station in ends]
    if obstacle is Obstacle.DECK or not causes[0] or not all(causes):
        return Wait("deck", "a container that cannot be delivered is in its way on the deck")
    if len(causes) == 1:
        return causes[0]
    return Wait(causes[0].code, f"no station of {request.group} can take it: {causes[0].text}")


def _unusable(policy: Policy, state: State, station: Station) -> Wait | None:
    bits = stations.readiness(policy, state, station.name)
    if stations.closed_stretch(state, station.position):
        return Wait("track-closed", f"the track to {station.name} is closed")
    if not bits & stations.IN_SERVICE:
        return Wait("station-closed", f"{station.name} is out of service")
    return None if bits & stations.HAS_ROOM else Wait("destination-full", f"{station.name} is full")


def _at_destination(policy: Policy, state: State, request: Request, now: float) -> Wait | None:
    if request.earliest > now:
        return Wait("window", "its delivery window has not opened")
    causes = [_unusable(policy, state, station) for station in request.destinations]
    return causes[0] if all(causes) else None
