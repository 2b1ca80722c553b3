"""The roller deck: a double-ended queue across the track, written north end first.

A container enters and leaves at the end that faces its station, and none passes another. So
the deck can be unloaded exactly when every north-bound container lies north of every
south-bound one. The paper's six pairwise cases all follow from that.
"""

from itertools import pairwise

from controller.model.plant import Side
from controller.model.request import Action, Request

Deck = tuple[Request, ...]


def unloadable(deck: Deck) -> bool:
    return not any(
        a.destination.side is Side.SOUTH and b.destination.side is Side.NORTH
        for a, b in pairwise(deck)
    )


def slots_used(deck: Deck) -> int:
    return sum(request.slots for request in deck)


def after(deck: Deck, request: Request, action: Action) -> Deck:
    """The deck once the transfer is over, whether or not it was wise."""
    if action is Action.DELIVER:
        return tuple(other for other in deck if other.id != request.id)
    return (request, *deck) if request.origin.side is Side.NORTH else (*deck, request)


def can_load(deck: Deck, request: Request, capacity: int) -> bool:
    return slots_used(deck) + request.slots <= capacity and unloadable(
        after(deck, request, Action.PICKUP)
    )


def deliverable(deck: Deck) -> list[Request]:
    """The containers that lie at the end facing their destination, north first."""
    ends = ((deck[0], Side.NORTH), (deck[-1], Side.SOUTH)) if deck else ()
    return [request for request, side in ends if request.destination.side is side]
