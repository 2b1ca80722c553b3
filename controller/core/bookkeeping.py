"""Changing a request's status or destination, with all that follows from it."""

from dataclasses import replace

from controller.core.alarms.catalogue import Kind
from controller.core.draft import Draft
from controller.core.ledger import Entry, Status
from controller.model import Request
from controller.model.route import lateness


def mark(draft: Draft, id: str, status: Status, at: float | None = None) -> None:
    """Set a request's status, as of `at` or now. This also ends any alarm about its queue."""
    entry, totals = draft.ledger.requests[id], draft.ledger.totals
    request, at = entry.request, draft.now if at is None else at
    draft.put(replace(entry, status=status, finished_at=at if status.finished else None))
    draft.unlatch(Kind.SOURCE_EMPTY, id)
    draft.unlatch(Kind.WRONG_CONTAINER, id)
    if status is Status.DELIVERED:
        late = totals.lateness + lateness(request, at)
        draft.book(totals=replace(totals, delivered=totals.delivered + 1, lateness=late))
        _take_place(draft, request, at)
        _join_queue(draft, entry.next, at)
    elif status is Status.CANCELLED:
        draft.book(totals=replace(totals, cancelled=totals.cancelled + 1))
        if before := draft.ledger.requests.get(entry.previous):
            draft.put(replace(before, next=""))
    if status is Status.CANCELLED or (status is Status.ABOARD and draft.policy.pickup_frees_place):
        _free_place(draft, request)


def cancel(draft: Draft, id: str) -> None:
    """Its later legs are cancelled too, because the container will not reach their stations."""
    legs = [id]
    while following := draft.ledger.requests[legs[-1]].next:
        legs.append(following)
    for leg in reversed(legs):
        mark(draft, leg, Status.CANCELLED)
    if legs[1:]:
        draft.notes.append(f"its later legs are cancelled too: {', '.join(legs[1:])}")


def set_destination(draft: Draft, request: Request) -> None:
    """Book a request with another destination. Its next leg then starts there."""
    entry = draft.ledger.requests[request.id]
    draft.put(replace(entry, request=request.without_lapsed_choices()))
    if following := draft.ledger.requests.get(entry.next):
        draft.put(following.changed(origin=request.destination))


def queue_key(time: float) -> float:
    """Rounded, so that two containers announced for one instant stay in order of submission."""
    return round(time, 6)


def announce(entry: Entry, ready: float, now: float) -> Entry:
    """The entry with a new `ready`, and the place in its queue that follows from that."""
    was_there = entry.request.ready <= now and ready <= now
    queued = entry.request.queue_key if was_there else queue_key(max(ready, now))
    return replace(entry.changed(ready=ready, queued=queued), early=False, misses=0)


def _join_queue(draft: Draft, id: str, at: float) -> None:
    if entry := draft.ledger.requests.get(id):
        queued = max(entry.request.queue_key, queue_key(at))
        draft.put(entry.changed(after="", queued=queued))


def _take_place(draft: Draft, request: Request, at: float) -> None:
    station, occupants = request.destination, draft.ledger.occupants
    if station.places is not None:
        held = (*occupants.get(station.name, ()), (request.label, at + station.dwell))
        draft.book(occupants={**occupants, station.name: held[-station.places :]})


def _free_place(draft: Draft, request: Request) -> None:
    name, occupants = request.origin.name, draft.ledger.occupants
    if name in occupants:
        held = tuple(pair for pair in occupants[name] if pair[0] != request.label)
        draft.book(occupants={**occupants, name: held})
