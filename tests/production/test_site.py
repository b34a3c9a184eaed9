"""The site as deploy/ runs it: its command lines, behind a proxy, under the restricted role and with no home."""

import html
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import requests

from tests.factories import PASSWORD
from tests.production import files
from tests.production.servers import administer
from tests.production.support import PATIENCE_S, Relay, address_of, end, lines, load_site, python, wait_for

HOST = "risk.example.org"
TOKEN = "0123456789abcdef" * 2
PROXY = {"Host": HOST, "X-Forwarded-Proto": "https", "X-Forwarded-For": "192.0.2.7", "Origin": f"https://{HOST}"}
USERS = "[make_user(role, username=role) for role in ('editor', 'approver', 'reviewer')]"
SUBMIT = """
from core import audit, calculations
from core.models import User
from installations.models import Installation
from reports.submissions import services
from spills.models import Scenario
from tests.factories import load_text
from tests.simulation.study_support import SCENARIOS

position = audit.head().position
load_text("scenarios", SCENARIOS.replace(",0.01,", ",0.02,"))
with audit.as_of(position):
    assert Scenario.objects.get(code="A").frequency_per_year == 0.01
assert calculations.recompute() == []
editor, approver, reviewer = (User.objects.get(username=name) for name in ("editor", "approver", "reviewer"))
site, year = Installation.objects.get(), services.reporting_years()[0]
draft = services.create_draft(installation=site, authority=reviewer.organisation, year=year, actor=editor)
print(services.submit(submission=services.approve(submission=draft, actor=approver), actor=editor).state)
"""


def run_script(register, script, **env):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = {**os.environ, **register.env(**env), "PATH": path}
    done = subprocess.run(script, env=env, cwd=register.folder, capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="module")
def register(module_register):
    register = module_register(broker="rabbitmq")
    *shell, script = files.compose_services()["migrate"]["command"]
    script = script.replace("riskregister_app", register.restricted.name)
    run_script(register, [*shell, script], home="keys", APP_PASSWORD=register.restricted.password)
    register.role = register.restricted
    (register.folder / "home").touch()  # A file, so that even root can keep nothing there.
    register.variables |= {
        "RISKREGISTER_SIGNING_KEY": str(next((register.folder / "keys").glob("*.pem"))),
        "RISKREGISTER_SITE_URL": f"https://{HOST}",
        "RISKREGISTER_TRUSTED_PROXIES": "1",
        "RISKREGISTER_LOG_FORMAT": "json",
        "RISKREGISTER_METRICS_TOKEN": TOKEN,
    }
    load_site(register, USERS)
    return register


@pytest.fixture(scope="module")
def broker(register):
    with Relay(register.broker_url) as relay:
        yield relay


@pytest.fixture(scope="module")
def web(register, broker):
    arguments = [each.replace(":8000", ":0") for each in files.unit_command("web")[1:]]
    process = register.start(*arguments, CELERY_BROKER_URL=broker.url)
    process.address = address_of(process)
    yield process
    end(process)
    for secret in (TOKEN, PASSWORD, register.restricted.password, register.variables["RISKREGISTER_SECRET_KEY"]):
        assert secret not in process.log.read_text()


def ask(web, path, method="GET", **options):
    with requests.Session() as session:
        session.trust_env = False
        return session.request(method, web.address + path, allow_redirects=False, timeout=PATIENCE_S, **options)


def becomes(web, status, **parts):
    def matches():
        response = ask(web, "/readyz", headers={"Host": "10.1.2.3"})
        assert set(response.json().values()) <= {"ok", "unavailable", "failed", "unknown"}
        return response.status_code == status and parts.items() <= response.json().items()

    wait_for(matches, web)


def test_the_deployment_check_is_clean(register):
    register.run("check", "--deploy", "--fail-level", "WARNING")


def test_signing_in_behind_the_proxy(web):
    assert ask(web, "/sign-in/", headers={"Host": HOST}).headers["Location"] == f"https://{HOST}/sign-in/"
    assert ask(web, "/sign-in/", headers=PROXY | {"Host": "other.example.org"}).status_code == 400
    page = ask(web, "/sign-in/", headers=PROXY)
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert "max-age" in page.headers["Strict-Transport-Security"]
    token = html.unescape(re.search(r'name="csrfmiddlewaretoken" value="(.*?)"', page.text)[1])
    form = {"username": "editor", "password": PASSWORD, "csrfmiddlewaretoken": token}
    done = ask(web, "/sign-in/", "POST", headers=PROXY, data=form, cookies=page.cookies.get_dict())
    assert done.status_code == 302 and all(cookie.secure for cookie in done.cookies)
    overview = ask(web, "/", headers=PROXY, cookies=done.cookies.get_dict())
    assert overview.status_code == 200 and "Alpha Energy" in overview.text
    (line,) = lines(web, request_id=overview.headers["X-Request-ID"])
    assert (line["user"], line["route"], line["status"]) == ("editor", "/", 200)
    assert lines(web, logger="signin", account="editor", address="192.0.2.7")


def test_a_reset_link_stays_out_of_the_log(web):
    response = ask(web, "/password/reset/confirm/?key=a-key-from-a-mail", headers=PROXY)
    assert lines(web, request_id=response.headers["X-Request-ID"], route="/password/reset/confirm/")
    assert "a-key-from-a-mail" not in web.log.read_text()


def test_readiness_follows_each_part(register, web, broker):
    becomes(web, 200)
    broker.switch("closed")
    becomes(web, 503, database="ok", migrations="ok", broker="failed")
    broker.switch("open")

    with register.connect(register.owner) as owner:
        owner.execute("UPDATE django_migrations SET app = 'hidden' WHERE app = 'sessions'")
        becomes(web, 503, database="ok", migrations="failed", broker="ok")
        owner.execute("UPDATE django_migrations SET app = 'sessions' WHERE app = 'hidden'")

    administer(f"ALTER DATABASE {register.name} ALLOW_CONNECTIONS false")
    try:
        becomes(web, 503, database="failed", migrations="unknown", broker="ok")
        assert ask(web, "/healthz", headers={"Host": "10.1.2.3"}).status_code == 200
    finally:
        administer(f"ALTER DATABASE {register.name} ALLOW_CONNECTIONS true")
    becomes(web, 200)


def test_metrics_show_the_workers_catching_up(register, web):
    def metrics():
        text = ask(web, "/metrics", headers={"Authorization": f"Bearer {TOKEN}", "Host": "10.1.2.3"}).text
        return {name: float(value) for name, value in re.findall(r"^riskregister_(\S+) (\S+)$", text, re.M)}

    def caught_up():
        found = metrics()
        ran = all(found[f'last_run_timestamp_seconds{{task="{task}"}}'] for task in ("dispatch", "sweep"))
        return ran and found["undispatched_events"] == found['queue_length{queue="default"}'] == 0

    assert ask(web, "/metrics", headers=PROXY).status_code == 401
    assert metrics()["undispatched_events"] > 0
    commands = [files.unit_command("worker@", "default"), files.unit_command("scheduler")]
    processes = [register.start(*command[1:]) for command in commands]
    wait_for(caught_up, *processes)
    end(*processes)


@pytest.mark.thorough
def test_the_past_a_submission_and_the_nightly_backup(register):
    assert python(register, SUBMIT).strip() == "submitted"
    *shell, script = files.unit_command("backup")
    run_script(register, [*shell, script.replace(files.PROGRAM, "riskregister")])
    assert len(list(register.folder.glob("register-20*Z.zip"))) == 1
    register.run("verify")
