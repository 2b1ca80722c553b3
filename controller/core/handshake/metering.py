"""What to believe of the PLC's meter. A value that cannot be true is left out, and work goes on.

The bounds are wide on purpose. The site file may be far from the truth, and `rgv calibrate` needs
the values that show it. Nor are the times compared with the controller's own clock, because a
simulated plant may run faster than that.
"""

from typing import NamedTuple

from controller.contract.codes import EXPIRY_BEATS, HEARTBEAT_PERIOD_S, beats_since
from controller.contract.snapshot import Snapshot
from controller.contract.value_checks import Meter
from controller.core.draft import Draft
from controller.core.history.rows import TaskRow
from controller.core.ledger import Intent
from controller.model.plant import GRAVITY, Vehicle

_FACTOR = 10.0
"""By how much the truth may differ from the site file."""
_LONGEST_HOLD_UP_S = 3600.0
_MOST_RUNNING_W_PER_KG = 10.0
_NOTICEABLE_J = 1000.0
"""A meter that shows exactly 0 for a move that should take this much is dead."""


class _Range(NamedTuple):
    least: float
    most: float


def ended_at(draft: Draft, intent: Intent, seen: Snapshot) -> float:
    """When the command ended: now, unless the heartbeat has since counted on for a while.

    The core's clock has no time for a moment at which the controller was stopped. So no end is
    dated back across a stop, nor across any other change of the epoch.
    """
    meter = _meter_of(intent, seen)
    if meter is None or meter.end_beat is None or intent.epoch != draft.ledger.epoch:
        return draft.now
    ago = beats_since(seen.heartbeat, meter.end_beat)
    if ago < 0 or beats_since(meter.end_beat, intent.command.expiry - EXPIRY_BEATS) < 0:
        draft.say(f"MeterEnd = {meter.end_beat} is left out: it is not within the command's time")
        return draft.now
    whole_s = draft.policy.plant_seconds(max(ago - 1, 0) * HEARTBEAT_PERIOD_S)
    return min(draft.now, max(draft.now - whole_s, intent.issued_at))


def with_meter(draft: Draft, row: TaskRow, intent: Intent, seen: Snapshot) -> TaskRow:
    """The row with each metered value that is plausible."""
    meter, vehicle = _meter_of(intent, seen), draft.policy.vehicle
    if meter is None or intent.target is None:
        return row

    def believed(tag: str, value: int | None, unit: float, allowed: _Range) -> float | None:
        if value is None:
            return None
        if allowed.least <= value / unit <= allowed.most:
            return value / unit
        draft.say(f"{tag} = {value} is left out: it is not plausible for command {row.seq}")
        return None

    travel_s = vehicle.travel_seconds(row.distance_m, intent.command.speed)
    travel = _Range(row.distance_m / vehicle.max_speed / _FACTOR - 0.01, _longest(travel_s))
    transfer = _Range(0.0, _longest(max(intent.seconds - travel_s, 0.0)))
    is_dead = meter.joules == 0 and row.modelled_j > _NOTICEABLE_J
    joules = None if is_dead else meter.joules
    return row._replace(
        metered_travel_s=believed("MeterTravel", meter.travel_ms, 1000, travel),
        metered_transfer_s=believed("MeterTransfer", meter.transfer_ms, 1000, transfer),
        metered_j=believed("MeterEnergy", joules, 1, _energy_range(vehicle, row, travel_s)),
    )


def _meter_of(intent: Intent, seen: Snapshot) -> Meter | None:
    """A restart clears the meter, so after one it cannot describe this command."""
    meter = seen.meter
    return meter if meter and (meter.seq, seen.boot) == (intent.command.seq, intent.boot) else None


def _longest(modelled_s: float) -> float:
    return _FACTOR * modelled_s + _LONGEST_HOLD_UP_S


def _energy_range(vehicle: Vehicle, row: TaskRow, travel_s: float) -> _Range:
    """Sized by the work of starting and rolling, whatever the site file says of the drive."""
    mass = vehicle.mass + row.load_kg
    ramps_m = min(row.distance_m, vehicle.ramp_distance())
    work = mass * (vehicle.acceleration * ramps_m + vehicle.friction * GRAVITY * row.distance_m)
    watts = max(_FACTOR * vehicle.running_power, _MOST_RUNNING_W_PER_KG * mass)
    return _Range(-work - mass, _FACTOR * work + watts * (travel_s + 1))
