"""Which requests a solve looks at."""

from collections import deque
from dataclasses import replace

from controller.model import Problem, Request

PAPER_HORIZON = 8


def within_horizon(problem: Problem, size: int) -> Problem:
    """Protocol rule 7: those aboard, then earliest due first, each with all ahead in its queue.

    When a request and those ahead of it do not all fit, the front of that queue takes the
    places left, so that an urgent request deep in a long queue still draws nearer.
    """
    room = size - len(problem.deck)
    if len(problem.waiting) <= room:
        return problem
    queues: dict[str, deque[Request]] = {}
    for request in problem.waiting:
        queues.setdefault(request.origin.name, deque()).append(request)
    chosen: set[str] = set()
    for request in sorted(problem.waiting, key=lambda r: r.deadline):
        if len(chosen) >= room:
            break
        while request.id not in chosen and len(chosen) < room:
            chosen.add(queues[request.origin.name].popleft().id)
    return replace(problem, waiting=tuple(r for r in problem.waiting if r.id in chosen))
