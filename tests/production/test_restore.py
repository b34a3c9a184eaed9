"""From the embedded server to an external one of another version, with no superuser."""

import pytest

from reports.bundle import keys
from riskregister.backup.writing import back_up
from tests.backup.support import assert_same
from tests.upgrade import comparing, databases
from tests.upgrade.conftest import server  # noqa: F401
from tests.upgrade.test_upgrade import NEW_METHODS


@pytest.mark.thorough
def test_an_embedded_register_moves_to_an_external_server(new_register, server, tmp_path):  # noqa: F811
    external, file = new_register(empty=True), tmp_path / "embedded.zip"
    with databases.using(databases.released(), tmp_path / "embedded"):
        signer = keys.signer().fingerprint
        head = back_up(file, print).audit_head

    external.run("restore", file)
    with external.connect() as connection:
        restored = comparing.read_from(connection)
    assert_same(comparing.read(databases.released()), restored)

    external.restrict()
    assert "whole" in external.run("verify", "--head", head).stdout
    *computed, last = external.run("recompute").stderr.splitlines()
    assert last == "Every result is fresh."
    assert {line.split()[1] for line in computed} == set(NEW_METHODS[databases.FIRST.name])
    assert external.sql("SELECT count(*) FROM core_result") == [(len(restored.tables["core_result"]) + len(computed),)]
    with databases.using(databases.released(), external.folder / "home"):
        assert keys.signer().fingerprint == signer

    assert "Keys: signing key, secret key" in external.run("backup", tmp_path / "external.zip").stderr
    refused = external.run("restore", tmp_path / "external.zip", "--overwrite", check=False)
    assert (refused.returncode, refused.stderr.count("\n")) == (1, 1)
    assert "Restore as the role that owns the database" in refused.stderr
