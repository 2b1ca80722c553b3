"""Errors whose message is written for the user, and shown without a traceback."""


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
