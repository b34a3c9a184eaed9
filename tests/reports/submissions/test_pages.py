import pytest
from django.urls import reverse

from core import audit
from installations.models import Installation
from reports.submissions import services
from reports.submissions.models import Submission
from tests.factories import make_organisation, make_user
from tests.pages.support import Page, body, signed_in, submit, url
from tests.reports.submissions.support import YEAR, state


def route(name, submission):
    return reverse(f"reports:submission-{name}", args=[submission.pk])


def twice(client, address, **changes):
    """A double click: the browser shows the second answer."""
    form = Page(client.get(address)).form | changes
    client.post(address, form)
    return Page(client.post(address, form, follow=True))


@pytest.mark.thorough
def test_the_operator_takes_a_draft_to_a_revision_with_double_clicks(desk):
    editor, approver = signed_in(desk.editor), signed_in(desk.approver)
    chosen = {"installation": desk.installation.pk, "authority": desk.authority.pk, "year": YEAR}
    page = twice(editor, reverse("reports:submission-new"), note="<img src=file:x>", **chosen)
    draft = Submission.objects.get()
    assert "<img src=file:x>" in page.text and "Missing oil budgets" in page.text
    assert route("approve", draft) not in page.values("href")
    assert "done that already" in twice(approver, route("approve", draft)).text
    assert "done that already" in twice(editor, route("submit", draft)).text
    assert [each.action for each in draft.transitions.all()] == ["create", "approve", "submit"]
    assert body(editor.get(route("bundle", draft))) == f"bundle {draft.pk}"
    assert editor.get(route("pdf", draft))["Content-Type"] == "application/pdf"
    started = services.start_review(submission=draft, actor=desk.reviewer, seen="submitted")
    services.request_changes(submission=started, actor=desk.reviewer, reason="Add budgets")
    assert "Add budgets" in Page(editor.get(route("revise", draft))).text
    assert "revision 2" in twice(editor, route("revise", draft), note="Added").text
    second = Submission.objects.get(answers=draft)
    assert "required" in Page(submit(editor, route("withdraw", second))).text
    submit(editor, route("withdraw", second), reason="Too early")
    assert state(second) == "withdrawn"


def test_an_approver_approves_only_what_the_page_showed(desk):
    draft, client = desk.draft(), signed_in(desk.approver)
    form = Page(client.get(route("approve", draft))).form
    desk.set_leak_frequency(0.02)
    assert "after you opened" in Page(client.post(route("approve", draft), form, follow=True)).text
    submit(client, route("approve", draft))
    desk.set_leak_frequency(0.03)
    page = Page(client.get(url("detail", "submissions", draft.pk)))
    assert "must be approved again" in page.text and route("submit", draft) not in page.values("href")


def test_an_authority_sees_what_was_sent_to_it_and_nothing_of_the_draft(desk):
    sent, reviewer = desk.submitted(), signed_in(desk.reviewer)
    draft = services.withdraw(submission=desk.draft(note="Private"), actor=desk.editor, reason="Private")
    Installation.objects.update(name="Private name")
    assert reviewer.get(url("detail", "submissions", draft.pk)).status_code == 404
    for address in (url("detail", "submissions", sent.pk), url("export", "submissions"), url("export", "audit")):
        response = reviewer.get(address)
        assert response.status_code == 200 and "Private" not in body(response), address
    assert not audit.events(desk.reviewer).filter(table_name="reports_submission").exists()
    assert "Private" in body(signed_in(desk.viewer).get(url("detail", "submissions", sent.pk)))
    assert reviewer.get(route("bundle", sent)).status_code == 200
    assert reviewer.get(route("withdraw", sent)).status_code == 403
    outsiders = (
        make_user("approver", make_organisation("B")),
        make_user("reviewer", make_organisation("C", "authority")),
    )
    for client in map(signed_in, outsiders):
        for name in ("bundle", "pdf", "approve", "submit", "withdraw", "revise"):
            assert client.get(route(name, sent)).status_code == 404


def test_the_operator_sees_when_the_risk_has_moved_from_the_accepted_one(desk):
    accepted, client = desk.decided(), signed_in(desk.viewer)

    def page(**tab):
        return Page(client.get(url("detail", "installations", desk.installation.pk, **tab)))

    assert "headline figures are those of Alpha" in page().text
    desk.set_leak_frequency(0.02, compute=False)
    assert "cannot be held against" in page().text
    desk.set_leak_frequency(0.02)  # 0.02 x 100 + 0.002 x 2000 = 6 t a year.
    for shown in (page(), page(tab="reports")):
        assert "has moved away" in shown.text and "EXm released (t/year) 5.00 6.00 +20" in shown.text
        assert any(link.endswith(f"/changes/?since=%23{accepted.position}") for link in shown.values("href"))
