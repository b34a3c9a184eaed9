"""The slow part of submitting: inputs, results and PDF at one audit position, signed. Nothing is stored here."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import Any

from django.utils.text import slugify

from core import audit
from core.files import blobs
from core.models import User
from installations.models import Installation
from reports.submissions import selectors
from reports.submissions.checks import Finding
from reports.submissions.models import FrozenSubmission, Submission


@dataclass(frozen=True)
class Reading:
    """What one snapshot of the register showed."""

    installation: Installation
    head: audit.Head
    findings: Sequence[Finding]
    risk: Sequence[tuple[str, float]]


@dataclass(frozen=True)
class Package:
    bundle: bytes
    pdf: bytes
    signer_fingerprint: str
    figures: Any


def pack(submission: Submission, reading: Reading, actor: User, at: datetime) -> Package:
    from reports import bundle
    from reports.annual import services as annual
    from reports.submissions.reasons import reasons_since

    installation, position = reading.installation, reading.head.position
    frozen = bundle.freeze(installation=installation, position=position)
    report = annual.annual_report(
        installations=[installation], year=submission.year, position=position, keep_later_records=True
    )
    earlier = selectors.previous(submission)
    details = {
        "submission": submission.pk,
        "installation": installation.name,
        "operator": installation.operator.name,
        "authority": submission.authority.name,
        "year": submission.year,
        "revision": submission.revision,
        "note": submission.note,
        "prepared_by": submission.prepared_by.username,
        "approved_by": str(submission.approved_by),
        "submitted_by": actor.username,
        "submitted_at": at.isoformat(timespec="seconds"),
        "previous_bundle_sha256": earlier.frozen.bundle_sha256 if earlier else None,
        "checks": [asdict(each) for each in reading.findings],
        "reasons": reasons_since(installation, earlier.frozen.position, position) if earlier else None,
    }
    sealed = bundle.seal(frozen=frozen, report=report, details=details)
    return Package(sealed.data, sealed.signed_pdf, sealed.signer_fingerprint, frozen.figures)


def store(submission: Submission, reading: Reading, package: Package) -> None:
    name = slugify(reading.installation.name, allow_unicode=True)[:60] or "submission"
    FrozenSubmission.objects.create(
        submission=submission,
        position=reading.head.position,
        head_hash=reading.head.hash,
        figures=package.figures,
        risk=list(reading.risk),
        checks=[asdict(each) for each in reading.findings],
        filename=f"{name}-{submission.year}-revision-{submission.revision}",
        bundle_sha256=blobs.keep(package.bundle),
        pdf_sha256=blobs.keep(package.pdf),
        signer_fingerprint=package.signer_fingerprint,
    )
