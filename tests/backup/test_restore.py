"""A restore gives back the register, or changes nothing."""

import os
import stat
import subprocess
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.core.management import call_command

from core import audit
from core.audit import schema as triggers
from core.audit.verify import verify
from core.calculations.running import run
from core.db import fetch
from core.errors import InputError
from core.models import Message, Organisation
from reports.bundle.stored import lost_files
from reports.schedules.models import ScheduledReport
from riskregister import startup
from riskregister.backup import copying, keys, loading, mail, restoring, schema
from riskregister.backup.reading import Backup
from riskregister.backup.writing import back_up
from riskregister.embedded.presence import Presence, wait_until
from tests.backup.support import assert_same, give_keys, keys_in, repacked, restore_from
from tests.support.processes import COMMAND
from tests.upgrade import comparing, databases, observe
from tests.upgrade.test_upgrade import NEW_METHODS


@pytest.mark.thorough
def test_an_old_backup_ends_as_its_upgraded_register_would(old_register, home, tmp_path, monkeypatch):
    monkeypatch.setattr(loading, "MANY_ROWS", 2)  # So that both ways of checking references are taken.
    give_keys(home, "old")
    head = back_up(tmp_path / "old.zip", print).audit_head
    assert Message.objects.filter(state="pending").exists()

    with databases.copy_of("template0", tmp_path / "new") as name:
        said = restore_from(tmp_path / "old.zip")
        restored = comparing.read(name)
        assert_same(comparing.read(old_register), restored)
        assert restored.definitions == comparing.read(databases.upgraded()).definitions
        assert verify(anchors=[head], more=lost_files()).findings == []
        for name in NEW_METHODS[databases.FIRST.name]:
            for subject in observe.states()[name]:
                run(name, int(subject), wait=True)
        assert {state for states in observe.states().values() for state in states.values()} == {"fresh"}
        assert not Message.objects.filter(state="pending").exists()
        assert "held back" in said
        assert not restored.tables["django_session"]
    assert keys_in(tmp_path / "new") == ["old signing", "old secret"]
    assert stat.S_IMODE((tmp_path / "new/signing-key.pem").stat().st_mode) == 0o600


@pytest.mark.thorough
@pytest.mark.parametrize("release", databases.RELEASES[1:], ids=lambda folder: folder.name)  # 0.1.0 had no backups.
def test_the_backup_that_a_release_wrote_restores_whole(server, release, tmp_path):
    dumped = comparing.read(databases.released(release))  # The same register, by pg_dump.
    seals = dumped.tables["core_auditseal"]
    for left_out in ("core_ratecounter", "signin_cacheentry"):  # Request counters and reset links, as the manual says.
        dumped.tables[left_out].clear()
    with databases.copy_of("template0", tmp_path) as name:
        restore_from(release / "backup.zip")
        restored = comparing.read(name)
        assert_same(dumped, restored)
        assert restored.definitions == comparing.read(databases.upgraded(release)).definitions
        assert verify(anchors=[seals[str(len(seals))]["hash"][2:]], more=lost_files()).findings == []
    with zipfile.ZipFile(release / "backup.zip") as archive:
        for key in ("signing-key.pem", "secret-key"):
            assert (tmp_path / key).read_bytes() == archive.read(f"keys/{key}")


def test_a_backup_among_writers_shows_one_moment(register, quick_tables, tmp_path, monkeypatch):
    done, commits, rows_out = threading.Event(), [], copying.rows_out

    def write(number):
        with databases.SERVER.connect(register) as connection:
            while not done.is_set():
                with connection.transaction():
                    name = f"Writer {number} at {len(commits)}"
                    connection.execute("UPDATE core_user SET full_name = %s WHERE id = %s", [name, number])
                    connection.execute("UPDATE spills_oil SET citation = %s WHERE id = %s", [name, number])
                commits.append(name)
                done.wait(0.01)

    def after_a_commit(table, columns):
        earlier = len(commits)
        assert wait_until(lambda: len(commits) > earlier, 60), "The backup holds up the writers."
        yield from rows_out(table, columns)

    with ThreadPoolExecutor() as pool, monkeypatch.context() as patch:
        writers = [pool.submit(write, number) for number in (1, 2)]
        try:
            assert wait_until(lambda: len({name[:8] for name in commits[:]}) == 2, 60)
            patch.setattr(copying, "rows_out", after_a_commit)
            head = back_up(tmp_path / "busy.zip", print).audit_head
        finally:
            done.set()
    assert [writer.result() for writer in writers] == [None, None]
    assert audit.head().position > int(head.partition(":")[0]) + 100

    restore_from(tmp_path / "busy.zip", overwrite=True, safety_copy=False)
    assert str(audit.head()) == head
    assert verify(more=lost_files()).findings == []
    assert fetch("SELECT full_name = citation FROM core_user JOIN spills_oil USING (id) WHERE id <= 2") == [(True,)] * 2
    assert not (tmp_path / "home/backups").exists()


def test_data_and_a_different_key_are_replaced_only_when_asked(register, quick_tables, saved, home):
    give_keys(home, "own")
    Organisation.objects.create(name="Later")
    fetch("CREATE TABLE my_notes AS SELECT 1 AS x")
    before, head = comparing.read(register), str(audit.head())
    with pytest.raises(InputError, match=r"holds data.*--overwrite"):
        restore_from(saved)
    with pytest.raises(InputError, match=r"signing key .* is not the backup's"):
        restore_from(saved, overwrite=True)
    assert keys.to_install({"signing-key.pem": b"other", "secret-key": b"other"}, "keep") == {}
    assert comparing.read(register) == before
    assert keys_in(home) == ["own signing", "own secret"]

    said = restore_from(saved, overwrite=True, key_choice="replace")
    source, restored = comparing.read(databases.upgraded()), comparing.read(register)
    assert_same(source, restored)
    assert restored.tables["core_auditseal"] == source.tables["core_auditseal"]
    assert restored.sequences == source.sequences
    assert fetch("SELECT x FROM my_notes") == [(1,)]
    assert keys_in(home) == ["saved signing", "saved secret"]
    assert [path.read_text() for path in home.glob("signing-key.pem.replaced-*")] == ["own signing"]
    (copy,) = (home / "backups").iterdir()
    assert str(copy) in said
    with copy.open("rb") as file:
        assert Backup(file, "copy").manifest.audit_head == head


