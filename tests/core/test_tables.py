import csv
import hashlib
import io
import json
from pathlib import Path

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage

from core import audit, tables
from core.errors import ConflictError, InputError
from core.files import storage
from core.models import AuditEvent, FileChunk, Organisation, SourceFile
from core.tables import Query, Refused, reference, services
from installations.models import Installation
from tests.factories import SYSTEM, export_rows, load_text, make_installation, make_organisation, make_user

pytestmark = pytest.mark.django_db
HEAD = "name,operator,kind,latitude,longitude,water_depth_m\n"
TWO = HEAD + "Alpha,Alpha Energy,FPSO,58.1,-3.05,49\nBeta,Alpha Energy,jacket,56.5,3.2,\n"


def counts(report):
    return report.created, report.changed, report.unchanged, report.set_aside_rows


def everything():
    return [model.objects.count() for model in (Installation, Organisation, SourceFile, FileChunk, AuditEvent)]


def test_a_load_creates_then_updates_by_natural_key():
    assert counts(load_text("installations", TWO)) == (2, 0, 0, 0)
    report = load_text("installations", TWO.replace("49", "50").replace("Beta", " BETA"))
    assert counts(report) == (0, 1, 1, 0)
    assert [str(change) for change in report.changes] == ['Alpha, water_depth_m: "49" becomes "50"']


def test_loading_twice_and_a_dry_run_store_nothing():
    empty = everything()
    preview = load_text("installations", TWO, dry_run=True)
    assert everything() == empty
    assert load_text("installations", TWO).text() == preview.text()
    loaded = everything()
    assert counts(load_text("installations", TWO)) == (0, 0, 2, 0)
    assert everything() == loaded


def test_one_bad_row_refuses_the_file_and_every_fault_is_named():
    empty = everything()
    with pytest.raises(Refused) as refusal:
        load_text("installations", TWO + "Gamma,New,FPSO,91,1,10\nalpha,New,FPSO,50,1,10\nDelta,New,,50,1,10\n")
    found = [(problem.row, problem.column, problem.value) for problem in refusal.value.problems]
    assert found == [(4, "latitude", "91"), (5, "name", "alpha"), (6, "kind", "")]
    assert "repeats row 2" in str(refusal.value)
    assert everything() == empty


def test_a_column_that_the_file_lacks_stays_and_an_empty_cell_clears():
    load_text("installations", TWO)
    load_text(
        "installations", "name,kind,latitude,longitude\nAlpha,FPSO,58,-3\n", constants={"operator": "alpha energy"}
    )
    assert Installation.objects.get(name="Alpha").water_depth_m == 49
    load_text("installations", TWO.replace("49", ""))
    assert Installation.objects.get(name="Alpha").water_depth_m is None


def test_rows_point_at_the_file_which_is_kept_whole():
    load_text("installations", TWO, name="C:\\data\\sites.csv")
    source = Installation.objects.get(name="Alpha").source
    assert (source.name, source.sha256) == ("sites.csv", hashlib.sha256(TWO.encode()).hexdigest())
    assert source.open().read() == TWO.encode()


def test_a_file_with_two_operators_rows_is_open_to_neither():
    load_text("installations", TWO, name="own.csv")
    load_text("installations", TWO + "Gamma,Other,FPSO,50,1,10\n", name="mixed.csv")
    other = make_user(organisation=make_organisation("Other"))
    assert [source.name for source in SourceFile.objects.restrict(make_user())] == ["own.csv"]
    assert not SourceFile.objects.restrict(other).exists()


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("Theirs,Alpha Energy,FPSO,50,1,10", "may not change"),
        ("Mine,Other,FPSO,50,1,10", "unknown operator"),
        ("Mine,Brand New,FPSO,50,1,10", "unknown operator"),
    ],
)
def test_an_editor_cannot_load_into_another_operator(row, cause):
    make_installation("Theirs", make_organisation("Other"))
    with pytest.raises(Refused, match=cause):
        load_text("installations", HEAD + row, actor=make_user())


@pytest.mark.parametrize("role", ["viewer", "reviewer"])
def test_only_writers_load(role):
    with pytest.raises(InputError, match="role"):
        load_text("installations", TWO, actor=make_user(role))


def test_a_retired_record_leaves_the_export_and_a_load_restores_it():
    load_text("installations", TWO)
    services.set_retired(record=Installation.objects.get(name="Beta"), actor=SYSTEM, retired=True)
    assert [row["name"] for row in export_rows("installations")] == ["Alpha"]
    assert [change.column for change in load_text("installations", TWO).changes] == ["retired"]


