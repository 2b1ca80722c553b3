"""What the end of a command means for the ledger."""

import math
from dataclasses import replace

from controller.contract.codes import READY, Fault, Mode, Operation, Readiness, Result, code_name
from controller.contract.snapshot import Snapshot
from controller.core import bookkeeping
from controller.core.alarms.catalogue import Kind
from controller.core.draft import Draft
from controller.core.handshake import metering, missed_pickups
from controller.core.history.rows import FORGOTTEN, OK, UNKNOWN, WITHDRAWN
from controller.core.history.task_rows import task_row
from controller.core.ledger import Intent, Status
from controller.core.policy import MAX_FAILURES, POSITION_TOLERANCE_M
from controller.core.state import FailedReset
from controller.core.work_ahead.fetch_times import CROSSINGS_REMEMBERED
from controller.model import Action, Task
from controller.model import deck as decks

_NEVER_STARTED = (Result.BAD_CHECKSUM, Result.EXPIRED)
_WORTH_RETRYING = (*_NEVER_STARTED, Result.NOT_READY, Result.INTERRUPTED, Result.JAMMED)
_SLIP_WEIGHT = 0.2
_MOST_SLIP = 0.25
"""As a share of a task's computed time. A longer delay is a one-off, and is not learnt."""


def conclude(draft: Draft, intent: Intent, seen: Snapshot) -> None:
    """The PLC has said how the command ended."""
    task, outcome = intent.task, code_name(Result, seen.result)
    draft.say(f"command {intent.command.seq} ended: {outcome}")
    if intent.command.operation == Operation.RESET:
        _end_reset(draft, intent, seen)
        return
    if seen.result not in _NEVER_STARTED and _is_errand(draft, intent):
        draft.book(errand="")
    if seen.result == Result.OK:
        _check_success(draft, intent, seen)
        return
    close(draft, intent, seen.position, outcome, seen)
    if task and seen.result not in _NEVER_STARTED:
        draft.book(compulsory=None)
        draft.replan()
    if task and seen.result == Result.JAMMED and seen.fault:
        draft.set(jammed=f"{task} at {draft.ledger.station_of(task).name}")
    if task and seen.result in (Result.SOURCE_EMPTY, Result.WRONG_CONTAINER):
        missed_pickups.handle(draft, task, seen)
    elif task and seen.result == Result.STATION_NOT_READY:
        _avoid_station(draft, task, seen)
    elif seen.result not in _WORTH_RETRYING:
        detail = f"The PLC refused to {intent.summary}: {outcome} (Result = {seen.result})"
        draft.latch(Kind.COMMAND_FAILED, detail)
    elif intent.command.seq != draft.ledger.abort:
        _count_failure(draft, outcome)


def doubt(draft: Draft, seen: Snapshot, detail: str) -> None:
    """Book nothing of the open command, and hold until an operator has confirmed the deck."""
    if intent := draft.ledger.intent:
        close(draft, intent, seen.position)
        detail += f". It is not known if command {intent.command.seq} ({intent.summary}) was done"
    draft.book(overruled=None)
    draft.latch(Kind.PLC_DATA_STALE, detail)


def withdraw(draft: Draft, intent: Intent) -> None:
    """Close a command that can never start."""
    close(draft, intent, intent.position, WITHDRAWN)
    draft.book(compulsory=None)
    draft.say(f"command {intent.command.seq} is withdrawn: it expired, and the PLC never took it")


def infer(draft: Draft, intent: Intent, seen: Snapshot) -> None:
    """The PLC has forgotten the command, which can no longer start. Judge it by the deck.

    If the deck is neither as it was before the task nor as it would be after it, DECK_MISMATCH
    then calls an operator.
    """
    if intent.command.operation == Operation.RESET:
        _end_reset(draft, intent, replace(seen, result=Result.NONE))
    elif intent.task and _shows_as_done(draft, intent.task, seen):
        draft.say(f"command {intent.command.seq} is forgotten by the PLC; the deck shows it done")
        _succeed(draft, intent, intent.task, seen)
    else:
        draft.say(f"command {intent.command.seq} is forgotten by the PLC, and not seen to be done")
        close(draft, intent, seen.position, FORGOTTEN)
        draft.replan()


def _shows_as_done(draft: Draft, task: Task, seen: Snapshot) -> bool:
    request = draft.ledger.requests[task.request].request
    if seen.deck != tuple(r.label for r in decks.after(draft.ledger.aboard, request, task.action)):
        return False
    # A container that has left the deck may have been lifted off, so a delivery needs more.
    return task.action is Action.PICKUP or (
        (seen.mode, seen.fault) == (Mode.AUTOMATIC, Fault.NONE)
        and abs(seen.position - request.destination.position) <= POSITION_TOLERANCE_M
    )


def _is_errand(draft: Draft, intent: Intent) -> bool:
    command, errand = intent.command, draft.ledger.errand
    return command.operation == Operation.MOVE and command.station == draft.policy.numbers.get(
        errand
    )


