"""An installation's workbook."""

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.access.people import ANY_OPERATORS_WRITERS, READERS, RIVALS, SIGNED_IN, WRITERS
from tests.access.rules import Get, Post, rule
from tests.access.rules.api import operation
from tests.access.rules.tables import _confirm
from tests.installations.workbooks import workbook


def _file(w):
    """A new test for the owner's installation. A refusal repeats the operator that the file names, and the trial
    cannot look inside a workbook for what was sent, so the reason says it too.
    """
    row = [w.installation.name, w.operator.name, "FPSO", 58, 2]
    data = workbook(
        installations=[["name", "operator", "kind", "latitude", "longitude"], row],
        barrier_tests=[["element", "year", "tests", "failures"], ["New valve", 2020, 10, 1]],
    )
    return {"file": SimpleUploadedFile("all.xlsx", data), "reason": w.operator.name}


@rule("installations:workbook")
def _(w):
    yield Get(ANY_OPERATORS_WRITERS, forbidden=SIGNED_IN)
    yield Post(WRITERS, data=_file(w), then=_confirm, forbidden=SIGNED_IN, declined=RIVALS, scratch=["core_filechunk"])


@operation("load_workbook")
def _(w):
    yield Post(WRITERS, data=_file(w), multipart=True, forbidden=SIGNED_IN, declined=RIVALS)


@rule("installations:workbook-template")
def _(w):
    yield Get(SIGNED_IN)


@rule("installations:workbook-export")
def _(w):
    yield Get(READERS, w.installation.pk, contains="Zebra")
