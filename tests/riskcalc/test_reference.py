"""The public API is documented, its page is current, and the page's examples give what they show."""

import doctest
import inspect
import re
from importlib import import_module

import pytest

import riskcalc
from riskcalc._api import TOPICS
from riskcalc._reference import entries, markdown, sections
from tests.support.resources import CHECKOUT

PAGE = CHECKOUT / "docs/riskcalc.md"
LISTED = [(module, name) for topic in TOPICS for module, names in topic.names.items() for name in names]
UNITS = {"_per_year": "/year", "_per_t": "/t", "_n_m": "N/m", "_m2_s": "m²/s", "_kg_m3": "kg/m³", "_usd": "USD"}
UNITS |= {"_t": " t", "_h": " h", "_m": " m", "_s": " s", "_c": "°C", "_cp": "cP"}  # By ending; the first that fits.


def test_the_page_is_current():
    assert PAGE.read_text() == markdown(), "Run: python -m riskcalc._reference > docs/riskcalc.md"


@pytest.mark.parametrize(("module", "name"), LISTED)
def test_a_listed_name_is_documented(module, name):
    subject = getattr(import_module(f"riskcalc.{module}"), name)
    parts = sections(inspect.getdoc(subject))
    described = entries(parts.get("Parameters") or parts["Attributes"])
    meanings = {each: text for names, text in described.items() for each in names.split(", ")}
    assert parts[""]
    assert sorted(meanings) == sorted(inspect.signature(subject).parameters)
    for parameter, meaning in meanings.items():
        assert next((unit for end, unit in UNITS.items() if parameter.endswith(end)), "") in meaning, parameter
    if inspect.isfunction(subject):
        assert entries(parts["Returns"]) and parts["References"]


@pytest.mark.parametrize("number", range(len(TOPICS)), ids=[topic.title for topic in TOPICS])
def test_an_example_runs_as_the_page_shows_it(number):
    code = re.findall(r"```pycon\n(.*?)```", PAGE.read_text(), re.DOTALL)[number]
    example = doctest.DocTestParser().get_doctest(code, {}, TOPICS[number].title, str(PAGE), 0)
    assert any(each.want for each in example.examples)
    assert doctest.DocTestRunner().run(example).failed == 0


def test_the_page_links_to_pages_that_exist():
    links = re.findall(r"\]\(([^#)]+)\)", PAGE.read_text())
    assert links and [each for each in links if not (PAGE.parent / each).is_file()] == []


def test_the_package_s_docstring_names_each_topic_and_only_listed_names():
    rows = dict(re.findall(r"^``([\w.]+)``  +.*?: (``.*)", riskcalc.__doc__, re.MULTILINE))
    assert list(rows) == [next(iter(topic.names)) for topic in TOPICS]
    assert {(module, name) for module in rows for name in re.findall(r"``(\w+)``", rows[module])} <= set(LISTED)
