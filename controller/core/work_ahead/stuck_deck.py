"""Containers aboard whose stations cannot be used. `targets` names the stations that can.

One that has a choice goes to another station of its group. The others form a block in the middle
of the deck, and count as part of the vehicle. Nothing can cross that block, so only requests that
stay on one side of the track can be served.
"""

from dataclasses import replace

from controller.model import Request, Side, Vehicle
from controller.model import deck as decks


def narrowed(request: Request, targets: set[str], side: Side | None) -> Request:
    """The request with only those choices that can be used, if there are any."""
    usable = tuple(s for s in request.choices if s.name in targets and side in (None, s.side))
    if not usable or usable == request.choices:
        return request
    kept = request.destination if request.destination in usable else usable[0]
    return replace(request, choices=usable, destination=kept)


def sent_to_open_stations(deck: decks.Deck, targets: set[str]) -> decks.Deck:
    """Choose again for each container aboard whose station cannot be used, if the deck allows."""
    for index, request in enumerate(deck):
        for side in (None, Side.NORTH, Side.SOUTH) if request.choices else ():
            trial = (*deck[:index], narrowed(request, targets, side), *deck[index + 1 :])
            if trial[index].destination.name in targets and decks.unloadable(trial):
                deck = trial
                break
    return deck


def block(deck: decks.Deck, targets: set[str]) -> decks.Deck:
    """The containers whose station cannot be used, and those that must leave after them."""

    def trapped(index: int) -> bool:
        north = deck[index].destination.side is Side.NORTH
        leave_first = deck[: index + 1] if north else deck[index:]
        return any(request.destination.name not in targets for request in leave_first)

    return tuple(request for index, request in enumerate(deck) if trapped(index))


def carrying(vehicle: Vehicle, stuck: decks.Deck) -> Vehicle:
    """The vehicle, with the block as a part of it."""
    if not stuck:
        return vehicle
    load, slots = decks.load_kg(stuck), vehicle.capacity - decks.slots_used(stuck)
    return replace(
        vehicle, capacity=slots, mass=vehicle.mass + load, max_load=vehicle.max_load - load
    )


def cannot_pass(request: Request, vehicle: Vehicle) -> bool:
    """`vehicle` is one that is `carrying` a block."""
    crosses = request.origin.side is not request.destination.side
    too_heavy = request.mass > vehicle.max_load + decks.MASS_TOLERANCE_KG
    return crosses or request.slots > vehicle.capacity or too_heavy
