"""Walk tasks over the deck model, refusing the illegal ones and adding up their cost."""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass

from controller.model import deck as decks
from controller.model.problem import Problem
from controller.model.request import Action, Request, Task

TIME_TOLERANCE_S = 1e-6
_DELIVER = Action.DELIVER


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
        self._moves: dict[float, tuple[float, float]] = {}
        queues: defaultdict[str, deque[Request]] = defaultdict(deque)
        for request in problem.waiting:
            queues[request.origin.name].append(request)
        self._queues = dict(queues)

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
        id, action = task
        request, deck = self.requests.get(id), self.deck
        if request is None:
            return "no such request"
        if action is _DELIVER:
            if decks.can_deliver(deck, request):
                return None
            return f"not at the {request.destination.side} end of the deck"
        queue = self._queues.get(request.origin.name)
        if not queue or queue[0] is not request:
            return "not at the head of its queue"
        if decks.can_load(deck, request, self.vehicle.capacity):
            return None
        if decks.slots_used(deck) + request.slots > self.vehicle.capacity:
            return "no room on the deck"
        return "the deck could not be unloaded afterwards"

    def do(self, task: Task) -> None:
        if not self.attempt(task):
            raise IllegalTask(f"task {len(self.tasks) + 1} ({task}): {self.objection(task)}")

    def attempt(self, task: Task) -> bool:
        """Do the task if it can come next."""
        if self.objection(task):
            return False
        id, action = task
        request = self.requests[id]
        station = request.destination if action is _DELIVER else request.origin
        self._move_to(station.position)
        self.deck = decks.after(self.deck, request, action)
        self.tasks.append(task)
        if action is _DELIVER:
            if self.clock < request.earliest:
                self.clock = request.earliest
            self._lateness += lateness(request, self.clock)
        else:
            queue = self._queues[station.name]
            queue.popleft()
            if not queue:
                del self._queues[station.name]
        return True

    def _move_to(self, position: float) -> None:
        vehicle, distance = self.vehicle, abs(position - self.position)
        if distance not in self._moves:
            seconds = vehicle.travel_seconds(distance) + vehicle.transfer_time
            self._moves[distance] = seconds, vehicle.joules_per_kg(distance)
        seconds, joules_per_kg = self._moves[distance]
        load_kg = 0.0
        for request in self.deck:
            load_kg += request.mass
        self._energy += joules_per_kg * (vehicle.mass + load_kg)
        self._distance += distance
        self.clock += seconds
        self.position = position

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
