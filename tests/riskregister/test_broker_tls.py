"""Which TLS servers the brokers' clients will talk to."""

import os
import socketserver
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress

import kombu
import pytest
from cryptography import x509

from core.errors import InputError
from riskregister.environment import _broker_tls
from tests.support.certificates import Authority
from tests.support.resources import CHECKOUT

FIRST_BYTES = {"rediss": b"*", "amqps": b"AMQP"}  # A RESP array, and AMQP's protocol header.
each_scheme = pytest.mark.parametrize("scheme", FIRST_BYTES)


@contextmanager
def listening(scheme, context):
    """Yields its address, and a list of what each client said first: nothing, if it broke off the handshake."""
    heard = []

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            said = b""
            with suppress(OSError), context.wrap_socket(self.request, server_side=True) as secured:
                said = secured.recv(len(FIRST_BYTES[scheme]))
            heard.append(said)

    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield f"{scheme}://user:secret@127.0.0.1:{server.server_address[1]}/0", heard
        finally:
            server.shutdown()


@each_scheme
@pytest.mark.parametrize(
    ("case", "accepted"),
    [("private", True), ("system's", True), ("unknown", False), ("another authority", False), ("another host", False)],
)
def test_only_a_trusted_certificate_for_that_host_is_accepted(monkeypatch, tmp_path, scheme, case, accepted):
    authority = Authority(tmp_path)
    context = authority.server_context()
    if case == "another host":
        context = authority.server_context(x509.DNSName("broker.invalid"))
    if case == "system's":
        monkeypatch.setenv("SSL_CERT_FILE", str(authority.file))
    elif case != "unknown":
        trusted = Authority(tmp_path) if case == "another authority" else authority
        monkeypatch.setenv("RISKREGISTER_BROKER_CA_FILE", str(trusted.file))
    with listening(scheme, context) as (address, heard):
        monkeypatch.setenv("CELERY_BROKER_URL", address)
        with kombu.Connection(address, ssl=_broker_tls()) as client, pytest.raises(Exception) as ended:
            client.ensure_connection(max_retries=0)
    assert set(heard) == {FIRST_BYTES[scheme] if accepted else b""}
    assert ("CERTIFICATE_VERIFY_FAILED" in str(ended.value)) is not accepted


@each_scheme
def test_the_program_s_own_client_verifies(tmp_path, scheme):
    program = "from riskregister.celery import app; app.connection_for_write().ensure_connection(max_retries=0)"
    with listening(scheme, Authority(tmp_path).server_context()) as (address, heard):
        env = os.environ | {"CELERY_BROKER_URL": address, "DJANGO_SETTINGS_MODULE": "riskregister.settings"}
        ended = subprocess.run([sys.executable, "-c", program], env=env, cwd=CHECKOUT, capture_output=True, text=True)
    assert set(heard) == {b""} and "CERTIFICATE_VERIFY_FAILED" in ended.stderr


@pytest.mark.parametrize(
    ("address", "file", "message"),
    [
        ("rediss://:secret@h.invalid", "missing", "cannot be read"),
        ("rediss://:secret@h.invalid", "text", "holds no certificate"),
        ("redis://:secret@h.invalid", "authority", "not encrypted"),
        ("rediss://:secret@h.invalid?ssl_cert_reqs=none", "authority", "Take the ssl options out"),
        ("amqp://u:secret@h.invalid/?ssl=1", None, "Take the ssl options out"),
    ],
)
def test_settings_that_would_not_verify_are_refused(monkeypatch, tmp_path, address, file, message):
    Authority(tmp_path).file.rename(tmp_path / "authority")
    (tmp_path / "text").write_text("No certificate")
    monkeypatch.setenv("CELERY_BROKER_URL", address)
    if file:
        monkeypatch.setenv("RISKREGISTER_BROKER_CA_FILE", str(tmp_path / file))
    with pytest.raises(InputError, match=message) as refusal:
        _broker_tls()
    assert "secret" not in str(refusal.value)
