"""What is wrong now: the alarms that stand, and whether they keep the next task from starting."""

from collections.abc import Iterator
from dataclasses import replace

from controller.contract.codes import Fault, Mode
from controller.contract.snapshot import Snapshot
from controller.core.alarms import work_alarms
from controller.core.alarms.catalogue import Alarm, Kind
from controller.core.draft import Draft
from controller.core.handshake import link_status, plausibility
from controller.core.policy import HEARTBEAT_STALL_S, LEASE_PATIENCE_S, MAX_SENDS, Policy
from controller.core.state import Phase, State
from controller.errors import quoted

HALTS = {
    Kind.PLC_UNREACHABLE: Phase.OFFLINE,
    Kind.PLC_STOPPED: Phase.OFFLINE,
    Kind.OTHER_CONTROLLER: Phase.OFFLINE,
    Kind.NO_LEASE: Phase.OFFLINE,
    Kind.JOURNAL_FAILED: Phase.HOLD,
    Kind.EMERGENCY_STOP: Phase.FAULT,
    Kind.TRANSFER_JAMMED: Phase.FAULT,
    Kind.PLC_FAULT: Phase.FAULT,
    Kind.MANUAL_MODE: Phase.MANUAL,
    Kind.PLC_VALUE_INVALID: Phase.HOLD,
    Kind.PLC_BUSY: Phase.HOLD,
    Kind.PLC_DATA_STALE: Phase.HOLD,
    Kind.UNKNOWN_COMMANDS: Phase.HOLD,
    Kind.DECK_MISMATCH: Phase.HOLD,
    Kind.COMMAND_FAILED: Phase.HOLD,
    Kind.COMMAND_IGNORED: Phase.HOLD,
}
"""The alarms that halt the vehicle. The first that stands names the phase."""

_FAULTS: dict[int, tuple[Kind, str]] = {
    Fault.EMERGENCY_STOP: (Kind.EMERGENCY_STOP, "The emergency stop is pressed"),
    Fault.AWAITING_RESET: (Kind.EMERGENCY_STOP, "The emergency stop is released, and not reset"),
    Fault.JAM: (Kind.TRANSFER_JAMMED, "A transfer has stopped half-way"),
}
_BAD_VALUES_SHOWN = 4
_HEARTBEAT = frozenset(("Heartbeat",))


def halt(policy: Policy, state: State, now: float) -> tuple[Phase, str] | None:
    """Why no task may start, if none may."""
    standing = {a.kind: a for a in _vehicle_alarms(policy, state, now) if a.may_halt}
    online = link_status.in_command(policy, state)
    for kind, phase in HALTS.items() if standing else ():
        if kind in standing and (online or phase is Phase.OFFLINE):
            return phase, standing[kind].detail
    if not online:
        invalid = standing.get(Kind.PLC_VALUE_INVALID)
        return Phase.OFFLINE, invalid.detail if invalid else "Connecting to the PLC"
    if state.ledger.overruled is not None:
        return Phase.HOLD, "Writing the confirmed deck to the PLC"
    return (Phase.PAUSED, "Paused by an operator") if state.ledger.paused else None


def update_halt(draft: Draft) -> None:
    phase, reason = halt(draft.policy, draft.state, draft.now) or (None, "")
    if phase is draft.state.halt:
        return
    draft.set(halt=phase, planless_since=None)
    draft.say(f"{phase}: {reason}" if phase else "free to work")
    if phase is None:
        draft.replan()
    elif phase is not Phase.OFFLINE and not draft.state.journal_error:
        draft.book(compulsory=None)  # Rule 5: a fault or an operator may displace it.


def update_alarms(draft: Draft) -> None:
    policy, state, now = draft.policy, draft.state, draft.now
    alarms: dict[str, Alarm] = {}
    for alarm in (*_vehicle_alarms(policy, state, now), *work_alarms.standing(policy, state, now)):
        if alarm.id in alarms:
            continue
        old = state.alarms.get(alarm.id)
        same = old and (old.cause or old.detail) == (alarm.cause or alarm.detail)
        alarms[alarm.id] = old if old and same else replace(alarm, raised_at=now)
    if alarms != state.alarms:
        draft.set(alarms=alarms)


