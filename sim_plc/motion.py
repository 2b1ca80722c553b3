"""A stop-to-stop move: ramp up, cruise if there is room, ramp down."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Drive:
    mass: float
    acceleration: float
    max_speed: float
    friction: float


class Move:
    def __init__(self, drive: Drive, start: float, target: float) -> None:
        self._drive, self._start, self._target = drive, start, target
        self._length = abs(target - start)
        self._peak = min(drive.max_speed, math.sqrt(drive.acceleration * self._length))
        self._ramp_s = self._peak / drive.acceleration
        self._ramp_m = self._peak * self._ramp_s / 2
        cruise_s = (self._length - 2 * self._ramp_m) / self._peak if self._peak else 0.0
        self.seconds = 2 * self._ramp_s + cruise_s

    def covered(self, elapsed: float) -> float:
        if elapsed >= self.seconds:
            return self._length
        if elapsed <= self._ramp_s:
            return self._drive.acceleration * elapsed**2 / 2
        if (left := self.seconds - elapsed) <= self._ramp_s:
            return self._length - self._drive.acceleration * left**2 / 2
        return self._ramp_m + self._peak * (elapsed - self._ramp_s)

    def position(self, elapsed: float) -> float:
        if elapsed >= self.seconds:
            return self._target
        return self._start + math.copysign(self.covered(elapsed), self._target - self._start)

    def joules(self, elapsed: float, load_kg: float) -> float:
        """Force times distance: the greater of inertia and friction on a ramp, else friction."""
        covered, rolling = self.covered(elapsed), 9.8 * self._drive.friction
        cruised = max(0.0, min(covered, self._length - self._ramp_m) - self._ramp_m)
        per_kg = max(self._drive.acceleration, rolling) * (covered - cruised) + rolling * cruised
        return per_kg * (self._drive.mass + load_kg)
