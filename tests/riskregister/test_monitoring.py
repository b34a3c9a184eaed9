"""Health, readiness and metrics. tests/production has them on a real web server."""

import threading
from datetime import timedelta

import pytest
from django.db.models.functions import Now
from prometheus_client.parser import text_string_to_metric_families

from core import audit, calculations, mail
from core.calculations import dispatch
from core.models import DispatchCursor, Job, Message
from riskregister.monitoring import readiness
from spills.risk.calculations import RiskIndexes
from tests.factories import load_text, make_installation, make_user
from tests.simulation.study_support import SCENARIOS

TOKEN = "0123456789abcdef" * 2


@pytest.fixture
def scrape(client, settings, db):
    settings.METRICS_TOKEN = TOKEN

    def scrape():
        response = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}", "Host": "10.1.2.3:8000"})
        assert response.status_code == 200 and b"Alpha" not in response.content
        families = text_string_to_metric_families(response.content.decode())
        return {
            " ".join([each.name.removeprefix("riskregister_"), *each.labels.values()]): each.value
            for family in families
            for each in family.samples
        }

    return scrape


def test_liveness_needs_no_database_known_host_or_https(client, settings):
    settings.SECURE_SSL_REDIRECT = True
    response = client.get("/healthz", headers={"Host": "10.1.2.3:8000"})
    assert (response.status_code, response.json()) == (200, {"status": "ok"})
    assert client.post("/healthz").status_code == 405


def test_readiness_names_the_part_and_not_the_cause(client, monkeypatch, caplog):
    def refuse():
        raise OSError("db.internal refused the role")

    checks = {"database": lambda: None, "migrations": lambda: None, "broker": refuse}
    monkeypatch.setattr(readiness, "PROBES", [readiness.Probe(*each) for each in checks.items()])
    monkeypatch.setattr(readiness, "PATIENCE_S", 60)
    response = client.get("/readyz")
    assert response.status_code == 503
    assert response.json() == {"status": "unavailable", "database": "ok", "migrations": "ok", "broker": "failed"}
    assert "db.internal" in caplog.text


def test_a_server_that_hangs_is_asked_once_and_holds_up_no_request(monkeypatch):
    release = threading.Event()
    probe = readiness.Probe("database", release.wait)
    monkeypatch.setattr(readiness, "PROBES", [probe, readiness.Probe("migrations", release.wait)])
    monkeypatch.setattr(readiness, "PATIENCE_S", 0.01)
    first = probe.ask()
    assert readiness.parts() == {"database": "failed", "migrations": "unknown"}
    assert probe.ask() is first
    release.set()


@pytest.mark.parametrize("configured", ["", TOKEN])
def test_metrics_are_closed_but_to_the_token_and_administrators(client, settings, db, configured):
    settings.METRICS_TOKEN = configured
    for header in ("", "Bearer ", f"Bearer {TOKEN[:-1]}", f"Basic {TOKEN}", "Bearer æ"):
        assert client.get("/metrics", headers={"Authorization": header}).status_code == 401
    for role, status in [("approver", 403), ("reviewer", 403), ("administrator", 200)]:
        client.force_login(make_user(role))
        assert client.get("/metrics").status_code == status


def test_metrics_follow_an_edit_from_the_trail_to_its_result(scrape, monkeypatch):
    site = make_installation()
    load_text("scenarios", SCENARIOS)
    dispatch.fetch("SET CONSTRAINTS ALL IMMEDIATE")  # seals the events, as a commit would
    found = scrape()
    assert found["undispatched_events"] == found["audit_events_total"] == audit.head().position > 0
    assert found["last_run_timestamp_seconds sweep"] == 0 and "stale_results risk-indexes" not in found

    dispatch.sweep()
    Job.objects.update(pending_since=Now() - timedelta(hours=1))
    dispatch.request("risk-indexes", [site.pk])  # A second request does not make a waiting job young again.
    Job.objects.exclude(calculation="risk-indexes").delete()
    found = scrape()
    assert DispatchCursor.objects.exists() and found["undispatched_events"] == 0
    assert found["stale_results risk-indexes"] == found["jobs_pending risk-indexes"] == 1
    assert (found["queue_length default"], found["queue_length simulation"]) == (1, 0)
    assert 3600 <= found["queue_oldest_age_seconds default"] < 4200
    assert found["last_run_timestamp_seconds sweep"] > 0

    with monkeypatch.context() as patch:
        patch.setattr(RiskIndexes, "compute", lambda *_: float("no number"))
        calculations.refresh("risk-indexes")
        dispatch.sweep()
    assert [scrape()[f"{state}_results risk-indexes"] for state in ("fresh", "stale", "failed")] == [0, 0, 1]

    dispatch.retry("risk-indexes", site.pk)
    assert scrape()["queue_oldest_age_seconds default"] < 600
    calculations.refresh("risk-indexes")
    dispatch.sweep()
    assert [scrape()[f"{state}_results risk-indexes"] for state in ("fresh", "stale", "failed")] == [1, 0, 0]


def test_metrics_count_undelivered_mail_and_never_read_the_events(scrape, django_assert_max_num_queries):
    user = make_user()
    for key in "abc":
        mail.notify([user], "Subject", "Body", "", key=key)
    Message.objects.filter(key="a").update(state="pending", attempts=2)
    Message.objects.exclude(key="a").update(state="failed")
    with django_assert_max_num_queries(20) as queries:
        found = scrape()
    assert [found[f"mail_messages {state}"] for state in ("waiting", "retrying", "failed")] == [0, 1, 2]
    assert found["scheduled_reports failed"] == 0
    assert not any("core_auditevent" in query["sql"] for query in queries)
