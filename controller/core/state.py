"""Everything that the core knows. Only the ledger outlives the process."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from controller.contract.snapshot import Snapshot
from controller.core.alarms.catalogue import Alarm
from controller.core.ledger import Ledger
from controller.model import Problem, Task
from controller.planning.job import Plan


class Phase(StrEnum):
    OFFLINE = "offline"
    HOLD = "hold"
    FAULT = "fault"
    MANUAL = "manual"
    PAUSED = "paused"
    RUNNING = "running"
    IDLE = "idle"


@dataclass(frozen=True)
class Link:
    """`snapshot` is the last one seen, with the last sound value in place of each bad one.

    It is current only while `connected`.
    """

    snapshot: Snapshot | None = None
    connected: bool = False
    error: str = ""
    connected_at: float = -math.inf
    observed_at: float = -math.inf
    beat_at: float = -math.inf
    """When the heartbeat was last seen to move."""
    unleased_since: float = math.inf
    pulse: int = 0
    pulsed_at: float = -math.inf
    written_at: float = -math.inf
    sends: int = 0
    aborts: int = 0
    aborted_at: float = -math.inf


@dataclass(frozen=True, slots=True)
class FailedReset:
    """The fault that stood when a reset ended, and a sentence that says how it ended."""

    fault: int
    outcome: str


@dataclass(frozen=True, slots=True)
class Solve:
    """`basis` is the value that `tasks_ended` will have in the state that the solve starts from."""

    id: int
    basis: int


@dataclass(frozen=True, slots=True)
class Offer:
    """A plan that waits to be adopted."""

    tasks: tuple[Task, ...]
    basis: int
    source: str
    optimal: bool = False
    destinations: Mapping[str, str] = field(default_factory=dict)
    """The station that it chooses for each request to a group."""


@dataclass(frozen=True, slots=True)
class Question:
    """All that the choice between two plans depends on."""

    problem: Problem
    plan: tuple[Task, ...]
    offer: Offer | None
    tasks_ended: int


@dataclass(frozen=True, slots=True)
class Choice:
    """`offer` is to be adopted. If there is none, `plan` is served, with `destinations`."""

    question: Question
    plan: tuple[Task, ...]
    offer: Offer | None = None
    reason: str = ""
    destinations: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Wave:
    """Requests that came together. `notice_s` is the least time that any had to its deadline."""

    at: float
    notice_s: float


@dataclass(frozen=True)
class State:
    ledger: Ledger = field(default_factory=Ledger)
    link: Link = Link()
    halt: Phase | None = Phase.OFFLINE
    journal_error: str = ""
    alarms: Mapping[str, Alarm] = field(default_factory=dict)
    failed_reset: FailedReset | None = None
    jammed: str = ""
    """The task that stopped half-way, and its station, until the PLC shows no fault."""
    clock_read: bool = False
    """Whether the wall clock has been read since the start."""
    clock_alarm: str = ""
    submissions: int = 0

    plan: tuple[Task, ...] = ()
    """The tasks still to be done, the running one included."""
    plan_optimal: bool = False
    offer: Offer | None = None
    foreseen: Choice | None = None
    tasks_ended: int = 0
    unloading: bool = False
    crossed_at: tuple[float, ...] = ()
    """When the last few containers that had to cross the deck were delivered."""
    review_at: float = -math.inf
    """When a free vehicle next looks for a task."""
    work_changed: bool = True
    """Whether the queues' heads must be looked at again."""
    replan_at: float = math.inf
    """When an estimate runs out: a container should have come, or a station should have room."""
    deadlock: tuple[str, ...] = ()
    """Full stations, each with a container for the next, that no order of tasks can serve."""
    late: tuple[str, ...] = ()
    """Announced requests whose containers a sensor has not seen, long after their time."""
    waiting_since: float = math.inf
    """When the vehicle began to wait for its next task. Any change to the work resets it."""
    gathering_until: float | None = None
    """While the vehicle stands to gather work: when it sets off at the latest."""
    called: frozenset[str] = frozenset()
    """The requests that were open when an operator said to go. No gathering delays them."""
    waves: tuple[Wave, ...] = ()
    """The latest arrivals of requests, oldest first. Kept only where time is spent on energy."""
    planless_since: float | None = None
    pace: float = 1.0
    """The last task's true duration over its computed one."""
    slip_s: float = 0.0
    """How much longer than computed a task has taken, on a moving average."""

    solve: Solve | None = None
    solve_wanted: bool = True
    solves: int = 0
    last_plan: Plan | None = None
    solver_error: str = ""
