"""Announced containers, windows, stations that fill, groups, next legs and priorities."""

import math

import pytest

from controller.contract.codes import Feature
from controller.core.alarms.catalogue import Kind
from controller.core.commands import types as commands
from controller.core.ledger import Status
from controller.core.policy import LATE_ALARM_S, MAX_MISSES
from controller.core.work_ahead.waits import why_waiting
from controller.journal.store import Journal
from tests.core.rig import order

ALL = Feature.HEADS | Feature.MOVE
ONE_PLACE = {"places": 1, "dwell": 40}
STORE = {"N2": {"group": "Store", "places": 1, "dwell": 500}, "S3": {"group": "Store"}}


def waits(rig):
    return {id: wait.code for id, wait in why_waiting(rig.policy, rig.state, rig.clock).items()}


def comes_in(rig, id, seconds):
    rig.floor.coming[id] = rig.now + seconds


def past(rig, id):
    return Journal(rig.database).past_request(id)


@pytest.mark.parametrize("features", [0, Feature.HEADS, ALL])
def test_the_vehicle_sets_off_in_time_to_meet_an_announced_container(make_rig, features):
    rig = make_rig(features=features)
    rig.submit("a N3 N1", ready=20)
    ready = rig.now + 20
    rig.run(10)
    assert rig.plant.position == 1 and waits(rig) == {"a": "announced"}
    rig.until(lambda: rig.moved == "+a")
    assert ready < rig.now < ready + 1.6 and rig.alarms == []


def test_with_a_sensor_an_early_container_is_taken_early(make_rig):
    rig = make_rig(features=ALL)
    rig.submit("a N3 N1", ready=3000)
    comes_in(rig, "a", 5)
    assert rig.finish() == "+a -a" and rig.now < 15


def test_with_a_sensor_a_late_container_delays_only_its_own_queue(make_rig):
    rig = make_rig(features=ALL)
    rig.submit("late N3 N1", "behind N3 N2", ready=2)
    comes_in(rig, "late", LATE_ALARM_S + 20)
    comes_in(rig, "behind", LATE_ALARM_S + 21)
    rig.run(15)
    rig.submit("other S1 S2")
    rig.run(10)
    assert rig.moved == "+other -other" and waits(rig)["late"] == "not-arrived"
    rig.leap(LATE_ALARM_S - 20)
    rig.until_alarm("CONTAINER_LATE:late")
    assert rig.finish().count("-") == 3 and rig.alarms == []


def test_without_a_sensor_a_late_container_is_looked_for_a_few_times(rig):
    rig.submit("a N3 N1", ready=2)
    comes_in(rig, "a", math.inf)
    rig.until(lambda: "SOURCE_EMPTY:a" in rig.alarms, seconds=200)
    assert rig.state.ledger.seq == MAX_MISSES
    rig.do(commands.SetReady(id="a", ready_in=5))
    assert rig.alarms == [] and rig.finish() == "+a -a"


def test_a_container_submitted_later_passes_one_that_is_only_announced(rig):
    rig.submit("announced N1 N2", ready=30)
    rig.submit("there N1 N3")
    assert rig.finish().startswith("+there")


def test_a_pickup_that_sets_off_early_is_stopped_if_another_container_comes_first(rig):
    rig.submit("announced N3 N2", ready=20)
    rig.until_running("+announced")
    rig.submit("there N3 N1")
    assert rig.finish().startswith("+there") and rig.said("has joined the queue before it")
    assert not rig.said("wrong container")


def test_a_pickup_whose_transfer_has_begun_is_not_stopped_for_another_container(make_rig):
    rig = make_rig(stations={"N3": {"transfer_time": 8}})
    rig.submit("announced N3 N2", ready=20)
    rig.until(lambda: rig.now > 22)
    rig.wall_offset -= 3600  # At the next start, the time of its stop seems not to have passed.
    rig.kill(0.1)
    rig.until(lambda: rig.state and not rig.state.halt)
    assert rig.running == "+announced" and rig.clock < 20
    rig.submit("there N3 N1")
    assert rig.finish().startswith("+announced") and not rig.said("jammed")


def test_a_container_stays_at_its_station_until_its_window_is_near(rig):
    rig.submit("a N1 S3", earliest=50, slots=2)
    rig.run(10)
    rig.submit("b S2 N2")
    rig.run(10)
    assert rig.moved == "+b -b" and waits(rig) == {"a": "window"}
    assert rig.view.reason == "Waiting for a delivery window"
    assert rig.finish() == "+b -b +a -a"


