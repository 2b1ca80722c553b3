"""What the vehicle is doing at this moment. Pure, and quick however many requests are open."""

from typing import NamedTuple

from controller.contract.codes import Feature, Mode, code_name
from controller.core.alarms import detection
from controller.core.policy import Policy
from controller.core.state import Phase, State
from controller.core.work_ahead import waits

MOVE = "move"


class Running(NamedTuple):
    """A task, or a move with no transfer. A move has no request and no label."""

    action: str
    station: str
    speed: float
    """The move's top speed in m/s."""
    request: str = ""
    label: str = ""


def running(policy: Policy, state: State) -> Running | None:
    intent = state.ledger.intent
    if intent is None or intent.target is None:
        return None
    speed = intent.command.speed or policy.vehicle.max_speed
    if intent.task is None:
        named = (name for name, n in policy.numbers.items() if n == intent.command.station)
        station = next(named, f"{intent.target:g} m")  # The site file may have changed.
        return Running(MOVE, station, speed)
    id, action = intent.task
    request = state.ledger.requests[id].request
    return Running(str(action), request.station(action).name, speed, id, request.label)


def phase_and_reason(policy: Policy, state: State, now: float) -> tuple[Phase, str]:
    halt, task = detection.halt(policy, state, now), running(policy, state)
    if task and (halt is None or halt[0] is Phase.PAUSED):
        what = f"Running {task.action} {task.request}"
        if task.action == MOVE:
            what = f"Moving to {task.station} with no transfer"
        return Phase.RUNNING, what + (", then pausing" if halt else "")
    return halt or (Phase.IDLE, waits.idle_reason(policy, state, now))


def gathering_until(state: State) -> float | None:
    """When a vehicle that stands to gather work sets off at the latest. Else None."""
    return None if state.halt or state.ledger.intent else state.gathering_until


def position(state: State) -> float | None:
    """Where the vehicle was last seen. None while the PLC gives a position that cannot be true."""
    if (seen := state.link.snapshot) is None:
        return state.ledger.position
    return None if "Position" in bad_tags(state) else seen.position


def mode(state: State) -> str:
    seen = state.link.snapshot
    return code_name(Mode, seen.mode) if seen and "Mode" not in bad_tags(state) else "unknown"


def features(state: State) -> tuple[str, ...]:
    """The optional features that the PLC announces."""
    seen = state.link.snapshot
    return tuple(str(f.name).lower() for f in Feature if seen and seen.offers(f))


def bad_tags(state: State) -> set[str]:
    """The PLC's tags whose values cannot be used."""
    seen = state.link.snapshot
    return {bad.tag for bad in seen.bad} if seen else set()
