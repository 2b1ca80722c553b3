"""A command and a snapshot of the PLC, and how each maps to tags."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from controller.contract.codes import WORD
from controller.contract.tags import Values

_FNV_OFFSET, _FNV_PRIME = 2166136261, 16777619
_COMMAND_FIELDS = {
    "CmdSeq": "seq",
    "CmdOperation": "operation",
    "CmdStation": "station",
    "CmdSide": "side",
    "CmdTarget": "target_mm",
    "CmdSlots": "slots",
    "CmdMass": "mass_kg",
    "CmdExpiry": "expiry",
    "CmdContainer": "container",
    "CmdChecksum": "checksum",
}


@dataclass(frozen=True, slots=True)
class Command:
    operation: int
    station: int = 0
    side: int = 0
    target_mm: int = 0
    slots: int = 0
    mass_kg: int = 0
    container: str = ""
    seq: int = 0
    expiry: int = 0
    checksum: int = 0

    @classmethod
    def from_tags(cls, values: Values) -> "Command":
        return cls(**{field: values[tag] for tag, field in _COMMAND_FIELDS.items()})

    def payload(self) -> Values:
        """Every command tag but the sequence number."""
        return {tag: getattr(self, f) for tag, f in _COMMAND_FIELDS.items() if tag != "CmdSeq"}

    def checksum_for(self, owner: int, boot: int, deck: Sequence[str]) -> int:
        """FNV-1a over whole numbers, then over each label's bytes and a closing zero.

        The PLC uses its own owner, boot and deck. So a write that lands late is void after a
        change of controller, a restart, or a container moved by hand.
        """
        words = [owner, boot, self.seq, self.operation, self.station, self.side]
        words += [self.target_mm, self.slots, self.mass_kg, self.expiry]
        for label in (self.container, *deck):
            words += [*label.encode(errors="replace"), 0]
        checksum = _FNV_OFFSET
        for word in words:
            checksum = (checksum ^ word) * _FNV_PRIME % WORD
        return checksum


@dataclass(frozen=True, slots=True)
class Snapshot:
    """The status tags as one scan left them."""

    heartbeat: int
    position: float
    boot: int
    owner: int
    mode: int
    fault: int
    accepted: int
    accepted_checksum: int
    done: int
    result: int
    found: str
    deck: tuple[str, ...]
    stations: tuple[int, ...]

    @classmethod
    def from_tags(cls, values: Values) -> "Snapshot":
        """Raises ValueError where the PLC breaks the contract."""
        count, labels = values["DeckCount"], values["Deck"]
        if not 0 <= count <= len(labels):
            raise ValueError(f"DeckCount = {count}, and Deck has {len(labels)} elements")
        if not math.isfinite(values["Position"]):
            raise ValueError(f"Position = {values['Position']}")
        return cls(
            heartbeat=values["Heartbeat"],
            position=values["Position"],
            boot=values["Boot"],
            owner=values["Owner"],
            mode=values["Mode"],
            fault=values["Fault"],
            accepted=values["Accepted"],
            accepted_checksum=values["AcceptedChecksum"],
            done=values["Done"],
            result=values["Result"],
            found=values["Found"],
            deck=tuple(labels[:count]),
            stations=tuple(values["Stations"]),
        )

    def readiness(self, number: int) -> int:
        """A station that the PLC does not list is out of service."""
        return self.stations[number - 1] if number <= len(self.stations) else 0
