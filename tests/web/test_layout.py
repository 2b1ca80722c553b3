from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from controller.model import Side, Station
from controller.web.layout import columns


def layout(**positions):
    sides = {"N": Side.NORTH, "S": Side.SOUTH}
    return columns([Station(name, sides[name[0]], at) for name, at in positions.items()])


def test_facing_stations_line_up():
    assert layout(S2=8, N1=4, S1=4, N2=8) == {"N1": 0, "S1": 0, "N2": 1, "S2": 1}


def test_staggered_stations_take_no_extra_room():
    assert layout(N1=0, S1=2, N2=4, S2=6) == {"N1": 0, "S1": 0.5, "N2": 1, "S2": 1.5}


def test_a_long_empty_stretch_is_cut_short():
    assert layout(N1=0, N2=4, N3=8, N4=90_000) == {"N1": 0, "N2": 1, "N3": 2, "N4": 4}


@given(
    st.lists(
        st.tuples(st.sampled_from(Side), st.floats(0, 100_000) | st.sampled_from([0, 1, 1.001])),
        min_size=2,
        max_size=12,
    )
)
def test_any_track_is_in_order_and_nothing_overlaps(places):
    stations = {str(n): Station(str(n), *place) for n, place in enumerate(places)}
    placed = columns(stations.values())
    assert placed.keys() == stations.keys()
    assert 0 == min(placed.values()) <= max(placed.values()) <= 2 * len(stations)
    assert [stations[name].position for name in placed] == sorted(at for _, at in places)
    for side in Side:
        row = [column for name, column in placed.items() if stations[name].side is side]
        assert all(right - left > 0.999 for left, right in pairwise(row))
