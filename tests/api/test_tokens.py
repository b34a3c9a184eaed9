import csv
import hashlib
import io
import json
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.db import DatabaseError, transaction
from django.utils import timezone

from api import services
from api.models import Token
from core import audit
from core.errors import InputError
from core.models import AuditEvent, Organisation, User
from tests.api.support import Api, refusal
from tests.pages.support import signed_in

NO_ENTRY, NO_SCOPE = (401, "unauthenticated"), (403, "insufficient_scope")


def test_the_secret_is_kept_nowhere_and_its_hash_is_not_in_the_trail(desk):
    secret = Api(desk.editor).secret
    token, digest = Token.objects.get(), hashlib.sha256(secret.encode()).hexdigest()
    assert token.secret_sha256 == digest and secret not in str(Token.objects.values())
    (event,) = audit.history(token)
    assert (event.user, event.action, event.after["scopes"]) == ("editor", "insert", token.scopes)
    assert secret not in json.dumps(event.after) and digest not in json.dumps(event.after)
    assert refusal(Api(secret=digest).get("me")) == NO_ENTRY


def test_use_is_noted_without_an_audit_event(editor):
    events = AuditEvent.objects.count()
    assert editor.json("me")["organisation"] == "Alpha Energy"
    assert Token.objects.get().last_used_at and AuditEvent.objects.count() == events


@pytest.mark.parametrize("header", [None, "Bearer", "Bearer rrt_unknown", "Bearer æø", "Basic ZWRpdG9yOnB3"])
def test_no_entry_without_a_token(desk, header):
    response = Api().get("tables", headers={"Authorization": header} if header else None)
    assert refusal(response) == NO_ENTRY and response["WWW-Authenticate"] == "Bearer"


def test_a_session_is_no_way_in(desk, leak):
    browser = Api()
    browser.client.force_login(desk.editor)
    assert refusal(browser.get(leak)) == refusal(browser.patch(leak, {"duration_h": 1})) == NO_ENTRY


def test_a_token_beside_anothers_session_acts_as_its_own_user(desk, editor, leak):
    editor.client.force_login(desk.administrator)
    assert editor.patch(leak, {"duration_h": 1}).status_code == 200
    assert AuditEvent.objects.filter(table_name="spills_scenario").latest("pk").user == "editor"


def test_a_token_expires(desk, monkeypatch):
    api, now = Api(desk.editor, days=2), timezone.now()
    monkeypatch.setattr(timezone, "now", lambda: now + timedelta(hours=47))
    assert api.get("me").status_code == 200
    monkeypatch.setattr(timezone, "now", lambda: now + timedelta(hours=48))
    assert refusal(api.get("me")) == NO_ENTRY and "expired" in api.get("me").json()["detail"]


def test_a_token_dies_with_its_user_and_stays_dead(desk, editor):
    for active in (False, True):
        User.objects.filter(pk=desk.editor.pk).update(is_active=active)
        assert refusal(editor.get("me")) == NO_ENTRY
    assert Api(desk.editor).get("me").status_code == 200


def test_a_retired_organisations_tokens_do_not_work(desk, editor):
    Organisation.objects.filter(pk=desk.editor.organisation_id).update(retired=True)
    assert refusal(editor.get("me")) == NO_ENTRY


def test_a_token_has_only_its_users_present_rights(desk, editor, leak):
    User.objects.filter(pk=desk.editor.pk).update(role="viewer")
    assert refusal(editor.patch(leak, {"duration_h": 1})) == (403, "forbidden")
    assert not editor.json("tables/scenarios")["can_edit"]


def test_scopes_narrow_a_token(desk, leak):
    reader, writer = Api(desk.editor, ["read"]), Api(desk.editor, ["write"])
    assert refusal(reader.patch(leak, {"duration_h": 1})) == refusal(writer.get(leak)) == NO_SCOPE
    assert refusal(writer.post(f"submissions/{desk.draft().pk}/withdraw", reason="Why")) == NO_SCOPE
    assert reader.get(leak).status_code == writer.patch(leak, {"duration_h": 1}).status_code == 200


