"""Signing what was frozen, and packing it."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any

from reports.bundle import contents
from reports.bundle.archive import BundleError, pack
from reports.bundle.contents import encode, sha256
from reports.bundle.gathering import Frozen

if TYPE_CHECKING:
    from reports.annual.services import Report


@dataclass(frozen=True)
class Sealed:
    data: bytes  # The bundle.
    sha256: str
    signed_pdf: bytes
    signer_fingerprint: str


def seal(*, frozen: Frozen, report: Report, details: Mapping[str, Any]) -> Sealed:
    """``details`` describes the submission, as JSON; dates may be objects."""
    from reports.bundle import keys, signed_pdf  # Slow to import, and every command imports this module.

    if report.head != frozen.head:
        raise BundleError(
            f"The report is of audit position {report.head.position} and the frozen register of "
            f"{frozen.head.position}, so their figures may differ."
        )
    signer = keys.signer()
    pdf = signed_pdf.sign_pdf(report.pdf, signer)
    parts = frozen.files | {contents.PDF: pdf, contents.WORKBOOK: report.workbook, contents.CERTIFICATE: signer.pem}
    described = {
        "format": contents.FORMAT,
        "format_version": contents.FORMAT_VERSION,
        "title": report.title,
        "audit_head": vars(frozen.head),
        "submission": json.loads(encode(dict(details))),
        "tables": [PurePosixPath(path).stem for path in frozen.files if path.startswith("tables/")],
        "parts": {path: sha256(part) for path, part in sorted(parts.items())},
    }
    manifest = json.dumps(described, indent=1).encode() + b"\n"
    data = pack(parts | {contents.MANIFEST: manifest, contents.SIGNATURE: signer.sign(manifest)})
    return Sealed(data, sha256(data), pdf, signer.fingerprint)
