"""What holds for every template, also in the states that no other test draws."""

import re
from pathlib import Path

from django.contrib.staticfiles import finders

from core import tables

FOLDER = Path(__file__).parents[2] / "templates"


def found(pattern):
    hits = [(path.name, each) for path in FOLDER.rglob("*.html") for each in re.findall(pattern, path.read_text())]
    assert hits
    return hits


def test_a_panel_narrows_its_lists_by_columns_that_they_have():
    for name, arguments in found(r"{% lists (.*?) %}"):
        for table in re.findall(r'(?:^| )"([\w-]+)"', arguments):
            columns = {column.name for column in tables.table(table).columns}
            assert set(re.findall(r"(\w+)=", arguments)) <= columns, (name, table)


def test_a_table_that_scrolls_has_a_name_and_takes_the_focus():
    for name, attributes in found(r'<div[^>]* class="(?:scroll|diagram)"([^>]*)>'):
        assert 'tabindex="0"' in attributes and "aria-label=" in attributes, name


def test_every_static_file_that_a_page_names_exists():
    assert [each for each in found(r"{% static '(.*?)' %}") if not finders.find(each[1])] == []
