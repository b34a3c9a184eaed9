"""Alpha releases 5 t a year in revision 1. In revision 2 its leak of 100 t is three times as frequent: 7 t a year."""

import csv
import hashlib
import io
import json
import uuid
from contextlib import nullcontext
from datetime import timedelta

import pytest
from django.core.files.storage import default_storage
from django.db import DatabaseError, transaction
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from pyhanko.pdf_utils.generic import StreamObject
from pyhanko.pdf_utils.writer import PageObject, PdfFileWriter

from core import audit
from core.errors import InputError
from core.models import Message
from installations.models import Installation
from reports.annual import services as annual
from reports.review import register_views, selectors, services, urls
from reports.review.models import Attachment, Post, Thread
from reports.review.services import Writing
from reports.submissions.models import Submission
from spills.scenarios.models import Scenario
from tests.factories import load_text, make_organisation, make_user
from tests.pages.support import Page, body, csv_file, signed_in, submit, url
from tests.reports.submissions.support import Desk, state, told

pytestmark = pytest.mark.django_db
MARKUP = "<img src=x onerror=alert(1)>"


def blank_report(**_):
    writer, pdf = PdfFileWriter(), io.BytesIO()
    writer.insert_page(PageObject(writer.add_object(StreamObject(stream_data=b"")), (0, 0, 595, 842)))
    writer.write(pdf)
    return annual.Report(pdf.getvalue(), b"workbook", "alpha", "Alpha", audit.head())


@pytest.fixture(scope="module")
def case(django_db_setup, django_db_blocker):
    """Two real, signed bundles and a later draft. Each test runs in a savepoint inside this transaction."""
    with django_db_blocker.unblock(), transaction.atomic():
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(annual, "annual_report", blank_report)
            patch.setattr(audit, "as_of", lambda position: nullcontext(audit.head()))  # The past needs commits.
            desk = Desk()
            load_text("criteria", "organisation,name,kind,limit\nAlpha Energy,Six tonnes,expected_mass,6\n")
            desk.set_leak_frequency(0.01)
            desk.first = desk.decided("request_changes")
            on_first = {"submission": desk.first, "actor": desk.reviewer}
            writing = Writing(f"Too low {MARKUP}", [csv_file(MARKUP, "proof.html")])
            desk.finding = services.open_thread(**on_first, writing=writing, severity="major", table="scenarios", row=1)
            settled = services.open_thread(**on_first, writing=Writing("Settled early"), severity="minor")
            services.reply(thread=settled, actor=desk.reviewer, writing=Writing("Fine"), effect="close")
            services.open_thread(**on_first, writing=Writing("Only a remark"), section="Summary")
            Installation.objects.update(name="Alpha North")
            desk.set_leak_frequency(0.03)
            desk.second = desk.under_review()
        desk.set_leak_frequency(0.777)
        Installation.objects.update(name="Private name")
        desk.unsent = desk.draft(note="Private")
        yield desk
        transaction.set_rollback(True)


def at(route, *args, **query):
    return reverse(f"reports:review{route and '-'}{route}", args=args, query=query)


def text(user, address):
    response = signed_in(user).get(address)
    assert response.status_code == 200
    return Page(response).text


def addresses(case, pk=None):
    """Of every route, so that a new one is tested too."""
    for pattern in urls.urlpatterns:
        own = {"review-thread": case.finding.pk, "review-attachment": Attachment.objects.get().pk}
        if not (pk and pattern.name in own):
            values = {"pk": pk or own.get(pattern.name, case.second.pk), "name": "scenarios", "row": 1}
            yield reverse(f"reports:{pattern.name}", kwargs={name: values[name] for name in pattern.pattern.converters})


def test_only_the_two_parties_reach_any_route(case):
    outsiders = [
        make_user("approver", make_organisation("Rival Oil")),
        make_user("reviewer", make_organisation("Other Authority", "authority")),
    ]
    forged, events = {"text": "x", "token": uuid.uuid4(), "decision": "accept", "reason": "x"}, Post.objects.count()
    for client in map(signed_in, outsiders):
        for address in addresses(case):
            assert {client.get(address).status_code, client.post(address, forged).status_code} - {405} == {404}, address
        assert "Alpha" not in body(client.get("/"))
        assert "Too low" not in body(client.get(url("export", "audit")))
    for address in addresses(case):
        for response in (Client().get(address), Client().post(address, forged)):
            assert response.status_code == 302 and response.url.startswith("/sign-in/"), address
    assert Post.objects.count() == events and state(case.second) == "under_review"


