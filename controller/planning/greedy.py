"""The two baselines. They cost little, so the control core also falls back on them."""

from controller.model import Problem, Route


def rule(problem: Problem) -> Route:
    """The paper's baseline: load by earliest deadline while anything fits, then unload it all."""
    route = Route(problem)
    arrival = {request.id: index for index, request in enumerate(problem.waiting)}
    if problem.unloading:
        route.unload()
    while not route.finished:
        while heads := route.loadable():
            route.do(min(heads, key=lambda r: (r.deadline, arrival[r.id])).pickup)
        route.unload()
    return route


def nearest(problem: Problem) -> Route:
    """Always the nearest legal task. Ties: deliveries, north before south, then arrival."""
    route = Route(problem)
    arrival = {request.id: index for index, request in enumerate(problem.waiting)}
    while not route.finished:
        heads = sorted(route.loadable(), key=lambda r: arrival[r.id])
        tasks = [r.delivery for r in route.deliverable()] + [r.pickup for r in heads]
        route.do(min(tasks, key=route.distance_to))
    return route


def cheap(problem: Problem) -> Route:
    """The better of the two baselines."""
    return min(nearest(problem), rule(problem), key=lambda route: route.cost.rank)
