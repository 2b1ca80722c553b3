"""Which stations the vehicle can use, and when those that are full should have room."""

import math

from controller.contract.codes import READY, Head, Readiness
from controller.core.handshake import link_status
from controller.core.policy import POSITION_TOLERANCE_M, Policy
from controller.core.state import State
from controller.model import Occupant, Station

IN_SERVICE, HAS_ROOM = Readiness.IN_SERVICE.value, Readiness.HAS_ROOM.value
_POSITION = frozenset(("Position",))


def position(state: State) -> float | None:
    """Where the vehicle stands. A sensor's jitter does not count as a move."""
    booked, seen = state.ledger.position, state.link.snapshot
    if seen is None or not link_status.is_sound(state, _POSITION):
        return booked
    if booked is not None and abs(seen.position - booked) <= POSITION_TOLERANCE_M:
        return booked
    return seen.position


def readiness(policy: Policy, state: State, station: str) -> int:
    """The PLC's bits for the station, or 0 if an operator has closed it."""
    if station in state.ledger.closed:
        return 0
    seen = state.link.snapshot
    return seen.readiness(policy.numbers[station]) if seen else READY


def as_reachable(policy: Policy, state: State) -> dict[str, int]:
    """Each station's `readiness`, or 0 if the track to it is closed."""
    shown = {name: readiness(policy, state, name) for name in policy.stations}
    for name, station in policy.stations.items() if state.ledger.closed_track else ():
        if closed_stretch(state, station.position):
            shown[name] = 0
    return shown


def head(policy: Policy, state: State, station: str) -> int:
    """What the station's sensor says of the head of its queue."""
    seen = state.link.snapshot
    return seen.head(policy.numbers[station]) if seen else Head.NO_SENSOR


def closed_stretch(state: State, target: float) -> tuple[float, float] | None:
    """A closed stretch of track that a move to `target` would touch."""
    if not state.ledger.closed_track:
        return None
    here = position(state)
    low, high = sorted((target, target if here is None else here))
    return next((s for s in state.ledger.closed_track if s[0] <= high and low <= s[1]), None)


def occupants(
    policy: Policy, state: State, station: Station, now: float
) -> list[tuple[str, float]]:
    """The label of each container that takes a place, and when a delivery can follow it.

    The ledger's estimate gives way to the PLC's word. If the PLC shows room, there is a free
    place. If it shows none, every place is taken, and one with no estimate left stays taken.
    A delivery sets off only once the PLC shows room, so each estimate includes the longest move.
    """
    places, known = station.places or 0, state.ledger.occupants.get(station.name, ())
    held = [(label, at + policy.longest_move_s if at > now else math.inf) for label, at in known]
    if readiness(policy, state, station.name) & HAS_ROOM:
        expected = [pair for pair in held if pair[1] < math.inf]
        return expected[max(0, len(expected) - places + 1) :]
    return [*held[-places:], *[("", math.inf)] * (places - len(held))]


def may_get_room(station: Station, held: tuple[Occupant, ...]) -> bool:
    some_leave = any(o.leaves_at < math.inf or o.freed_by for o in held)
    return station.places is not None and (some_leave or len(held) < station.places)
