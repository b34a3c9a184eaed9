"""What a release offered is still there."""

import json
import lzma

import pytest

from tests.upgrade import databases, names, observe

pytestmark = pytest.mark.parametrize("release", databases.RELEASES, ids=lambda folder: folder.name)


def test_every_command_flag_table_column_and_route_still_exists(release):
    today, gone = observe.surface(), []
    for line in (release / "surface.txt").read_text().splitlines():
        title, _, words = line.partition(" | ")
        if title not in today:
            gone.append(title)
        else:
            gone += [f"{title}: {word}" for word in set(words.split()) - set(" ".join(today[title]).split())]
    assert gone == []


def test_every_public_name_is_still_importable_with_its_parameters(release):
    recorded = json.loads(lzma.decompress((release / "names.json.xz").read_bytes()))
    assert list(names.lacking(recorded)) == [], "Enter what has moved in riskregister_compat/_moved.py."
    gone = {"core.text": {"fold": ["text", "case"], "unfold": []}, "core.prose": {}}
    assert list(names.lacking(gone)) == ["core.text.fold(case)", "core.text.unfold", "core.prose"]


def test_no_released_migration_was_edited(release):
    recorded = [line.split() for line in (release / "migrations.sha256").read_text().splitlines()]
    today = observe.migrations()
    assert recorded
    assert [path for digest, path in recorded if today.get(path) != digest] == [], "Add a new migration instead."
