import hashlib
import json
import tempfile
import zipfile
from functools import cache

from riskregister.backup.reading import Backup
from riskregister.backup.restoring import restore
from tests.upgrade import comparing, databases

# A restore ends all sessions and holds back waiting mail.
BY_DESIGN = ("django_session: ", "core_backgroundjob: ", "core_message.state: ", "core_message.cause: ")


def give_keys(home, owner):
    """A backup never parses a key, so any bytes do."""
    (home / "signing-key.pem").write_text(f"{owner} signing")
    (home / "secret-key").write_text(f"{owner} secret")


def keys_in(home):
    return [(home / name).read_text() for name in ("signing-key.pem", "secret-key")]


def restore_from(path, **options):
    said = []
    with path.open("rb") as file:
        restore(Backup(file, path.name), said.append, **options)
    return "\n".join(said)


def assert_same(source, restored):
    found = [each for each in comparing.differences(source, restored) if not each.startswith(BY_DESIGN)]
    assert found == [], found


def repacked(source, target, edit):
    """`edit(manifest, files)` changes a backup. The checksums are then made to fit, unless it returns False."""
    with zipfile.ZipFile(source) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    manifest = json.loads(files.pop("manifest.json"))
    if edit(manifest, files) is not False:
        for name, table in manifest["tables"].items():
            data = files.setdefault(f"tables/{name}.tsv", b"")
            table |= {"size_bytes": len(data), "sha256": hashlib.sha256(data).hexdigest(), "rows": data.count(b"\n")}
    with zipfile.ZipFile(target, "w") as archive:
        for name, data in {**files, "manifest.json": json.dumps(manifest)}.items():
            archive.writestr(name, data)
    return target


@cache
def definitions():
    """Today's tables as SQL, without the audit's triggers and functions."""
    dump = databases.client("pg_dump", *databases.ADDRESS, "-Fc", "--schema-only", databases.upgraded())
    entries = databases.client("pg_restore", "--list", input=dump).decode().splitlines()
    with tempfile.NamedTemporaryFile("w") as listing:
        listing.write("".join(f"{each}\n" for each in entries if " TRIGGER " not in each and " FUNCTION " not in each))
        listing.flush()
        sql = databases.client("pg_restore", "-L", listing.name, "-f", "-", input=dump).decode()
    return "\n".join(line for line in sql.splitlines() if not line.startswith(("\\", "SET ", "SELECT ")))
