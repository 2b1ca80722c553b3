"""The one place where a user's file becomes text."""

import codecs
import re
from pathlib import Path

from controller.errors import InputError, naming
from controller.limits import MAX_FILE_BYTES

_MARKS = (  # UTF-32 first, because its little-endian mark starts with UTF-16's.
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
)
_NOT_WESTERN = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|[\x80-\xff]{4}")
"""Bytes that Windows-1252 lacks, or a whole word outside ASCII: signs of another code page."""


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_FILE_BYTES >> 20} MiB")
    return data


def read_text(path: Path) -> str:
    data = read_bytes(path)
    with naming(path):
        return decoded(data)


def decoded(data: bytes, *, windows_1252: bool = False) -> str:
    """Text with no byte-order mark, whose lines end in a line feed."""
    encoding = _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if not (windows_1252 and encoding is None and _could_be_windows_1252(data)):
            line = data[: error.start].decode(encoding or "utf-8").count("\n") + 1
            name = (encoding or "utf-8").upper()
            raise InputError(f"line {line} is not {name}; save the file as UTF-8") from None
        text = data.decode("cp1252")
    # Old Windows tools end a file with Ctrl-Z.
    return re.sub(r"\r\r?\n|\r", "\n", text.lstrip("\ufeff").removesuffix("\x1a"))


def _evident_encoding(data: bytes) -> str | None:
    for marks, encoding in _MARKS:
        if data.startswith(marks):
            return encoding
    if re.match(rb"([^\0]\0){2}", data):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){2}", data) else None


def _could_be_windows_1252(data: bytes) -> bool:
    partly_utf8 = not data.decode("utf-8", "ignore").isascii()
    return not partly_utf8 and not _NOT_WESTERN.search(data)
