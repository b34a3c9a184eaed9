import datetime as dt
import io

import pytest
from django.urls import reverse
from pypdf import PdfReader

from core.errors import InputError
from reports.overview.report import authority_overview, received
from reports.submissions.models import FrozenSubmission, Submission, Transition
from tests.factories import make_installation, make_organisation, make_user
from tests.pages.support import signed_in
from tests.reports.test_workbook import read

pytestmark = pytest.mark.django_db
INDEX = {"response": "no", "compartment": "released", "expected_t_per_year": 12.3, "missing": []}
FIGURES = {
    "indexes": [INDEX, INDEX | {"compartment": "coastline", "expected_t_per_year": 4.56, "missing": ["S2"]}],
    "escalation": {"year": 2016, "probability": 0.01, "frequency_per_year": 0.002},
    "verdicts": [{"criterion": "Mass limit", "set_by": "Coast Agency", "outcome": "breached", "band": "intolerable"}],
}


@pytest.fixture
def authority():
    authority, operator = make_organisation("Coast Agency", "authority"), make_organisation()
    editor = make_user("editor", operator)

    def submit(name, to=authority, year=2024, state="submitted", **more):
        sent = None if state == "draft" else dt.datetime(year + 1, 3, 1, tzinfo=dt.UTC)
        submission = Submission.objects.create(
            installation=make_installation(f"Live {name}", operator),
            installation_name=name,
            operator=operator,
            operator_name=operator.name,
            authority=to,
            year=year,
            state=state,
            prepared_by=editor,
            submitted_at=sent,
            **more,
        )
        if sent:
            FrozenSubmission.objects.create(submission=submission, position=1, figures=FIGURES)
        return submission

    decision = {"conditions": "Test <b>valves</b>", "next_review": dt.date(2027, 5, 1)}
    accepted = submit("Alpha", state="accepted", **decision)
    Transition.objects.create(submission=accepted, to_state="accepted", reason="Sound", shared=True, **decision)
    submit("Drafted", state="draft")
    submit("Elsewhere", to=make_organisation("Other Agency", "authority"))
    submit("Older", year=2020)
    return authority


def test_overview_holds_only_what_was_received(authority):
    report = authority_overview(authority=authority, year=2024)
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(report.pdf)).pages).split())
    found = read(report.workbook)
    for wanted in ("Alpha 2024", "Test <b>valves</b>", "2027-05-01", "12.3", "≥ 4.56", "Mass limit"):
        assert wanted in text
    assert [word for word in ("Drafted", "Elsewhere", "Older", "Live") if word in text + repr(found)] == []
    assert {"accepted", "Sound"} <= set(found["decisions"][1])
    assert 12.3 in found["indexes"][1]
    assert [each.installation_name for each in received(authority, 2025)] == ["Alpha"]
    with pytest.raises(InputError, match="not an authority"):
        authority_overview(authority=make_organisation("Beta Oil"), year=2024)


def test_only_its_reviewers_get_it(authority):
    address = reverse("reports:overview", args=[authority.pk, 2024, "xlsx"])
    client = signed_in(make_user("reviewer", authority, "own"))
    assert address in client.get(reverse("reports:overviews")).content.decode()
    assert "submissions" in read(client.get(address).content)
    other = make_user("reviewer", make_organisation("Third Agency", "authority"), "other")
    for user in (other, Submission.objects.first().prepared_by):
        assert signed_in(user).get(address).status_code == 404
