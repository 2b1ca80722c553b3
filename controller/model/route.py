"""Walk tasks over the deck model, refusing the illegal ones and adding up their cost."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass

from controller.model import deck as decks
from controller.model.problem import Problem
from controller.model.request import Action, Request, Task

TIME_TOLERANCE_S = 1e-6


class IllegalTask(Exception):
    """The deck or a queue does not allow this task now."""


@dataclass(frozen=True, slots=True)
class Cost:
    energy: float
    distance: float
    lateness: float
    finish: float

    @property
    def rank(self) -> tuple[float, float]:
        """The objective: least lateness, then least energy."""
        return round(self.lateness, 6), self.energy


class Route:
    """A route under construction, from a problem's start."""

    def __init__(self, problem: Problem) -> None:
        self.vehicle = problem.vehicle
        self.position = problem.position
        self.clock = problem.clock
        self.deck = problem.deck
        self.requests = {request.id: request for request in problem.requests}
        self.tasks: list[Task] = []
        self._energy = self._distance = self._lateness = 0.0
        self._queues: dict[str, deque[Request]] = {}
        for request in problem.waiting:
            self._queues.setdefault(request.origin.name, deque()).append(request)

    @property
    def cost(self) -> Cost:
        return Cost(self._energy, self._distance, self._lateness, self.clock)

    @property
    def finished(self) -> bool:
        return not self.deck and not self._queues

    def loadable(self) -> list[Request]:
        """The queue heads that fit and leave the deck unloadable."""
        heads = (queue[0] for queue in self._queues.values())
        return [head for head in heads if decks.can_load(self.deck, head, self.vehicle.capacity)]

    def deliverable(self) -> list[Request]:
        return decks.deliverable(self.deck)

    def legal_tasks(self) -> list[Task]:
        return [r.delivery for r in self.deliverable()] + [r.pickup for r in self.loadable()]

    def distance_to(self, task: Task) -> float:
        return abs(self.requests[task.request].station(task.action).position - self.position)

    def objection(self, task: Task) -> str | None:
        """Why the task cannot come next, or None if it can."""
        request = self.requests.get(task.request)
        if request is None:
            return "no such request"
        if task.action is Action.DELIVER:
            if any(request is end for end in self.deliverable()):
                return None
            return f"not at the {request.destination.side} end of the deck"
        queue = self._queues.get(request.origin.name)
        if not queue or queue[0] is not request:
            return "not at the head of its queue"
        if decks.slots_used(self.deck) + request.slots > self.vehicle.capacity:
            return "no room on the deck"
        if not decks.can_load(self.deck, request, self.vehicle.capacity):
            return "the deck could not be unloaded afterwards"
        return None

    def do(self, task: Task) -> None:
        if objection := self.objection(task):
            raise IllegalTask(f"task {len(self.tasks) + 1} ({task}): {objection}")
        request, vehicle = self.requests[task.request], self.vehicle
        distance = self.distance_to(task)
        gross_kg = vehicle.mass + sum(aboard.mass for aboard in self.deck)
        self._energy += vehicle.joules_per_kg(distance) * gross_kg
        self._distance += distance
        self.clock += vehicle.travel_seconds(distance) + vehicle.transfer_time
        self.position = request.station(task.action).position
        self.deck = decks.after(self.deck, request, task.action)
        self.tasks.append(task)
        if task.action is Action.PICKUP:
            queue = self._queues[request.origin.name]
            queue.popleft()
            if not queue:
                del self._queues[request.origin.name]
        else:
            self.clock = max(self.clock, request.earliest)
            self._lateness += lateness(request, self.clock)

    def unload(self) -> None:
        """Deliver everything aboard, nearest first."""
        while self.deck:
            self.do(min((r.delivery for r in self.deliverable()), key=self.distance_to))


def lateness(request: Request, delivered_at: float) -> float:
    over = delivered_at - request.deadline
    return over if over > TIME_TOLERANCE_S else 0.0


def replay(problem: Problem, tasks: Iterable[Task]) -> Cost:
    """The cost of a plan. Raises IllegalTask unless it is legal and delivers everything."""
    route = Route(problem)
    for task in tasks:
        route.do(task)
    if not route.finished:
        raise IllegalTask("the plan leaves requests undelivered")
    return route.cost
