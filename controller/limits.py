"""Stated limits. Input past one of them is refused with a message that names it."""

MAX_WAITING_REQUESTS = 10_000
MAX_TEXT_LENGTH = 64
MAX_STATIONS = 500
MAX_DECK_SLOTS = 8
MAX_MASS_KG = 1_000_000
MAX_POSITION_M = 100_000
MAX_SECONDS = 366 * 86_400
MAX_FILE_BYTES = 10 * 1024 * 1024