def _check_success(draft: Draft, intent: Intent, seen: Snapshot) -> None:
    """A result of OK is believed only if the deck does not contradict it."""
    task, label = intent.task, intent.command.container
    if task and task.action is Action.DELIVER and label in seen.deck:
        doubt(draft, seen, f"The PLC reports {label} as delivered, and still shows it in Deck")
    elif task:
        _succeed(draft, intent, task, seen)
    else:
        close(draft, intent, seen.position if intent.target is None else intent.target, OK, seen)
        if not label or label in seen.deck:
            draft.book(failures=0)
        else:
            _count_failure(draft, f"the label {label} is not in Deck")


def _end_reset(draft: Draft, intent: Intent, seen: Snapshot) -> None:
    """If the fault still stands, its alarm says what became of the reset."""
    result = code_name(Result, seen.result) if seen.result else FORGOTTEN
    close(draft, intent, seen.position, result, seen)
    name = f"reset (command {intent.command.seq})"
    if seen.result == Result.OK:
        outcome = f"The PLC took the {name}, and the fault still stands"
    elif seen.result in (*_NEVER_STARTED, Result.NONE):
        outcome = f"The {name} was lost on its way to the PLC"
    else:
        outcome = f"The PLC refused the {name}: {result}"
    draft.set(failed_reset=FailedReset(seen.fault, outcome) if seen.fault else None)


def _succeed(draft: Draft, intent: Intent, task: Task, seen: Snapshot) -> None:
    draft.book(failures=0)
    request = draft.ledger.requests[task.request].request
    at = close(draft, intent, request.station(task.action).position, OK, seen)
    deck = decks.after(draft.ledger.aboard, request, task.action)
    draft.book(deck=tuple(r.id for r in deck), compulsory=None)
    bookkeeping.mark(
        draft, request.id, Status.ABOARD if task.action is Action.PICKUP else Status.DELIVERED, at
    )
    draft.set(
        plan=tuple(other for other in draft.state.plan if other != task),
        tasks_ended=draft.state.tasks_ended + 1,
        unloading=task.action is Action.DELIVER,
    )
    if task.action is Action.DELIVER and request.origin.side is not request.destination.side:
        draft.set(crossed_at=(*draft.state.crossed_at, draft.now)[-CROSSINGS_REMEMBERED:])
    _learn_pace(draft, intent)


def _learn_pace(draft: Draft, intent: Intent) -> None:
    took_s, before = draft.now - intent.issued_at, draft.state.slip_s
    slip_s = min(max(took_s - intent.seconds, 0.0), _MOST_SLIP * intent.seconds)
    weight = max(_SLIP_WEIGHT, 1 / draft.state.tasks_ended)
    draft.set(
        pace=took_s / intent.seconds if intent.seconds else 1.0,
        slip_s=round(before + weight * (slip_s - before), 3),
    )


def close(
    draft: Draft,
    intent: Intent,
    position: float,
    result: str = UNKNOWN,
    seen: Snapshot | None = None,
) -> float:
    """End the open command, add it to the history and to the totals, and say when it ended.

    Give `seen` only if it shows the end of this very command: its meter is then read.
    """
    at = metering.ended_at(draft, intent, seen) if seen else draft.now
    row = task_row(draft.policy, draft.ledger, intent, position, result, at)
    row = metering.with_meter(draft, row, intent, seen) if seen else row
    draft.effects.append(row)
    totals = draft.ledger.totals.with_move(row.distance_m, row.modelled_j, row.metered_j)
    draft.book(intent=None, position=position, totals=totals)
    draft.link(sends=0, written_at=-math.inf)
    draft.set(review_at=-math.inf, work_changed=True)
    return at


def _avoid_station(draft: Draft, task: Task, seen: Snapshot) -> None:
    """Close a station that shows as ready, but keeps turning the vehicle away."""
    name = draft.ledger.station_of(task).name
    shown = seen.readiness(draft.policy.numbers[name]) & READY
    avoided = shown != READY if task.action is Action.DELIVER else not shown & Readiness.IN_SERVICE
    if not avoided and _failed_too_often(draft):
        draft.book(closed=draft.ledger.closed | {name})
        detail = f"{name} shows as ready, but turned the vehicle away {MAX_FAILURES} times"
        draft.latch(Kind.STATION_OUT_OF_SERVICE, detail, name)


def _count_failure(draft: Draft, outcome: str) -> None:
    if _failed_too_often(draft):
        detail = f"{MAX_FAILURES} commands in a row came to nothing, the last: {outcome}"
        draft.latch(Kind.COMMAND_FAILED, detail)


def _failed_too_often(draft: Draft) -> bool:
    failures = (draft.ledger.failures + 1) % MAX_FAILURES
    draft.book(failures=failures)
    return failures == 0
