"""A confirmation holds only for the program that wrote it."""

from pathlib import Path

from barriers.incidents import leaks
from core.calculations import confirmed


def test_the_stamp_covers_inputs_from_a_package_that_declares_no_calculation(monkeypatch):
    before, read, edited = confirmed.stamp(), Path.read_bytes, Path(leaks.__file__).resolve()
    monkeypatch.setattr(confirmed, "_source_digest", confirmed._source_digest.__wrapped__)
    monkeypatch.setattr(Path, "read_bytes", lambda path: read(path) + b"# Another size class." * (path == edited))
    assert confirmed.stamp() != before