def test_filters_search_and_order():
    load_text("installations", TWO)
    table = tables.table("Installations")

    def names(*where, **options):
        return [row["name"] for row in table.rows(SYSTEM, Query.parse(table, where, **options))]

    assert (
        names(("Kind", "fpso")) == names(("latitude__gte", "57")) == names(search="alph", sort="name")[:1] == ["Alpha"]
    )
    assert names(("water_depth_m", "")) == ["Beta"]
    assert names(("kind", "fpso"), ("kind", "jacket"), sort="-name") == ["Beta", "Alpha"]
    assert names(sort="-water_depth_m") == names(sort="water_depth_m") == ["Alpha", "Beta"]
    with pytest.raises(InputError, match='Did you mean "latitude"'):
        names(("latitud", "1"))
    with pytest.raises(InputError, match='Did you mean "installations"'):
        tables.table("instalations")


def test_a_form_edit_changes_only_what_was_typed():
    table, editor = tables.table("installations"), make_user()
    record = make_installation(latitude=58.123456789012345, water_depth_m=1.234)
    texts = services.record_texts(table=table, actor=editor, pk=record.pk) | {"kind": "jacket"}
    services.save_record(table=table, actor=editor, texts=texts, pk=record.pk, reason="rebuilt")
    event = audit.history(record).first()
    assert (audit.changes(event), event.user) == ([audit.Change("kind", "FPSO", "jacket")], editor.username)


def test_the_second_of_two_edits_gets_a_conflict():
    table, editor, record = tables.table("installations"), make_user(), make_installation()
    edit = {"table": table, "actor": editor, "pk": record.pk, "version": audit.version(record)}
    services.save_record(texts={"kind": "first"}, **edit)
    with pytest.raises(ConflictError, match=editor.username):
        services.save_record(texts={"kind": "second"}, **edit)
    assert Installation.objects.get().kind == "first"


def test_a_form_cannot_take_a_name_or_reach_another_operator():
    table, editor, record = tables.table("installations"), make_user(), make_installation()
    theirs = make_installation("Theirs", make_organisation("Other"))
    with pytest.raises(Refused, match="exists already"):
        services.save_record(table=table, actor=editor, texts={"name": "THEIRS"}, pk=record.pk)
    with pytest.raises(InputError, match="no such record"):
        services.save_record(table=table, actor=editor, texts={"kind": "x"}, pk=theirs.pk)
    with pytest.raises(InputError, match="no such record"):
        services.set_retired(record=theirs, actor=editor, retired=True)


@pytest.mark.parametrize("size", [0, 9, 10, 25])
def test_storage_gives_back_what_it_took(monkeypatch, size):
    monkeypatch.setattr(storage, "CHUNK_BYTES", 10)
    name = default_storage.save("a/b", ContentFile(bytes(range(size))))
    assert (default_storage.open(name).read(), default_storage.size(name)) == (bytes(range(size)), size)
    assert default_storage.listdir("") == (["a"], [])
    default_storage.delete(name)
    assert not default_storage.exists(name)


def test_the_reference_in_the_docs_is_current():
    written = (Path(__file__).parents[2] / "docs/tables.md").read_text()
    assert written.strip() == reference.markdown(), "Run: riskregister tables --markdown > docs/tables.md"


@pytest.mark.thorough
def test_the_commands_load_export_and_verify(cli, tmp_path):
    file, out = tmp_path / "my sites.csv", tmp_path / "out.json"
    file.write_text(TWO)
    loaded = cli("load", "installations", file, "--user", "analyst", "--reason", "first")
    assert "2 created, 0 changed" in loaded.stdout
    assert cli("export", "installations", "--where", "latitude>57", "-o", out).returncode == 0
    assert [(row["name"], row["water_depth_m"]) for row in json.loads(out.read_text())] == [("Alpha", 49)]
    trail = csv.DictReader(io.StringIO(cli("export", "audit", "--where", "table=installations").stdout))
    assert [(row["key"], row["user"], row["reason"]) for row in trail] == [
        ("Alpha", "analyst", "first"),
        ("Beta", "analyst", "first"),
    ]
    assert "is whole" in cli("verify").stdout

    refused = cli("load", "installations", "-", input=TWO.replace("58.1", "north"))
    assert (refused.returncode, refused.stdout) == (1, "")
    assert 'row 2, column latitude, value "north"' in refused.stderr and "Traceback" not in refused.stderr