def test_a_token_for_named_tables_reaches_nothing_else(desk, editor):
    api = Api(desk.editor, ["read", "write"], tables=["Risk_Indexes", "installations"])
    assert [each["name"] for each in api.json("tables")] == ["installations", "risk-indexes"]
    (job,) = api.json("jobs")["jobs"]
    assert job["calculation"] == "risk-indexes" and api.rows("risk-indexes")
    closed = ["tables/scenarios/rows", "tables/audit/export", "tables/SCENARIOS", "jobs?calculation=acceptance"]
    closed += [f"results/{job['result']}/trace", "reports/summary?installation=Alpha", "submissions"]
    assert {refusal(api.get(path)) for path in closed} == {NO_SCOPE}
    assert refusal(api.post("tables/scenarios/load-rows", rows=[{"code": "X"}])) == NO_SCOPE


def test_a_token_cannot_be_widened_later(editor):
    with pytest.raises(DatabaseError, match="immutable"), transaction.atomic():
        Token.objects.update(expires_at=timezone.now() + timedelta(days=9999))


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"name": " "}, "needs a name"),
        ({"name": "a\0b"}, "needs a name"),
        ({"scopes": []}, "scopes"),
        ({"scopes": ["all"]}, "scopes"),
        ({"days": 367}, "1 to 366"),
        ({"tables": ["scenario"]}, "no table"),
        ({"tables": ["scenarios"], "scopes": ["submit"]}, "cannot submit"),
    ],
)
def test_a_bad_token_is_not_created(desk, given, cause):
    with pytest.raises(InputError, match=cause):
        services.create_token(user=desk.editor, actor=desk.editor, **{"name": "a", "scopes": ["read"]} | given)


def test_nobody_makes_anothers_token_or_too_many(desk, editor, monkeypatch):
    with pytest.raises(InputError, match="only for yourself"):
        services.create_token(user=desk.approver, actor=desk.administrator, name="a", scopes=["submit"])
    monkeypatch.setattr(services, "MAX_ACTIVE_PER_USER", 1)
    with pytest.raises(InputError, match="limit"):
        Api(desk.editor)


def test_the_page_shows_a_secret_once_and_revokes(desk):
    own, form = signed_in(desk.editor), {"name": "<b>mine</b>", "days": 5, "scopes": ["read"], "tables": "oils, audit"}
    created = own.post("/api/tokens/", form)
    secret, token = created.context["secret"], Token.objects.get()
    assert secret in created.text and "no-store" in created["Cache-Control"] and "<b>mine" not in created.text
    assert Api(secret=secret).json("me")["tables"] == ["audit", "oils"]
    again = own.post("/api/tokens/", form)
    assert "already" in again.text and secret not in again.text and Token.objects.count() == 1
    colleague, revoke = signed_in(desk.approver), f"/api/tokens/{token.pk}/revoke/"
    assert "mine" not in colleague.get("/api/tokens/").text and colleague.post(revoke).status_code == 404
    assert signed_in(desk.administrator).post(revoke).status_code == 302
    assert refusal(Api(secret=secret).get("me")) == NO_ENTRY
    assert audit.history(token).first().user == "administrator"


def test_the_command_creates_lists_and_revokes(desk):
    def run(*arguments):
        call_command("token", *arguments, stdout=(out := io.StringIO()), stderr=io.StringIO())
        return out.getvalue()

    api = Api(secret=run("create", "EDITOR", "--name", "=feed", "--scope", "write", "--user", "keeper").strip())
    assert api.json("me")["scopes"] == ["write"] and audit.history(Token.objects.get()).get().user == "keeper"
    (listed,) = csv.DictReader(io.StringIO(run("list")))
    assert (listed["user"], listed["name"], listed["state"]) == ("editor", "'=feed", "active")
    run("revoke", listed["number"])
    assert refusal(api.get("me")) == NO_ENTRY and ",revoked," in run("list", "editor")
    for arguments in (["create", "nobody", "--name", "a"], ["revoke", "9" * 30]):
        with pytest.raises(InputError, match="There is no"):
            run(*arguments)
