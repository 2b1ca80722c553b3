"""What can go wrong in the plant, by name, and what people on the floor can do about it."""

import math

from controller.contract.codes import Fault, Mode
from controller.errors import InputError, quoted
from sim_plc.plant import Container, Dock
from sim_plc.program import Program


def inject(program: Program, name: str, argument: str = "") -> None:
    """Any fault in `names.PLANT_FAULTS`. Raises InputError where it cannot happen now."""
    match name:
        case "emergency-stop":
            program.stop_pressed, program.trip = True, Fault.AWAITING_RESET
            program.interrupt()
        case "release-stop":
            program.stop_pressed = False
        case "trip":
            program.trip = 100
            program.interrupt()
        case "manual":
            program.mode = Mode.MANUAL
            program.interrupt()
        case "automatic":
            program.mode = Mode.AUTOMATIC
        case "move":
            _require_manual(program)
            program.plant.position = number(argument)
        case "unload":
            _unload(program, argument)
        case "jam":
            program.jam_next = True
        case "push-through":
            if program.half_way is None:
                raise InputError("no container is half-way")
            program.finish_transfer(program.half_way)
            program.half_way, program.trip = None, Fault.JAM
        case "stall":
            program.stall_next = True
        case "stop" | "run":
            program.running = name == "run"
        case "restart" | "restart-cold":
            program.restart(retained=name == "restart")
        case _:
            _upset_station(_dock(program, argument), name)


def number(argument: str) -> float:
    try:
        value = float(argument)
    except ValueError:
        value = math.nan
    if not 0 <= value <= 100_000:
        raise InputError(f"{quoted(argument)} is not a number from 0 to 100000")
    return value


def _upset_station(dock: Dock, name: str) -> None:
    match name:
        case "empty":
            dock.empty = True
        case "wrong-container":
            dock.stranger = Container("STRAY", "STRAY", 1, 500)
        case "full":
            dock.full = True
        case "out-of-service":
            dock.in_service = False
        case "restore":
            dock.in_service, dock.full, dock.empty, dock.stranger = True, False, False, None
        case _:
            raise InputError(f"{quoted(name)} is not a fault")


def _unload(program: Program, end: str) -> None:
    _require_manual(program)
    if end not in ("north", "south"):
        raise InputError(f"{quoted(end)} is not north or south")
    if not program.plant.deck or program.half_way:
        raise InputError("the deck is empty or jammed")
    program.plant.log({"removed": program.plant.take_off(end == "north").request})


def _require_manual(program: Program) -> None:
    if program.mode != Mode.MANUAL:
        raise InputError("the vehicle is not in manual mode")


def _dock(program: Program, name: str) -> Dock:
    for dock in program.plant.docks.values():
        if dock.name == name:
            return dock
    raise InputError(f"{quoted(name)} is not a station")
