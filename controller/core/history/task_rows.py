"""The history's row for a command that ends."""

from controller.contract.codes import Operation, code_name
from controller.core.history.rows import TaskRow
from controller.core.ledger import Intent, Ledger
from controller.core.policy import Policy


def task_row(
    policy: Policy, ledger: Ledger, intent: Intent, position: float, result: str, at: float
) -> TaskRow:
    """`ledger` is from before the transfer, and `position` is where the vehicle has stopped."""
    command, task, vehicle, load = intent.command, intent.task, policy.vehicle, ledger.aboard
    low, high = policy.track
    moved = intent.target is not None and low <= intent.position <= high
    distance = abs(position - intent.position) if moved else 0.0
    load_kg, station = sum(request.mass for request in load), ""
    if task:
        station = ledger.station_of(task).name
    elif intent.target is not None:
        station = next((name for name, n in policy.numbers.items() if n == command.station), "")
    return TaskRow(
        seq=command.seq,
        operation=task.action.value if task else code_name(Operation, command.operation),
        request=task.request if task else "",
        container=command.container,
        station=station,
        result=result,
        started_at=intent.issued_at,
        ended_at=at,
        from_m=intent.position if moved else position,
        to_m=position,
        distance_m=distance,
        load_kg=load_kg,
        load_slots=sum(request.slots for request in load),
        planned_s=intent.seconds,
        actual_s=at - intent.issued_at,
        modelled_j=vehicle.move_joules(distance, load_kg, intent.command.speed),
        speed=None if intent.target is None else intent.command.speed or vehicle.max_speed,
    )
