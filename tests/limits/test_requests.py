"""Request rates and body sizes."""

import io

import pytest
from django.core.handlers.wsgi import WSGIRequest
from django.db import connection
from django.test import Client, RequestFactory
from django.urls import get_resolver

from core.db import fetch
from core.errors import InputError
from core.intake import limits
from core.limits import bodies, middleware, rates
from reports.review import services as review
from tests.factories import make_user
from tests.pages.support import Page, csv_file, signed_in, url

pytestmark = pytest.mark.django_db
UPLOAD, MB = "/tables/installations/upload/", 2**20


class Unread(io.RawIOBase):
    def read(self, *_):
        raise AssertionError("The body was read.")


def declare(client, path, length, **more):
    environ = {"CONTENT_LENGTH": str(length), "CONTENT_TYPE": "multipart/form-data; boundary=b", "wsgi.input": Unread()}
    client.handler.enforce_csrf_checks = True  # That check is the first to read a form.
    client.get("/sign-in/")
    return client.generic("POST", path, **environ, **more)


def pass_time(seconds):
    fetch("UPDATE core_ratecounter SET rested_at = rested_at - %s * interval '1 s'", [seconds])


def test_a_minutes_requests_may_come_at_once_and_waiting_frees_one(monkeypatch, django_assert_num_queries):
    monkeypatch.setenv(rates.VARIABLE, "heavy=2")
    with django_assert_num_queries(2):
        rates.take("heavy", "a")
        rates.take("heavy", "a")
    for _ in range(3):  # Refused requests lengthen no wait.
        with pytest.raises(rates.TooManyRequests, match=r"2 a minute\. Wait 30 seconds") as refused:
            rates.take("heavy", "a")
    rates.take("heavy", "b")
    rates.take("request", "a")
    pass_time(refused.value.retry_after_s)
    rates.take("heavy", "a")
    with pytest.raises(rates.TooManyRequests):
        rates.take("heavy", "a")


def test_rested_counters_are_swept(monkeypatch):
    monkeypatch.setenv(rates.VARIABLE, "heavy=1")
    rates.take("heavy", "gone")
    rates.take("heavy", "back")
    pass_time(61)
    rates.take("heavy", "busy")
    monkeypatch.setattr(rates, "_next_sweep", 0)
    rates.take("heavy", "back")
    assert fetch("SELECT key FROM core_ratecounter ORDER BY key") == [("heavy back",), ("heavy busy",)]


def test_rates_are_set_by_name(monkeypatch):
    monkeypatch.setenv(rates.VARIABLE, "request=600, poll=off")
    assert rates.per_minute() == {"request": 600, "heavy": 30, "anonymous": 300}
    for text in ("heavy=0", "light=1", "on"):
        monkeypatch.setenv(rates.VARIABLE, text)
        with pytest.raises(InputError, match=rates.VARIABLE):
            rates.per_minute()


@pytest.mark.parametrize(
    ("proxies", "forwarded", "expected"),
    [
        (0, "192.0.2.1", "127.0.0.1"),
        (1, "192.0.2.9, 192.0.2.1:443", "192.0.2.1"),
        (2, "192.0.2.9, 192.0.2.1, 192.0.2.2", "192.0.2.1"),
        (2, "192.0.2.1", "127.0.0.1"),
        (1, "unknown", "127.0.0.1"),
        (1, "[2001:db8::7]:443", "2001:db8::"),
        (1, "::ffff:192.0.2.1", "192.0.2.1"),
    ],
)
def test_only_trusted_proxies_name_the_client(settings, proxies, forwarded, expected):
    settings.TRUSTED_PROXIES = proxies
    assert rates.client_address(RequestFactory().get("/", headers={"X-Forwarded-For": forwarded})) == expected


