"""The simulated PLC's connections: a link that can be cut or silent, and tokens that expire."""

import asyncio
import time
from typing import Any

from asyncua.server.binary_server_asyncio import BinaryServer, OPCUAProtocol

from sim_plc.sessions import TOKEN_LIFETIME_MS, PlcInternals, PlcSession


class Wire(BinaryServer):
    cut_until = silent_until = 0.0

    def _make_protocol(self) -> OPCUAProtocol:
        return _Connection(self)

    def cut(self, seconds: float) -> None:
        self.cut_until = time.monotonic() + seconds
        for transport in list(self.iserver.asyncio_transports):
            transport.abort()

    def silence(self, seconds: float) -> None:
        self.silent_until = time.monotonic() + seconds
        for transport in self.iserver.asyncio_transports:
            self.hold(transport)

    def hold(self, transport: asyncio.Transport) -> None:
        """What the client sends meanwhile stays in the socket, and is acted on late."""
        transport.pause_reading()
        delay = self.silent_until - time.monotonic()
        asyncio.get_running_loop().call_later(delay, transport.resume_reading)


class _Connection(OPCUAProtocol):
    iserver: PlcInternals

    def __init__(self, wire: Wire) -> None:
        super().__init__(
            wire.iserver, wire._policies, wire.clients, wire.closing_tasks, wire.limits
        )
        self._wire = wire
        self._expiry: asyncio.TimerHandle | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        super().connection_made(transport)
        if self.transport is None or self.processor is None:
            return
        if time.monotonic() < self._wire.cut_until:
            self.transport.abort()
        elif time.monotonic() < self._wire.silent_until:
            # The transport starts reading only after this call has returned.
            asyncio.get_running_loop().call_soon(self._wire.hold, self.transport)
        if "short-tokens" in self.iserver.quirks:
            self._shorten_tokens(self.processor._connection, self.transport)

    def connection_lost(self, ex: BaseException | None) -> None:
        if self._expiry:
            self._expiry.cancel()
        if self.processor and isinstance(self.processor.session, PlcSession):
            self.processor.session.note_dropped()
        super().connection_lost(ex)

    def _shorten_tokens(self, channel: Any, transport: asyncio.Transport) -> None:
        issue = channel.open

        def issue_briefly(params: Any, server: Any) -> Any:
            params.RequestedLifetime = min(params.RequestedLifetime, TOKEN_LIFETIME_MS)
            if self._expiry:
                self._expiry.cancel()
            grace = 1.25  # what the standard allows a late renewal
            self._expiry = asyncio.get_running_loop().call_later(
                params.RequestedLifetime / 1000 * grace, transport.close
            )
            return issue(params, server)

        channel.open = issue_briefly
