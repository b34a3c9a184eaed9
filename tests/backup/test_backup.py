"""Writing a backup, and refusing a file that is not a whole one."""

import hashlib
import io
import json
import os
import random
import stat
import subprocess
import sys
import zipfile

import pytest

from core.db import fetch
from core.errors import InputError
from riskregister.backup import copying, files, schema
from riskregister.backup.reading import Backup
from riskregister.backup.writing import back_up
from tests.backup.support import give_keys, repacked
from tests.support.processes import run_command
from tests.upgrade import comparing, databases


def test_the_file_is_private_and_as_the_manual_describes_it(saved, server):
    source = comparing.read(databases.upgraded())
    assert stat.S_IMODE(saved.stat().st_mode) == 0o600
    with zipfile.ZipFile(saved) as archive:
        manifest = json.loads(archive.read("manifest.json"))
        assert (manifest["format"], manifest["version"]) == ("riskregister-backup", 1)
        assert archive.read("keys/signing-key.pem") == b"saved signing"
        assert archive.read("keys/secret-key") == b"saved secret"
        assert source.tables.keys() - manifest["tables"].keys() == {"core_ratecounter"}, "A table needs a model."
        for name, table in manifest["tables"].items():
            assert table["sha256"] == hashlib.sha256(archive.read(f"tables/{name}.tsv")).hexdigest()
            emptied = ("django_session", "signin_cacheentry", "core_backgroundjob")
            assert table["rows"] == (0 if name in emptied else len(source.tables[name]))
    seals = source.tables["core_auditseal"]
    assert manifest["audit_head"] == f"{len(seals)}:{seals[str(len(seals))]['hash'][2:]}"


def test_every_migration_can_run_inside_a_restore():
    graph = schema.SchemaState.of([]).loader.graph
    assert [key for key, migration in graph.nodes.items() if not migration.atomic] == []


def test_a_failed_backup_leaves_the_earlier_one_and_no_draft(register, saved, tmp_path, monkeypatch):
    (folder := tmp_path / "backups").mkdir()
    (path := folder / "register.zip").write_bytes(saved.read_bytes())
    (folder / ".riskregister-killed.partial").write_bytes(b"PK")
    count = copying.Tally.count

    def fill_the_disk(self, piece):
        assert path.read_bytes() == saved.read_bytes()
        if b"every byte.bin" in piece:
            raise OSError(28, "No space left on device")
        return count(self, piece)

    monkeypatch.setattr(copying.Tally, "count", fill_the_disk)
    with pytest.raises(InputError, match=r"Cannot write .* No space left"):
        back_up(path, print)
    assert list(folder.iterdir()) == [path]
    assert path.read_bytes() == saved.read_bytes()


@pytest.mark.skipif(not hasattr(os, "O_TMPFILE"), reason="Only Linux has files without a name.")
def test_a_killed_writer_leaves_nothing(tmp_path):
    program = (
        "import os, pathlib, sys; from riskregister.backup.files import private_file\n"
        "with private_file(pathlib.Path(sys.argv[1])) as file: file.write(bytes(10**6)); os.kill(os.getpid(), 9)"
    )
    assert subprocess.run([sys.executable, "-c", program, tmp_path / "register.zip"]).returncode == -9
    assert list(tmp_path.iterdir()) == []


def test_without_nameless_files_the_next_writer_clears_up(tmp_path, monkeypatch):
    monkeypatch.delattr(os, "O_TMPFILE", raising=False)
    (killed := tmp_path / ".riskregister-empty.partial").touch()
    os.utime(killed, (0, 0))
    with files.private_file(tmp_path / "a") as first:
        first.write(b"a" * 10**5)
        with files.private_file(tmp_path / "b") as second:  # It leaves the live draft alone.
            second.write(b"b")
    assert {path.name: path.stat().st_size for path in tmp_path.iterdir()} == {"a": 10**5, "b": 1}
    assert stat.S_IMODE((tmp_path / "a").stat().st_mode) == 0o600


