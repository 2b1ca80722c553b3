"""The steel: where the vehicle is, and where each container is."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

from sim_plc.motion import Drive

LogLine = dict[str, str | float]


@dataclass
class Container:
    """`tracked` is the label that the PLC believes it has, which a restart can lose."""

    request: str
    label: str
    slots: int
    mass: float
    tracked: str = ""


@dataclass
class Dock:
    """A station. With no `queue`, it supplies whichever container is asked for."""

    name: str
    north: bool
    position: float
    queue: deque[Container] | None = None
    in_service: bool = True
    full: bool = False
    empty: bool = False
    stranger: Container | None = None

    def head(self, asked: Container) -> Container | None:
        if self.stranger or self.empty:
            return self.stranger
        if self.queue is None:
            return asked
        return self.queue[0] if self.queue else None


@dataclass
class Plant:
    drive: Drive
    capacity: int
    transfer_s: float
    docks: dict[int, Dock]
    position: float
    deck: deque[Container] = field(default_factory=deque)
    """North end first."""
    log: Callable[[LogLine], None] = lambda line: None
    clock: float = 0.0
    energy: float = 0.0
    distance: float = 0.0

    @property
    def load_kg(self) -> float:
        return sum(container.mass for container in self.deck)

    @property
    def free_slots(self) -> int:
        return self.capacity - sum(container.slots for container in self.deck)

    def facing(self, north: bool) -> Container | None:
        return self.deck[0 if north else -1] if self.deck else None

    def roll_on(self, dock: Dock, container: Container) -> None:
        if dock.queue is not None:
            dock.queue.popleft()
        container.tracked = container.label
        (self.deck.appendleft if dock.north else self.deck.append)(container)
        self._log_transfer(container, "pickup", dock)

    def roll_off(self, dock: Dock) -> None:
        self._log_transfer(self.take_off(dock.north), "deliver", dock)

    def take_off(self, north: bool) -> Container:
        return self.deck.popleft() if north else self.deck.pop()

    def _log_transfer(self, container: Container, action: str, dock: Dock) -> None:
        at = round(self.clock, 3)
        self.log({"request": container.request, "action": action, "station": dock.name, "at": at})
