"""From the [plc] section to the keys and secrets of a session."""

from pathlib import Path

from controller.opcua.client import Identity, Security
from controller.opcua.secrets import (
    application_uri,
    read_certificate,
    read_password,
    read_private_key,
)
from controller.opcua.trust import read_trusted
from controller.settings.plc import PlcSettings


def read_identity(certificate_path: Path, key_path: Path) -> Identity:
    certificate = read_certificate(certificate_path)
    return Identity(certificate, read_private_key(key_path, certificate))


def plc_security(plc: PlcSettings) -> Security | None:
    """Reads every file now, so that a wrong one stops the start and not a reconnection."""
    if plc.security == "none":
        return None
    identity = read_identity(plc.certificate, plc.private_key)
    application_uri(identity.certificate)
    if plc.trusted:
        read_trusted(plc.trusted)
    user_identity = None
    if plc.user_certificate and plc.user_private_key:
        user_identity = read_identity(plc.user_certificate, plc.user_private_key)
    return Security(
        identity,
        plc.policy,
        pinned=read_certificate(plc.server_certificate) if plc.server_certificate else None,
        trusted=plc.trusted,
        user=plc.user,
        password=read_password(plc.password_file) if plc.password_file else "",
        user_identity=user_identity,
    )
