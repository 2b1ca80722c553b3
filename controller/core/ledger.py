"""The durable part of the state: all that the journal holds, and all that survives a restart."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, NamedTuple

from controller.contract.codes import Operation, code_name
from controller.contract.command import Command
from controller.model import Request, Station, Task
from controller.model.deck import Deck


class Status(StrEnum):
    WAITING = "waiting"
    HELD = "held"
    ABOARD = "aboard"
    DELIVERED = "delivered"
    CANCELLED = "cancelled"

    @property
    def finished(self) -> bool:
        return self in (Status.DELIVERED, Status.CANCELLED)


@dataclass(frozen=True, slots=True)
class Entry:
    """A request and how far it has come. `order` is what was submitted, never changed.

    `instants` holds those of the request's times that were given as dates: name and Unix time.
    `previous` and `next` are the ids of the container's other legs. `early` says that a sensor
    has seen the container before its `ready`. `misses` counts the pickups that did not find it.
    """

    request: Request
    order: str
    status: Status
    finished_at: float | None = None
    instants: tuple[tuple[str, float], ...] = ()
    previous: str = ""
    next: str = ""
    early: bool = False
    misses: int = 0

    def changed(self, **changes: Any) -> "Entry":
        """The entry with these changes to its request. A time that is set is no longer a date."""
        instants = tuple(pair for pair in self.instants if pair[0] not in changes)
        return replace(self, request=replace(self.request, **changes), instants=instants)


class Finished(NamedTuple):
    """What the journal remembers of a request that has left the ledger."""

    order: str
    status: Status


class Jump(NamedTuple):
    """The wall clock moved by `seconds` against the core's clock, which read `at`.

    `counted` is how much of that was taken off the time that the open requests had left.
    """

    at: float
    seconds: float
    counted: float
    is_stop: bool


class PlcMemory(NamedTuple):
    """What the PLC's `Boot` and `Accepted` last showed. Neither should ever go backwards."""

    boot: int
    accepted: int


@dataclass(frozen=True, slots=True)
class Intent:
    """A command that the PLC may have run, may be running, or may yet receive.

    `boot` and `accepted` are the PLC's values at the time when the command was decided, and
    `epoch` is the ledger's. That is noted only for a PLC with a meter.
    """

    command: Command
    task: Task | None
    boot: int
    accepted: int
    position: float
    issued_at: float
    seconds: float
    epoch: float | None = None

    @property
    def target(self) -> float | None:
        """Where the command takes the vehicle. None if it does not move it."""
        moves = self.task or self.command.operation == Operation.MOVE
        return self.command.target_mm / 1000 if moves else None

    @property
    def summary(self) -> str:
        return str(self.task or code_name(Operation, self.command.operation))


@dataclass(frozen=True, slots=True)
class Totals:
    """`energy` is modelled. `metered_modelled` is its share for the tasks that were metered."""

    delivered: int = 0
    cancelled: int = 0
    distance: float = 0.0
    energy: float = 0.0
    lateness: float = 0.0
    metered_energy: float = 0.0
    metered_modelled: float = 0.0
    metered_tasks: int = 0

    def with_move(self, metres: float, modelled_j: float, metered_j: float | None) -> "Totals":
        totals = replace(self, distance=self.distance + metres, energy=self.energy + modelled_j)
        if metered_j is None:
            return totals
        return replace(
            totals,
            metered_energy=self.metered_energy + metered_j,
            metered_modelled=self.metered_modelled + modelled_j,
            metered_tasks=self.metered_tasks + 1,
        )


@dataclass(frozen=True)
class Ledger:
    requests: Mapping[str, Entry] = field(default_factory=dict)
    """The unfinished requests, in order of arrival."""
    deck: tuple[str, ...] = ()
    position: float | None = None
    seq: int = 0
    intent: Intent | None = None
    compulsory: Task | None = None
    failures: int = 0
    """How many commands in a row have failed."""
    paused: bool = False
    closed: frozenset[str] = frozenset()
    """Stations taken out of service."""
    latched: Mapping[tuple[str, str], str] = field(default_factory=dict)
    """The detail of each alarm that stands until an operator acts, by (kind, subject)."""
    overruled: tuple[str, ...] | None = None
    """The PLC's labels that an operator has corrected. Kept until the PLC has the new ones."""
    totals: Totals = Totals()
    epoch: float = 0.0
    """Add this to a time on the core's clock to get Unix time."""
    jumps: tuple[Jump, ...] = ()
    """The latest changes of `epoch`, oldest first."""
    plc: PlcMemory | None = None
    abort: int = 0
    """The number of the command that an operator wants stopped."""
    written_off: int = 0
    """The number of a command that the PLC shows as running, and an operator says is over."""
    closed_track: tuple[tuple[float, float], ...] = ()
    """The stretches that the vehicle must stay out of, each from the lower position in metres."""
    errand: str = ""
    """The station that an operator has sent the vehicle to."""
    occupants: Mapping[str, tuple[tuple[str, float], ...]] = field(default_factory=dict)
    """By station that can fill: the label of each container there, and when it should leave."""

    @property
    def aboard(self) -> Deck:
        return tuple(self.requests[id].request for id in self.deck)

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(request.label for request in self.aboard)

    @property
    def running(self) -> Task | None:
        return self.intent.task if self.intent else None

    def station_of(self, task: Task) -> Station:
        return self.requests[task.request].request.station(task.action)

    def any_announced(self) -> bool:
        """Whether any open request has a ready time."""
        return any(entry.request.ready for entry in self.requests.values())

    def queues(self) -> defaultdict[str, list[str]]:
        """Each station's queue, head first. Legs whose container is still on its way come last."""
        found: defaultdict[str, list[str]] = defaultdict(list)
        waiting = [e.request for e in self.requests.values() if e.status is not Status.ABOARD]
        for request in sorted(waiting, key=lambda r: math.inf if r.after else r.queue_key):
            found[request.origin.name].append(request.id)
        return found
