"""The deck-state graph: a node is (task just done, deck), and an arc is a legal next task."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from controller.planning.tables import Floats, Ints, Tables

_Node = tuple[int, tuple[int, ...]]


@dataclass(frozen=True, slots=True)
class DeckGraph:
    """Node 0 is the start. `tail`, `head` and `cost` have an entry for each arc."""

    task: Ints
    empty: Ints
    """The nodes with nothing aboard, at which a route may end."""
    tail: Ints
    head: Ints
    cost: Floats


def deck_graph(tables: Tables, max_arcs: int) -> DeckGraph | None:
    """None if it would be larger than `max_arcs`: it grows as requests to the power of slots."""
    if tables.n**2 > max_arcs:
        return None
    moves = _Moves(tables)
    nodes: list[_Node] = [(tables.start, tuple(range(tables.aboard)))]
    numbers = {nodes[0]: 0}
    tails: list[int] = []
    heads: list[int] = []
    for number, node in enumerate(nodes):
        for following in moves.after(node):
            if following not in numbers:
                numbers[following] = len(nodes)
                nodes.append(following)
            tails.append(number)
            heads.append(numbers[following])
        if len(tails) > max_arcs:
            return None
    kg = tables.kg.tolist()
    load = np.array([sum(kg[r] for r in deck) for _, deck in nodes], float)
    task, tail, head = np.array([task for task, _ in nodes]), np.array(tails), np.array(heads)
    move = tables.place[task[tail]], tables.place[task[head]]
    empty = np.flatnonzero([not deck for _, deck in nodes])
    return DeckGraph(task, empty, tail, head, tables.empty[move] + load[tail] * tables.per_kg[move])


class _Moves:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.slots: list[int] = tables.slots.tolist()
        self.ahead: list[int] = tables.ahead.tolist()
        self.from_north: list[bool] = tables.from_north.tolist()
        self.to_north: list[bool] = tables.to_north.tolist()

    def after(self, node: _Node) -> Iterator[_Node]:
        last, deck = node
        n, to_north = self.tables.n, self.to_north
        if deck and to_north[deck[0]]:
            yield n + deck[0], deck[1:]
        if deck and not to_north[deck[-1]]:
            yield n + deck[-1], deck[:-1]
        room = self.tables.capacity - sum(self.slots[r] for r in deck)
        for r in self._possible_heads(last, deck) if room else ():
            if self.slots[r] > room:
                continue
            if self.from_north[r]:
                if to_north[r] or not deck or not to_north[deck[0]]:
                    yield r, (r, *deck)
            elif not to_north[r] or not deck or to_north[deck[-1]]:
                yield r, (*deck, r)

    def _possible_heads(self, last: int, deck: tuple[int, ...]) -> Iterator[int]:
        """A node remembers little, but whatever is ahead of a request that it names is gone."""
        n, start = self.tables.n, self.tables.start
        named = {*deck, last % n}
        for queue in self.tables.queues:
            if last == start:
                yield queue[0]
                continue
            gone = max((place + 1 for place, r in enumerate(queue) if r in named), default=0)
            yield from queue[gone : gone + 1] if last in queue else queue[gone:]
