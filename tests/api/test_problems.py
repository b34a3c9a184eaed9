"""Whatever goes wrong under /api/v1/, the answer is a problem document. The client checks its shape."""

import pytest
from django.db import OperationalError

from core import tables
from tests.api.support import Api, refusal

ROWS = "tables/scenarios/rows"


@pytest.mark.parametrize(
    "path", ["", "nothing", "tables/", "tables/nothing/rows", f"{ROWS}/{10**30}", "tables/a%0Ab%00"]
)
def test_not_found(editor, path):
    assert refusal(editor.get(path)) == (404, "not_found")


def test_unknown_addresses_and_methods_need_no_token_or_csrf(db):
    assert refusal(Api().post("nothing")) == (404, "not_found")
    response = Api().send("DELETE", f"{ROWS}/1")
    assert refusal(response) == (405, "method_not_allowed") and set(response["Allow"].split(", ")) == {"GET", "PATCH"}
    assert refusal(Api().post("openapi.json")) == (405, "method_not_allowed")


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (b'{"row": ', (400, "malformed")),
        (b'{"row": {"code": "\xff"}}', (400, "malformed")),
        (b'{"row": {"description": NaN}}', (400, "malformed")),
        (b'{"row": {"tier": 1, "tier": 2}}', (400, "malformed")),
        (b'{"row": {"tier": ' + b"9" * 5000 + b"}}", (400, "malformed")),
        (b"[" * 100_000, (400, "malformed")),
        (b'{"row": {"duration_h": 1e999}}', (422, "invalid_rows")),
        (b'{"row": {"\\ud800": 1}}', (422, "invalid_rows")),
        (b'{"row": {}, "\\ud800": 1}', (422, "invalid_request")),
        (b'{"row": {}, "reasons": ""}', (422, "invalid_request")),
        (b"[]", (422, "invalid_request")),
        (b"null", (422, "invalid_request")),
        (b"", (422, "invalid_request")),
        (b" " * 3 * 2**20, (413, "too_large")),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_body(editor, body, expected):
    assert refusal(editor.send("POST", ROWS, body)) == expected


def test_a_wrong_content_type_and_a_broken_form(editor):
    assert refusal(editor.send("POST", ROWS, b"{}", "text/plain")) == (415, "unsupported_media_type")
    assert refusal(editor.send("POST", "tables/scenarios/load", b"x", "multipart/form-data")) == (400, "malformed")


def test_each_fault_is_named(editor):
    errors = editor.post("tables/scenarios/load-rows", rows=[1], dry_run="yes").json()["errors"]
    assert {each["field"] for each in errors} == {"rows.0", "dry_run"}


def test_tables_that_the_register_writes_cannot_be_written(desk):
    api = Api(desk.administrator)
    assert refusal(api.post("tables/audit/load-rows", rows=[{"user": "x"}])) == (403, "forbidden")
    assert refusal(api.post("tables/results/rows", row={})) == (404, "not_found")


@pytest.mark.parametrize(
    ("error", "expected"), [(KeyError, (500, "server_error")), (OperationalError, (503, "database_unavailable"))]
)
def test_a_fault_of_the_server_gives_nothing_away(editor, monkeypatch, error, expected):
    def fail(*_):
        raise error("inner detail")

    monkeypatch.setattr(tables.table("scenarios"), "rows", fail)
    response = editor.get(ROWS)
    assert refusal(response) == expected and "inner" not in response.text


def test_rates_are_counted_by_user_and_by_address(desk, editor, monkeypatch):
    monkeypatch.setenv("RISKREGISTER_RATE_LIMITS", "request=3,heavy=1,anonymous=1")
    assert [editor.get("tables/oils/export").status_code for _ in range(2)] == [200, 429]
    assert editor.get("me").status_code == 200
    slowed = Api(desk.editor).get("me")
    assert refusal(slowed) == (429, "too_many_requests") and int(slowed["Retry-After"]) > 0
    assert [Api(secret="wrong").get("me").status_code for _ in range(2)] == [401, 429]
    assert Api(desk.viewer).get("me").status_code == 200
