"""The embedded database is backed up before it is migrated."""

import pytest

from core.errors import InputError
from riskregister import commands, startup
from riskregister.backup import schema
from riskregister.backup.reading import Backup
from tests.upgrade import comparing, databases


def test_the_first_command_of_a_new_version_saves_the_old_register(server):
    (copy,) = (databases.home_of(databases.upgraded()) / "backups").iterdir()
    old = comparing.read(databases.released()).tables
    with copy.open("rb") as file:
        manifest = Backup(file, copy.name).manifest
    assert set(manifest.migrations) == {(row["app"], row["name"]) for row in old["django_migrations"].values()}
    assert manifest.tables["core_auditevent"].rows == len(old["core_auditevent"])


@pytest.mark.parametrize("explicit", [False, True])
def test_nothing_is_migrated_if_the_backup_fails(old_register, home, monkeypatch, explicit):
    monkeypatch.setattr(startup, "start_services", lambda: None)  # They run, in the tests' own home.
    (home / "backups").write_text("in the way")
    pending = schema.SchemaState.read().pending
    with pytest.raises(InputError, match="not migrated, because its backup failed"):
        if explicit:
            commands._load("migrate").run_from_argv(["riskregister", "migrate", "--skip-checks"])
        else:
            startup.ensure_schema()
    assert schema.SchemaState.read().pending == pending != []


def test_three_copies_are_kept_and_a_failing_migration_pushes_none_out(old_register, home, capsys):
    (folder := home / "backups").mkdir()
    earlier = [folder / f"before-upgrade-200{year}0101T000000.000000Z.zip" for year in range(3)]
    for path in (*earlier, folder / "before-upgrade-mine.zip"):
        path.touch()
    for _ in range(2):
        with pytest.raises(ZeroDivisionError), startup.migrating():
            raise ZeroDivisionError
    (copy,) = (path for path in folder.iterdir() if path.stat().st_size)
    assert str(copy) in capsys.readouterr().err
    assert all(path.exists() for path in earlier)

    with startup.migrating():
        pass
    assert set(folder.iterdir()) == {*earlier[1:], copy, folder / "before-upgrade-mine.zip"}


def test_no_copy_is_taken_when_nothing_changes(register, home):
    with startup.migrating():
        assert not (home / "backups").exists()
    with startup.migrating(to_target=True):
        assert len(list((home / "backups").iterdir())) == 1
