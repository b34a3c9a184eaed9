"""A user's files may be named like our packages, like our dependencies, or like Python's own modules."""

import os
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import openpyxl
import pytest

from riskregister_compat._shadowing import PACKAGES
from tests.factories import export_rows, make_installation
from tests.support.resources import CHECKOUT

ENTRIES = {"riskregister", "riskcalc", "riskregister_compat"}  # Nothing can be imported past a file of its own name.
OPTIONAL = {"bottleneck", "coverage", "numexpr", "pyarrow", "simplejson"}  # Dependencies try these, installed or not.
TRAP = "raise SystemExit(f'The user\\'s {__name__} was imported.')"


def python(*arguments, cwd, **variables):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], cwd=cwd, env=os.environ | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def taken_names():
    """All but what Python itself imports before our first line runs."""
    early = python("-c", "import runpy, sys; print(*sys.modules)", cwd=CHECKOUT).split()
    names = {*PACKAGES, *OPTIONAL, *sys.stdlib_module_names, *packages_distributions()} - ENTRIES - set(early)
    return sorted(name for name in names if name.isidentifier() and not name.startswith("_"))


@pytest.fixture
def folder(tmp_path, taken_names):
    """A file for each name, but `reports` is a package, and `core` is a module that the user really uses."""
    for name in taken_names:
        (tmp_path / f"{name}.py").write_text(TRAP)
    (tmp_path / "reports").mkdir()
    (tmp_path / "reports.py").rename(tmp_path / "reports/__init__.py")
    (tmp_path / "core.py").write_text("OWNER = 'the user'")
    return tmp_path


def test_the_protected_packages_are_those_of_the_wheel():
    wheel = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    assert set(PACKAGES) == set(wheel["only-include"]) - {"templates", "static"}


def test_a_script_reads_a_table_and_keeps_its_own_core(transactional_db, folder, tmp_path_factory):
    """As an editor starts it: from another folder, with the script's on PYTHONPATH."""
    make_installation("Alpha")
    (folder / "analysis.py").write_text(
        "import core\n"
        "from riskregister.notebook import table\n"
        "print(core.OWNER, table('installations')['name'].tolist(), len(table('audit')['time']) > 0)"
    )
    printed = python(folder / "analysis.py", cwd=tmp_path_factory.mktemp("elsewhere"), PYTHONPATH=str(folder))
    assert printed == "the user ['Alpha'] True\n"


def test_a_notebook_imports_its_own_core_afterwards(folder):
    assert python("-c", "import riskregister.notebook, core; print(core.OWNER)", cwd=folder) == "the user\n"


def test_the_notebook_raises_the_error_that_programs_catch():
    from core.errors import InputError
    from riskregister import notebook

    assert notebook.InputError is InputError


def test_riskcalc_works_with_what_it_imports_at_once_and_later(folder):
    program = """
from riskcalc import drift, indexes, metocean, networks, reliability
from riskcalc.shipping import model
print(indexes.expected_mass([indexes.Spill(0.5, [2, 6])]).t_per_year)
print(metocean.terrain((3, 56, 3.1, 56.1)).land.any())
import core
print(core.OWNER)
"""
    assert python("-c", program, cwd=folder).splitlines() == ["2.0", "False", "the user"]


def test_a_function_that_riskcalc_calls_imports_the_user_s_modules(tmp_path):
    (tmp_path / "my_masses.py").write_text("MASSES_T = [2, 6]")
    program = """
from riskcalc import indexes
class Spills(list):
    def __iter__(self):
        import my_masses
        return iter([indexes.Spill(0.5, my_masses.MASSES_T)])
print(indexes.expected_mass(Spills([None])).t_per_year)
"""
    assert python("-c", program, cwd=tmp_path) == "2.0\n"


def test_a_command_and_its_child_load_a_workbook(transactional_db, folder):
    book = openpyxl.Workbook()
    book.active.append(["name"])
    book.active.append(["Own crude"])
    book.save(folder / "oils.xlsx")
    python("-m", "riskregister", "load", "oils", "oils.xlsx", cwd=folder, PYTHONPATH=str(folder))
    assert "Own crude" in [row["name"] for row in export_rows("oils")]


def test_a_copy_of_manage_py_works_among_the_user_s_files_and_another_core_on_the_path(folder, tmp_path_factory):
    (folder / "manage.py").write_text((CHECKOUT / "manage.py").read_text())
    other = tmp_path_factory.mktemp("project")
    (other / "core.py").write_text(TRAP)
    assert "risk-indexes" in python("manage.py", "tables", cwd=folder, PYTHONPATH=str(other))


def test_settings_in_the_working_folder_are_still_found(folder):
    for name in OPTIONAL:  # Nothing tells these from what the settings may import.
        (folder / f"{name}.py").unlink()
    (folder / "own_settings.py").write_text("from riskregister.settings import *\nOWN_VALUE = 7")
    assert "OWN_VALUE = 7" in python("-m", "riskregister", "diffsettings", "--settings=own_settings", cwd=folder)
