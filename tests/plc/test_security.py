"""SignAndEncrypt to the PLC: whom the controller believes, and how it logs in."""

import shutil
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.serialization import Encoding

from controller.errors import InputError
from controller.opcua.certificates import new_identity, write_identity
from controller.opcua.trust import check_server
from controller.plc.security import plc_security
from tests.plc.wiring import link_error, make_site, simulated_plc

PINNED = {"security": "sign-and-encrypt", "server_certificate": "pki/sim-plc.der", "timeout": 30}
PASSWORD = {"user": "rgv", "password_file": "password"}
NOW = datetime.now(UTC)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    for name in ("controller", "sim-plc", "other"):
        identity = new_identity(name, f"urn:{name}", ["127.0.0.1"])
        write_identity(identity, folder / f"pki/{name}.der", folder / f"pki/{name}.key.pem")
    for name in ("sim-plc", "other"):
        (folder / name).mkdir()
        shutil.copy(folder / f"pki/{name}.der", folder / name)
    (folder / "password").write_text("open sesame\r\n")
    (folder / "wrong").write_text("open barley")
    return folder


async def errors(folder, server, *clients):
    site = make_site(folder, **server)
    async with simulated_plc(site):
        sites = [make_site(folder, **keys, endpoint=site.plc.endpoint) for keys in clients]
        return [await link_error(site.plc) for site in sites]


async def test_only_the_pinned_or_a_trusted_server_is_given_the_password(folder):
    right = PINNED | PASSWORD
    unpinned = right | {"server_certificate": None}
    found = await errors(
        folder,
        right,
        right,
        unpinned | {"trusted": "sim-plc"},
        right | {"server_certificate": "pki/other.der"},
        unpinned | {"trusted": "other"},
        right | {"password_file": "wrong"},
        right | {"certificate": "pki/other.der", "private_key": "pki/other.key.pem"},
        {},
    )
    assert found[:2] == [None, None]
    assert "is not the pinned one" in found[2] and "not vouched for" in found[3]
    assert found[4:6] == ["BadUserAccessDenied", "BadCertificateUntrusted"]
    assert found[6] is not None
    assert "sesame" not in str(found) + repr(plc_security(make_site(folder, **right).plc))


async def test_a_certificate_login_under_another_policy(folder):
    def login(name):
        keys = {"user_certificate": f"pki/{name}.der", "user_private_key": f"pki/{name}.key.pem"}
        return PINNED | keys | {"policy": "Aes256Sha256RsaPss"}

    found = await errors(folder, login("other"), login("other"), login("controller"), PINNED)
    assert found[:2] == [None, "BadUserAccessDenied"]
    assert "does not offer Basic256Sha256" in found[2]


async def test_a_server_without_encryption_is_not_fallen_back_to(folder):
    assert "does not offer" in (await errors(folder, {}, PINNED | PASSWORD))[0]


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"private_key": "pki/other.key.pem"}, "is not the key of the certificate"),
        ({"certificate": "password"}, "is not a certificate"),
        ({"server_certificate": "missing.der"}, "missing.der"),
    ],
)
def test_a_wrong_file_stops_the_start(folder, keys, complaint):
    with pytest.raises(InputError, match=complaint):
        plc_security(make_site(folder, **PINNED | keys).plc)


def test_an_authority_vouches_for_a_server_until_it_expires_or_is_revoked(tmp_path):
    key = new_identity("authority", "urn:authority", []).private_key
    name = x509.Name.from_rfc4514_string("CN=Authority")

    def issue(subject, serial, days=1):
        start = NOW - timedelta(days=9)
        builder = x509.CertificateBuilder(
            name, subject, key.public_key(), serial, start, NOW + timedelta(days=days)
        ).add_extension(x509.BasicConstraints(subject == name, None), critical=True)
        return builder.sign(key, SHA256()).public_bytes(Encoding.DER)

    plc = x509.Name.from_rfc4514_string("CN=PLC")
    (tmp_path / "authority.der").write_bytes(issue(name, 1))
    revoked = [x509.RevokedCertificateBuilder(3, NOW).build()]
    listing = x509.CertificateRevocationListBuilder(name, NOW, NOW + timedelta(days=1), [], revoked)
    (tmp_path / "authority.crl").write_bytes(listing.sign(key, SHA256()).public_bytes(Encoding.PEM))
    assert check_server(issue(plc, 2), None, tmp_path).subject == plc
    with pytest.raises(ConnectionError, match="is revoked"):
        check_server(issue(plc, 3), None, tmp_path)
    with pytest.raises(ConnectionError, match="out of date"):
        check_server(issue(plc, 4, days=-1), None, tmp_path)
