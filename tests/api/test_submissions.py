import pytest

from core.models import AuditEvent
from tests.api.support import Api, content, refusal
from tests.reports.submissions.support import YEAR

pytestmark = pytest.mark.usefixtures("unsigned")
FORBIDDEN, CONFLICT = (403, "forbidden"), (409, "conflict")


def state(response):
    assert response.status_code in (200, 201), response.content
    return response.json()["row"]["state"]


def test_from_draft_through_changes_to_acceptance(desk, editor):
    approver, reviewer = Api(desk.approver), Api(desk.reviewer)

    def send(created):
        assert created.status_code == 201
        path = f"submissions/{created.json()['row']['_id']}"
        assert reviewer.get(path).status_code == editor.get(f"{path}/pdf").status_code == 404
        checks = approver.json(f"{path}/checks")
        assert {"label": "EXm released (t/year)", "value": pytest.approx(5)} in checks["risk"] and not checks["blocked"]
        assert state(approver.post(f"{path}/approve", inputs_digest=checks["inputs_digest"])) == "approved"
        assert state(editor.post(f"{path}/submit")) == "submitted"
        assert reviewer.json(f"{path}/checks") == checks | {"frozen": True, "inputs_digest": None}
        assert reviewer.json(path)["actions"] == ["start-review"]
        assert state(reviewer.post(f"{path}/start-review", seen="submitted")) == "under_review"
        return path

    first = send(editor.post("submissions", installation="Alpha", authority="Sea Authority", year=YEAR))
    assert state(reviewer.post(f"{first}/request-changes", reason="More")) == "changes_requested"
    second = send(editor.post(f"{first}/revise", note="Done"))
    decided = reviewer.post(f"{second}/accept", reason="Good", next_review=f"{YEAR + 2}-01-31").json()
    assert [step["action"] for step in decided["steps"]] == ["submit", "start_review", "accept"]
    listed = [(row["state"], row["next_review"]) for row in reviewer.json("submissions")["rows"]]
    assert listed == [("accepted", f"{YEAR + 2}-01-31"), ("superseded", None)]
    assert content(reviewer.get(f"{second}/bundle")) == b"the bundle"
    assert content(reviewer.get(f"{second}/pdf")) == b"%PDF-signed"
    assert set(AuditEvent.objects.filter(table_name="reports_submission").values_list("channel", flat=True)) == {"api"}


def test_approval_needs_a_second_person_and_the_inputs_that_were_read(desk, editor):
    approver = Api(desk.approver)
    own = f"submissions/{desk.draft(desk.approver).pk}"
    read = {"inputs_digest": approver.json(f"{own}/checks")["inputs_digest"]}
    assert refusal(approver.post(f"{own}/approve", **read)) == FORBIDDEN
    assert state(approver.post(f"{own}/withdraw", reason="Mine")) == "withdrawn"
    assert refusal(approver.get(f"{own}/checks")) == CONFLICT
    path = f"submissions/{desk.draft().pk}"
    assert refusal(editor.post(f"{path}/approve", **read)) == FORBIDDEN
    assert refusal(editor.post(f"{path}/submit")) == CONFLICT
    desk.set_leak_frequency(0.02, compute=False)
    assert approver.json(f"{path}/checks")["blocked"]
    assert refusal(approver.post(f"{path}/approve", **read)) == (422, "refused")
    desk.set_leak_frequency(0.02)
    assert refusal(approver.post(f"{path}/approve", **read)) == CONFLICT


def test_a_decision_needs_the_reviewer_a_reason_and_the_state_that_was_seen(desk, editor):
    reviewer, reject = Api(desk.reviewer), f"submissions/{desk.under_review().pk}/reject"
    assert refusal(editor.post(reject, reason="No")) == refusal(Api(desk.administrator).post(reject, reason="No"))
    assert refusal(editor.post(reject, reason="No")) == FORBIDDEN
    assert refusal(reviewer.post(reject)) == (422, "invalid_request")
    assert refusal(reviewer.post(reject, reason="No", next_review="31/01/2099")) == (422, "invalid_request")
    assert refusal(reviewer.post(reject, reason="No", seen="submitted")) == CONFLICT
    assert state(reviewer.post(reject, reason="No")) == "rejected"