def test_only_a_backup_is_replaced_and_what_is_left_out_is_named(register, home, tmp_path, monkeypatch):
    (notes := tmp_path / "notes.txt").write_text("Mine")
    for path, cause in {notes: "is no backup", tmp_path: "is a folder", tmp_path / "no/x": "does not exist"}.items():
        with pytest.raises(InputError, match=cause):
            back_up(path, print)
    assert notes.read_text() == "Mine"

    fetch("CREATE TABLE core_notes (x int); ALTER TABLE core_job ADD remark text")
    said = []
    back_up(tmp_path / "a.zip", said.append)
    assert "core_job.remark, core_notes" in said[0]
    assert "has used a signing key" in said[1]

    give_keys(home, "generated")
    monkeypatch.setenv("RISKREGISTER_SECRET_KEY", "set")
    monkeypatch.setenv("RISKREGISTER_OLD_SECRET_KEY", "old")
    back_up(tmp_path / "a.zip", print)
    with (tmp_path / "a.zip").open("rb") as file:
        found = Backup(file, "a.zip").saved_keys()
    assert (found["secret-key"], found["old-secret-keys"]) == (b"set", b"generated secret\nold")
    monkeypatch.setenv("RISKREGISTER_SIGNING_KEY", str(tmp_path / "mistyped.pem"))
    with pytest.raises(InputError, match=r"mistyped\.pem, which is missing"):
        back_up(tmp_path / "a.zip", print)


def _altered_row(manifest, files):
    files["tables/core_user.tsv"] = files["tables/core_user.tsv"].replace(b"editor", b"viewer")
    return False


FAULTS = {
    "does not match its checksum": _altered_row,
    "not those that its manifest lists": lambda m, files: files.update({"../outside": b"x"}),
    "describes something else": lambda m, _: m.update(format="other"),
    "newer version.*format": lambda m, _: m.update(version=2),
    "newer version.*core.0999_next": lambda m, _: m["migrations"].append(["core", "0999_next"]),
    "has gaps": lambda m, _: m["migrations"].remove(["core", "0002_parts"]),
    "not valid at 'keys": lambda m, _: m["keys"].update({"../key": m["keys"]["secret-key"]}),
    "not valid at 'tables.core_job.columns": lambda m, _: m["tables"]["core_job"]["columns"].append('x") FROM'),
    "table pg_authid is not": lambda m, _: m["tables"].update(pg_authid=dict(m["tables"]["core_job"])),
    "table core_job is not": lambda m, _: m["tables"]["core_job"]["columns"].remove("error"),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_faulty_backup_is_refused_without_a_database(saved, tmp_path, cause):
    with repacked(saved, tmp_path / "x.zip", FAULTS[cause]).open("rb") as file, pytest.raises(InputError, match=cause):
        Backup(file, "x.zip")


def test_any_cut_is_refused_and_any_flipped_bit_is_refused_or_harmless(saved):
    data, chance = saved.read_bytes(), random.Random(1)
    whole = Backup(io.BytesIO(data), "x").manifest
    for length in (0, 1, len(data) - 1, *chance.sample(range(len(data)), 20)):
        with pytest.raises(InputError):
            Backup(io.BytesIO(data[:length]), "x")
    for place in (*chance.sample(range(len(data)), 20), *chance.sample(range(len(data) - 9000, len(data)), 20)):
        flipped = bytearray(data)
        flipped[place] ^= 1 << chance.randrange(8)
        try:
            found = Backup(io.BytesIO(flipped), "x")
        except InputError:
            continue
        assert found.manifest == whole  # The bit was in a date or the like.


@pytest.mark.thorough
def test_the_command_refuses_a_cut_file_before_it_starts_anything(saved, new_home, tmp_path):
    (path := tmp_path / "cut.zip").write_bytes(saved.read_bytes()[:-100])
    result = run_command("restore", path, env={"RISKREGISTER_HOME": str(new_home.path)})
    assert (result.returncode, result.stderr) == (1, f"Error: {path} is no riskregister backup, or was cut short.\n")
    assert not new_home.path.exists()
