"""Each fault has its alarm, its state, and the way back that the manual gives."""

import sqlite3

import pytest

from controller.contract.codes import Fault, Result
from controller.core.alarms.catalogue import Kind
from controller.core.commands import types as commands
from controller.core.effects import UNAVAILABLE
from controller.core.policy import MAX_FAILURES, MAX_SENDS
from controller.core.state import Phase
from tests.core.rig import order


def held_in(rig, phase, alarm):
    """The alarm comes, and nothing moves for a while."""
    rig.until_alarm(alarm)
    moved = rig.moved
    rig.run(5)
    assert (rig.view.phase, rig.moved) == (phase, moved)
    return rig.state.alarms[alarm].message


def test_an_emergency_stop_in_mid_move(rig):
    rig.submit("a N3 N1")
    rig.until(lambda: rig.plant.position > 1.3)
    rig.fault("emergency-stop")
    held_in(rig, Phase.FAULT, Kind.EMERGENCY_STOP)
    assert "still pressed" in rig.refusal(commands.Reset())
    rig.fault("release-stop")
    rig.run(3)
    assert rig.view.phase is Phase.FAULT, "releasing the stop must not start the vehicle"
    rig.do(commands.Reset())
    assert rig.finish() == "+a -a"
    assert rig.state.ledger.totals.distance == pytest.approx(rig.plant.distance)
    assert "no fault to reset" in rig.refusal(commands.Reset())


def test_a_vehicle_moved_by_hand_goes_on_from_there(rig):
    rig.fault("manual")
    rig.fault("move", "3")
    rig.run(1)
    rig.submit("a N1 N2", "b N3 N2")
    held_in(rig, Phase.MANUAL, Kind.MANUAL_MODE)
    rig.fault("automatic")
    assert rig.finish().startswith("+b")


def test_a_container_lifted_off_by_hand_is_left_to_an_operator(rig):
    rig.submit("a N1 N3", "b S3 S1")
    rig.until_running("-a")
    rig.fault("manual")
    rig.fault("unload", "north")
    rig.fault("automatic")
    message = held_in(rig, Phase.HOLD, Kind.DECK_MISMATCH)
    assert "The journal has ['a'] aboard, the PLC []" in message
    assert "senses 0 containers" in rig.refusal(commands.ConfirmDeck(deck=("a",)))
    assert "say if a was delivered" in rig.refusal(commands.ConfirmDeck(deck=()))
    rig.do(commands.ConfirmDeck(deck=(), missing="cancelled"))
    assert rig.finish() == "+a +b -b"


def test_a_jammed_container_that_rolls_back_is_moved_again(rig):
    rig.fault("jam")
    rig.submit("a N1 N2")
    held_in(rig, Phase.FAULT, Kind.TRANSFER_JAMMED)
    assert "half-way" in rig.refusal(commands.ConfirmDeck(deck=()))
    rig.do(commands.Reset())
    assert rig.finish() == "+a -a"


def test_a_jam_names_its_own_task_and_station(rig):
    rig.fault("jam")
    rig.submit("a N1 N2")
    assert "half-way: pickup a at N1." in held_in(rig, Phase.FAULT, Kind.TRANSFER_JAMMED)
    rig.do(commands.Reset())
    rig.until_running("-a")
    rig.fault("jam")
    assert "half-way: deliver a at N2." in held_in(rig, Phase.FAULT, Kind.TRANSFER_JAMMED)


def test_a_jam_that_no_task_caused_names_no_earlier_one(rig):
    rig.fault("jam")
    rig.submit("a N1 N2")
    rig.until_alarm(Kind.TRANSFER_JAMMED)
    rig.do(commands.Reset())
    rig.finish()
    rig.program.trip = Fault.JAM
    assert "half-way. Free it" in held_in(rig, Phase.FAULT, Kind.TRANSFER_JAMMED)


def test_a_jammed_container_that_is_pushed_through_is_not_moved_twice(rig):
    rig.fault("jam")
    rig.submit("a N1 N2")
    rig.until_alarm(Kind.TRANSFER_JAMMED)
    rig.fault("push-through")
    rig.run(1)
    rig.do(commands.Reset())
    rig.until(lambda: not rig.program.fault and not rig.state.ledger.intent)
    held_in(rig, Phase.HOLD, Kind.DECK_MISMATCH)
    rig.do(commands.ConfirmDeck(deck=("a",)))
    assert rig.finish() == "+a -a"


@pytest.mark.parametrize(
    ("fault", "alarm", "detail"),
    [
        ("empty", "SOURCE_EMPTY:a", "a was expected at N1, which is empty"),
        ("wrong-container", "WRONG_CONTAINER:a", "and 'STRAY' stands there"),
    ],
)
def test_a_queue_that_is_not_as_booked_holds_that_request_alone(rig, fault, alarm, detail):
    rig.fault(fault, "N1")
    rig.submit("a N1 N2", "behind N1 N2", "other S3 S2")
    rig.run(15)
    assert rig.moved == "+other -other" and detail in rig.state.alarms[alarm].message
    assert rig.state.ledger.seq == 3, "the pickup is tried once"
    rig.fault("restore", "N1")
    rig.do(commands.Release(id="a"))
    rig.finish()
    assert rig.alarms == []


@pytest.mark.parametrize(
    ("fault", "alarm"),
    [("full", "DESTINATION_FULL:N3"), ("out-of-service", "STATION_OUT_OF_SERVICE:N3")],
)
def test_work_goes_on_around_a_container_that_cannot_be_delivered(rig, fault, alarm):
    rig.submit("a N1 N3")
    rig.until_running("-a")
    rig.fault(fault, "N3")
    rig.submit("beside S1 S2", "across S3 N1")
    rig.run(20)
    assert rig.moved == "+a +beside -beside" and rig.alarms == [alarm]
    rig.fault("restore", "N3")
    assert rig.finish().count("-") == 3


