"""The command lines in deploy/."""

import json
import re
import shlex

import yaml

from tests.support.resources import CHECKOUT

DEPLOY = CHECKOUT / "deploy"
PROGRAM = "/opt/riskregister/bin/riskregister"


def unit_command(name, instance=""):
    """A unit's ExecStart, after systemd's own substitutions."""
    (line,) = re.findall(r"^ExecStart=(.*)", (DEPLOY / f"systemd/riskregister-{name}.service").read_text(), re.M)
    return shlex.split(line.replace("%i", instance).replace("%%", "%").replace("$$", "$"))


def compose_services():
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    return {name: service for name, service in services.items() if service["image"] == "riskregister"}


def container_command():
    return json.loads(re.search(r"^CMD (.*)", (DEPLOY / "Containerfile").read_text(), re.M)[1])


def invocations(command):
    """The arguments of each call of riskregister in a command, which may be a shell script."""
    if not command[0].endswith("sh"):
        assert command[0] in ("riskregister", PROGRAM)
        return [command[1:]]
    return [shlex.split(each) for each in re.findall(r"riskregister (.*)", re.sub(r"\$\(.*?\)", "X", command[-1]))]
