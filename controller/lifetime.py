"""Running a long-lived coroutine until a signal, and reporting what ended it."""

import asyncio
import signal
from collections.abc import Coroutine
from typing import Any, TypeVar

from controller.errors import RgvError

T = TypeVar("T")


def run_until_stopped(main: Coroutine[Any, Any, T]) -> T | None:
    """SIGTERM and SIGINT cancel `main`, which cleans up; the result is then None."""

    async def stoppable() -> T | None:
        task = asyncio.ensure_future(main)

        def stop() -> None:
            if not task.cancelling():  # A second signal must not cut the clean-up short.
                task.cancel()

        for number in (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(number, stop)
        await asyncio.wait([task])
        return None if task.cancelled() else task.result()

    try:
        return asyncio.run(stoppable())
    except ExceptionGroup as group:
        expected, unexpected = group.split(RgvError)
        if unexpected or expected is None:
            raise
        first: Exception = expected
        while isinstance(first, ExceptionGroup):
            first = first.exceptions[0]
        raise first from None