def test_a_container_with_a_distant_window_is_carried_if_one_behind_it_is_due(rig):
    rig.submit("a N1 N3", earliest=50, deadline=100)
    rig.submit("behind N1 N2", deadline=15)
    assert rig.finish() == "+a +behind -behind -a" and rig.state.ledger.totals.lateness == 0


def test_nothing_is_loaded_long_before_its_station_has_room(make_rig):
    rig = make_rig(stations={"N3": ONE_PLACE})
    rig.submit("a N1 N3", "b N1 N3")
    rig.run(25)
    assert rig.moved == "+a -a" and waits(rig) == {"b": "destination-full"} and rig.alarms == []
    assert rig.finish() == "+a -a +b -b" and rig.now < 55


def test_a_container_aboard_takes_its_turn_though_a_plan_keeps_the_place_for_another(make_rig):
    rig = make_rig(stations={"N3": {"places": 1, "dwell": 100}}, answering=False)
    rig.do(commands.Pause())
    rig.submit("a S3 N3")
    rig.answer("+a -a", optimal=True)
    rig.do(commands.Resume())
    rig.until_running("+a")
    rig.submit("urgent N2 N3", priority=9, deadline=1)
    while rig.asked:
        rig.answer("+urgent -urgent -a", optimal=True)
    rig.until(lambda: rig.moved == "+a -a", seconds=10)


def test_a_turn_is_not_kept_for_a_container_aboard_that_goes_elsewhere_in_its_group(make_rig):
    stations = {"N1": {"group": "G"}, "S2": {"group": "G", "places": 1, "dwell": 100}}
    rig = make_rig(stations=stations, answering=False)
    rig.submit("a N2 G")
    rig.answer("+a -a", optimal=True, destinations={"a": "N1"})
    rig.submit("urgent S1 S2", priority=9, deadline=1)
    while rig.asked:
        rig.answer("+urgent -a -urgent", optimal=True, destinations={"a": "N1"})
    rig.until(lambda: "-a" in rig.moved, seconds=15)


def test_the_plcs_word_on_room_outweighs_the_estimate(make_rig):
    rig = make_rig(stations={"N3": ONE_PLACE})
    rig.submit("a N1 N3", "b N1 N3", "c N1 N3")
    rig.until(lambda: rig.moved == "+a -a")
    rig.floor.clear("N3")
    rig.docks["N3"].set_down.clear()
    rig.until(lambda: rig.moved.endswith("-b"), seconds=10)
    rig.fault("full", "N3")
    rig.until_alarm("DESTINATION_FULL:N3")
    assert "-c" not in rig.moved
    rig.fault("restore", "N3")
    assert rig.finish().endswith("-c")


def full_pair(make_rig, one, other):
    rig = make_rig(stations={name: {"places": 1, "dwell": 90_000} for name in (one, other)})
    rig.submit(f"x1 S2 {one}", container="X")
    rig.submit(f"y1 S2 {other}", container="Y")
    rig.finish()
    rig.do(commands.Pause())
    rig.submit(f"x2 {one} {other}", container="X")
    rig.submit(f"y2 {other} {one}", container="Y")
    rig.do(commands.Resume())
    return rig


def test_two_full_stations_swap_their_containers(make_rig):
    rig = full_pair(make_rig, "N1", "N3")
    rig.finish()
    assert (past(rig, "x2").destination, past(rig, "y2").destination) == ("N3", "N1")


def test_where_no_order_can_swap_them_an_alarm_names_the_stations(make_rig):
    rig = full_pair(make_rig, "N1", "S3")  # Neither container could pass the other on the deck.
    rig.until_alarm(Kind.STATIONS_DEADLOCKED)
    assert "N1 and S3 are full" in rig.state.alarms[Kind.STATIONS_DEADLOCKED].message
    rig.run(10)
    assert not rig.state.ledger.deck
    rig.do(commands.Redirect(id="x2", to="N2"))
    rig.finish()
    assert rig.alarms == []


def test_a_group_takes_another_station_when_one_is_full(make_rig):
    rig = make_rig(stations=STORE)
    rig.submit("a N1 Store", "b N1 Store")
    rig.finish()
    assert {(past(rig, id).group, past(rig, id).destination) for id in "ab"} == {
        ("Store", "N2"),
        ("Store", "S3"),
    }


def test_a_container_aboard_is_sent_to_another_station_when_its_own_closes(make_rig):
    rig = make_rig(stations=STORE)
    rig.submit("a N1 Store")
    rig.until_running("+a")
    rig.do(commands.CloseStation(station="N2"))
    rig.finish()
    assert past(rig, "a").destination == "S3"


