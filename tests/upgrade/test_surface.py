"""Moved names work from their old paths, and the public surface grows only on purpose."""

import ast
import importlib
import json
import lzma
import subprocess
import sys
from pathlib import Path

import pytest

from core.calculations.owners import Changes
from riskregister_compat._moved import MODULES, NAMES
from tests.support.resources import CHECKOUT
from tests.upgrade import databases, names

OFFERED = Path(__file__).with_name("offered.txt")


def current_place(module, name):
    """Where a released name stands now."""
    module = MODULES.get(module, module)
    if "." in name and name in NAMES.get(module, {}):
        return NAMES[module][name]
    owner, dot, member = name.partition(".")
    place, _, new_name = NAMES.get(module, {}).get(owner, module).partition(":")
    if owner in getattr(importlib.import_module(place), "__all__", ()):  # A package offers it from one of its modules.
        place = getattr(getattr(sys.modules[place], owner), "__module__", place)
    return f"{place}:{new_name or owner}{dot}{member}"


def test_a_new_public_name_is_offered_on_purpose():
    released = set()
    for release in databases.RELEASES:
        recorded = json.loads(lzma.decompress((release / "names.json.xz").read_bytes()))
        released |= {current_place(module, name) for module in recorded for name in recorded[module]}
    today = {f"{module}:{name}" for module, found in names.of_checkout(CHECKOUT).items() for name in found}
    offered = {line for line in OFFERED.read_text().splitlines() if line and not line.startswith("#")}
    assert sorted(today - released - offered) == [], (
        f"Every later release must keep a public name. Begin it or its module with _, or list it in {OFFERED.name}."
    )
    assert sorted(offered - today) == []


def test_an_old_path_gives_the_same_object():
    for old, new in MODULES.items():
        assert importlib.import_module(old) is importlib.import_module(new)
        assert sys.modules[old].__name__ == new
    for module, moved in NAMES.items():
        for name in (each for each in moved if "." not in each):
            place, _, new_name = current_place(module, name).partition(":")
            assert getattr(importlib.import_module(module), name) is vars(importlib.import_module(place))[new_name]
    assert Changes(owners={"north"}).units == {"north"}
    with pytest.raises(ImportError):
        from spills.models import Unheard  # noqa: F401


@pytest.mark.parametrize(
    "program",
    [
        "from riskcalc.shipping.traffic_lateral import *; import sys; assert 'django' not in sys.modules",
        "from riskcalc.shipping import iwrap, spills; spills.Sources",
        "import core.formatting, core.axes; core.axes.__name__",
    ],
)
def test_an_old_path_works_as_a_program_s_first_import(program):
    subprocess.run([sys.executable, "-c", program], check=True, cwd=CHECKOUT)


def test_our_own_source_uses_today_s_paths():
    old = []
    for package in (path.parent for path in CHECKOUT.glob("*/__init__.py") if path.parent.name != "tests"):
        for path in package.rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text())):
                for each in node.names if isinstance(node, ast.ImportFrom) else ():
                    is_moved = node.module in MODULES or f"{node.module}.{each.name}" in MODULES
                    if is_moved or each.name in NAMES.get(node.module, ()):
                        old.append(f"{path.relative_to(CHECKOUT)}: {node.module}.{each.name}")
    assert old == []
