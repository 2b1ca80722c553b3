"""The track's stations, and the time and energy of the vehicle's moves between them."""

import math
from dataclasses import dataclass
from enum import StrEnum

GRAVITY = 9.8


class Side(StrEnum):
    NORTH = "north"
    SOUTH = "south"


@dataclass(frozen=True, slots=True)
class Station:
    name: str
    side: Side
    position: float


@dataclass(frozen=True, slots=True)
class Vehicle:
    """Metres, kilograms and seconds. Every move runs from standstill to standstill."""

    capacity: int
    mass: float
    acceleration: float
    max_speed: float
    friction: float
    transfer_time: float

    @property
    def ramp_distance(self) -> float:
        """The distance spent reaching full speed and braking from it: the paper's 2 r1."""
        return self.max_speed**2 / self.acceleration

    def travel_seconds(self, distance: float) -> float:
        """The paper's t_ij."""
        ramps = self.ramp_distance
        if distance <= ramps:
            return 2 * math.sqrt(distance / self.acceleration)
        return 2 * self.max_speed / self.acceleration + (distance - ramps) / self.max_speed

    def joules_per_kg(self, distance: float) -> float:
        """The paper's c_ij, for each kilogram of the vehicle and its load."""
        rolling = self.friction * GRAVITY
        if self.acceleration <= rolling:
            return rolling * distance
        if distance <= self.ramp_distance:
            return self.acceleration * distance
        return (self.acceleration - rolling) * self.ramp_distance + rolling * distance
