"""Where each station is drawn. The track is a schematic: in order, and only roughly to scale."""

from collections.abc import Collection
from itertools import groupby, pairwise
from statistics import median

from controller.model import Side, Station

_WIDEST_GAP = 2.0


def columns(stations: Collection[Station]) -> dict[str, float]:
    """Each station's place from the left, in widths of a station, leftmost first.

    Neighbours on one side never overlap, stations that face each other line up, and a long
    empty stretch is cut short.
    """
    ordered = sorted(stations, key=lambda station: station.position)
    pitch = _usual_gap(ordered)
    placed: dict[str, float] = {}
    free_from = dict.fromkeys(Side, 0.0)
    reached, previous = 0.0, ordered[0].position
    for position, group in groupby(ordered, key=lambda station: station.position):
        here = list(group)
        to_scale = reached + min((position - previous) / pitch, _WIDEST_GAP)
        start = max(to_scale, *(free_from[station.side] for station in here))
        for station in here:
            placed[station.name] = column = max(start, free_from[station.side])
            free_from[station.side] = column + 1
            reached = max(reached, column)
        previous = position
    return dict(sorted(placed.items(), key=lambda item: item[1]))


def _usual_gap(ordered: list[Station]) -> float:
    gaps = [
        right.position - left.position
        for side in Side
        for left, right in pairwise(station for station in ordered if station.side is side)
        if right.position > left.position
    ]
    return median(gaps) if gaps else 1.0
