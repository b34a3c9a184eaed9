import pytest
from django.core.management import call_command
from django.db import DatabaseError, transaction
from pytest import approx

from barriers.networks import selectors
from barriers.networks.models import Finding, Network, NetworkVersion
from core import calculations
from core.errors import InputError
from core.tables import services
from tests.barriers.network_support import BIF, load_evidence, load_network, plant, probability
from tests.factories import SYSTEM, export_rows, load_text, make_organisation, make_user

pytestmark = pytest.mark.django_db


def test_only_new_content_makes_a_version_and_versions_never_change():
    assert load_network(reason="First").created == 1
    assert probability("Fire") == approx(0.24)
    assert load_network(BIF + "\n\n", "PLANT").unchanged == 1
    report = load_network(BIF.replace("0.6, 0.4", "0.7, 0.3"))
    assert 'Fire, probabilities given Leak = yes: "0.6; 0.4" becomes "0.7; 0.3"' in report.text()
    assert probability("Fire") == approx(0.25)
    versions = plant().versions.order_by("number").values_list("number", "author", "reason")
    assert list(versions) == [(1, "tester", "First"), (2, "tester", "Loaded plant.bif")]
    assert [(row["name"], row["operator"], row["version"]) for row in export_rows("networks")] == [("Plant", None, 2)]
    with pytest.raises(DatabaseError), transaction.atomic():
        NetworkVersion.objects.update(definition={})


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"name": ""}, "needs a name"),
        ({"text": BIF.replace("0.6, 0.4", "0.6, 0.6")}, "add up to 1.2"),
        ({"text": "operator,description\n,Empty\n", "file": "list.csv"}, "a list holds no nodes"),
        ({"constants": {"nodes": "3"}}, "cannot be set"),
    ],
)
def test_a_bad_network_stores_nothing(arguments, cause):
    with pytest.raises(InputError, match=cause):
        load_network(**arguments)
    assert not Network.objects.exists()


def test_an_editor_loads_for_their_operator_and_changes_nothing_else():
    editor, rival = make_user(), make_user("editor", make_organisation("Rival"))
    load_network(actor=editor)
    load_network(name="Shared")
    assert plant().operator == editor.organisation
    assert [row["name"] for row in export_rows("networks", actor=rival)] == ["Shared"]
    for name in ("plant", "Shared"):
        with pytest.raises(InputError, match="is taken"):
            load_network(name=name, actor=rival)
    with pytest.raises(InputError, match="unknown network"):
        load_evidence("Fire,yes,,hard", actor=rival)
    with pytest.raises(InputError, match="not yours to change"):
        load_text("evidence", "network,node,state,kind\nShared,Fire,yes,hard", actor=rival)
    with pytest.raises(InputError, match="belongs to Alpha Energy"):
        load_network(constants={"operator": "Rival"})


@pytest.mark.parametrize("ending", ["bif", "xdsl", "net", "xmlbif"])
def test_a_written_file_loads_back(ending, tmp_path):
    load_network()
    path = tmp_path / f"plant.{ending}"
    call_command("network", "plant", output=str(path))
    load_network(path.read_bytes(), "Copy", file=path.name)
    assert probability("Fire", network="Copy") == approx(0.24)


@pytest.mark.parametrize(
    ("rows", "leak"),
    [
        ("fire,YES,,hard", 0.06 / 0.24),
        ("Fire,yes,1,hard\nFire,no,0,hard", 0.06 / 0.24),
        ("Fire,yes,4,likelihood\nFire,no,1,likelihood", (4 * 0.06 + 0.04) / (4 * 0.24 + 0.76)),
        ("Fire,yes,0.8,soft\nFire,no,0.2,soft", 0.8 * 0.06 / 0.24 + 0.2 * 0.04 / 0.76),
        ("Fire,no,1,soft", 0.04 / 0.76),
    ],
)
def test_each_kind_of_evidence_gives_the_posterior_worked_by_hand(rows, leak):
    load_network()
    count = load_evidence(rows).created
    assert probability("Leak") == approx(leak)
    assert load_evidence(rows).unchanged == count == len(rows.splitlines())


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("Fyre,yes,,hard", 'Did you mean "Fire"'),
        ("Fire,yess,,hard", 'Did you mean "yes"'),
        ("Fire,yes,,hard\nFire,no,,hard", "one observed state"),
        ("Fire,yes,0,hard", "only weights of 0"),
        ("Fire,yes,0.5,hard", "is certain"),
        ("Fire,yes,,hard\nFire,no,0.5,soft", "one kind"),
        ("Fire,yes,0.8,soft", "add up to 0.8"),
        ("Fire,yes,0.8,likelihood", "none for no"),
        ("Fire,yes,,likelihood", "needs a weight"),
        ("Fire,yes,0,likelihood\nFire,no,0,likelihood", "impossible"),
        ("Fire,yes,,hard\nfire,yes,,hard", "repeats row 2"),
        ("Fire,yes,,hard\nLeak,no,,hard", "impossible"),
    ],
)
def test_bad_evidence_is_refused(rows, cause):
    load_network(BIF.replace("0.2, 0.8", "0, 1"))
    with pytest.raises(InputError, match=cause):
        load_evidence(rows)
    assert not Finding.objects.exists()


def test_evidence_is_withdrawn_by_replacing_or_retiring():
    load_network()
    load_evidence("Fire,yes,,hard")
    with pytest.raises(InputError, match="--replace"):
        load_evidence("Fire,no,,hard")
    assert load_evidence("Fire,no,,hard", replace=True).removed == 1
    assert probability("Leak") == approx(0.04 / 0.76)
    services.set_retired(record=Finding.objects.get(retired=False), actor=SYSTEM, retired=True)
    assert probability("Leak") == approx(0.1)
    load_evidence("Fire,yes,,hard")
    assert load_evidence("", replace=True).removed == 1
    assert probability("Leak") == approx(0.1)


def test_states_that_differ_only_in_case_stay_apart():
    load_network(BIF.replace("yes", "Aa").replace("no", "aa"))
    load_evidence("Fire,Aa,,hard")
    load_evidence("Fire,aa,,hard", replace=True)
    assert [entry.state for entry in selectors.entries(plant())] == ["aa"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BIF.replace("Fire", "Blaze"), "unknown node"),
        (BIF.replace("0.6, 0.4", "0, 1").replace("0.2, 0.8", "0, 1"), "imp"),
    ],
)
def test_a_version_that_contradicts_the_evidence_fails_the_calculation(text, cause):
    load_network()
    load_evidence("Fire,yes,,hard")
    load_network(text)
    assert export_rows("network-marginals") == []
    assert cause in calculations.status("network-marginals", plant()).error
