"""A register that a release filled opens whole in today's version."""

from fnmatch import fnmatch

import pytest
from django.db import connection, migrations, models

from core.audit.verify import verify
from core.calculations.running import run
from core.files import blobs
from core.mail import Attachment, notify
from core.models import Result, User
from reports.bundle.stored import lost_files
from reports.bundle.verifying import verify_bundle
from reports.submissions.models import FrozenSubmission
from riskregister.backup.schema import SchemaState
from tests.upgrade import comparing, databases, observe

# What an upgrade changes on purpose, each with its reason.
MEANT_DIFFERENCES = {}  # Patterns for `comparing.differences`, such as "spills_oil: row * added".
NEW_METHODS = {  # By release, the calculations whose stored results become stale.
    "0.1.0": {"coastal-winds": "Calm hours are shared among all directions."},
    "0.2.0": {},
}
CORRECTED_EXPORTS = {}  # Tables.

each_release = pytest.mark.parametrize("release", databases.RELEASES, ids=lambda folder: folder.name)


@pytest.fixture
def upgraded(server, release, tmp_path):
    with databases.copy_of(databases.upgraded(release), tmp_path) as name:
        yield name


@each_release
def test_every_row_and_the_audit_chain_are_kept(release, upgraded):
    before = comparing.read(databases.released(release))
    assert [table for table, rows in before.tables.items() if not rows] == []
    assert SchemaState.read().pending == []

    found = comparing.differences(before, comparing.read(upgraded))
    assert [each for each in found if not any(fnmatch(each, meant) for meant in MEANT_DIFFERENCES)] == []
    seals = before.tables["core_auditseal"]
    old_head = seals[str(len(seals))]["hash"].removeprefix("\\x")
    assert verify(anchors=[old_head], more=lost_files()).findings == []


@each_release
def test_results_are_still_fresh_and_exports_give_the_same_rows(release, upgraded):
    """A new method is computed again. Where it gives the same output, nothing that rests on it is."""
    seen, at_once, results = databases.seen_by(release), observe.exported(), Result.objects.count()
    for name in NEW_METHODS[release.name]:
        assert set(observe.states()[name].values()) == {"stale"}, name
        for subject in seen["states"][name]:
            run(name, int(subject), wait=True)
    assert Result.objects.count() == results + sum(len(seen["states"][name]) for name in NEW_METHODS[release.name])
    states, exported = observe.states(), observe.exported() | {"results": at_once["results"]}
    for name in seen["states"]:
        assert set(seen["states"][name].values()) == {"fresh"}, name
        assert states[name] == seen["states"][name], name
    for name in seen["exports"].keys() - CORRECTED_EXPORTS.keys():
        then = seen["exports"][name]
        now = exported[name][: len(then)] if name == "audit" else exported[name]
        assert len(now) == len(then), name
        for old, new in zip(then, now, strict=True):
            # Another processor may round the last digit of a derived figure differently.
            near = {c: pytest.approx(v, rel=1e-12, abs=0) if isinstance(v, float) else v for c, v in old.items()}
            assert {column: new[column] for column in old} == near, name


@each_release
def test_an_old_submission_still_verifies(release, upgraded):
    frozen = FrozenSubmission.objects.get()
    found = verify_bundle(blobs.read(frozen.bundle_sha256), signer=frozen.signer_fingerprint)
    assert found.findings == []
    assert found.recomputed


def test_the_harness_notices_a_migration_that_loses_or_alters_data(server, tmp_path):
    before = comparing.read(databases.released())
    (leg,), (session,) = before.tables["shipping_routeleg"], before.tables["django_session"]
    (tiny,) = [key for key, row in before.tables["spills_scenario"].items() if row["code"] == "L1"]
    faulty = migrations.Migration("9999_faulty", "core")
    faulty.operations = [
        migrations.RunSQL("SET LOCAL session_replication_role = replica"),  # Unseen by the audit trail, too.
        migrations.AddField("job", "harmless", models.IntegerField(null=True)),
        migrations.RemoveField("message", "link"),
        migrations.DeleteModel("DispatchCursor"),
        migrations.RunSQL("ALTER TABLE spills_scenario ALTER frequency_per_year TYPE real"),
        migrations.RunSQL("UPDATE shipping_routeleg SET name = name || ' '"),
        migrations.RunSQL("DELETE FROM django_session"),
        migrations.RunSQL("UPDATE core_auditevent SET reason = 'Tidied' WHERE id = 3"),
        migrations.RunSQL("INSERT INTO auth_group VALUES (99, 'Extra')"),
        migrations.RunSQL("SELECT setval('core_organisation_id_seq', max(id)) FROM core_organisation"),
    ]
    with databases.copy_of(databases.released(), tmp_path) as name:
        with connection.schema_editor() as editor:
            faulty.apply(SchemaState.read().loader.project_state(("core", "0004_outbox")), editor)
        assert comparing.differences(before, comparing.read(name)) == [
            "auth_group: row 99 added",
            "core_auditevent.reason: row 3 altered",
            "core_dispatchcursor: table lost",
            "core_message.link: column lost",
            "core_organisation_id_seq: sequence set back",
            f"django_session: row {session} lost",
            f"shipping_routeleg.name: row {leg} altered",
            f"spills_scenario.frequency_per_year: row {tiny} altered",
        ]


def test_verify_finds_each_kind_of_deleted_file(server, tmp_path):
    with databases.copy_of(databases.upgraded(), tmp_path), connection.cursor() as cursor:
        notify(User.objects.all(), "Report", "", key="report", attachments=[Attachment("a.txt", b"Attached")])
        assert list(lost_files()) == []
        cursor.execute("DELETE FROM core_filechunk")
        found = "\n".join(lost_files())
    kinds = ["bundle of submission", "signed PDF of submission", "file of review attachment", "attachment of message"]
    kinds += ["PDF of scheduled report", "workbook of scheduled report", "metocean file", "coastline", "depth grid"]
    assert [kind for kind in kinds if kind not in found] == []


@each_release
def test_a_new_register_has_the_same_tables_as_an_upgraded_one(transactional_db, release):
    """A new one is migrated in a quicker way."""
    columns = """SELECT table_name, column_name, udt_name, character_maximum_length, is_nullable, column_default
        FROM information_schema.columns WHERE table_schema = 'public'"""
    with databases.SERVER.connect() as new, databases.SERVER.connect(databases.upgraded(release)) as old:
        assert set(new.execute(columns)) == set(old.execute(columns))
        assert comparing.read_from(new).definitions == comparing.read_from(old).definitions
