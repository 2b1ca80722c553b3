"""`rgv check`: the files that a site file names, and the PLC that it describes."""

from collections.abc import Iterator
from datetime import UTC, datetime
from urllib.parse import urlsplit

from asyncua import Client
from cryptography import x509

from controller.commissioning.certificates import expiry
from controller.commissioning.findings import Finding, Verdict
from controller.commissioning.probe import probe
from controller.errors import InputError
from controller.opcua.client import describe, session
from controller.opcua.trust import read_trusted
from controller.plc.security import plc_security
from controller.plc.tags import PlcTags
from controller.settings.base import is_loopback
from controller.settings.plc import PlcSettings
from controller.settings.site import Site


def check_files(site: Site) -> list[Finding]:
    """Reads every file as the daemon would at its start, and raises the same InputError."""
    now = datetime.now(UTC)
    plant = f"{len(site.stations)} stations, deck capacity {site.vehicle.capacity}"
    return [
        Finding("site file", Verdict.OK, plant),
        _state_folder(site),
        *_plc_access(site.plc, now),
    ]


async def check_plc(site: Site) -> list[Finding]:
    plc, security, findings = site.plc, plc_security(site.plc), []
    try:
        async with session(plc.endpoint, security, plc.timeout) as client:
            findings.append(Finding("PLC", Verdict.OK, f"connected to {plc.endpoint}"))
            if security and not security.pinned:
                findings.append(expiry("PLC's certificate", _presented(client), datetime.now(UTC)))
            if missing := await _missing_namespace(client, plc):
                return [*findings, missing]
            async for finding in probe(await PlcTags.resolve(client, plc.addresses()), site):
                findings.append(finding)
    except Exception as error:  # asyncua raises many kinds, plain Exception among them
        findings.append(Finding("PLC", Verdict.FAILED, f"{plc.endpoint}: {describe(error)}"))
    return findings


def _state_folder(site: Site) -> Finding:
    folder = site.state_dir
    try:
        nearest = next(path for path in (folder, *folder.parents) if path.exists())
    except PermissionError:
        return Finding("state folder", Verdict.WARNING, f"{folder}: this user cannot look into it")
    if not nearest.is_dir():
        raise InputError(f"state_dir = {str(folder)!r}: {nearest} is not a folder")
    remark = "" if nearest == folder else ", to be created at the first start"
    return Finding("state folder", Verdict.OK, f"{folder}{remark}")


def _plc_access(plc: PlcSettings, now: datetime) -> Iterator[Finding]:
    security = plc_security(plc)
    if security is None:
        local = is_loopback(urlsplit(plc.endpoint).hostname or "")
        where = "on loopback" if local else "so anyone on the network can command the vehicle"
        yield Finding("PLC security", Verdict.OK if local else Verdict.WARNING, f"none, {where}")
        return
    login = security.user or ("a certificate" if security.user_identity else "anonymous")
    yield Finding("PLC security", Verdict.OK, f"{plc.security}, {plc.policy}, login: {login}")
    yield expiry("plc.certificate", security.identity.certificate, now)
    if security.pinned:
        yield expiry("plc.server_certificate", security.pinned, now, dates_matter=False)
    if security.user_identity:
        yield expiry("plc.user_certificate", security.user_identity.certificate, now)
    for authority in read_trusted(plc.trusted)[0] if plc.trusted else ():
        # An old authority may stay in the folder. Whether the PLC needs it shows on connecting.
        name = f"plc.trusted {authority.subject.rfc4514_string()}"
        yield expiry(name, authority, now, dates_matter=False)


def _presented(client: Client) -> x509.Certificate:
    return x509.load_der_x509_certificate(client.security_policy.peer_certificate or b"")


async def _missing_namespace(client: Client, plc: PlcSettings) -> Finding | None:
    """One line with the server's own namespaces says more than a failure for every tag."""
    offered = await client.get_namespace_array()
    if any(address.namespace in offered for address in plc.addresses().values()):
        return None
    detail = f"{plc.namespace!r} is not among the server's: {', '.join(offered[1:20])}"
    return Finding("plc.namespace", Verdict.FAILED, detail)