def test_exports_polls_pages_and_strangers_are_counted_apart(monkeypatch):
    monkeypatch.setenv(rates.VARIABLE, "heavy=1,request=1,anonymous=1")
    client, export = signed_in(make_user()), url("export", "installations")
    assert client.get(export, {"format": "none"}).status_code == 302  # Sent back with an error, and counted.
    refused = client.get(export, headers={"Panel-Watch": "x"})
    assert (refused.status_code, refused["Retry-After"]) == (429, "60")
    assert "Wait 60 seconds" in Page(refused).text
    assert [client.get(url("tables")).status_code for _ in range(2)] == [200, 429]
    assert client.get(url("tables"), headers={"Panel-Watch": "x"}).status_code == 200
    assert [Client().get("/sign-in/").status_code for _ in range(2)] == [200, 429]
    assert not connection.settings_dict["ATOMIC_REQUESTS"]


def test_the_named_routes_exist_and_the_sizes_agree():
    for name in (*middleware.HEAVY, *middleware.HEAVY_WHEN_SENT, *bodies._FILES_BY_ROUTE):
        namespace, _, route = name.partition(":")
        assert route in get_resolver().namespace_dict[namespace][1].reverse_dict, name
    assert bodies.MAX_UPLOAD_BYTES == limits.MAX_FILE_BYTES
    assert bodies.MAX_ATTACHED_BYTES == review.MAX_FILES * review.MAX_FILE_MB * MB


@pytest.mark.parametrize(
    ("role", "path", "length", "status", "words"),
    [
        ("editor", UPLOAD, 300 * MB, 413, "holds 300.0 MB, and the limit is 256 MB"),
        ("editor", "/tables/installations/new/", 3 * MB, 413, "2.5 MB for a form"),
        ("editor", "/reports/review/threads/1/", 60 * MB, 413, "50 MB"),
        (None, UPLOAD, 3 * MB, 413, "2.5 MB without signing in"),
        (None, "/sign-in/", 3 * MB, 413, "2.5 MB without signing in"),
        ("editor", UPLOAD, -1, 411, "Content-Length"),
    ],
)
def test_a_large_body_is_refused_unread(role, path, length, status, words):
    response = declare(signed_in(make_user(role)) if role else Client(), path, length)
    assert response.status_code == status
    assert words in Page(response).text


@pytest.mark.parametrize(
    ("path", "length", "headers", "status", "code"),
    [
        ("load", 3 * MB, {}, 413, "too_large"),
        ("load", 300 * MB, {"Authorization": "Bearer x"}, 413, "too_large"),
        ("load-rows", 3 * MB, {"Authorization": "Bearer x"}, 413, "too_large"),
        ("load", "", {"Transfer-Encoding": "chunked"}, 411, "length_required"),
        ("load", 200 * MB, {"Authorization": "Bearer x"}, 401, None),
    ],
)
def test_the_api_refuses_unread_with_problem_details(path, length, headers, status, code):
    response = declare(Client(), f"/api/v1/tables/installations/{path}", length, headers=headers)
    assert (response.status_code, response["Content-Type"]) == (status, "application/problem+json")
    assert code in (None, response.json()["code"])


def test_an_upload_may_be_larger_than_a_form():
    text = "name,operator,kind,latitude,longitude\nA,Alpha Energy,FPSO,58,2\n" + (" " * 99_999 + "\n") * 30
    assert "1 created" in Page(signed_in(make_user()).post(UPLOAD, {"file": csv_file(text)})).text


def test_a_false_length_never_gives_half_a_body():
    def request(length):
        made = WSGIRequest(
            {"REQUEST_METHOD": "POST", "CONTENT_LENGTH": length, "wsgi.input": io.BytesIO(b"a=1\nb=125")}
        )
        middleware.SizeMiddleware(print).process_request(made)
        return made

    assert (request("9").body, list(request("9")), request("3").body) == (b"a=1\nb=125", [b"a=1\n", b"b=125"], b"a=1")
    for read in (WSGIRequest.read, list):
        with pytest.raises(bodies.CutShort, match="2 bytes before"):
            read(request("11"))
