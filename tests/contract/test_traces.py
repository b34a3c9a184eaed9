"""A trace lists what the graph declares."""

import io
import os
import subprocess
import sys

from django.core.management import call_command

from barriers.escalation.models import EscalationModel
from barriers.incidents.models import Incident
from barriers.networks.models import NetworkVersion
from core import calculations, provenance
from core.calculations._graph import graph
from tests.factories import SYSTEM


def test_escalation_leads_back_to_the_version_of_its_network(whole_register):
    model = EscalationModel.objects.get()
    result = calculations.status("escalation", model.installation).result
    (group,) = [each for each in provenance.trace(result, SYSTEM).groups if each.model is NetworkVersion]
    assert group.pks == [model.network.current_id]
    (row,) = provenance.input_rows(result, NetworkVersion, group.pks, SYSTEM)
    assert (row.event.user, row.source) == (model.network.current.author, model.network.current.source)


def test_a_loaded_network_leads_back_to_its_file(whole_register):
    version = NetworkVersion.objects.exclude(source=None).get()
    call_command("trace", "network-marginals", version.network.name, "--rows", stdout=(said := io.StringIO()))
    assert version.source.name in said.getvalue() and version.author in said.getvalue()


def test_the_graph_is_the_same_in_any_order_of_the_apps(tmp_path):
    (tmp_path / "reversed_settings.py").write_text(
        "from riskregister.settings import *\n"
        "own = INSTALLED_APPS.index('core') + 1\n"
        "INSTALLED_APPS = INSTALLED_APPS[:own][::-1] + INSTALLED_APPS[own:]\n"
    )
    program = (
        "import django; django.setup()\n"
        "from core.calculations._graph import graph\n"
        "print(sorted((name, str(each), lookup or '') for name, node in graph().items() "
        "for each, lookup in (node.tables | node.needs).items()))"
    )
    env = os.environ | {"DJANGO_SETTINGS_MODULE": "reversed_settings", "PYTHONPATH": str(tmp_path)}
    found = subprocess.run([sys.executable, "-c", program], env=env, capture_output=True, text=True, check=True).stdout
    edges = [
        (name, str(each), lookup or "")
        for name, node in graph().items()
        for each, lookup in (node.tables | node.needs).items()
    ]
    assert found.strip() == str(sorted(edges))
    assert Incident in graph()["escalation"].tables
