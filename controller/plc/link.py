"""The loop that polls the PLC, carries out writes, and reconnects for as long as it runs."""

import asyncio
import contextlib
from collections import deque
from collections.abc import Callable

from controller.contract.tags import COMMAND_TAGS
from controller.core.effects import WritePlc
from controller.core.events import Event, LinkLost, Observed
from controller.opcua.client import describe, session
from controller.plc.security import plc_security
from controller.plc.snapshots import SnapshotReader
from controller.plc.tags import PlcTags
from controller.settings.plc import PlcSettings

_FIRST_RETRY_S, _LONGEST_RETRY_S = 0.1, 2.0
_STABLE_S = 5.0
_MAX_QUEUED_WRITES = 16
_RIGHT_OF_WAY_S = 0.05
_IDLE_POLL_S = 0.1


class _HandlerFailed(Exception):
    """Carries a bug in the controller past the handling of link errors."""


class PlcLink:
    def __init__(self, settings: PlcSettings, report: Callable[[Event], object]) -> None:
        self._settings, self._report = settings, report
        self._security = plc_security(settings)
        self._writes: deque[WritePlc] = deque(maxlen=_MAX_QUEUED_WRITES)
        self._wake, self._calm = asyncio.Event(), asyncio.Event()
        self._calm.set()

    async def give_way(self) -> None:
        """Other work on the event loop waits here, briefly, while a change is being answered."""
        if not self._calm.is_set():
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(_RIGHT_OF_WAY_S):
                    await self._calm.wait()
            self._calm.set()  # A slow link has the right of way only once.

    def write(self, effect: WritePlc) -> None:
        self._writes.append(effect)
        self._wake.set()

    async def run(self) -> None:
        loop, retry_s = asyncio.get_running_loop(), _FIRST_RETRY_S
        while True:
            started = loop.time()
            await self._one_session()
            # asyncua can turn a cancellation into a ConnectionError, or swallow it.
            if (task := asyncio.current_task()) and task.cancelling():
                raise asyncio.CancelledError
            stable = loop.time() - started > _STABLE_S
            retry_s = _FIRST_RETRY_S if stable else min(2 * retry_s, _LONGEST_RETRY_S)
            await asyncio.sleep(retry_s)

    async def _one_session(self) -> None:
        settings = self._settings
        async with contextlib.AsyncExitStack() as stack:
            try:
                client = await stack.enter_async_context(
                    session(settings.endpoint, self._security, settings.timeout)
                )
                await self._poll(await PlcTags.resolve(client, settings.addresses()))
            except _HandlerFailed:
                raise
            except Exception as error:  # asyncua raises many kinds, plain Exception among them
                self._report(LinkLost(describe(error)))

    async def _poll(self, tags: PlcTags) -> None:
        self._writes.clear()  # decided on what an earlier session saw
        await tags.read([tag.name for tag in COMMAND_TAGS])  # a wrong tag map shows now
        reader, task = SnapshotReader(tags), asyncio.current_task()
        sent, interval = 0, self._settings.poll_interval
        while task and not task.cancelling():
            if snapshot := await reader.read(on_change=self._calm.clear):
                try:
                    self._report(Observed(snapshot))
                except Exception as error:
                    raise _HandlerFailed from error
            while self._writes:
                for group in self._writes.popleft().groups:
                    await tags.write(group)
                    sent = group.get("CmdSeq", sent)
            self._calm.set()
            self._wake.clear()
            idle = snapshot and snapshot.owner and sent <= snapshot.done == snapshot.accepted
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(max(interval, _IDLE_POLL_S) if idle else interval):
                    await self._wake.wait()
