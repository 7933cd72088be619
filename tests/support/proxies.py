"""A real proxy and a private certificate authority, on 127.0.0.1."""

import datetime as dt
import ipaddress
import os
import shutil
import socket
import ssl
import subprocess
from contextlib import contextmanager, suppress

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from support import unavailable
from support.servers import free_ports, wait_until


def without_network_settings(monkeypatch):
    for name in list(os.environ):
        if name.lower().endswith("_proxy") or name.endswith("_CA_BUNDLE") or name.startswith("SSL_CERT_"):
            monkeypatch.delenv(name)


@contextmanager
def tinyproxy(folder, *lines):
    """Its host and port. `lines` go into its configuration, and its log is `folder`/proxy.log."""
    program = shutil.which("tinyproxy") or unavailable("a proxy (tinyproxy)")
    [port] = free_ports(1)
    (folder / "proxy.conf").write_text(
        "\n".join([f"Port {port}", "Listen 127.0.0.1", "Timeout 30", *lines, ""])
    )

    def is_listening():
        assert process.poll() is None, (folder / "proxy.log").read_text()
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    with (folder / "proxy.log").open("wb") as log:
        process = subprocess.Popen([program, "-d", "-c", folder / "proxy.conf"], stdout=log, stderr=log)
    try:
        wait_until(is_listening, "the proxy")
        yield f"127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


def private_authority(folder, address="127.0.0.1"):
    """The authority's PEM file, and a server's TLS context.

    As with many inspecting proxies, the certificates have neither key identifiers nor a key usage.
    """
    keys = {name: ec.generate_private_key(ec.SECP256R1()) for name in ("authority", "server")}
    extensions = {
        "authority": x509.BasicConstraints(ca=True, path_length=None),
        "server": x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address(address))]),
    }
    today, day = dt.datetime.now(dt.UTC), dt.timedelta(days=1)
    for name, key in keys.items():
        issuer, subject = (x509.Name.from_rfc4514_string(f"CN={each}") for each in ("authority", name))
        builder = x509.CertificateBuilder(
            issuer, subject, key.public_key(), x509.random_serial_number(), today - day, today + day
        )
        certificate = builder.add_extension(extensions[name], False).sign(keys["authority"], hashes.SHA256())
        (folder / f"{name}.pem").write_bytes(certificate.public_bytes(serialization.Encoding.PEM))
    (folder / "server.key").write_bytes(
        keys["server"].private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "server.pem", folder / "server.key")
    return str(folder / "authority.pem"), context
