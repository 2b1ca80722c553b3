"""A request to move one container, and the two tasks that serve it."""

import math
from dataclasses import dataclass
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

    @property
    def label(self) -> str:
        return self.container or self.id

    @property
    def pickup(self) -> Task:
        return Task(self.id, Action.PICKUP)

    @property
    def delivery(self) -> Task:
        return Task(self.id, Action.DELIVER)

    def station(self, action: Action) -> Station:
        return self.origin if action is Action.PICKUP else self.destination
