"""The wall clock is only a hint: what a start or a step does to the open requests' times."""

from datetime import UTC, datetime

import pytest

from controller.core.alarms.catalogue import Kind
from controller.core.commands import types as commands
from controller.journal.store import Journal

HOUR, DAY, YEAR = 3600, 86_400, 365 * 86_400


@pytest.fixture
def paused(rig):
    rig.do(commands.Pause())
    return rig


def restart(rig, stopped_s=2, clock_moves_s=0):
    rig.kill(0)
    rig.leap(stopped_s)
    rig.wall_offset += clock_moves_s
    rig.until(lambda: rig.state)
    rig.run(0.5)


def step_clock(rig, seconds):
    rig.wall_offset += seconds
    rig.until(lambda: abs(rig.state.ledger.epoch + rig.clock - rig.wall) < 6)


def left_s(rig, id, time="deadline"):
    return getattr(rig.state.ledger.requests[id].request, time) - rig.clock


def test_a_stop_counts_against_a_deadline(paused):
    paused.submit("a N1 N2", deadline=2 * HOUR)
    restart(paused, stopped_s=HOUR)
    assert left_s(paused, "a") == pytest.approx(HOUR, abs=10) and paused.alarms == []


@pytest.mark.parametrize("wrong_s", [5 * YEAR, -50 * YEAR, 8 * HOUR, -8 * HOUR])
@pytest.mark.parametrize("put_right", ["while running", "at the next start"])
def test_one_start_with_a_wrong_clock_costs_a_request_nothing(paused, wrong_s, put_right):
    paused.submit("before N1 N2", deadline=HOUR)
    restart(paused, stopped_s=600, clock_moves_s=wrong_s)
    paused.submit("meanwhile S1 S2", deadline=HOUR)
    if put_right == "while running":
        step_clock(paused, -wrong_s)
    else:
        restart(paused, clock_moves_s=-wrong_s)
    assert left_s(paused, "before") == pytest.approx(HOUR - 600, abs=15)
    assert left_s(paused, "meanwhile") == pytest.approx(HOUR, abs=15)


def test_a_stop_of_over_a_day_is_not_counted_and_raises_an_alarm(paused):
    paused.submit("a N1 N2", deadline=HOUR)
    restart(paused, clock_moves_s=5 * YEAR)
    assert left_s(paused, "a") == pytest.approx(HOUR, abs=10)
    assert "stopped for 1825 days" in paused.state.alarms[Kind.CLOCK_STEPPED].message


@pytest.mark.parametrize("wrong_s", [5 * YEAR, -50 * YEAR, HOUR, -HOUR])
def test_a_date_given_under_a_wrong_clock_names_the_same_instant_afterwards(paused, wrong_s):
    due, ready = (datetime.fromtimestamp(paused.wall + s, UTC) for s in (3 * HOUR, 2 * HOUR))
    restart(paused, clock_moves_s=wrong_s)
    paused.submit("a N1 N2", deadline_at=due, ready_at=ready)
    step_clock(paused, -wrong_s)
    assert left_s(paused, "a") == pytest.approx(3 * HOUR, abs=15)
    assert left_s(paused, "a", "ready") == pytest.approx(2 * HOUR, abs=15)


def test_only_running_time_ages_the_history(rig):
    rig.submit("a N1 N2")
    rig.finish()
    restart(rig, clock_moves_s=5 * YEAR)
    rig.engine.upkeep(rig.clock)
    assert Journal(rig.database).past_request("a")
    rig.engine.upkeep(rig.clock + 91 * DAY)
    assert Journal(rig.database).past_request("a") is None


def test_a_stop_that_was_counted_anew_can_still_be_taken_back(paused):
    restart(paused, clock_moves_s=-DAY)
    paused.submit("a N1 N2", deadline=2 * HOUR)
    for seconds in (DAY - HOUR, 2 * HOUR, -HOUR):
        restart(paused, clock_moves_s=seconds)
    assert left_s(paused, "a") == pytest.approx(2 * HOUR, abs=20)


def test_a_clock_that_has_been_behind_for_a_week_is_still_put_right_at_no_cost(paused):
    step_clock(paused, -HOUR)
    paused.leap(7 * DAY)
    paused.submit("a N1 N2", deadline=2 * HOUR)
    restart(paused, clock_moves_s=HOUR)
    assert left_s(paused, "a") == pytest.approx(2 * HOUR, abs=20)


@pytest.mark.parametrize("steps_s", [(2 * DAY, -2 * DAY - 1), (-HOUR, HOUR - 1), (-10,), (-HOUR,)])
def test_a_stop_counts_against_a_request_that_came_after_a_step_of_the_clock(paused, steps_s):
    paused.submit("before N1 N2", deadline=5 * HOUR)
    for seconds in steps_s:
        step_clock(paused, seconds)
    paused.run(1)
    paused.submit("after S1 S2", deadline=5 * HOUR)
    restart(paused, stopped_s=2 * HOUR, clock_moves_s=-sum(steps_s))
    for id in ("before", "after"):
        assert left_s(paused, id) == pytest.approx(3 * HOUR, abs=15)


def test_a_wrong_start_that_was_put_right_does_not_change_how_a_later_stop_counts(paused):
    paused.submit("announced N1 N2", ready=600)
    restart(paused, clock_moves_s=YEAR)
    step_clock(paused, -YEAR - 5)
    paused.submit("there N1 N2", deadline=2 * HOUR)
    restart(paused, stopped_s=HOUR)
    assert left_s(paused, "there") == pytest.approx(HOUR, abs=15)
    assert paused.state.ledger.queues()["N1"] == ["there", "announced"]
