"""Everything that the controller writes to the PLC. Each write is repeated until it shows."""

import math
from dataclasses import replace

from controller.contract.codes import EXPIRY_BEATS, WORD, DeckEnd, Feature, Operation, Result
from controller.contract.command import Command
from controller.contract.snapshot import Snapshot
from controller.contract.tags import Values
from controller.core.draft import Draft
from controller.core.effects import WritePlc
from controller.core.handshake import link_status
from controller.core.ledger import Intent
from controller.core.policy import MAX_SENDS, PULSE_PERIOD_S, RESEND_PERIOD_S
from controller.core.work_ahead import stations
from controller.model import Action, Side, Station, Task


def may_write(draft: Draft) -> bool:
    state = draft.state
    usable = link_status.is_sound(state) and not state.journal_error
    return usable and link_status.in_command(draft.policy, state)


def pulse(draft: Draft) -> None:
    """Claim the lease, or keep it."""
    policy, link = draft.policy, draft.state.link
    if draft.now - link.pulsed_at < policy.plant_seconds(PULSE_PERIOD_S) or not link.snapshot:
        return
    if link.snapshot.owner in (0, policy.identity) and link_status.plc_running(policy, draft.state):
        draft.link(pulse=link.pulse % (WORD - 1) + 1, pulsed_at=draft.now)
        values = {"Claim": policy.identity, "Pulse": draft.state.link.pulse}
        draft.effects.append(WritePlc((values,)))


def send_task(draft: Draft, task: Task, speed: float | None = None) -> None:
    """`speed` is the move's top speed. It is ignored on a PLC that takes none."""
    request = draft.ledger.requests[task.request].request
    station = request.station(task.action)
    operation = Operation.PICKUP if task.action is Action.PICKUP else Operation.DELIVER
    command = replace(
        _travel_to(draft, station, operation, speed),
        slots=request.slots,
        mass_kg=round(request.mass),
        container=request.label,
    )
    transfer_s = draft.policy.vehicle.transfer_seconds(station)
    seconds = _travel_seconds(draft, station, command) + transfer_s
    send(draft, command, f"{task} at {station.name}", task, seconds)


def send_move(draft: Draft, station: Station, speed: float | None = None) -> None:
    command = _travel_to(draft, station, Operation.MOVE, speed)
    send(draft, command, f"move to {station.name}", None, _travel_seconds(draft, station, command))


def send(
    draft: Draft, command: Command, summary: str, task: Task | None = None, seconds: float = 0.0
) -> None:
    """Number the command and book the intent. The shell commits that before it writes."""
    seen = draft.state.link.snapshot
    assert seen is not None and draft.ledger.intent is None
    expiry = (seen.heartbeat + EXPIRY_BEATS) % WORD
    command = replace(command, seq=_next_seq(draft.ledger.seq, seen), expiry=expiry)
    checksum = command.checksum_for(seen.owner, seen.boot, seen.deck_as_held, draft.policy.encoding)
    command = replace(command, checksum=checksum)
    position = stations.position(draft.state) or 0.0
    epoch = draft.ledger.epoch if seen.meter else None
    intent = Intent(command, task, seen.boot, seen.accepted, position, draft.now, seconds, epoch)
    draft.book(seq=command.seq, intent=intent, abort=0)
    draft.link(sends=0)
    _write_command(draft, seen, command)
    pace = f", at {command.speed:g} m/s" if command.speed else ""
    draft.say(f"command {command.seq}: {summary}{pace}")


def resend(draft: Draft, intent: Intent, seen: Snapshot) -> None:
    """The command keeps its number, so the PLC runs it at most once."""
    if _due(draft, draft.state.link.written_at) and draft.state.link.sends <= MAX_SENDS:
        _write_command(draft, seen, intent.command)


def acknowledge(draft: Draft) -> None:
    """Tell the PLC that its result is booked, unless the next command has already done so."""
    seen, link = draft.state.link.snapshot, draft.state.link
    unacknowledged = seen and seen.result != Result.NONE and not draft.ledger.intent
    if seen and unacknowledged and may_write(draft) and _due(draft, link.written_at):
        _write(draft, {"Ack": seen.done})


def begin_abort(draft: Draft, seq: int) -> None:
    """Book that command `seq` is to be stopped. `abort` does the asking."""
    draft.book(abort=seq)
    draft.link(aborts=0, aborted_at=-math.inf)


def abort(draft: Draft) -> None:
    """Ask the PLC to stop the command that an operator wants stopped, until it has ended."""
    ledger, link, seen = draft.ledger, draft.state.link, draft.state.link.snapshot
    if not (ledger.abort and seen and may_write(draft) and _due(draft, link.aborted_at)):
        return
    running = seen.accepted == ledger.abort and link_status.plc_busy(draft.state)
    if running or (ledger.intent and ledger.seq == ledger.abort):
        draft.link(aborts=link.aborts + running, aborted_at=draft.now)
        draft.effects.append(WritePlc(({"Abort": ledger.abort},)))


def _travel_to(
    draft: Draft, station: Station, operation: Operation, speed: float | None
) -> Command:
    side = DeckEnd.NORTH if station.side is Side.NORTH else DeckEnd.SOUTH
    number, seen = draft.policy.numbers[station.name], draft.state.link.snapshot
    command = Command(operation, number, side, round(station.position * 1000))
    if speed and speed < draft.policy.vehicle.max_speed and seen and seen.offers(Feature.SPEED):
        return replace(command, speed_mm_s=max(round(speed * 1000), 1))
    return command


def _travel_seconds(draft: Draft, station: Station, command: Command) -> float:
    distance = abs(station.position - (stations.position(draft.state) or 0.0))
    return draft.policy.vehicle.travel_seconds(distance, command.speed)


def _next_seq(last: int, seen: Snapshot) -> int:
    """Numbers only rise, except when they run high and the PLC has started again from 0."""
    return (
        seen.accepted
        if seen.accepted < WORD // 2 <= last or last == WORD - 1
        else max(last, seen.accepted)
    ) + 1


def _due(draft: Draft, last_at: float) -> bool:
    return draft.now - last_at >= draft.policy.plant_seconds(RESEND_PERIOD_S)


def _write_command(draft: Draft, seen: Snapshot, command: Command) -> None:
    draft.link(sends=draft.state.link.sends + 1)
    if draft.state.link.sends > MAX_SENDS:
        return
    body, trigger = {"Ack": seen.done, **command.payload()}, {"CmdSeq": command.seq}
    if seen.offers(Feature.SHORT):
        _write(draft, body | trigger)
    else:
        _write(draft, body, trigger)


def _write(draft: Draft, *groups: Values) -> None:
    draft.link(written_at=draft.now)
    draft.effects.append(WritePlc(groups))
