import csv
import os
import re
import subprocess
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

import pytest

from core import audit
from core.access import Role
from core.models import User
from installations.models import Installation
from riskregister import demo
from riskregister.demo.accounts import ensure_accounts
from riskregister.demo.case import load_case
from riskregister.demo.prudence import CASE
from spills.scenarios.models import Scenario
from tests.factories import SYSTEM, make_installation
from tests.reports import reading
from tests.support.processes import COMMAND


def installed_or_own(new_home, tmp_path):
    """.ci/run and scripts/check-wheel.sh name an installed package's command."""
    command = [installed] if (installed := os.environ.get("RISKREGISTER_TEST_COMMAND")) else COMMAND
    options = {"env": os.environ | {"RISKREGISTER_HOME": str(new_home.path)}, "cwd": tmp_path, "text": True}

    def run(*arguments):
        done = subprocess.run([*command, *map(str, arguments)], capture_output=True, timeout=900, **options)
        assert done.returncode == 0, done.stderr
        return done

    return command, options, run


@pytest.mark.thorough
def test_the_demo_on_a_new_home_computes_in_a_worker_and_can_be_repeated(new_home, tmp_path):
    command, options, run = installed_or_own(new_home, tmp_path)
    first = run("demo", "--no-serve")
    pdf = new_home.path / "reports" / "prudence-summary.pdf"
    assert str(pdf) in first.stdout and "Prudence" in reading.text(pdf.read_bytes())
    assert "Prudence: Generated weather: the oil budgets of all scenarios" in first.stderr
    assert "Prudence: No oil budgets" not in first.stderr
    assert "20 start dates" in first.stderr
    assert (pdf.parent / "goliat-submission.zip").read_bytes().startswith(b"PK")
    assert (pdf.parent / "baltic-sea-area.pdf").read_bytes().startswith(b"%PDF")
    assert re.findall(r"^  (\w+) +\w{20}$", first.stdout, re.MULTILINE) == Role.values
    studied = run("study", "--starts", 1, "--particles", 10, "--step-minutes", 60)
    assert "36 runs are fresh" in studied.stderr
    assert run("demo", "--no-serve").stdout == first.stdout
    oils = {row["name"]: row for row in csv.DictReader(run("export", "oils").stdout.splitlines())}
    built_in = {name: (float(row["viscosity_cp"]), float(row["pour_point_c"])) for name, row in oils.items()}
    assert built_in == {"Statfjord C": (21, -3), "Marine diesel": (3.9, -36), "IFO 380": (27300, -6)}
    assert all("Table 3" in oils[name]["source"] for name in ("Statfjord C", "Marine diesel"))
    assert_it_serves(command, options)


def assert_it_serves(command, options):
    with subprocess.Popen([*command, "serve", "--port", "0"], stdout=subprocess.PIPE, **options) as server:
        try:
            assert_static_files_are_served(re.search(r"http://\S+", server.stdout.readline())[0])
        finally:
            server.terminate()


def assert_static_files_are_served(address):
    fetch = build_opener(ProxyHandler({})).open
    files = re.findall(r'"(/static/[^"]+)"', fetch(address).read().decode())
    assert files, "The sign-in page names no static file."
    for file in files:
        assert fetch(urljoin(address, file)).read()


@pytest.mark.django_db(transaction=True)
def test_a_repeat_leaves_the_users_edits_alone():
    load_case(CASE, SYSTEM)
    assert all(account.user.check_password(account.password) for account in ensure_accounts(SYSTEM))
    Scenario.objects.filter(code="S1").update(frequency_per_year=1, code="Renamed")
    Scenario.objects.filter(code="S2").update(retired=True)
    Installation.objects.update(name="Patience")
    User.objects.filter(username="viewer").update(username="guest")
    editor = User.objects.get(username="editor")
    editor.set_password("a password of my own")
    editor.save()
    head = audit.head()

    load_case(CASE, SYSTEM)
    accounts = {account.user.username: account.password for account in ensure_accounts(SYSTEM)}
    assert audit.head() == head
    assert accounts["editor"] is None and accounts["guest"]


def test_a_users_own_prudence_is_not_touched(db):
    make_installation("Prudence", latitude=60.0)
    assert "left as it is" in load_case(CASE, SYSTEM)[0]
    assert Installation.objects.get().latitude == 60
    assert not Scenario.objects.exists()


@pytest.mark.thorough
def test_the_command_writes_a_report_and_serves_from_its_own_files(new_home, tmp_path):
    """The quick check of an installed package: `scripts/check-wheel.sh quick`."""
    command, options, run = installed_or_own(new_home, tmp_path)
    cases = Path(demo.__file__).parent / "cases"
    for table in ("installations", "scenarios"):
        run("load", table, cases / f"prudence-{table}.csv")
    run("report", "summary", "-o", "summary.pdf")
    assert "14.519" in reading.text((tmp_path / "summary.pdf").read_bytes())
    assert_it_serves(command, options)