def test_a_task_that_overruns_is_stopped_by_a_reset_and_planned_again(rig):
    rig.fault("stall")
    rig.submit("a N3 N1")
    held_in(rig, Phase.RUNNING, Kind.TASK_OVERRUN)
    rig.do(commands.Reset())
    assert rig.finish() == "+a -a"


def test_a_plc_in_stop_gets_no_command(rig):
    rig.fault("stop")
    held_in(rig, Phase.OFFLINE, Kind.PLC_STOPPED)
    rig.submit("a N1 N2")
    rig.run(5)
    assert rig.state.ledger.seq == 0 and not rig.view.plc_live
    rig.fault("run")
    assert rig.finish() == "+a -a"


def test_a_restart_with_retained_data_needs_no_operator(rig):
    rig.submit("a N1 N3")
    rig.until_running("-a")
    rig.fault("restart")
    assert rig.finish() == "+a -a"


def test_a_cold_restart_with_an_empty_deck_needs_no_operator(rig):
    rig.submit("a N1 N2", "b N3 N1")
    rig.until_running("+b")
    rig.fault("restart-cold")
    assert rig.finish() == "+a -a +b -b"


def test_labels_lost_in_a_cold_restart_are_written_back_once_confirmed(rig):
    rig.submit("a N1 N3", "b N1 N3")
    rig.until_running("-b")
    rig.fault("restart-cold")
    assert "['b', 'a'] aboard, the PLC ['', '']" in held_in(rig, Phase.HOLD, Kind.DECK_MISMATCH)
    rig.do(commands.ConfirmDeck(deck=("b", "a")))
    assert rig.finish() == "+a +b -b -a"


def test_a_command_that_the_plc_never_takes_is_sent_a_bounded_number_of_times(rig):
    take, rig.program._take = rig.program._take, lambda command: None
    rig.submit("a N1 N2")
    held_in(rig, Phase.HOLD, Kind.COMMAND_IGNORED)
    assert rig.state.link.sends == MAX_SENDS + 1
    rig.program._take = take
    assert rig.finish() == "+a -a"


def test_commands_that_keep_coming_to_nothing_are_not_retried_for_ever(rig):
    start, rig.program._start = rig.program._start, lambda _: rig.program._end(Result.NOT_READY)
    rig.submit("a N1 N2")
    held_in(rig, Phase.HOLD, Kind.COMMAND_FAILED)
    assert rig.state.ledger.seq == MAX_FAILURES
    rig.program._start = start
    rig.do(commands.Reset())
    assert rig.finish() == "+a -a"


def test_a_station_that_shows_as_ready_and_never_is_gets_closed(rig):
    arrive = rig.program._arrive

    def turn_away_at_n2(job):
        rig.program._end(Result.STATION_NOT_READY) if job.dock.name == "N2" else arrive(job)

    rig.program._arrive = turn_away_at_n2
    rig.submit("a N2 N1", "b N3 N1")
    rig.until(lambda: rig.moved == "+b -b")
    assert "turned the vehicle away 5 times" in rig.state.alarms["STATION_OUT_OF_SERVICE:N2"].detail
    rig.program._arrive = arrive
    rig.do(commands.OpenStation(station="N2"))
    assert rig.finish() == "+b -b +a -a"


def test_a_restored_backup_does_not_move_a_container_again(rig):
    rig.do(commands.Pause())
    rig.submit("a N1 N2")
    rig.do(commands.Resume())
    rig.until_running("-a")
    backup = sqlite3.connect(":memory:")
    rig.database.backup(backup)
    rig.submit("b N2 N3")
    rig.finish()
    rig.kill(1)
    backup.backup(rig.database)
    backup.close()
    rig.judge.promised.clear()
    rig.judge.entries["a"] = rig.durable().requests["a"]
    assert "command 4 is not in the journal" in held_in(rig, Phase.HOLD, Kind.UNKNOWN_COMMANDS)
    rig.do(commands.ConfirmDeck(deck=(), missing="delivered"))
    rig.submit("c N3 N1")
    assert rig.finish() == "+a -a +b -b +c -c"


def test_a_journal_that_cannot_be_written_refuses_requests_and_loses_none(rig):
    rig.submit("a N3 N1")
    rig.until_running("+a")
    rig.database.execute("PRAGMA query_only = ON")
    reply = rig.refusal(commands.Submit(orders=(order("b N1 N2"),)))
    assert reply.startswith(f"{UNAVAILABLE}the journal cannot be written")
    rig.run(5)
    held_in(rig, Phase.HOLD, Kind.JOURNAL_FAILED)
    rig.database.execute("PRAGMA query_only = OFF")
    assert rig.finish() == "+a -a"


@pytest.mark.parametrize("step_s", [-86_400, 3600])
def test_a_step_of_the_wall_clock_makes_nothing_late(rig, step_s):
    rig.submit("a N3 N1", deadline=20)
    rig.wall_offset += step_s
    rig.until_alarm(Kind.CLOCK_STEPPED)
    rig.finish()
    assert rig.state.ledger.totals.lateness == 0
    assert rig.state.ledger.epoch == pytest.approx(rig.wall_offset)
    rig.do(commands.Acknowledge(alarm="CLOCK_STEPPED"))
    assert rig.alarms == []