def test_the_authority_gets_nothing_of_drafts_or_the_live_register(case):
    client = signed_in(case.reviewer)
    for address in addresses(case, case.unsent.pk):
        assert {client.get(address).status_code, client.post(address).status_code} - {405} == {404}, address
    assert client.get(at("changes", case.second.pk, against=case.unsent.pk)).status_code == 404
    pages = ["/", url("detail", "submissions", case.second.pk), url("export", "audit"), *addresses(case)]
    for address in set(pages) - {at("start", case.second.pk)}:
        response = client.get(address)
        assert response.status_code == 200, address
        content = body(response)
        assert "Private" not in content and "0.777" not in content and "/trace/" not in content, address
        if "html" in response["Content-Type"]:
            assert MARKUP not in content and " style=" not in content, address
    for table, pk in {"installations": case.installation.pk, "scenarios": Scenario.objects.first().pk}.items():
        assert client.get(url("detail", table, pk)).status_code == 404


def test_the_summary_and_tables_are_those_that_were_frozen(case, monkeypatch):
    first, second = (text(case.reviewer, at("", each.pk)) for each in (case.first, case.second))
    assert "EXm released (t/year) 5.00" in first and "Met Six tonnes" in first and "later submission" in first
    assert (
        "EXm released (t/year) 7.00" in second and "Breached Six tonnes" in second and "Missing oil budgets" in second
    )
    client = signed_in(case.viewer)
    exported = body(client.get(at("table", case.first.pk, "scenarios", format="csv")))
    frequencies = {row["code"]: row["frequency_per_year"] for row in csv.DictReader(io.StringIO(exported))}
    assert len(frequencies) == 2 and frequencies["L1"] == "0.01"
    searched = body(client.get(at("table", case.first.pk, "scenarios", format="json", q="l1")))
    assert [row["code"] for row in json.loads(searched)] == ["L1"]
    monkeypatch.setattr(register_views, "PAGE_ROWS", 1)
    paged = text(case.reviewer, at("table", case.first.pk, "scenarios", page=2))
    assert "2–2 of 2 rows" in paged and "Row 2" in paged and "Row 1" not in paged
    for missing in (
        at("table", case.first.pk, "audit"),
        *(at("record", case.first.pk, "scenarios", n) for n in (0, 3)),
    ):
        assert client.get(missing).status_code == 404


def test_a_damaged_bundle_is_said_to_be_so_and_gives_no_figure(case):
    assert "The bundle verifies" in text(case.reviewer, at("verification", case.second.pk))
    name = f"blobs/{case.second.frozen.bundle_sha256}"
    data = default_storage.open(name).read()
    default_storage.delete(name)
    default_storage.save(name, io.BytesIO(data[:-1] + b"x"))
    assert "does not verify" in text(case.reviewer, at("verification", case.second.pk))
    response = signed_in(case.reviewer).get(at("", case.second.pk))
    assert response.status_code == 409 and "no longer matches" in body(response) and "7.00" not in body(response)


def test_the_diff_gives_figures_and_rows(case):
    changes = text(case.reviewer, at("changes", case.second.pk))
    assert "EXm released (t/year) 5.00 7.00 +40.0 %" in changes
    assert "scenarios 1 changed" in changes.lower() and "L1 Frequency (1/year): 1e-2 → 3e-2" in changes
    assert "met → breached" in changes and "Installations 1 added, 1 removed" in changes
    indexes = text(case.reviewer, at("changes", case.second.pk, "risk-indexes"))
    assert "Risk indexes 3 changed" in indexes and "Fingerprint" not in indexes
    assert "/ released Share: 0.800 → 0.571" in indexes  # The other scenario keeps its 4 t, of 5 and then of 7.
    assert "nothing to compare" in text(case.reviewer, at("changes", case.first.pk))


def test_an_open_finding_is_carried_over_until_the_authority_closes_it(case):
    for submission in (case.second, case.unsent):
        shown = text(case.editor, url("detail", "submissions", submission.pk))
        assert f"Too low {MARKUP}" in shown and "carried over from" in shown
        assert "Settled early" not in shown and "Only a remark" not in shown
    address = at("thread", case.finding.pk)
    assert submit(signed_in(case.editor), address, text="Done", effect="close").status_code == 400
    assert submit(signed_in(case.reviewer), address, text="Agreed", effect="close").status_code == 302
    again = submit(signed_in(case.reviewer), address, text="My long answer", effect="close")
    assert "already closed" in Page(again).text and Page(again).form["text"] == "My long answer"
    assert [each.is_open for each in selectors.threads_on(case.editor, case.second)] == [False]
    assert selectors.threads_on(case.editor, case.unsent) == []
    submit(signed_in(case.reviewer), address, text="On second thoughts", effect="reopen")
    assert selectors.threads_on(case.editor, case.unsent) == [case.finding]


