"""Make the most of a plan that was made for another state."""

from collections.abc import Iterable

from controller.model import Action, Problem, Route, Task


def repair(problem: Problem, tasks: Iterable[Task]) -> Route:
    """A legal route that keeps as much of `tasks` as it can, and ends with an empty deck.

    A task that is done, gone or no longer legal is left out. Requests may stay unserved.
    """
    route = Route(problem)
    for task in tasks:
        if not route.attempt(task) and task.action is Action.DELIVER:
            _deliver_those_in_the_way(route, task)
            route.attempt(task)
    route.unload()
    return route


def complete(problem: Problem, tasks: Iterable[Task]) -> Route:
    """The repaired route, then each unserved request on its own, in order of arrival."""
    return finish(problem, repair(problem, tasks))


def finish(problem: Problem, route: Route) -> Route:
    """Carry a route on to the end in the plainest way."""
    route.unload()
    served = {task.request for task in route.tasks}
    for request in problem.waiting:
        if request.id not in served:
            route.do(request.pickup)
            route.do(request.delivery)
    return route


def _deliver_those_in_the_way(route: Route, task: Task) -> None:
    request = next((r for r in route.deck if r.id == task.request), None)
    while request is not None and route.objection(task):
        side = request.destination.side
        route.do(next(r for r in route.deliverable() if r.destination.side is side).delivery)
