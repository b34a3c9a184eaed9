"""A private certificate authority, for the TLS servers that tests start on loopback."""

import ipaddress
import secrets
import ssl
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

PEM = serialization.Encoding.PEM
LOOPBACK = x509.IPAddress(ipaddress.ip_address("127.0.0.1"))


def _named(text):
    return x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, text)])


class Authority:
    def __init__(self, folder):
        label = secrets.token_hex(4)
        self.key, self.name = ec.generate_private_key(ec.SECP256R1()), _named(f"Authority {label}")
        self.file = folder / f"{label}.pem"
        signs_certificates = x509.KeyUsage(False, False, False, False, False, True, True, False, False)
        self.file.write_bytes(self._sign(self.name, self.key, x509.BasicConstraints(True, None), signs_certificates))

    def server_context(self, host=LOOPBACK):
        key, file = ec.generate_private_key(ec.SECP256R1()), self.file.with_suffix(".server")
        private = key.private_bytes(PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        file.write_bytes(private + self._sign(_named("Server"), key, x509.SubjectAlternativeName([host])))
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(file)
        return context

    def _sign(self, subject, key, *extensions):
        now, day = datetime.now(UTC), timedelta(days=1)
        builder = (
            x509.CertificateBuilder(self.name, subject, key.public_key(), x509.random_serial_number())
            .not_valid_before(now - day)
            .not_valid_after(now + day)
            .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
            .add_extension(x509.AuthorityKeyIdentifier.from_issuer_public_key(self.key.public_key()), critical=False)
        )
        for extension in extensions:
            builder = builder.add_extension(extension, critical=True)
        return builder.sign(self.key, hashes.SHA256()).public_bytes(PEM)
