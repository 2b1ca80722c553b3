"""Run a shift on virtual time. Planning takes none of it."""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from controller.core.commands.types import Submit
from controller.core.effects import ACCEPTED, StartSolve
from controller.core.events import Commanded, Event, Observed, Solved, SolveFailed, Tick
from controller.core.policy import Policy
from controller.core.state import State
from controller.core.step import step
from controller.errors import InputError, RgvError
from controller.model import Action, Cost, Shift, TimedTask
from controller.planning.job import Job, Plan
from controller.planning.support import refusal
from controller.settings.planner import PlannerSettings
from controller.simulation.ideal_plc import IdealPlc
from controller.simulation.warehouse import Warehouse, with_unique_labels
from controller.solver_pool.pool import SolverFailed


@dataclass(frozen=True, slots=True)
class ShiftRun:
    tasks: tuple[TimedTask, ...]
    cost: Cost
    failed_solves: int


def run_shift(
    shift: Shift,
    planner: PlannerSettings,
    solver: Callable[[Job], Plan],
    on_progress: Callable[[int], None] = lambda delivered: None,
) -> ShiftRun:
    """Only the shift's own deadlines count: `max_wait` does not apply."""
    requests = (*shift.deck, *shift.arrivals)
    if problem := refusal(
        planner.name, vehicle=shift.vehicle, stations=shift.stations, requests=requests
    ):
        raise InputError(problem)
    return _Run(with_unique_labels(shift), planner, solver).to_the_end(on_progress)


class _Run:
    def __init__(self, shift: Shift, planner: PlannerSettings, solver: Callable[[Job], Plan]):
        self.shift, self.solver = shift, solver
        self.policy = Policy(
            shift.vehicle,
            {station.name: station for station in shift.stations},
            {station.name: index + 1 for index, station in enumerate(shift.stations)},
            planner.name,
            planner.requests_per_solve,
            time_limit_s=planner.time_limit,
            shortest_solve_s=planner.time_limit,
            patience_s=math.inf,
            label_bytes=256,
            max_overtake_s=planner.max_overtake_s,
            pickup_frees_place=False,
            gather_s=planner.gather,
            usual_notice_s=planner.max_wait,
        )
        self.plc = IdealPlc(self.policy, shift.position, tuple(r.id for r in shift.deck))
        self.state, self.now = State(), 0.0
        self.solves: deque[StartSolve] = deque()
        self.tasks: list[TimedTask] = []
        self.delivered_to: dict[str, str] = {}
        self.failed_solves = 0

    def to_the_end(self, on_progress: Callable[[int], None]) -> ShiftRun:
        warehouse = Warehouse(self.shift)
        self.submit(warehouse.deck())
        self.handle(Observed(self.plc.snapshot(0.0)))
        while warehouse.next_release < math.inf or self.state.ledger.requests:
            if self.now == math.inf:
                raise RgvError("the simulated shift has stalled with requests still open")
            if released := warehouse.released(self.now, self.delivered_to):
                self.submit(released)
            self.handle(Observed(self.plc.snapshot(self.now)))
            on_progress(self.state.ledger.totals.delivered)
            wake = math.inf if self.state.ledger.intent else self.state.review_at
            changes = self.plc.next_change(self.now), self.state.replan_at, warehouse.next_release
            self.now = max(self.now, min(wake, *changes))
        totals, finish = self.state.ledger.totals, self.tasks[-1].end if self.tasks else 0.0
        cost = Cost(totals.energy, totals.distance, totals.lateness, finish)
        return ShiftRun(tuple(self.tasks), cost, self.failed_solves)

    def submit(self, command: Submit) -> None:
        reply = self.handle(Commanded(command, "shift"))
        if reply != ACCEPTED:
            raise InputError(str(reply))

    def handle(self, event: Event) -> str | None:
        """One step, then each solve that it leads to, all in the same instant."""
        reply = self.step(event)
        while self.solves:
            solve = self.solves.popleft()
            try:
                self.step(Solved(solve.id, self.solver(solve.job)))
            except SolverFailed as error:
                self.failed_solves += 1
                self.step(SolveFailed(solve.id, str(error)))
        return reply

    def step(self, event: Event) -> str | None:
        before, ended = self.state.ledger.intent, self.state.tasks_ended
        result = step(self.policy, self.state, event, self.now)
        self.state = result.state
        self.solves.extend(e for e in result.effects if isinstance(e, StartSolve))
        intent = self.state.ledger.intent
        if intent and self.state.ledger.abort == intent.command.seq:
            self.plc.abort()
        if before and before.task and self.state.tasks_ended > ended:
            command = before.command
            station = self.shift.stations[command.station - 1]
            self.tasks.append(
                TimedTask(before.task, station, before.issued_at, self.now, command.speed)
            )
            if before.task.action is Action.DELIVER:
                self.delivered_to[before.task.request] = station.name
        if intent and intent is not before:
            self.plc.take(intent)
            self.step(Tick())  # The core leaves the next solve to the step after a command.
        return result.reply
