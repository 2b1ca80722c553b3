"""Comparing each snapshot of the PLC with the ledger, to learn what became of the open command.

Nothing here depends on seeing a change as it happens. So recovery from a restart, a lost write or
a failed commit needs no code of its own.
"""

import math

from controller.contract.codes import Operation, Result
from controller.contract.command import Command
from controller.contract.snapshot import Snapshot
from controller.core.alarms.catalogue import Kind
from controller.core.draft import Draft
from controller.core.handshake import link_status, plausibility, results, sending
from controller.core.ledger import PlcMemory

_RESULT = frozenset(("Result",))
_NEEDED_TO_INFER = frozenset(("Position", "Mode", "Fault"))


def observe(draft: Draft, reported: Snapshot) -> None:
    link, last, now = draft.state.link, draft.state.link.snapshot, draft.now
    seen = plausibility.believed(draft.policy, draft.state, reported)
    if last is None or not link.connected:
        # A PLC in STOP serves old values, so trust none until the heartbeat is seen to move.
        draft.link(connected=True, connected_at=now, beat_at=-math.inf)
    elif seen.heartbeat != last.heartbeat:
        draft.link(beat_at=now)
    draft.link(snapshot=seen, observed_at=now)
    waiting = seen.owner == 0 and link_status.plc_running(draft.policy, draft.state)
    if waiting != (link.unleased_since < math.inf):
        draft.link(unleased_since=now if waiting else math.inf)
    if last is None or seen.stations != last.stations or _sensor_matters(draft, seen, last):
        draft.replan()
    if draft.state.failed_reset and draft.state.failed_reset.fault != seen.fault:
        draft.set(failed_reset=None)
    if draft.state.jammed and not seen.fault:
        draft.set(jammed="")
    sending.pulse(draft)
    if sending.may_write(draft):
        _check_memory(draft, seen)
        _follow_command(draft, seen)
        _relabel(draft, seen)


def _sensor_matters(draft: Draft, seen: Snapshot, last: Snapshot) -> bool:
    return seen.heads != last.heads and draft.ledger.any_announced()


def _check_memory(draft: Draft, seen: Snapshot) -> None:
    """Data that went backwards proves nothing, so the open command is left to an operator."""
    if how := plausibility.gone_backwards(draft.ledger, seen):
        results.doubt(draft, seen, f"The PLC's data has gone backwards: {how}")
    if draft.ledger.plc != (seen.boot, seen.accepted):
        draft.book(plc=PlcMemory(seen.boot, seen.accepted))
        if seen.accepted != draft.ledger.written_off:
            draft.book(written_off=0)


def _follow_command(draft: Draft, seen: Snapshot) -> None:
    intent = draft.ledger.intent
    if link_status.plc_busy(draft.state):
        return  # Whose command that is will show when it ends.
    if seen.accepted > draft.ledger.seq:
        _meet_unknown_commands(draft, seen)
    elif intent is None:
        return
    elif seen.done < intent.command.seq and seen.boot == intent.boot:
        sending.resend(draft, intent, seen)
    elif seen.done >= intent.command.seq and seen.accepted_checksum != intent.command.checksum:
        if seen.result == Result.BAD_CHECKSUM:  # A late write was mixed with ours.
            results.conclude(draft, intent, seen)
        elif link_status.is_sound(draft.state, _RESULT):
            _meet_unknown_commands(draft, seen)
    elif seen.done >= intent.command.seq and seen.result != Result.NONE:
        results.conclude(draft, intent, seen)
    elif link_status.is_sound(draft.state, _NEEDED_TO_INFER):
        results.infer(draft, intent, seen)


def _meet_unknown_commands(draft: Draft, seen: Snapshot) -> None:
    """A new journal takes the PLC's number. An old one was restored, or shared the PLC."""
    if draft.ledger.seq:
        detail = f"The PLC's command {seen.accepted} is not in the journal"
        draft.latch(Kind.UNKNOWN_COMMANDS, f"{detail}, whose last is {draft.ledger.seq}")
    draft.book(seq=seen.accepted, intent=None, compulsory=None)
    draft.say(f"numbering goes on from the PLC's command {seen.accepted}")


def _relabel(draft: Draft, seen: Snapshot) -> None:
    """Write an operator's correction into the PLC's view of the deck, one place at a time."""
    ledger = draft.ledger
    if ledger.overruled is None or ledger.intent or (Kind.COMMAND_FAILED, "") in ledger.latched:
        return
    places = list(zip(seen.deck, ledger.labels, ledger.overruled, strict=False))
    moved_since = len(seen.deck) != len(ledger.overruled) or any(
        label not in (right, overruled) for label, right, overruled in places
    )
    if seen.deck == ledger.labels or moved_since:
        draft.book(overruled=None)
    elif not link_status.plc_busy(draft.state) and seen.accepted < link_status.LAST_SEQ:
        index = next(index for index, (label, right, _) in enumerate(places) if label != right)
        command = Command(Operation.LABEL, station=index + 1, container=ledger.labels[index])
        sending.send(draft, command, f"label place {index + 1} as {command.container}")