def _vehicle_alarms(policy: Policy, state: State, now: float) -> Iterator[Alarm]:
    link, ledger, seen = state.link, state.ledger, state.link.snapshot
    for (kind, subject), detail in ledger.latched.items():
        yield Alarm(Kind(kind), subject, detail)
    if state.journal_error:
        yield Alarm(Kind.JOURNAL_FAILED, "", f"The journal failed: {state.journal_error}")
    if not link.connected and link.error:
        yield Alarm(Kind.PLC_UNREACHABLE, "", f"No link to the PLC: {link.error}")
    if seen is None:
        return
    rival = False
    if link_status.plc_running(policy, state):
        if rival := seen.owner not in (0, policy.identity):
            yield Alarm(Kind.OTHER_CONTROLLER, "", f"Controller {seen.owner} holds the PLC")
        elif link.observed_at - link.unleased_since > policy.plant_seconds(LEASE_PATIENCE_S):
            yield Alarm(Kind.NO_LEASE, "", "Owner stays 0, though the controller claims the PLC")
        elif link_status.is_sound(state):
            yield from _command_alarms(policy, state, seen, now)
    elif link.connected and link_status.is_sound(state, _HEARTBEAT):
        watched_s = link.observed_at - link.connected_at
        if watched_s > policy.plant_seconds(HEARTBEAT_STALL_S):
            yield Alarm(Kind.PLC_STOPPED, "", "The PLC's heartbeat has stopped")

    # These follow the last snapshot, so a lost link does not clear an emergency stop.
    yield from _value_alarms(state, seen)
    if seen.fault:
        yield _fault_alarm(state, seen.fault)
    if seen.mode == Mode.MANUAL:
        yield Alarm(Kind.MANUAL_MODE, "", "The vehicle is not in automatic mode")
    settled = not (ledger.intent or rival or link_status.plc_busy(state))
    if settled and ledger.overruled is None and seen.deck != ledger.labels:
        journal, plc = (quoted(list(view), 600) for view in (ledger.labels, seen.deck))
        if link_status.is_sound(state):
            yield Alarm(Kind.DECK_MISMATCH, "", f"The journal has {journal} aboard, the PLC {plc}")


def _value_alarms(state: State, seen: Snapshot) -> Iterator[Alarm]:
    bad = seen.bad
    used_up = seen.accepted == link_status.LAST_SEQ and not state.ledger.intent
    if used_up and plausibility.NO_NUMBER_LEFT not in bad:
        bad += (plausibility.NO_NUMBER_LEFT,)
    if bad:
        rest = len(bad) - _BAD_VALUES_SHOWN
        gravest = sorted(bad, key=plausibility.halts, reverse=True)[:_BAD_VALUES_SHOWN]
        shown = [*map(str, gravest), *[f"and {rest} more"] * (rest > 0)]
        yield Alarm(
            Kind.PLC_VALUE_INVALID,
            "",
            f"The PLC's {'; '.join(shown)}",
            cause=" ".join(f"{value.tag} {value.problem}" for value in bad),
            may_halt=any(map(plausibility.halts, bad)),
        )


def _fault_alarm(state: State, fault: int) -> Alarm:
    kind, detail = _FAULTS.get(fault) or (Kind.PLC_FAULT, f"The PLC reports fault {fault}")
    if fault == Fault.JAM and state.jammed:
        detail += f": {state.jammed}"
    reset = state.failed_reset
    return Alarm(kind, "", f"{detail}. {reset.outcome}" if reset else detail)


def _command_alarms(policy: Policy, state: State, seen: Snapshot, now: float) -> Iterator[Alarm]:
    intent, busy = state.ledger.intent, link_status.plc_busy(state)
    stuck = ""
    if link_status.ignores_abort(state):
        stuck = (
            ". It ignores the request to stop: once the vehicle stands, confirm the deck. "
            "If the PLC counts its containers wrongly, correct that at the PLC first"
        )
        if seen.fault == Fault.JAM:
            stuck = ". It ignores the request to stop: restart the PLC"
    if busy and not (intent and intent.command.seq == seen.accepted):
        yield Alarm(Kind.PLC_BUSY, "", f"The PLC is running command {seen.accepted}{stuck}")
    elif intent and busy:
        low, high = policy.track
        seconds = intent.seconds if low <= intent.position <= high else 0.0
        allowed = seconds * policy.overrun_factor + policy.plant_seconds(policy.overrun_margin_s)
        if stuck or state.link.observed_at - intent.issued_at > allowed:
            state_of_it = "is still running" if stuck else f"has run past {allowed:.0f} s"
            detail = f"Command {seen.accepted} ({intent.summary}) {state_of_it}{stuck}"
            yield Alarm(Kind.TASK_OVERRUN, "", detail)
    elif intent and state.link.sends > MAX_SENDS and seen.accepted < intent.command.seq:
        yield Alarm(Kind.COMMAND_IGNORED, "", f"The PLC has not taken command {intent.command.seq}")
