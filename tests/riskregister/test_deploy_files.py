"""The files in deploy/ agree with the program. tests/production runs their commands."""

import re

import pytest
import yaml
from django.core.management import get_commands, load_command_class

from core.errors import InputError
from reports.bundle import keys
from riskregister import environment, web
from riskregister.monitoring.metrics import exposition
from tests.production import files
from tests.support.resources import CHECKOUT

VARIABLE = r"RISKREGISTER_[A-Z_]*[A-Z]\b"


def test_every_command_line_parses():
    units = [path.stem.removeprefix("riskregister-") for path in files.DEPLOY.glob("systemd/*.service")]
    commands = [files.container_command(), *(service["command"] for service in files.compose_services().values())]
    commands += [files.unit_command(unit, queue) for unit in units for queue in ("default", "simulation")]
    names = set()
    for name, *arguments in (each for command in commands for each in files.invocations(command)):
        load_command_class(get_commands()[name], name).create_parser("riskregister", name).parse_args(arguments)
        names.add(name)
    assert names == {"backup", "dbrole", "migrate", "scheduler", "signer", "web", "worker"}


def test_only_the_migration_holds_the_owners_password_and_all_find_its_key():
    services = files.compose_services()
    home = services.pop("migrate")["environment"]["RISKREGISTER_HOME"]
    for service in services.values():
        assert "OWNER_PASSWORD" not in str(service)
        assert service["environment"]["RISKREGISTER_SIGNING_KEY"] == f"{home}/{keys.FILE_NAME}"
    used = set(re.findall(r"\$\{(\w+)", (files.DEPLOY / "compose.yaml").read_text()))
    assert used == set(re.findall(r"^(\w+)=", (files.DEPLOY / "env.example").read_text(), re.M))


def test_every_variable_is_in_the_table_of_settings():
    documented = set(re.findall(VARIABLE, (CHECKOUT / "docs/operations.md").read_text()))
    paths = [path for path in files.DEPLOY.rglob("*") if path.is_file() and path.name != ".env"]
    paths += [*CHECKOUT.glob("riskregister/settings/*.py"), CHECKOUT / "riskregister/environment.py"]
    assert {name for path in paths for name in re.findall(VARIABLE, path.read_text())} <= documented


def test_alerts_and_docs_name_the_metrics_that_exist(db):
    exposed = set(re.findall(r"^# TYPE (\w+)", exposition().decode(), re.M))
    (group,) = yaml.safe_load((files.DEPLOY / "alerts.yaml").read_text())["groups"]
    for rule in group["rules"]:
        assert set() < set(re.findall(r"riskregister_\w+", rule["expr"])) <= exposed
    manual = (CHECKOUT / "docs/monitoring.md").read_text()
    assert [name for name in exposed if f"`{name.removeprefix('riskregister_')}`" not in manual] == []


@pytest.mark.parametrize("address", ["8000", "127.0.0.1", "127.0.0.1:70000", "unix:/run/web", ":80"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(InputError, match="HOST:PORT"):
        web.listen(address)


def test_a_busy_port_is_named():
    with web.listen("127.0.0.1:0") as first, pytest.raises(InputError, match="already in use"):
        web.listen(f"127.0.0.1:{first.getsockname()[1]}")


@pytest.mark.parametrize("prefix", ["a b", "a*", "amq.x", "x" * 65])
def test_a_prefix_that_a_broker_would_misread_is_refused(monkeypatch, prefix):
    monkeypatch.setenv("RISKREGISTER_BROKER_PREFIX", prefix)
    with pytest.raises(InputError, match="RISKREGISTER_BROKER_PREFIX"):
        environment.broker_prefix()