def test_a_form_sent_twice_is_stored_and_mailed_once(case):
    client, address = signed_in(case.reviewer), at("comment", case.second.pk)
    form = Page(client.get(address)).form | {"text": "Why?", "severity": "minor", "section": "Barriers"}
    assert client.post(address, form).url == client.post(address, form).url
    assert told("Finding 4") == ["approver", "editor"]
    submit(signed_in(case.editor), client.post(address, form).url, text="Because")
    assert told("Finding 4") == ["approver", "editor", "reviewer"]
    assert "Because" in Message.objects.filter(recipient=case.reviewer).latest("pk").body
    client.post(address, form | {"text": "Another, after the Back button"})
    assert Thread.objects.filter(submission=case.second).count() == 2


def test_who_may_write_what(case):
    for user in (case.viewer, case.administrator):
        for address in (at("comment", case.second.pk), at("thread", case.finding.pk)):
            assert signed_in(user).post(address, {"text": "x", "token": uuid.uuid4()}).status_code == 403
    for user in (case.approver, case.administrator):
        for route in ("start", "decision"):
            assert signed_in(user).post(at(route, case.second.pk), {"decision": "accept"}).status_code == 403
    with pytest.raises(InputError, match="Only the authority"):
        services.open_thread(submission=case.second, actor=case.editor, writing=Writing("x"), severity="major")
    with pytest.raises(InputError, match="once it is submitted"):
        services.open_thread(submission=case.unsent, actor=case.editor, writing=Writing("x"))


def test_the_database_refuses_to_alter_the_correspondence(case):
    changes = {Post: {"text": "x"}, Thread: {"severity": "observation"}, Attachment: {"name": "x"}}
    for model, change in changes.items():
        with pytest.raises(DatabaseError), transaction.atomic():
            model.objects.update(**change)
    with pytest.raises(DatabaseError), transaction.atomic():
        Attachment.objects.all().delete()


def test_attachments_are_checksummed_limited_and_never_shown_inline(case):
    stored, client = Attachment.objects.get(), signed_in(case.editor)
    response = client.get(at("attachment", stored.pk))
    assert body(response) == MARKUP and stored.sha256 == hashlib.sha256(MARKUP.encode()).hexdigest()
    assert response["Content-Type"] == "application/octet-stream" and response["X-Content-Type-Options"] == "nosniff"
    assert response["Content-Disposition"] == 'attachment; filename="proof.html"'
    address, posts = at("thread", case.finding.pk), Post.objects.count()
    for files, cause in (
        ([csv_file("fine"), csv_file(bytes(10**7 + 1))], "larger than 10 MB"),
        ([csv_file("x") for _ in range(6)], "5 files at most"),
        ([csv_file("")], "is empty"),
    ):
        assert cause in Page(submit(client, address, text="See these", attachments=files)).text
    assert "10,000 characters" in Page(submit(client, address, text="x" * 10_001)).text
    assert Post.objects.count() == posts
    submit(client, address, text="See these", attachments=[csv_file("a", "måling.csv"), csv_file("b", "b.pdf")])
    assert [each.name for each in Post.objects.last().attachments.all()] == ["måling.csv", "b.pdf"]


def test_the_inbox_follows_the_decision(case):
    now, client, address = timezone.now(), signed_in(case.reviewer), at("decision", case.second.pk)
    [entry] = selectors.inbox(case.reviewer).waiting
    assert (entry.submission, entry.open_findings) == (case.second, 1)
    assert selectors.Entry(case.second, 0, now.date() + timedelta(12)).days_waiting == 12
    assert at("", case.second.pk) in Page(client.get("/")).values("href")
    assert "Still open: Finding 1 (major)" in text(case.reviewer, address)
    assert submit(client, address, decision="accept").status_code == 400
    assert (
        "after today" in Page(submit(client, address, decision="accept", reason="Sound", next_review=now.date())).text
    )
    soon = now.date() + timedelta(30)
    submit(client, address, decision="accept", reason="Sound", conditions="Test yearly", next_review=soon)
    accepted = Submission.objects.get(pk=case.second.pk)
    assert (accepted.state, accepted.conditions, accepted.next_review) == ("accepted", "Test yearly", soon)
    late = Page(client.post(address, {"decision": "reject", "reason": "From another tab"})).text
    assert "not possible" in late and "From another tab" in late and state(case.second) == "accepted"
    inbox = text(case.reviewer, "/")
    assert "Nothing is waiting" in inbox and f"{soon} due soon" in inbox
    assert [selectors.Entry(accepted, 0, soon + timedelta(d)).due for d in (-91, 0, 1)] == ["", "due soon", "overdue"]
