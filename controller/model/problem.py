"""What a planner is asked, and the shift of timed arrivals that such questions come from."""

from dataclasses import dataclass, replace

from controller.model.deck import Deck
from controller.model.plant import Station, Vehicle
from controller.model.request import Request


@dataclass(frozen=True, slots=True)
class Problem:
    """Deliver everything on `deck` and everything `waiting`, from `position` at `clock`.

    `waiting` is in order of arrival, which is also the order within each station's queue.
    `unloading` says that the last task was a delivery; only the `rule` planner cares.
    """

    vehicle: Vehicle
    position: float
    deck: Deck = ()
    waiting: tuple[Request, ...] = ()
    clock: float = 0.0
    unloading: bool = False

    @property
    def requests(self) -> tuple[Request, ...]:
        return self.deck + self.waiting

    def from_zero(self) -> "Problem":
        """The same problem with its clock at 0, which keeps a solver's numbers small."""

        def moved(requests: tuple[Request, ...]) -> tuple[Request, ...]:
            return tuple(
                replace(r, earliest=max(0.0, r.earliest - clock), deadline=r.deadline - clock)
                for r in requests
            )

        clock = self.clock
        return replace(self, deck=moved(self.deck), waiting=moved(self.waiting), clock=0.0)


@dataclass(frozen=True, slots=True)
class Shift:
    """A track, a start and its requests. `arrivals` is in order of release."""

    vehicle: Vehicle
    stations: tuple[Station, ...]
    position: float
    deck: Deck = ()
    arrivals: tuple[Request, ...] = ()

    def problem(self) -> Problem:
        """The whole shift, as if every request were already waiting."""
        return Problem(self.vehicle, self.position, self.deck, self.arrivals)
