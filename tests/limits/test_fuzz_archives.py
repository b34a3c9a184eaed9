"""The readers of submission bundles and backups."""

import io
import zipfile

import pytest

from reports.bundle import BundleError, archive
from reports.bundle.verifying import verify_bundle
from riskregister.backup import reading, writing
from tests.core.intake.samples import zipped
from tests.limits import mutation
from tests.limits.mutation import fuzz
from tests.reports.test_bundle import frozen, report, sealed  # noqa: F401

pytestmark = pytest.mark.django_db


def mutator(pack, *parsed):
    """Changes the parts that are parsed before any checksum is known to hold, or the ZIP around them."""

    def mutate(rng, sample):
        if rng.random() < 0.25:
            tail = sample.index(b"PK\x01\x02", len(sample) // 2)
            return sample[:tail] + mutation.binary(rng, sample[tail:])
        with zipfile.ZipFile(io.BytesIO(sample)) as file:
            parts = {name: file.read(name) for name in file.namelist()}
        name = rng.choice([name for name in parts if name.endswith(parsed)])
        return pack(parts | {name: mutation.file(rng, parts[name])})

    return mutate


def test_no_changed_bundle_verifies(sealed):  # noqa: F811
    original = sealed if isinstance(sealed, bytes) else sealed.data

    def verify(data):
        if data != original:
            findings = verify_bundle(data).findings
            assert findings
            raise BundleError(findings[0])

    assert fuzz(verify, [original], 40, mutate=mutator(archive.pack, "manifest.json", ".pem"))["refused"]


def test_backups(monkeypatch):
    writing.write(out := io.BytesIO(), lambda message: None)
    # Replaying the migrations takes most of a second, and reads only their names from the file.
    monkeypatch.setattr(reading.Backup, "_check_schema", lambda self: None)
    monkeypatch.setattr(reading.schema.SchemaState, "of", lambda migrations: None)
    mutate = mutator(zipped, "manifest.json")
    assert fuzz(lambda data: reading.Backup(io.BytesIO(data), "a"), [out.getvalue()], 30, mutate=mutate)["refused"]
