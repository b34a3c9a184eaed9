"""The way from a new installation to its submission."""

import io

import pytest
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from core import calculations
from core.accounts import first_accounts
from installations.models import Installation
from reports.checklist.selectors import Checklist
from reports.submissions import checks, services
from reports.submissions.standing import Standing
from tests.factories import load_text, make_installation, make_organisation, make_user
from tests.pages.support import body, signed_in, url
from tests.spills.cases import load_scenarios

pytestmark = pytest.mark.django_db


def load_tests(elements=1):
    rows = "".join(f"Alpha,Valve {number},2020,10,1\n" for number in range(elements))
    load_text("barrier-tests", "installation,element,year,tests,failures\n" + rows)


def test_the_next_step_leads_to_a_submission_and_blocks_only_as_the_checks_do():
    alpha, editor = make_installation(), make_user()

    def now():
        checklist = Checklist(alpha, editor)
        return checklist.next.title, [step.title for step in checklist.steps if step.needed and not step.done]

    people = ["A second person", "An authority"]
    assert now() == ("Spill scenarios", ["Spill scenarios", *people, "Current results", "Submission"])
    load_scenarios()
    assert now() == ("Barrier tests", [*people, "Current results", "Submission"])
    load_text("escalation-models", "installation\nAlpha\n")
    assert now()[0] == "Response plan"  # The tests were passed over.

    authority, year = make_organisation("Sea Authority", "authority"), timezone.now().year
    draft = services.create_draft(installation=alpha, authority=authority, year=year, actor=editor)
    assert now()[1] == ["A second person", "Current results", "Submission"]
    assert checks.errors(checks.run(draft, Standing(alpha.pk)))
    calculations.recompute()
    assert now() == ("A second person", ["A second person", "Submission"])
    assert not checks.errors(checks.run(draft, Standing(alpha.pk)))
    for address in (url("detail", "installations", alpha.pk), url("detail", "submissions", draft.pk)):
        assert "Alpha Energy has no approver" in body(signed_in(editor).get(address))
    services.approve(submission=draft, actor=make_user("approver"))
    assert now() == ("Submission", ["Submission"]) and Checklist(alpha, editor).next.action == "Open it to submit"


def test_its_queries_do_not_grow_with_the_register():
    alpha, editor = make_installation(), make_user()
    load_scenarios()

    def queries():
        calculations.recompute()
        with calculations.viewing():
            checklist = Checklist(alpha, editor)
            assert checklist.standing.statuses  # The page's other panels read these anyway.
            with CaptureQueriesContext(connection) as made:
                assert checklist.next
        return len(made)

    load_tests()
    few = queries()
    load_tests(12)
    make_installation("Beta")
    assert queries() == few <= 4


def test_it_is_only_for_those_who_can_act_on_a_real_installation():
    address = url("detail", "installations", make_installation().pk)
    editor = signed_in(make_user())
    assert "Checklist" in body(editor.get(address))
    assert "Checklist" not in body(signed_in(make_user("viewer")).get(address))
    Installation.objects.update(design_option_of="Beta")
    assert "Checklist" not in body(editor.get(address))


def test_a_new_user_is_told_in_time_who_is_lacking():
    def add(name, role, organisation):
        call_command(
            "adduser", name, role=role, organisation=organisation, stdout=io.StringIO(), stderr=(said := io.StringIO())
        )
        return said.getvalue()

    assert "--role editor --organisation" in body(Client().get("/sign-in/"))
    said = add("first", "approver", "Alpha Energy")
    assert "--role editor --organisation 'Alpha Energy'" in said and "--role reviewer" in said
    assert "adduser" not in body(Client().get("/sign-in/"))
    add("third", "reviewer", "Sea Authority")
    assert "adduser" not in add("second", "editor", "Alpha Energy")
    operator = make_organisation()
    (lack,) = first_accounts.lacking(operator, preparer=operator.users.get(username="first"))
    assert "an editor must start the draft" in lack.text
