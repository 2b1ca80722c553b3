"""The core's clock, and how far it trusts the wall clock.

The core's clock counts only the time for which the controller has run, and never jumps. The wall
clock is a hint, with two uses: it dates what is shown, and it says how long the controller was
stopped. A stop counts against the open requests' times, and is taken back if the wall clock
later proves to have been wrong.
"""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import dropwhile
from typing import Any

from controller.core.draft import Draft
from controller.core.ledger import Entry, Jump

TOLERANCE_S = 5.0
LONGEST_BELIEVED_STOP_S = 86_400.0
_JUMPS_KEPT, _STOPS_KEPT_S = 50, 2 * LONGEST_BELIEVED_STOP_S
_TIMES = ("earliest", "deadline", "release", "ready")
_ZERO_MEANS_NONE = ("earliest", "ready")


def follow(draft: Draft, wall: float | None) -> None:
    """Take one reading of the wall clock. The first after a start measures the stop."""
    if wall is None or draft.state.journal_error:
        return
    seconds, is_stop = wall - draft.now - draft.ledger.epoch, not draft.state.clock_read
    if is_stop:
        draft.set(clock_read=True)
    if -TOLERANCE_S <= seconds <= (0.5 if is_stop else TOLERANCE_S):
        return
    earlier = _remembered(draft.ledger.jumps, draft.now)
    first = _first_undone(earlier, seconds)
    jumps = [*earlier, Jump(draft.now, seconds, 0.0, is_stop)]
    draft.book(epoch=wall - draft.now)
    counted = _recount(draft, jumps, first)
    if is_stop and first == len(earlier) and counted:
        draft.say(f"the controller was stopped for {counted:.0f} s")
    elif is_stop and first == len(earlier) and seconds > 0:
        draft.set(clock_alarm=f"By the wall clock, the controller was stopped for {_span(seconds)}")
    else:
        way = "forward" if seconds > 0 else "back"
        draft.set(clock_alarm=f"The wall clock moved {way} by {_span(seconds)}")


def _remembered(jumps: Sequence[Jump], now: float) -> list[Jump]:
    """An old stop is forgotten. A jump that was not believed is kept, and so are all after it."""

    def is_settled(jump: Jump) -> bool:
        return now - jump.at > _STOPS_KEPT_S and abs(jump.seconds - jump.counted) <= TOLERANCE_S

    return list(dropwhile(is_settled, jumps[-_JUMPS_KEPT:]))


def _believable(seconds: float) -> bool:
    return -TOLERANCE_S <= seconds <= LONGEST_BELIEVED_STOP_S


def _first_undone(earlier: Sequence[Jump], seconds: float) -> int:
    """A jump the other way may correct the last few. This is the index of the first.

    Of several such runs, it takes the one that leaves least over. With none, it is the length.
    A run that has cancelled out has nothing left to correct.
    """
    total, left_over = 0.0, {}
    for index in reversed(range(len(earlier))):
        total += earlier[index].seconds
        if abs(total) > TOLERANCE_S and total * seconds < 0 and _believable(total + seconds):
            left_over[index] = abs(total + seconds)
    return min(left_over, key=left_over.__getitem__, default=len(earlier))


def _recount(draft: Draft, jumps: list[Jump], first: int) -> float:
    """Take the jumps from `first` on together. Returns how much of them counts as a stop."""
    merged = jumps[first:]
    seconds, is_stop = sum(j.seconds for j in merged), any(j.is_stop for j in merged)
    counted = max(seconds, 0.0) if is_stop and _believable(seconds) else 0.0
    # What has been counted against a request depends on which jumps came after its submission.
    so_far = [sum(j.counted for j in merged[index:]) for index in range(len(merged))]
    # One from before every stop bears the whole time. One from after a stop may bear none of it.
    before_any = next((index + 1 for index, j in enumerate(merged) if j.is_stop), 1)
    anew = [*[counted] * before_any, *(min(old, counted) for old in so_far[before_any:]), 0.0]
    gains = [old - new for old, new in zip([*so_far, 0.0], anew, strict=True)]
    starts = [jump.at for jump in merged]
    moved = [
        new
        for entry in draft.ledger.requests.values()
        if (new := _moved(draft, entry, gains[bisect_left(starts, entry.request.release)])) != entry
    ]
    if moved:
        draft.put(*moved)
        draft.replan()
    occupants = {
        name: tuple((label, leaves_at + gains[0]) for label, leaves_at in held)
        for name, held in draft.ledger.occupants.items()
    }
    draft.book(occupants=occupants)
    # A later jump stays on record for what it still counts, so that this can be taken back too.
    kept = [*jumps[:first], Jump(starts[0], seconds - anew[1], counted - anew[1], is_stop)]
    kept = [jump._replace(at=jump.at + gains[0]) for jump in kept]
    for index in range(1, len(merged)):
        if share := anew[index] - anew[index + 1]:
            kept.append(Jump(starts[index] + gains[index], share, share, True))
    draft.book(jumps=tuple(kept))
    return counted


def _moved(draft: Draft, entry: Entry, gain_s: float) -> Entry:
    """A time given as a date follows the wall clock, unless that moves it days away from now."""
    request = entry.request
    times: dict[str, Any] = {name: getattr(request, name) for name in _TIMES}
    times["queued"] = request.queue_key
    times = {n: t + gain_s for n, t in times.items() if t or n not in _ZERO_MEANS_NONE}
    for name, instant in entry.instants:
        old, new = times.get(name, draft.now), instant - draft.ledger.epoch
        if abs(new - old) <= LONGEST_BELIEVED_STOP_S or abs(new - draft.now) < abs(old - draft.now):
            times[name] = new
            if name == "ready" and abs(times["queued"] - max(old, times["release"])) < 0.001:
                times["queued"] = max(new, times["release"])
    return replace(entry, request=replace(request, **times))


def _span(seconds: float) -> str:
    seconds = abs(seconds)
    return f"{seconds / 86_400:.0f} days" if seconds > 2 * 86_400 else f"{seconds:.0f} s"
