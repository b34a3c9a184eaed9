"""Checking a bundle with nothing but its bytes."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from cryptography import x509

from core.errors import InputError
from reports.bundle import keys
from reports.bundle.archive import BundleError, pack, unpack
from reports.bundle.contents import CERTIFICATE, MANIFEST, PDF, SIGNATURE, Bundle, read_manifest
from reports.bundle.recomputing import Recomputation
from reports.bundle.signed_pdf import pdf_fault

REPACKED = (
    "Repacked: every part is intact, but the ZIP around them is not the one that was sealed. "
    "It was packed anew, or its headers were altered. Ask for the original file."
)


@dataclass
class Verification:
    findings: list[str] = field(default_factory=list)  # Empty if the bundle is whole.
    manifest: dict[str, Any] | None = None  # This and the next are set only if the manifest's signature holds.
    certificate: x509.Certificate | None = None
    intact: bool = False  # Every hash and both signatures hold.
    recomputed: list[str] = field(default_factory=list)
    not_recomputed: list[str] = field(default_factory=list)  # Because their method has changed since.


def parse_fingerprint(text: str) -> str:
    """As `riskregister signer`, OpenSSL or a PDF reader spells it."""
    digits = re.sub(r"^sha-?256(fingerprint=)?", "", re.sub(r"[\s:]", "", text.lower())).replace("-", "")
    if not re.fullmatch("[0-9a-f]{64}", digits):
        raise InputError("--signer takes a whole SHA-256 fingerprint: 64 hexadecimal digits, with or without colons.")
    return digits


def verify_bundle(data: bytes, *, signer: str | None = None) -> Verification:
    """``signer`` is a fingerprint to insist on. Whatever is wrong with the bundle is a finding, never an exception."""
    wanted, found = None if signer is None else parse_fingerprint(signer), Verification()
    try:
        parts, damaged = unpack(data)
        bundle = Bundle(read_manifest(parts, damaged), parts)
        found.findings += _parts(bundle, damaged)
        certificate = _certificate(bundle)
        if certificate is None:
            found.findings.append(f"The signature cannot be checked without an intact {CERTIFICATE} and {SIGNATURE}.")
        elif not keys.signed_by(certificate, parts[SIGNATURE], parts[MANIFEST]):
            found.findings.append(f"Altered: {MANIFEST}, {SIGNATURE} or the signer's key. The signature does not hold.")
        else:
            bundle.file(CERTIFICATE)  # Only the certificate that was signed may be shown.
            found.manifest, found.certificate = bundle.manifest, certificate
            if not found.findings:
                _check_sealed(data, bundle, certificate, wanted, found)
    except BundleError as error:
        if str(error) not in found.findings:
            found.findings.append(str(error))
    return found


def _parts(bundle: Bundle, damaged: Sequence[str]) -> Iterator[str]:
    expected = {*bundle.manifest["parts"], SIGNATURE, MANIFEST}
    for path in sorted(expected | {*bundle.parts, *damaged}):
        if path not in expected:
            yield f"Added: {path[:200]!r} is not in the manifest."
        elif path in damaged:
            yield f"Altered: {path} or its ZIP header. The two no longer agree."
        elif path not in bundle.parts:
            yield f"Missing: {path}."
        elif path in bundle:
            try:
                bundle.file(path)
            except BundleError as error:
                yield str(error)


def _certificate(bundle: Bundle) -> x509.Certificate | None:
    try:
        certificate = x509.load_pem_x509_certificates(bundle.parts[CERTIFICATE])[0]
        _ = certificate.subject, certificate.issuer  # Names are parsed only when read.
    except (KeyError, ValueError, TypeError, x509.InvalidVersion):
        return None
    return certificate if SIGNATURE in bundle.parts else None


def _check_sealed(
    data: bytes, bundle: Bundle, certificate: x509.Certificate, wanted: str | None, found: Verification
) -> None:
    """The slow checks, which parse the parts, and so run only on what the expected signer has signed."""
    if wanted and wanted != keys.fingerprint(certificate):
        raise BundleError(f"Another signer: the bundle was signed by {keys.fingerprint(certificate)}, not by {wanted}.")
    if pack(bundle.parts) != data:
        found.findings.append(REPACKED)
    if fault := pdf_fault(bundle.file(PDF), certificate):
        found.findings.append(f"Altered: {PDF} {fault}.")
    found.intact = not fault
    again = Recomputation(bundle)
    try:
        again.run()
    except InputError as error:
        raise BundleError(str(error)) from error
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        cause = f"{type(error).__name__}: {error!s:.200}"
        raise BundleError(f"Not recomputed: the enclosed inputs or results are malformed ({cause}).") from error
    finally:
        found.findings += again.findings
    found.recomputed, found.not_recomputed = again.done, again.skipped
