"""Log lines: what they tell, and what they never do."""

import io
import json
import logging
from types import SimpleNamespace

import pytest
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path

from core.models import Job
from riskregister.monitoring import logs, task_log
from tests.factories import make_user

SECRETS = {
    "RISKREGISTER_SECRET_KEY": "the-key-that-signs",
    "RISKREGISTER_METRICS_TOKEN": "the-metrics-token",
    "DATABASE_URL": "postgresql://app:data%40base-word@db/risk",
}


@login_not_required
def broken(request, key):
    raise RuntimeError(f"{' '.join(SECRETS.values())} data@base-word amqp://app:short@mq/\n2026 ERROR forged")


urlpatterns = [path("broken/<key>/", broken), path("", include("riskregister.urls"))]


@pytest.fixture
def log(monkeypatch, caplog, settings, request):
    settings.ROOT_URLCONF = __name__
    for name, value in SECRETS.items():
        monkeypatch.setenv(name, value)
    caplog.set_level(logging.INFO, "riskregister")
    handler = logging.StreamHandler(io.StringIO())
    handler.setFormatter(getattr(request, "param", logs.Json)())
    logging.getLogger().addHandler(handler)
    yield handler.stream
    logging.getLogger().removeHandler(handler)


def parsed(log):
    return [json.loads(line) for line in log.getvalue().splitlines()]


def test_a_request_is_logged_by_its_route(client, db, log):
    client.force_login(make_user(username="editor"))
    response = client.get("/?q=private", headers={"X-Request-ID": "from-the-proxy"})
    line = parsed(log)[-1]
    expected = {"request_id": "from-the-proxy", "user": "editor", "method": "GET", "route": "/", "status": 200}
    assert expected.items() <= line.items() and line["duration_ms"] > 0
    assert response["X-Request-ID"] == "from-the-proxy" and "private" not in log.getvalue()


def test_a_malformed_request_id_is_replaced_and_probes_are_quiet(client, log):
    ids = {client.get("/healthz", headers={"X-Request-ID": '"} {"a'})["X-Request-ID"] for _ in range(2)}
    assert len(ids) == 2 and all(each.isalnum() for each in ids) and not log.getvalue()


@pytest.mark.parametrize("log", [logs.Json, logs.Plain], indirect=True)
def test_a_failure_is_logged_without_secrets(client, db, log):
    client.raise_request_exception = False
    client.get("/broken/in-the-påth/?key=in-the-query", headers={"Authorization": "Bearer in-the-header"})
    logging.getLogger("gunicorn.error").error("Error handling request %s", "/reset/?key=in-the-query")
    text = log.getvalue()
    assert "Internal Server Error: /broken/<key>/" in text and "RuntimeError" in text
    for secret in ("in-the-", "that-signs", "metrics-token", "base-word", "short"):
        assert secret not in text


def test_an_error_carries_its_requests_id(client, db, log):
    client.raise_request_exception = False
    response = client.get("/broken/a/")
    error, request = parsed(log)
    assert error["request_id"] == request["request_id"] == response["X-Request-ID"]
    assert (error["level"], request["status"]) == ("error", 500) and "Traceback" in error["exception"]


@pytest.mark.parametrize(
    ("job", "state", "outcome"),
    [
        ({}, "SUCCESS", "done"),
        ({"error": "No oil"}, "SUCCESS", "failed"),
        ({"requested": 1}, "SUCCESS", "waiting"),
        ({}, "FAILURE", "error"),
    ],
)
def test_a_tasks_outcome_is_its_jobs(db, log, job, state, outcome):
    Job.objects.create(calculation="risk-indexes", subject_id=7, **job)
    task = SimpleNamespace(name="core.tasks.run_job")
    task_log.before_task(task=task, task_id="1", args=["risk-indexes", 7])
    task_log.after_task(task=task, state=state)
    (line,) = parsed(log)
    assert [line[field] for field in ("task", "calculation", "subject", "outcome")] == [
        task.name,
        "risk-indexes",
        7,
        outcome,
    ]
