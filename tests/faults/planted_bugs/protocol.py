"""Bugs in the use of the journal, and in the rolling-horizon protocol."""

from dataclasses import replace

from controller.core.handshake import sending
from controller.core.rolling_horizon import adoption, fallback, solving
from controller.daemon.engine import Engine
from controller.journal.store import Journal
from tests.faults.planted_bugs.registry import bug, nothing, wrap


@bug("left before it was durable", "kill kill")
def command_sent_before_it_is_durable(patch):
    def commit(real, journal, record):
        real(journal, replace(record, ledger=replace(record.ledger, intent=None)))

    wrap(patch, Journal, "commit", commit)


@bug("was reused", "cut plc_in_stop", turn=68)
def sequence_number_reused(patch):
    def send(real, draft, *command):
        if draft.ledger.failures:
            with patch.context() as once:
                once.setattr(sending, "_next_seq", lambda last, seen: last)
                return real(draft, *command)
        return real(draft, *command)

    wrap(patch, sending, "send", send)


@bug("an operator is needed|the PLC refused", "kill kill")
def open_command_forgotten_at_a_start(patch):
    def start(real, engine, wall):
        engine.state = replace(engine.state, ledger=replace(engine.state.ledger, intent=None))
        return real(engine, wall)

    wrap(patch, Engine, "start", start)


@bug("rule 6", "dead_solver meddle", turn=13)
def plan_adopted_unchecked(patch):
    patch.setattr(adoption, "choose", lambda draft, problem: (draft.state.offer, {}))


@bug("rule 8", "dead_solver dead_solver")
def no_fallback(patch):
    patch.setattr(fallback, "offer", nothing)


@bug("rule 7", "kill stall", turn=1)
def horizon_ignored(patch):
    patch.setattr(solving, "within_horizon", lambda problem, size: problem)