def test_a_register_with_only_built_in_rows_counts_as_empty(server, quick_tables, home):
    with databases.copy_of("template0", home):
        assert not schema.holds_data()
        schema.SchemaState.of([]).build()
        built_in = "COPY (SELECT * FROM spills_oil WHERE id = 1) TO STDOUT"
        with databases.SERVER.connect(databases.upgraded()) as source, source.cursor().copy(built_in) as oil:
            copying.rows_in("spills_oil", schema.catalogue()["spills_oil"], map(bytes, oil))
        triggers.install()
        assert audit.head().position == 1
        assert not schema.holds_data()
        Organisation.objects.create(name="First")
        assert schema.holds_data()


@pytest.mark.thorough
def test_going_back_from_a_newer_version(register, quick_tables, saved):
    fetch("CREATE TABLE core_next (user_id bigint REFERENCES core_user)")
    fetch("INSERT INTO django_migrations (app, name, applied) VALUES ('core', '0999_next', now())")
    for start in (startup.ensure_schema, startup.migrating().__enter__):
        with pytest.raises(InputError, match=r"newer version.*core\.0999_next"):
            start()
    restore_from(saved, overwrite=True)
    startup.ensure_schema()
    assert "core_next" not in schema.catalogue()


def test_a_change_that_the_trail_never_saw_is_not_laundered(register, quick_tables, saved, tmp_path):
    def rename_an_oil(_, files):
        files["tables/spills_oil.tsv"] = files["tables/spills_oil.tsv"].replace(b"Test crude", b"Best crude")

    restore_from(repacked(saved, tmp_path / "x.zip", rename_an_oil), overwrite=True, safety_copy=False)
    (finding,) = verify().findings
    assert "of spills_oil differs from its history in: name" in finding


@pytest.mark.parametrize(
    ("table", "rows", "cause"),
    [
        ("core_organisation", b"", "nothing was changed.*foreign key"),
        ("core_dispatchcursor", b"\\.\nDROP TABLE core_user;\n", "did not load whole"),
    ],
)
def test_rows_that_do_not_load_change_nothing(register, quick_tables, saved, home, tmp_path, table, rows, cause):
    before = comparing.read(register)
    faulty = repacked(saved, tmp_path / "x.zip", lambda _, files: files.update({f"tables/{table}.tsv": rows}))
    with pytest.raises(InputError, match=cause):
        restore_from(faulty, overwrite=True, safety_copy=False)
    assert comparing.read(register) == before
    assert list(home.iterdir()) == []


def test_a_report_that_fell_due_since_the_backup_is_announced(register, monkeypatch):
    done = ScheduledReport.objects.get()
    monkeypatch.setattr(mail.timezone, "now", lambda: done.produced_at)
    assert "schedules" not in " ".join(mail.hold_back())
    monkeypatch.setattr(mail.timezone, "now", lambda: done.produced_at + timedelta(days=800))
    assert "Report schedules that are due: 1." in " ".join(mail.hold_back())


def test_a_register_in_use_is_not_restored(register, saved, monkeypatch):
    monkeypatch.setattr(restoring, "LEAVING_S", 0)
    with databases.SERVER.connect(register), pytest.raises(InputError, match="in use by 1 connection of the role"):
        restore_from(saved, overwrite=True)
    startup.current_home().create()
    with Presence(startup.current_home().services / "serve.pid").claim(), pytest.raises(InputError, match="served"):
        call_command("restore", str(saved), "--overwrite")


def test_a_killed_restore_changes_nothing(register, saved, home):
    before = comparing.read(register)
    restoring.connection.close()
    env = os.environ | {"DATABASE_URL": databases.url(register), "RISKREGISTER_HOME": str(home)}
    env["CELERY_BROKER_URL"] = f"redis+socket://{home}/unused"
    dropped = "SELECT FROM pg_stat_activity WHERE datname = %s AND query ~ '^(CREATE|ALTER) '"
    command = [*COMMAND, "restore", saved, "--overwrite", "--no-safety-copy"]
    with databases.SERVER.connect("postgres") as watcher, subprocess.Popen(command, env=env) as process:
        wait_until(lambda: process.poll() is not None or watcher.execute(dropped, [register]).rowcount, 300)
        assert process.poll() is None
        process.kill()
    assert comparing.read(register) == before
    assert not (home / "signing-key.pem").exists()


@pytest.mark.parametrize("committed", [True, False])
def test_the_next_command_settles_the_keys_of_a_killed_restore(register, home, committed):
    give_keys(home, "own")
    fetch("BEGIN; DROP TABLE django_migrations; CREATE TABLE django_migrations ()")
    keys.stage({"signing-key.pem": b"saved signing", "secret-key": b"saved secret"})
    fetch("COMMIT" if committed else "ROLLBACK")
    assert keys_in(home) == ["own signing", "own secret"]

    startup.finish_restore()
    assert keys_in(home) == (["saved signing", "saved secret"] if committed else ["own signing", "own secret"])
    assert list(home.glob(".*")) == []
