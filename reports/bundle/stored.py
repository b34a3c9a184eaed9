"""The files that the register's rows name."""

from collections.abc import Iterator

from django.core.files.storage import default_storage

from core.files import blobs
from core.models import Message
from reports.review.models import Attachment
from reports.schedules.models import ScheduledReport
from reports.submissions.models import FrozenSubmission
from simulation.metocean.models import Coastline, DepthGrid, MetoceanFile


def lost_files() -> Iterator[str]:
    """The audit check finds a stored file that was altered, but cannot know of one that is gone."""
    stored = set(blobs.checksums())
    for what, checksum in _named():
        if checksum and checksum not in stored:
            yield f"The {what} ({checksum[:12]}) is missing."
    for what, checksum in _map_data():
        if checksum not in stored and not default_storage.exists(f"sources/{checksum}"):  # Some are used as loaded.
            yield f"The data of {what} ({checksum[:12]}) is missing."


def _map_data() -> Iterator[tuple[str, str]]:
    for number, *checksums in MetoceanFile.objects.values_list("pk", "wind__file", "current__file").iterator():
        for checksum in sorted(set(checksums) - {None}):
            yield f"metocean file {number}", checksum
    for model, kind in ((Coastline, "coastline"), (DepthGrid, "depth grid")):
        for number, checksum in model.objects.values_list("pk", "checksum").iterator():
            yield f"{kind} {number}", checksum


def _named() -> Iterator[tuple[str, str]]:
    frozen = FrozenSubmission.objects.values_list("submission_id", "bundle_sha256", "pdf_sha256")
    for number, bundle, pdf in frozen.iterator():
        yield f"bundle of submission {number}", bundle
        yield f"signed PDF of submission {number}", pdf
    for number, checksum in Attachment.objects.values_list("pk", "sha256").iterator():
        yield f"file of review attachment {number}", checksum
    for number, pdf, workbook in ScheduledReport.objects.values_list("pk", "pdf_sha256", "workbook_sha256").iterator():
        yield f"PDF of scheduled report {number}", pdf
        yield f"workbook of scheduled report {number}", workbook
    for number, attachments in Message.objects.exclude(attachments=[]).values_list("pk", "attachments").iterator():
        for each in attachments:
            yield f"attachment of message {number}", each["sha256"]
