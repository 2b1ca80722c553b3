"""Bugs that leave the vehicle standing, with no alarm or no way out."""

from controller.core.alarms import detection
from controller.core.alarms.catalogue import Kind
from controller.core.handshake import link_status, sending
from controller.core.rolling_horizon import fallback
from controller.planning import repair
from tests.faults.planted_bugs.registry import bug, nothing, wrap


@bug("cannot be cancelled", "cancel never_takes_a_command", turn=5)
def void_command_blocks_cancelling(patch):
    patch.setattr(link_status, "command_is_void", nothing)


@bug("halted with no alarm", "phantom_command phantom_command")
def unknown_command_holds_with_no_alarm(patch):
    def update_alarms(real, draft):
        real(draft)
        draft.set(alarms={k: a for k, a in draft.state.alarms.items() if k != Kind.PLC_BUSY})

    wrap(patch, detection, "update_alarms", update_alarms)


@bug("an operator cannot finish.*TASK_OVERRUN", "lost_write stall")
def abort_written_once(patch):
    def abort(real, draft):
        if not draft.state.link.aborts:
            real(draft)

    wrap(patch, sending, "abort", abort)


@bug("rule 8", "dead_solver dead_solver", turn=7)
def no_fallback_while_the_plan_waits_for_a_window(patch):
    def offer(real, draft, problem, tasks, wait_s):
        return None if tasks else real(draft, problem, tasks, wait_s)

    wrap(patch, fallback, "offer", offer)
    patch.setattr(repair, "_with_first_wait_filled", lambda route: route)
