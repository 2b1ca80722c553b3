"""The JSON in the journal's rows. Its keys are spelt out, so that no renaming can change them."""

import json
import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from controller.contract.command import Command
from controller.core.ledger import Entry, Intent, Jump, Ledger, PlcMemory, Status, Totals
from controller.errors import InputError
from controller.model import Action, Request, Station, Task

_TOTALS = ("delivered", "cancelled", "distance", "energy", "lateness")
_METERED_TOTALS = ("metered_energy", "metered_modelled", "metered_tasks")
"""Left out of the row until a task has been metered."""


@dataclass(frozen=True, slots=True)
class PastRequest:
    """A finished request, with Unix times. Its stations may since have left the site file.

    `origin` is empty if the container was aboard from the start. `queued_at` is when it joined
    its queue.
    """

    id: str
    container: str
    origin: str
    destination: str
    slots: int
    mass: float
    status: Status
    submitted_at: float
    deadline: float | None
    finished_at: float
    order: str
    group: str = ""
    priority: int = 0
    ready: float | None = None
    previous: str = ""
    next: str = ""
    earliest: float | None = None
    queued_at: float = 0.0


@dataclass(frozen=True, slots=True)
class PastCommand:
    at: float
    user: str
    command: str
    arguments: str
    result: str
    note: str = ""


def sealed(content: Mapping[str, Any]) -> tuple[str, int]:
    """A body and its CRC. SQLite's own check does not see a changed byte within a value."""
    body = json.dumps(content, allow_nan=False)
    return body, zlib.crc32(body.encode())


def unsealed(body: str, crc: int) -> Any:
    if not isinstance(body, str) or zlib.crc32(body.encode()) != crc:
        raise ValueError("a row does not match its checksum")
    return json.loads(body)


def from_entry(entry: Entry) -> dict[str, Any]:
    request = entry.request
    since_format_2 = {
        "ready": request.ready,
        "priority": request.priority,
        "group": request.group,
        "choices": [station.name for station in request.choices],
        "after": request.after,
        "instants": entry.instants,
        "previous": entry.previous,
        "next": entry.next,
        "early": entry.early,
        "misses": entry.misses,
    }
    return {
        "id": request.id,
        "container": request.container,
        "from": request.origin.name,
        "to": request.destination.name,
        "slots": request.slots,
        "mass": request.mass,
        "earliest": request.earliest,
        "deadline": None if request.deadline == math.inf else request.deadline,
        "submitted_at": request.release,
        "finished_at": entry.finished_at,
        "status": entry.status,
        "order": entry.order,
        "queued": request.queue_key,
        **{key: value for key, value in since_format_2.items() if value},
    }


def to_entry(row: Mapping[str, Any], stations: Mapping[str, Station]) -> Entry:
    for name in (row["from"], row["to"]):
        if name not in stations:
            raise InputError(
                f"the open request {row['id']} uses the station {name}, which is not in the site "
                "file; put it back until the request is finished"
            )
    request = Request(
        row["id"],
        stations[row["from"]],
        stations[row["to"]],
        row["mass"],
        row["slots"],
        row["earliest"],
        math.inf if row["deadline"] is None else row["deadline"],
        row["submitted_at"],
        row["container"],
        ready=row.get("ready", 0.0),
        priority=row.get("priority", 0),
        group=row.get("group", ""),
        choices=tuple(stations[name] for name in row.get("choices", ()) if name in stations),
        after=row.get("after", ""),
        queued=row.get("queued", row["submitted_at"]),
    )
    instants = tuple((name, instant) for name, instant in row.get("instants", ()))
    return Entry(
        request.without_lapsed_choices(),
        row["order"],
        Status(row["status"]),
        row["finished_at"],
        instants,
        previous=row.get("previous", ""),
        next=row.get("next", ""),
        early=row.get("early", False),
        misses=row.get("misses", 0),
    )