@pytest.mark.parametrize("start", ["Store", "S3"])
def test_a_next_leg_starts_where_the_leg_to_a_group_ends(make_rig, start):
    rig = make_rig(stations=STORE)
    legs = order("in N1 Store", container="X"), order(f"out {start} S1", container="X")
    rig.do(commands.Submit(orders=legs))
    assert waits(rig)["out"] == "previous-leg"
    assert rig.finish() == "+in -in +out -out"
    assert past(rig, "out").origin == past(rig, "in").destination and past(rig, "out").previous


def test_redirecting_a_leg_moves_the_next_and_cancelling_it_cancels_the_rest(rig):
    rig.do(commands.Pause())
    rig.submit("one N1 N2", "two N2 N3", "three N3 S1", container="X")
    assert "where its next leg, two, ends" in rig.refusal(commands.Redirect(id="one", to="N3"))
    rig.do(commands.Redirect(id="one", to="S2"))
    assert rig.state.ledger.requests["two"].request.origin.name == "S2"
    rig.do(commands.Cancel(id="two"))
    assert past(rig, "three").status is Status.CANCELLED
    assert "cancelled too: three" in Journal(rig.database).recent_commands(1)[0].note
    rig.submit("other S2 S3", container="X")
    rig.do(commands.Resume())
    assert rig.finish() == "+one -one +other -other"


def test_a_request_that_could_never_be_served_is_refused_with_the_cause(make_rig):
    rig = make_rig(stations={"N2": {"max_slots": 1}, "N3": {"max_mass": 50}}, max_load=500)
    for bad, cause in (
        (order("a N1 N2", slots=2), "max_slots of N2"),
        (order("a N3 N1", mass=51), "max_mass of N3"),
        (order("a N1 S1", mass=501), "max_load"),
    ):
        assert cause in rig.refusal(commands.Submit(orders=(bad,)))


def test_an_operator_raises_a_priority(rig):
    rig.do(commands.Pause())
    rig.submit("near N1 N2", "far S3 S2", deadline=0)
    rig.do(commands.SetPriority(id="far", priority=5))
    rig.run(1)
    rig.do(commands.Resume())
    assert rig.finish().startswith("+far -far")


@pytest.mark.parametrize("chosen_leaves", [False, True])
def test_a_station_that_leaves_its_group_stays_a_choice_only_if_chosen(make_rig, chosen_leaves):
    names = {"N2", "N3", "S3"}
    rig = make_rig(stations={name: {"group": "Store"} for name in names})
    rig.do(commands.Pause())
    rig.submit("a N1 Store")

    def request():
        return rig.state.ledger.requests["a"].request

    chosen = request().destination.name
    leaves = chosen if chosen_leaves else min(names - {chosen})
    rig.edited_site = rig.site.with_station(leaves, group=None)
    rig.kill(0)
    rig.until(lambda: rig.state)
    assert {station.name for station in request().choices} == names - {leaves} | {chosen}
    assert rig.durable() == rig.state.ledger
    rig.do(commands.Redirect(id="a", to="Store"))
    assert {station.name for station in request().choices} == names - {leaves}
    rig.do(commands.Resume())
    assert rig.finish() == "+a -a"


def test_a_station_that_has_left_its_group_is_not_chosen_a_second_time(make_rig):
    rig = make_rig(stations={name: {"group": "Store"} for name in ("N2", "N3")})
    rig.do(commands.Pause())
    rig.submit("a N1 Store")
    assert rig.state.ledger.requests["a"].request.destination.name == "N2"
    rig.edited_site = rig.site.with_station("N2", group=None)
    rig.kill(0)
    rig.until(lambda: rig.state)
    rig.do(commands.CloseStation(station="N2"))
    rig.do(commands.Resume())
    rig.until_running("+a")
    assert [s.name for s in rig.state.ledger.requests["a"].request.choices] == ["N3"]
    assert rig.durable() == rig.state.ledger


def test_a_station_that_becomes_too_weak_is_no_choice_in_the_journal_either(make_rig):
    rig = make_rig(stations={name: {"group": "Store"} for name in ("N2", "N3")})
    rig.do(commands.Pause())
    rig.submit("a N1 Store")
    rig.edited_site = rig.site.with_station("N3", max_mass=1)
    rig.kill(0)
    rig.until(lambda: rig.state)
    assert [s.name for s in rig.state.ledger.requests["a"].request.choices] == ["N2"]
    assert rig.durable() == rig.state.ledger
