"""A request to move one container, and the two tasks that serve it."""

import math
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from controller.model.plant import Station


class Action(StrEnum):
    PICKUP = "pickup"
    DELIVER = "deliver"


class Task(NamedTuple):
    request: str
    action: Action

    def __str__(self) -> str:
        return f"{self.action} {self.request}"


@dataclass(frozen=True, slots=True)
class Request:
    """`earliest` and `deadline` bound the end of the delivery.

    A container that was aboard from the start has its destination as its origin, which is
    never read. `container` is the label on the physical unit, where it differs from the id.
    """

    id: str
    origin: Station
    destination: Station
    mass: float
    slots: int = 1
    earliest: float = 0.0
    deadline: float = math.inf
    release: float = 0.0
    container: str = ""
    ready: float = 0.0
    """The transfer at the origin cannot begin sooner. The vehicle may set off sooner."""
    priority: int = 0
    group: str = ""
    """The group that was asked for, if any. `destination` is then the current choice."""
    choices: tuple[Station, ...] = ()
    """The stations that a planner may choose from. Empty if the destination is fixed."""
    after: str = ""
    """The id of the container's previous leg. This leg starts wherever that one ends."""
    queued: float | None = None
    """When it joins its queue, if that is not the later of `release` and `ready`."""

    @property
    def queue_key(self) -> float:
        """A queue is in order of this, or of the previous leg's delivery if that is later."""
        if self.queued is not None:
            return self.queued
        return self.ready if self.ready > self.release else self.release

    @property
    def label(self) -> str:
        return self.container or self.id

    @property
    def destinations(self) -> tuple[Station, ...]:
        """Every station where it may end."""
        return self.choices or (self.destination,)

    @property
    def pickup(self) -> Task:
        return Task(self.id, Action.PICKUP)

    @property
    def delivery(self) -> Task:
        return Task(self.id, Action.DELIVER)

    def station(self, action: Action) -> Station:
        return self.origin if action is Action.PICKUP else self.destination

    def bound_for(self, name: str | None) -> "Request":
        """The request with this station as its destination, if it is one of the choices."""
        if name is not None and name != self.destination.name:
            for station in self.choices:
                if station.name == name:
                    return replace(self, destination=station)
        return self

    def without_lapsed_choices(self) -> "Request":
        """Stations may have left the group since it was submitted, or have other limits now.

        The destination stays a choice, since the deck or a next leg may depend on it.
        """
        members = (s for s in self.choices if s.group == self.group or s == self.destination)
        able = tuple(s for s in members if not s.objection(self.slots, self.mass))
        return self if len(able) == len(self.choices) else replace(self, choices=able)

    def starting_at(self, station: Station) -> "Request":
        return self if station.name == self.origin.name else replace(self, origin=station)