def to_past_request(
    row: Mapping[str, Any], epoch: float, began_aboard: bool | None = None
) -> PastRequest:
    if began_aboard is None:  # The core gives such a request its destination as its origin.
        began_aboard = json.loads(row["order"]).get("to") == row["from"]
    return PastRequest(
        row["id"],
        row["container"] or row["id"],
        "" if began_aboard else row["from"],
        row["to"],
        row["slots"],
        row["mass"],
        Status(row["status"]),
        row["submitted_at"] + epoch,
        None if row["deadline"] is None else row["deadline"] + epoch,
        row["finished_at"] + epoch,
        row["order"],
        row.get("group", ""),
        row.get("priority", 0),
        row["ready"] + epoch if "ready" in row else None,
        row.get("previous", ""),
        row.get("next", ""),
        row["earliest"] + epoch if row["earliest"] else None,
        max(row.get("queued", -math.inf), row["submitted_at"]) + epoch,
    )


def from_ledger(ledger: Ledger) -> dict[str, Any]:
    intent = ledger.intent
    totals = _TOTALS + _METERED_TOTALS if ledger.totals.metered_tasks else _TOTALS
    return {
        "deck": ledger.deck,
        "position": ledger.position,
        "seq": ledger.seq,
        "intent": intent
        and {
            "tags": {**intent.command.payload(), "CmdSeq": intent.command.seq},
            "task": intent.task,
            "boot": intent.boot,
            "accepted": intent.accepted,
            "position": intent.position,
            "issued_at": intent.issued_at,
            "seconds": intent.seconds,
            **({} if intent.epoch is None else {"epoch": intent.epoch}),
        },
        "compulsory": ledger.compulsory,
        "failures": ledger.failures,
        "paused": ledger.paused,
        "closed": sorted(ledger.closed),
        "latched": [[*key, detail] for key, detail in ledger.latched.items()],
        "overruled": ledger.overruled,
        "totals": {key: getattr(ledger.totals, key) for key in totals},
        "epoch": ledger.epoch,
        "jumps": ledger.jumps,
        "plc": ledger.plc,
        "abort": ledger.abort,
        "closed_track": ledger.closed_track,
        "errand": ledger.errand,
        "occupants": ledger.occupants,
        "written_off": ledger.written_off,
        "open_requests": len(ledger.requests),
    }


def to_ledger(row: Mapping[str, Any], requests: Mapping[str, Entry]) -> Ledger:
    intent = row["intent"]
    return Ledger(
        requests=requests,
        deck=tuple(row["deck"]),
        position=row["position"],
        seq=row["seq"],
        intent=intent
        and Intent(
            Command.from_tags(intent["tags"]),
            _task(intent["task"]),
            intent["boot"],
            intent["accepted"],
            intent["position"],
            intent["issued_at"],
            intent["seconds"],
            intent.get("epoch"),
        ),
        compulsory=_task(row["compulsory"]),
        failures=row["failures"],
        paused=row["paused"],
        closed=frozenset(row["closed"]),
        latched={(kind, subject): detail for kind, subject, detail in row["latched"]},
        overruled=None if row["overruled"] is None else tuple(row["overruled"]),
        totals=Totals(
            *(row["totals"][key] for key in _TOTALS),
            *(row["totals"].get(key, 0) for key in _METERED_TOTALS),
        ),
        epoch=row["epoch"],
        jumps=tuple(Jump(*jump) for jump in row.get("jumps", ())),
        plc=PlcMemory(*row["plc"]) if row.get("plc") else None,
        closed_track=tuple((low, high) for low, high in row.get("closed_track", ())),
        errand=row.get("errand", ""),
        occupants={
            name: tuple((label, leaves_at) for label, leaves_at in held)
            for name, held in row.get("occupants", {}).items()
        },
        abort=row.get("abort", 0),
        written_off=row.get("written_off", 0),
    )


def _task(pair: list[str] | None) -> Task | None:
    return Task(pair[0], Action(pair[1])) if pair else None
