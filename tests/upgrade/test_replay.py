"""The same method version gives the same output: every result that a release stored is computed again."""

import io
import json
import math
import sys
from collections import defaultdict
from contextlib import contextmanager, suppress

import numpy as np
import pytest

import riskcalc.indexes
import spills.risk.indexes
from core.calculations import calculation
from core.calculations.base import to_json
from core.files import blobs
from core.models import Result
from tests.upgrade import databases
from tests.upgrade.test_upgrade import NEW_METHODS

# Another processor may round the last digits differently. A change of a method moves far more.
TOLERANCE = 1e-9
# Not a method: these parts of riskcalc decide no figure of a result.
NO_METHOD = {"riskcalc.errors"}


def contents(checksum):
    """The numbers in a bulk output."""
    data = blobs.read(checksum)
    if data.startswith(b"PK"):
        return {name: array.tolist() for name, array in np.load(io.BytesIO(data)).items()}
    with suppress(ValueError):
        return json.loads(data)
    return np.frombuffer(data, "<f8").tolist()


def differences(then, now, path="output"):
    if then == now:
        return
    if isinstance(then, dict) and isinstance(now, dict) and list(then) == list(now):
        for key in then:
            # A study's budgets are named by the checksum of columns of its ensemble, which is compared.
            if not (key == "budgets" and then.get("ensemble") != now.get("ensemble")):
                yield from differences(then[key], now[key], f"{path}.{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for number, pair in enumerate(zip(then, now, strict=True)):
            yield from differences(*pair, f"{path}[{number}]")
    elif isinstance(then, float) and isinstance(now, float):
        if not (math.isclose(then, now, rel_tol=TOLERANCE) or (math.isnan(then) and math.isnan(now))):
            yield f"{path}: {then!r} became {now!r}"
    elif isinstance(then, str) and isinstance(now, str) and {then, now} <= set(blobs.checksums()):
        yield from differences(contents(then), contents(now), path)
    else:
        yield f"{path}: {str(then)[:80]} became {str(now)[:80]}"


@contextmanager
def noting_calls(modules):
    def note(frame, event, _):
        if frame.f_code.co_name != "<module>":
            modules.add(frame.f_globals.get("__name__", ""))

    earlier = sys.gettrace()
    sys.settrace(note)
    try:
        yield
    finally:
        sys.settrace(earlier)


def replay(results):
    """By calculation: how today's outputs differ, and the modules that ran. Results of other versions are left out."""
    moved, modules = defaultdict(list), defaultdict(set)
    for result in results.order_by("pk"):
        declared = calculation(result.calculation)
        if result.method_version == declared.version:
            declared.compute(json.loads(result.inputs_json))  # What is imported or compiled on first use is no call.
            with noting_calls(modules[declared.name]):
                today = json.loads(to_json(declared.compute(json.loads(result.inputs_json))))
            moved[declared.name] += differences(result.output, today)
    return moved, modules


def undeclared_methods(name, modules):
    declared = tuple(f"{each.__name__}." for each in calculation(name).methods)
    ran = {each for each in modules if each.startswith("riskcalc.")} - NO_METHOD
    return [f"{name} runs {each}" for each in sorted(ran) if not f"{each}.".startswith(declared)]


@pytest.mark.parametrize("release", databases.RELEASES, ids=lambda folder: folder.name)
def test_stored_inputs_give_the_stored_output(server, release, tmp_path):
    with databases.copy_of(databases.upgraded(release), tmp_path):
        moved, modules = replay(Result.objects.all())
    assert {name: found[:3] for name, found in moved.items() if found} == {}, "Raise the METHOD_VERSION, or `revision`."
    assert moved.keys() == databases.seen_by(release)["states"].keys() - NEW_METHODS[release.name].keys()
    undeclared = "\n".join(line for name in modules for line in undeclared_methods(name, modules[name]))
    assert not undeclared, f"A new version of these would not reach the result. Add them to `methods`:\n{undeclared}"


def test_a_forgotten_version_is_noticed(server, tmp_path, monkeypatch):
    """In a plain figure, and in a bulk output."""
    from riskcalc import starts

    mass_t, declared = riskcalc.indexes.released_mass_t, calculation("drift-without-response")
    monkeypatch.setattr(spills.risk.indexes, "released_mass_t", lambda *given: mass_t(*given) * 1.000001)
    part = declared.compute_part
    monkeypatch.setattr(
        declared, "compute_part", lambda spec: part(spec | {"times_s": np.add(spec["times_s"], 60).tolist()})
    )
    monkeypatch.setattr(declared, "methods", [each for each in declared.methods if each is not starts])
    with databases.copy_of(databases.upgraded(databases.RELEASES[-1]), tmp_path):
        moved, modules = replay(Result.objects.filter(calculation__in=["risk-indexes", declared.name]))
    assert "expected_t_per_year" in moved["risk-indexes"][0]
    assert moved[declared.name][0].startswith("output.ensemble.")
    assert undeclared_methods(declared.name, modules[declared.name]) == [f"{declared.name} runs riskcalc.starts"]
