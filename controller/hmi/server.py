"""Putting the server together, and its chores while it runs."""

import asyncio
import contextlib
import gc
import socket
import sys
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from datetime import UTC, datetime

import structlog
from asyncua import Server, ua

from controller import __version__
from controller.core.ledger import Status
from controller.daemon.supervisor import Change, Supervisor
from controller.hmi import tags
from controller.hmi.display import Display
from controller.hmi.events import Events
from controller.hmi.gate import Gate
from controller.hmi.nodes import Nodes, standard, variant
from controller.hmi.operations import NAMESPACE
from controller.hmi.panel import Panel
from controller.hmi.wire import bounds
from controller.hmi.wire.decoding import bound_decoder
from controller.hmi.wire.listener import Listener
from controller.hmi.wire.pacing import Pacer
from controller.hmi.wire.session import Parts
from controller.hmi.wire.sessions import Sessions
from controller.opcua.client import Identity
from controller.opcua.secrets import application_uri
from controller.opcua.standard import QuickInternalServer

POLICIES = ("Basic256Sha256", "Aes128Sha256RsaOaep", "Aes256Sha256RsaPss")
_REFRESH_S, _SWEEP_S = 0.05, 1.0
_DISPATCH_S = 0.02
"""Clients wait this long after a task has ended, while the next command goes out."""
_THREAD_SLICE_S = 0.0005
_LIMITED = ("Read", "Write", "MethodCall", "Browse", "RegisterNodes")

log = structlog.get_logger()


@contextlib.asynccontextmanager
async def serving_hmi(supervisor: Supervisor) -> AsyncIterator[str]:
    """Gives the endpoint in use."""
    site = supervisor.site
    gate, listener = Gate(site), Listener(site.hmi.endpoint)
    bound_decoder()
    await listener.bind()
    async with contextlib.AsyncExitStack() as stack:
        stack.push_async_callback(listener.close)
        stack.enter_context(_short_pauses())
        build = _build(listener.endpoint, gate.identity, list(supervisor.policy.stations))
        with _frozen_after():
            server, nodes = await asyncio.to_thread(asyncio.run, build)
        pacer, state = Pacer(), supervisor.state
        display = Display(supervisor, nodes, pacer)
        panel = Panel(supervisor, display, pacer)
        events = Events(state.alarms.values(), state.ledger)
        parts = Parts(server.iserver, gate, pacer, display, panel, events)
        sessions = Sessions(parts, site.hmi.max_sessions)

        def note(change: Change) -> None:
            display.note(change)
            if news := events.of(change, supervisor.state.ledger):
                for subscription in sessions.subscriptions():
                    subscription.offer(news)
            if any(entry.status in (Status.ABOARD, Status.DELIVERED) for entry in change.entries):
                pacer.give_way(_DISPATCH_S)

        supervisor.listeners.append(note)
        stack.callback(supervisor.listeners.remove, note)
        await server.iserver.start()
        chores = [
            asyncio.create_task(_every(_REFRESH_S, lambda: _refresh(sessions))),
            asyncio.create_task(_every(_REFRESH_S, lambda: _refresh_tables(sessions))),
            asyncio.create_task(_every(_SWEEP_S, lambda: _sweep(sessions, listener))),
        ]
        if server.iserver.time_task:  # Stopping asyncua's clock its own way takes a second.
            chores.append(server.iserver.time_task)
        try:
            await listener.listen(sessions, server._policies)
            yield listener.endpoint
        finally:
            for chore in chores:
                chore.cancel()
            await listener.close()
            for session in sessions:
                await session.close_session()
            await asyncio.wait(chores)


async def _build(
    endpoint: str, identity: Identity | None, stations: list[str]
) -> tuple[Server, Nodes]:
    """Takes a second or so of the interpreter's time, so it runs in a thread."""
    internals = QuickInternalServer()
    internals.max_session_timeout_ms = 1000 * bounds.SESSION_TIMEOUT_S
    server = Server(internals)
    await server.init()
    server.set_endpoint(endpoint)
    server.set_server_name("RGV controller")
    server.product_uri, server.application_type = NAMESPACE, ua.ApplicationType.Server
    await server.set_build_info(NAMESPACE, "", "rgv-controller", __version__, "", datetime.now(UTC))
    if identity:
        internals.certificate, internals.private_key = identity.certificate, identity.private_key
        await server.set_application_uri(application_uri(identity.certificate))
        server.set_security_policy([ua.SecurityPolicyType[f"{p}_SignAndEncrypt"] for p in POLICIES])
        server.set_identity_tokens([ua.UserNameIdentityToken])
    else:
        await server.set_application_uri(f"urn:{socket.gethostname()}:rgv-controller:hmi")
        server.set_security_policy([ua.SecurityPolicyType.NoSecurity])
        server.set_identity_tokens([ua.AnonymousIdentityToken])
    await server._setup_server_nodes()
    await server.register_namespace(NAMESPACE)
    per_call = (f"MaxNodesPer{name}" for name in (*_LIMITED, "TranslateBrowsePathsToNodeIds"))
    for limit in (*per_call, "MaxMonitoredItemsPerCall"):
        node = standard(f"Server_ServerCapabilities_OperationLimits_{limit}")
        await server.write_attribute_value(node, ua.DataValue(variant(bounds.OPERATIONS, "UInt32")))
    nodes = Nodes(internals)
    nodes.build([*tags.quick_tags(), *tags.table_tags(stations)], stations)
    return server, nodes


async def _every(period_s: float, chore: Callable[[], Awaitable[None]]) -> None:
    while True:
        await asyncio.sleep(period_s)
        try:
            await chore()
        except Exception:  # A fault in the HMI must not stop the vehicle.
            log.exception("hmi chore failed")
            await asyncio.sleep(_SWEEP_S)


async def _refresh(sessions: Sessions) -> None:
    if sessions.subscriptions():
        async with sessions.parts.pacer.turn():
            sessions.parts.display.refresh()


async def _refresh_tables(sessions: Sessions) -> None:
    if any(session.wants_tables for session in sessions):
        await sessions.parts.display.follow_tables()


async def _sweep(sessions: Sessions, listener: Listener) -> None:
    await sessions.end_stale()
    listener.drop_strangers(time.monotonic())
    for form in sessions.parts.panel.forms:
        form.forget_old(time.monotonic())


@contextlib.contextmanager
def _short_pauses() -> Iterator[None]:
    """A busy thread keeps the interpreter for 5 ms by default, at each of the loop's many calls."""
    before = sys.getswitchinterval()
    sys.setswitchinterval(_THREAD_SLICE_S)
    try:
        yield
    finally:
        sys.setswitchinterval(before)
        gc.unfreeze()


@contextlib.contextmanager
def _frozen_after() -> Iterator[None]:
    """The collector would stop everything for 100 ms or more, each time it walked the nodes."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
