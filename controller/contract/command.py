"""A command to the PLC: its tags and its checksum."""

from collections.abc import Sequence
from dataclasses import dataclass

from controller.contract.hashing import hashed, label_words
from controller.contract.tags import Values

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
    """With no `speed_mm_s`, the vehicle goes at its own top speed, and `CmdSpeed` is not used."""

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
    speed_mm_s: int = 0

    @classmethod
    def from_tags(cls, values: Values) -> "Command":
        fields = {field: values[tag] for tag, field in _COMMAND_FIELDS.items()}
        return cls(**fields, speed_mm_s=values.get("CmdSpeed", 0))

    @property
    def speed(self) -> float | None:
        """The move's top speed in m/s. None if it is left to the vehicle."""
        return self.speed_mm_s / 1000 or None

    def payload(self) -> Values:
        """Every tag of the command but the sequence number."""
        tags = {tag: getattr(self, f) for tag, f in _COMMAND_FIELDS.items() if tag != "CmdSeq"}
        return {"CmdSpeed": self.speed_mm_s, **tags} if self.speed_mm_s else tags

    def checksum_for(
        self, owner: int, boot: int, deck: Sequence[str], encoding: str = "utf-8"
    ) -> int:
        """Covers the numbers, then the labels, then the speed if there is one.

        The PLC computes it from its own owner, boot and deck. So a write that arrives late is void
        if the controller has changed, the PLC has restarted, or a container was moved by hand.
        """
        words = [owner, boot, self.seq, self.operation, self.station, self.side]
        words += [self.target_mm, self.slots, self.mass_kg, self.expiry]
        words += label_words((self.container, *deck), encoding)
        return hashed([*words, self.speed_mm_s] if self.speed_mm_s else words)
