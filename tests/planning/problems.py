"""Small problems for tests, and brute force to judge planners by."""

import math
import random
from collections.abc import Iterator
from dataclasses import replace

from controller.model import Cost, Problem, Request, Route, Side, Station, Task, Vehicle, replay

VEHICLE = Vehicle(
    capacity=2, mass=10.0, acceleration=0.8, max_speed=2.0, friction=0.02, transfer_time=1.0
)


def station(name: str) -> Station:
    """`N3` is on the north side, 3 m along."""
    return Station(name, Side.NORTH if name[0] == "N" else Side.SOUTH, float(name[1:]))


def request(id: str, origin: str, destination: str, **fields) -> Request:
    return Request(id, station(origin), station(destination), **{"mass": 1.0, **fields})


def problem(*waiting: Request, position=0.0, deck=(), capacity=2, **fields) -> Problem:
    return Problem(replace(VEHICLE, capacity=capacity), position, deck, waiting, **fields)


def tasks(text: str) -> tuple[Task, ...]:
    """`+a -a` is the pickup and the delivery of request a."""
    ends = {id[1:]: request(id[1:], "N0", "N1") for id in text.split()}
    return tuple(ends[t[1:]].pickup if t[0] == "+" else ends[t[1:]].delivery for t in text.split())


def random_problem(seed: int, size: int, *, windows: bool = False, loaded: bool = True) -> Problem:
    """Mixed slots and masses, long queues or short, and often a loaded start."""
    rng = random.Random(seed)
    places = rng.sample(range(16), rng.choice([1, 2, 3, 6]))
    names = [f"{side}{place}" for place in places for side in "NS"]
    vehicle = replace(
        VEHICLE,
        capacity=rng.choice([1, 2, 2, 3, 3, 4]),
        friction=rng.choice([0.0, 0.02, 0.1]),
        transfer_time=rng.choice([0.0, 1.0, 1.0]),
    )
    requests = []
    for number in range(size):
        slots = min(vehicle.capacity, rng.choice([1, 1, 1, 2]))
        earliest, deadline = 0.0, math.inf
        if windows:
            earliest = rng.choice([0.0, 0.0, rng.uniform(0, 8 * size)])
            deadline = rng.choice([math.inf, *[earliest + rng.uniform(0, 12 * size)] * 3])
        fields = {"slots": slots, "earliest": earliest, "deadline": deadline}
        mass = rng.choice([0.0, 1.0, rng.uniform(0, 15)])
        requests.append(request(f"r{number}", *rng.sample(names, 2), mass=mass, **fields))
    deck: list[Request] = []
    while loaded and requests and rng.random() < 0.4:
        if sum(r.slots for r in [*deck, requests[-1]]) > vehicle.capacity:
            break
        deck.append(requests.pop())
    deck.sort(key=lambda r: r.destination.side is Side.SOUTH)
    return Problem(vehicle, float(rng.randrange(16)), tuple(deck), tuple(requests))


def legal_routes(problem: Problem, begun: tuple[Task, ...] = ()) -> Iterator[tuple[Task, ...]]:
    route = Route(problem)
    for task in begun:
        route.do(task)
    if route.finished:
        yield begun
    for task in route.legal_tasks():
        yield from legal_routes(problem, (*begun, task))


def all_costs(problem: Problem) -> list[Cost]:
    return [replay(problem, route) for route in legal_routes(problem)]


def brute_force(problem: Problem) -> Cost:
    return min(all_costs(problem), key=lambda cost: cost.rank)


def orders(requests, begun=()):
    """Every order of the tasks that has each pickup before its delivery."""
    following = [r.delivery if r.pickup in begun else r.pickup for r in requests]
    following = [task for task in following if task not in begun]
    if not following:
        yield begun
    for task in following:
        yield from orders(requests, (*begun, task))
