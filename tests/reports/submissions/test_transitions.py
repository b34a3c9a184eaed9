import io
from datetime import date
from itertools import product

import pytest
from django.core.management import call_command
from django.db import DatabaseError, transaction

from barriers.register.models import Element
from core import audit, calculations
from core.errors import ConflictError, InputError
from installations.models import Installation
from reports.submissions import checks, freezing, rules, selectors, services
from reports.submissions.models import FrozenSubmission, State, Submission, Transition
from reports.submissions.standing import Standing
from spills.risk.calculations import RiskIndexes
from spills.scenarios.models import Scenario
from tests.factories import load_text, make_installation, make_organisation, make_user
from tests.reports.inputs import BUDGETS
from tests.reports.submissions.support import YEAR, state, told

ALLOWED = {
    *(("approve", each, "approver") for each in ("draft", "approved")),
    *(("submit", "approved", role) for role in ("editor", "approver")),
    ("start_review", "submitted", "reviewer"),
    *((action, "under_review", "reviewer") for action in ("request_changes", "accept", "reject")),
    *product(["withdraw"], ("draft", "approved"), ("editor", "approver")),
    *product(["withdraw"], ("submitted", "under_review", "changes_requested"), ["approver"]),
}


def test_exactly_these_steps_are_allowed_and_only_in_the_two_organisations(desk):
    draft, rival = desk.draft(), make_organisation("Rival")
    users = [desk.viewer, desk.editor, desk.approver, desk.reviewer, desk.administrator]
    users += [make_user("approver", rival), make_user("reviewer", make_organisation("Other", "authority"))]
    found = set()
    for action, draft.state, user in product({each.action for each in rules.RULES}, State.values, users):
        if rules.allows(action, draft, user):
            found.add((action, draft.state, user.username))
    assert found == ALLOWED


def test_from_draft_through_changes_to_acceptance_with_audit_and_mail(desk):
    first = desk.decided("request_changes")
    assert told("Draft") == ["approver"] and told("Approved") == ["editor"]
    assert told("Submitted") == ["approver", "reviewer"] and told("Changes requested") == ["approver", "editor"]
    assert (audit.history(first)[0].user, audit.history(first)[0].reason) == ("reviewer", "Read")
    second = services.revise(submission=first, actor=desk.editor, note="Mended")
    assert (second.revision, second.answers, state(first)) == (2, first, "changes_requested")
    second = services.submit(submission=services.approve(submission=second, actor=desk.approver), actor=desk.editor)
    assert state(first) == "superseded" and selectors.previous(second) == first
    second = services.start_review(submission=second, actor=desk.reviewer)
    with pytest.raises(InputError, match="Give a reason"):
        services.accept(submission=second, actor=desk.reviewer, reason=" ")
    with pytest.raises(InputError, match="after today"):
        services.accept(submission=second, actor=desk.reviewer, reason="Good", next_review=date(2001, 1, 1))
    due = date(YEAR + 1, 6, 1)
    done = services.accept(submission=second, actor=desk.reviewer, reason="Good", conditions="Test", next_review=due)
    assert (done.state, done.conditions, done.next_review) == ("accepted", "Test", due)
    steps = [each.to_state for each in done.transitions.all()]
    assert steps == ["draft", "approved", "submitted", "under_review", "accepted"]
    with pytest.raises(ConflictError, match='now "accepted"'):
        services.reject(submission=second, actor=desk.reviewer, reason="From an old page")


def test_an_accepted_one_stays_in_force_until_its_successor_is_accepted(desk):
    first, rejected = desk.decided(), desk.decided("reject")
    assert state(first) == "accepted"
    third = desk.decided()
    assert [state(each) for each in (first, rejected, third)] == ["superseded", "rejected", "accepted"]


def test_whoever_prepared_it_cannot_approve_it(desk):
    draft = desk.draft(desk.approver)
    with pytest.raises(InputError, match="another approver"):
        services.approve(submission=draft, actor=desk.approver)
    assert services.approve(submission=draft, actor=make_user("approver")).state == "approved"


def test_bad_drafts_are_refused(desk):
    for given, message in [
        ({"actor": desk.viewer}, "editor or approver"),
        ({"installation": make_installation("Beta", make_organisation("Rival"))}, "editor or approver"),
        ({"authority": desk.installation.operator}, "not an active authority"),
        ({"year": YEAR + 1}, "year must be"),
        ({"note": "a\0"}, "not text"),
    ]:
        with pytest.raises(InputError, match=message):
            desk.draft(**given)
    desk.draft()
    with pytest.raises(ConflictError, match="already being prepared"):
        desk.draft()
    assert Submission.objects.count() == 1


