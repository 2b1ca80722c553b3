"""Rule 8: the cheap plan that the vehicle follows when the solver has none for it."""

from collections.abc import Sequence

from controller.core.draft import Draft
from controller.core.state import Offer
from controller.model import Problem, Route, Task, timetable
from controller.model.route import TIME_TOLERANCE_S
from controller.planning import baselines
from controller.planning.horizon import PAPER_HORIZON, within_horizon
from controller.planning.repair import repair
from controller.planning.support import LONG_WAIT_S


def offer(draft: Draft, problem: Problem, tasks: tuple[Task, ...], wait_s: float) -> Offer | None:
    """Rule 8. While the vehicle stands, wait a moment for the solver, and then do without it.

    A solver's plan for all the work is trusted, unless it waits long for no gain in punctuality.
    """
    state = draft.state
    pending = state.solve or state.solve_wanted
    whole = len(tasks) == len(problem.deck) + 2 * len(problem.waiting)
    if not problem.requests or (whole and not pending and not state.solver_error):
        draft.set(planless_since=None)
        long_wait = tasks and wait_s > LONG_WAIT_S
        return _as_offer(draft, instead_of_waiting(problem, tasks)) if long_wait else None
    since = draft.now if state.planless_since is None else state.planless_since
    give_up_at = since + draft.policy.plant_seconds(draft.policy.patience_s)
    if pending and not state.solver_error and draft.now < give_up_at:
        draft.set(planless_since=since, review_at=give_up_at)
        return None
    draft.set(planless_since=None)
    return _as_offer(draft, cheap_route(problem))


def _as_offer(draft: Draft, route: Route | None) -> Offer | None:
    if route is None:
        return None
    basis = draft.state.tasks_ended
    return Offer(tuple(route.tasks), basis, "the fallback", False, route.destinations)


def cheap_route(problem: Problem) -> Route:
    """The better baseline. If that begins with a wait, other work goes first where it can."""
    few = within_horizon(problem, PAPER_HORIZON)
    route = baselines.cheap(few)
    if not route.tasks:  # Those few may all be stuck behind full stations.
        return baselines.nearest(problem)
    if _starts_at_once(route):
        return route
    start = Route(few.bound_for(route.destinations))
    for task in start.legal_tasks():
        first = (task, start.requests[task.request].delivery)
        other = repair(start.problem, (*first, *route.tasks))
        if other.cost.rank[:-1] <= route.cost.rank[:-1] and _starts_at_once(other):
            return other
    return _taking_its_turn(start.problem, route.tasks) or route


def instead_of_waiting(problem: Problem, tasks: Sequence[Task]) -> Route | None:
    """The cheap route, then the rest of the plan, unless that is less punctual than the plan."""
    cheap = cheap_route(problem)
    other = repair(problem.bound_for(cheap.destinations), (*cheap.tasks, *tasks))
    punctual = other if other.cost.rank[:-1] <= repair(problem, tasks).cost.rank[:-1] else None
    if punctual and _starts_at_once(punctual):
        return punctual
    return _taking_its_turn(problem, tasks) or punctual


def _taking_its_turn(problem: Problem, tasks: Sequence[Task]) -> Route | None:
    """The plan, begun by setting down a container that has a turn at a station that fills.

    Those aboard have the first turns there, and the others wait for the turns after them. A plan
    that keeps the place for one of the others would wait for a container that it never sets down.
    """
    for request in Route(problem).deliverable():
        if any(station.places for station in request.destinations):
            route = repair(problem, (request.delivery, *tasks))
            if _starts_at_once(route):
                return route
    return None


def _starts_at_once(route: Route) -> bool:
    timed = timetable(route.problem.bound_for(route.destinations), route.tasks)
    return bool(timed) and timed[0].start <= route.problem.clock + TIME_TOLERANCE_S
