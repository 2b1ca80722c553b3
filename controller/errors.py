"""Errors whose message is written for the user, and shown without a traceback."""

import contextlib
from collections.abc import Iterator, Sequence

_MAX_ERRORS_SHOWN = 10


class RgvError(Exception):
    """Something outside the user's input failed: a disk, a link, another process."""

    exit_status = 1


class InputError(RgvError):
    """The user's input is wrong. The message names the field and the value."""

    exit_status = 2


def quoted(value: object, limit: int = 80) -> str:
    """Show a user's value in a message: escaped, and cut to a readable length."""
    text = repr(value)
    return text if len(text) <= limit else text[: limit - 3] + "..."


def listed(errors: Sequence[str], *, all_found: bool = True) -> str:
    """The first few errors, one a line, and a count of the rest."""
    lines, rest = list(errors[:_MAX_ERRORS_SHOWN]), len(errors) - _MAX_ERRORS_SHOWN
    if rest > 0:
        lines.append(f"and {'' if all_found else 'at least '}{rest} more errors")
    return "\n".join(lines)


@contextlib.contextmanager
def naming(source: object) -> Iterator[None]:
    """Start each line of an InputError raised within with where the input came from."""
    try:
        yield
    except InputError as error:
        lines = str(error).splitlines()
        raise InputError("\n".join(f"{source}: {line}" for line in lines)) from None
