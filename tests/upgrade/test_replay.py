"""The same method version gives the same output: every result that a release stored is computed again."""

import json
import math

import pytest

from core.calculations import calculation, calculations
from core.calculations.base import to_json
from core.models import Result
from tests.upgrade import databases

# Another processor may round the last digits differently. A change of a method moves far more.
RELATIVE_TOLERANCE = 1e-9


def differences(then, now, path="output"):
    if isinstance(then, dict) and isinstance(now, dict) and list(then) == list(now):
        for key in then:
            yield from differences(then[key], now[key], f"{path}.{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for number, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{path}[{number}]")
    elif isinstance(then, float) and isinstance(now, float):
        if not math.isclose(then, now, rel_tol=RELATIVE_TOLERANCE):
            yield f"{path}: {then!r} became {now!r}"
    elif then != now:
        yield f"{path}: {str(then)[:80]} became {str(now)[:80]}"


def replayed():
    """For each result whose method still has its version: the calculation's name, and how the output differs today."""
    for result in Result.objects.order_by("pk"):
        declared = calculation(result.calculation)
        if result.method_version == declared.version:
            today = json.loads(to_json(declared.compute(json.loads(result.inputs_json))))
            yield declared.name, list(differences(result.output, today))


@pytest.mark.parametrize("release", databases.RELEASES, ids=lambda folder: folder.name)
def test_stored_inputs_give_the_stored_output(server, release, tmp_path):
    with databases.copy_of(databases.upgraded(release), tmp_path):
        found = list(replayed())
    assert [(name, moved[:3]) for name, moved in found if moved] == [], "Raise the version of these methods."
    if release == databases.RELEASES[-1]:
        assert {name for name, _ in found} == {each.name for each in calculations()}