def test_an_approval_holds_only_for_the_inputs_that_were_approved(desk):
    approved = desk.approved()
    with pytest.raises(ConflictError, match="already approved"):
        services.approve(submission=approved, actor=desk.approver)
    Scenario.objects.update(description="No result reads this")
    with pytest.raises(ConflictError, match="approved again"):
        services.submit(submission=approved, actor=desk.editor)
    with pytest.raises(ConflictError, match="after you opened"):
        services.approve(submission=approved, actor=desk.approver, inputs_seen=approved.approved_inputs)
    approved = services.approve(submission=approved, actor=desk.approver)
    make_installation("Beta")
    desk.set_leak_frequency(0.5)
    desk.set_leak_frequency(0.01)
    assert services.submit(submission=approved, actor=desk.editor).state == "submitted"


def test_an_edit_while_the_report_is_written_sends_nothing(desk, monkeypatch):
    approved, pack = desk.approved(), freezing.pack
    monkeypatch.setattr(freezing, "pack", lambda *given: (desk.set_leak_frequency(1, compute=False), pack(*given))[1])
    with pytest.raises(ConflictError, match="Nothing was sent"):
        services.submit(submission=approved, actor=desk.editor)
    assert state(approved) == "approved" and not FrozenSubmission.objects.exists() and not told("Submitted")


def test_stale_and_failed_results_block(desk, monkeypatch):
    approved = desk.approved()
    desk.set_leak_frequency(0.02, compute=False)
    for step, actor in ((services.submit, desk.editor), (services.approve, desk.approver)):
        with pytest.raises(InputError, match=r"Stale results.*Risk indexes"):
            step(submission=approved, actor=actor)
    monkeypatch.setattr(RiskIndexes, "compute", lambda *_: float("broken"))
    calculations.recompute()
    with pytest.raises(InputError, match="Failed results: Risk indexes"):
        services.approve(submission=approved, actor=desk.approver)


def test_warnings_are_named_and_frozen_but_do_not_block(desk):
    Installation.objects.update(assumptions="The depth is a guess.")
    Element.objects.create(installation=desk.installation, name="Valve", status="out_of_service", status_reason="Stuck")
    load_text("criteria", "organisation,name,kind,limit\nAlpha Energy,Limit,expected_mass,1\n")
    load_text("oil-budgets", BUDGETS, constants={"generated_weather": "yes"})
    calculations.recompute()
    found = {each["name"]: each for each in desk.submitted().frozen.checks}
    assert found.keys() == {
        "missing-budgets",
        "generated-weather",
        "assumed-values",
        "breaches",
        "barriers-out-of-service",
    }
    assert found["barriers-out-of-service"]["message"] == "Valve: Stuck"


def test_a_former_operator_learns_nothing_from_its_draft(desk):
    draft = desk.draft()
    Installation.objects.update(operator=make_organisation("Buyer"), assumptions="Secret")
    assert [each.name for each in checks.run(draft, Standing(desk.installation.pk))] == ["parties"]


def test_the_database_refuses_changes_to_what_was_frozen(desk):
    desk.submitted()
    for change in (
        lambda: FrozenSubmission.objects.update(bundle_sha256="0"),
        lambda: FrozenSubmission.objects.all().delete(),
        lambda: Transition.objects.update(reason="Other"),
        lambda: Submission.objects.update(note="Other"),
    ):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()


def test_commands_act_as_a_registered_user_under_the_same_rules(desk, tmp_path):
    def run(*words):
        out = io.StringIO()
        call_command(*words, stdout=out, stderr=io.StringIO())
        return out.getvalue().strip()

    number = run("submission", "create", "--installation", "alpha", "--user", "Editor")
    assert "warning\tmissing-budgets\t" in run("submission", "check", number, "--user", "viewer")
    for words, message in [
        (("submission", "approve", number), "--user must name"),
        (("submission", "approve", number, "--user", "editor"), "approver only"),
        (("submission", "approve", number, "--user", "approver", "--note", "x"), "takes no --note"),
        (("submission", "check", number, "--user", "reviewer"), "no submission"),
        (("bundle", number, "-o", "-"), "has not been submitted"),
    ]:
        with pytest.raises(InputError, match=message):
            run(*words)
    for action, user in (("approve", "approver"), ("submit", "editor"), ("start-review", "reviewer")):
        run("submission", action, number, "--user", user)
    run("submission", "accept", number, "--reason", "Good", "--next-review", "31.1.2099", "--user", "reviewer")
    done = Submission.objects.get()
    assert (done.state, done.next_review, audit.history(done)[0].channel) == ("accepted", date(2099, 1, 31), "command")
    run("bundle", "--installation", "Alpha", "-o", str(tmp_path / "a.zip"))
    assert (tmp_path / "a.zip").read_bytes() == b"bundle " + number.encode()
