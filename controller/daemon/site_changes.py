"""The site file may have changed since the journal was written. It must still fit the open work."""

from dataclasses import replace

from controller.core.alarms.catalogue import Kind
from controller.core.ledger import Entry, Ledger, Status
from controller.core.policy import Policy
from controller.errors import InputError
from controller.model import deck as decks
from controller.planning.support import refusal

_WAY_OUT = "put the site file back until it is finished"


def fitted_ledger(policy: Policy, ledger: Ledger) -> Ledger:
    """The ledger without the stations that have gone. Raises InputError if open work is stuck."""
    if problem := refusal(
        policy.planner, vehicle=policy.vehicle, stations=policy.stations.values()
    ):
        raise InputError(problem)
    capacity, requests = policy.vehicle.capacity, [e.request for e in ledger.requests.values()]
    if max([decks.slots_used(ledger.aboard), *(r.slots for r in requests)]) > capacity:
        raise InputError(f"vehicle.capacity = {capacity}: is too small for the open requests")
    decks_to_come = [ledger.aboard]
    if task := ledger.running:
        request = ledger.requests[task.request].request
        decks_to_come.append(decks.after(ledger.aboard, request, task.action))
    if max(map(decks.slots_used, decks_to_come)) > capacity:
        raise InputError(f"vehicle.capacity = {capacity}: is too small for the running pickup")
    if max(map(decks.load_kg, decks_to_come)) > policy.vehicle.max_load + decks.MASS_TOLERANCE_KG:
        raise InputError(f"vehicle.max_load: is less than the deck's load; {_WAY_OUT}")
    if not all(map(decks.unloadable, decks_to_come)):
        raise InputError(
            f"with these stations' sides, the deck's load could not be delivered; {_WAY_OUT}"
        )
    for entry in ledger.requests.values():
        if problem := _problem(policy, entry):
            raise InputError(f"the open request {entry.request.id}: {problem}; {_WAY_OUT}")
    stations = policy.stations
    return replace(
        ledger,
        closed=ledger.closed & set(stations),
        latched={
            (kind, subject): detail
            for (kind, subject), detail in ledger.latched.items()
            if kind != Kind.STATION_OUT_OF_SERVICE or subject in stations
        },
        errand=ledger.errand if ledger.errand in stations else "",
        occupants={
            name: held
            for name, held in ledger.occupants.items()
            if name in stations and stations[name].places
        },
    )


def _problem(policy: Policy, entry: Entry) -> str | None:
    request, max_load = entry.request, policy.vehicle.max_load
    if problem := policy.label_problem(request.label):
        return f"its label {problem}"
    if request.mass > max_load:
        return f"its mass is more than vehicle.max_load, {max_load:.10g}"
    ends = [request.destination, *[request.origin] * (entry.status is not Status.ABOARD)]
    objections = (station.objection(request.slots, request.mass) for station in ends)
    return next(filter(None, objections), None) or refusal(policy.planner, requests=[request])
