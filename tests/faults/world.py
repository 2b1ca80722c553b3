"""The real engine, journal and PLC program, joined in memory and run on virtual time."""

from controller.core.effects import WritePlc
from controller.core.events import Tick
from controller.daemon.engine import Engine
from controller.errors import InputError
from controller.journal.store import Journal
from tests.faults.judge import Judge, require
from tests.faults.parts.floor import Floor
from tests.faults.parts.journal import WatchedJournal, new_database
from tests.faults.parts.network import Network
from tests.faults.parts.plc import Plc
from tests.faults.parts.site_file import EPOCH, SiteFile, empty_plant, fit_plant, policy_for
from tests.faults.parts.solver import Solver
from tests.faults.parts.timeline import Timeline

STATIONS = policy_for(SiteFile(capacity=1, horizon=1)).stations


class Crash(BaseException):
    """The controller's process ends here."""


class World(Timeline):
    """`now` is the true time, in seconds from EPOCH. The controller's own clock is `clock`.

    The controller's machine takes `now + wall_offset` for the Unix time.
    """

    def __init__(self, seed, trace=None, capacity=2, site=None, **plc):
        super().__init__(seed, trace)
        self.wall_offset = EPOCH
        self.site = site or SiteFile(capacity, horizon=8)
        self.policy = policy_for(self.site)
        self.edited_site = None
        """A changed site file, which the next start tries."""

        self.plant, self.docks = empty_plant(), {}
        fit_plant(self.plant, self.docks, self.site)
        self.program = Plc(self.plant, encoding=self.site.encoding, **{"features": 0, **plc})
        self.floor, self.network, self.solver = Floor(self), Network(self, seed), Solver(self)
        self.judge = Judge(self)
        self.plant.log = self.judge.physical

        self.database = new_database()
        self.engine, self.life, self.down_until = None, 0, 0.0
        self.link_down_until = 0.0
        self.crash_points, self.crash_at = 0, None
        self.passing_troubles = 0
        """How many troubles have yet to end by themselves."""
        self._clock_offset = 0.0
        self._ticked_at_offset = None

    @property
    def state(self):
        return self.engine.state if self.engine else None

    @property
    def clock(self):
        return self.now + self._clock_offset

    @property
    def wall(self):
        return self.now + self.wall_offset

    def durable(self):
        return Journal(self.database).ledger(self.policy.stations)

    # Time

    def later_in_this_life(self, seconds, action):
        life = self.life
        self.later(seconds, lambda: self.life == life and action())

    def tick(self):
        """Let time pass until the controller next looks at the PLC, and let it look."""
        for action in self._until_the_next_poll():
            self._guarded(action)
        self._guarded(self._run_controller)
        self.judge.scanned()
        self._poll_when_due()

    def leap(self, seconds):
        super().leap(seconds)
        self.network.busy_until += seconds
        self.judge.progress.begin_again()
        self._ticked_at_offset = None

    def _time_passed(self, seconds):
        if self.floor.coming:
            self.floor.bring_containers()
        self.program.scan(seconds)

    def _poll_when_due(self):
        """A task's end, a restart and the core's own timer each cut a long tick short."""
        if self.engine is None:
            self._poll_at = max(self.down_until, self.now + 0.05)
            return
        program = self.program
        if program.job and program.running and not program.stall_next:
            self.poll_in(program.seconds_left() + 0.02)
        if (wait_s := self.engine.state.review_at - self.clock) > 0:
            self.poll_in(wait_s + 0.01)

    # The controller's process

    def kill(self, seconds):
        self.trace(f"the controller dies for {seconds} s")
        self.judge.died()
        self.engine, self.network.connected = None, False
        self.life, self.down_until = self.life + 1, self.now + seconds
        self.poll_in(seconds)

    def crash_point(self, where):
        self.crash_points += 1
        if self.crash_points == self.crash_at:
            self.trace(f"crash {where}")
            raise Crash

    def command(self, command):
        """The reply, or None if the controller is down or dies before it answers."""

        def send():
            before = self.state
            result = self.engine.command(command, "operator", self.clock)
            self._carry_out(before, command, result)
            return result.reply

        if not self.engine:
            return None
        self.floor.expect(command)
        return self._guarded(send)

    def _handle(self, event):
        before = self.engine.state
        self._carry_out(before, event, self.engine.handle(event, self.clock))

    def _guarded(self, action):
        try:
            return action()
        except Crash:
            self.kill(self.random.choice([0.1, 1.0, 6.0]))

    def _start(self):
        journal = WatchedJournal(self)
        if self.edited_site:
            self._try_edited_site(journal)
        self.engine = self.engine or Engine(self.policy, journal)
        self.trace(f"the controller starts, with its clock {self.wall_offset - EPOCH:+.0f} s off")
        before, result = self.state, self.engine.start(self.wall)
        self._ticked_at_offset = self.wall_offset if self.random.random() < 0.5 else None
        self._clock_offset = journal.clock - self.now
        self._carry_out(before, Tick(self.wall), result)

    def _try_edited_site(self, journal):
        """If the controller takes the file, the plant is changed to match it."""
        site, self.edited_site = self.edited_site, None
        try:
            self.engine = Engine(policy_for(site), journal)
        except InputError as refusal:
            self.trace(f"the site file is refused, and the old one put back: {refusal}")
            has_cause = self.durable().requests or site.planner in str(refusal)
            require(has_cause, f"a start is refused for no good reason: {refusal}")
        else:
            self.site, self.policy = site, self.engine.policy
            self.floor.rebuild()
            self.judge.protocol.site_changed(self.state.ledger)

    def _run_controller(self):
        if self.engine is None:
            if self.now < self.down_until:
                return
            self._start()
        # The daemon ticks ten times a second. Here it ticks when that matters, and at random.
        is_due = self.engine.state.journal_error or self._ticked_at_offset != self.wall_offset
        if is_due or self.random.random() < (0.06 if self.skips_idle_time else 0.2):
            self._ticked_at_offset = self.wall_offset
            before = self.engine.state
            if result := self.engine.upkeep(self.clock):
                self._carry_out(before, None, result)
            self._handle(Tick(self.wall))
        self.network.read(self._handle)

    def _carry_out(self, before, event, result):
        if self._trace:
            for reason in result.reasons:
                self.trace(reason)
            self._trace_alarms(before.alarms, result.state.alarms)
        self.judge.stepped(before, event, result)
        for effect in result.effects:
            if isinstance(effect, WritePlc):
                self.network.write(effect.groups)
            else:
                self._solve(effect)
        if result.effects:
            self._poll_when_due()

    def _trace_alarms(self, before, after):
        for id, alarm in after.items():
            if id not in before or before[id].detail != alarm.detail:
                self.trace(f"alarm {id}: {alarm.detail}")
        for id in sorted(before.keys() - after.keys()):
            self.trace(f"alarm {id} ends")

    def _solve(self, effect):
        event, seconds = self.solver.answer(effect)
        self.later_in_this_life(seconds, lambda: self._handle(event))
