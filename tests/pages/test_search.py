import re

import pytest
from django.db import connection
from django.db.models import BooleanField
from django.db.models.expressions import RawSQL
from django.test.utils import CaptureQueriesContext

from core.pages import search
from core.tables import ModelTable, Query, table, tables
from spills.scenarios.models import Scenario
from tests.factories import SYSTEM, load_text, make_installation, make_organisation, make_user
from tests.pages.support import SCENARIO_HEADER, SECRET, Page, body, signed_in, url


def found(client, text):
    response = client.get(url("search", q=text))
    assert response.status_code == 200
    return Page(response)


def test_every_table_of_records_gives_what_its_own_list_would(register):
    listed = [each for each in tables() if isinstance(each, ModelTable)]
    for actor, text in ((register.editor, SECRET), (SYSTEM, "ra")):
        groups = {group.table.name: group for group in search.records(listed, actor, text)}
        assert {"installations", "scenarios", "source-files"} <= groups.keys()
        for each in listed:
            pks = {row["_pk"] for row in each.rows(actor, Query(search=text))}
            group = groups.get(each.name) or search.Group(each, [], False)
            assert {hit.pk for hit in group.hits} <= pks, each.name
            assert (len(group.hits), group.more) == (min(len(pks), 5), len(pks) > 5), each.name


def test_a_record_of_that_name_comes_first_and_others_say_where_they_match(register, editor):
    links = found(editor, "  zebra   FIELD ").values("href")
    records = [each for each in links if re.fullmatch(r"/tables/[\w-]+/\d+/", each)]
    assert records[0] == url("detail", "installations", register.installation.pk)
    assert "Zebra Field / Zebra1 category: Zebra leak" in found(editor, "ra leak").text


def test_outsiders_learn_nothing_not_even_that_there_is_a_match(register):
    for user in (make_user("editor", make_organisation("Rival Oil")), make_user("reviewer")):
        client = signed_in(user)
        hidden, absent = found(client, "ebra leak").text, found(client, "ebra leek").text
        assert "No record, table or page" in hidden and hidden == absent.replace("leek", "leak")


def test_tables_and_pages_are_found_by_name_for_those_who_may_use_them(db):
    editor, administrator = signed_in(make_user("editor")), signed_in(make_user("administrator"))
    assert "Tables and pages Barrier tests" in found(editor, "barrier-tests").text
    assert "Tables and pages Outbox" in found(administrator, "outbox").text
    assert "No record, table or page" in found(editor, "outbox").text
    assert "Did you mean Barrier tests" in found(editor, "barier tests").text


def test_queries_and_hits_are_bounded(db):
    client = signed_in(make_user("editor", make_installation("Alpha").operator))
    with CaptureQueriesContext(connection) as few:
        found(client, "Alpha")
    rows = "".join(f"Alpha,S{n},leak,Statfjord C,topside,48,12,0.5\n" for n in range(30))
    load_text("scenarios", SCENARIO_HEADER + rows)
    with CaptureQueriesContext(connection) as many:
        page = found(client, "Alpha")
    assert len(many) <= len(few) and page.text.count("Alpha / S") == 5
    assert url("list", "scenarios", q="Alpha") in page.values("href")


@pytest.mark.parametrize(
    ("text", "answer"),
    [("", "Type a name"), ("a\0", "between 2 and 200"), ("x" * 201, "between 2 and 200"), ("%_%", "No record")],
)
def test_odd_input_is_answered(db, text, answer):
    assert answer in found(signed_in(make_user("editor")), text).text


def test_text_stays_text(db):
    client = signed_in(make_user("editor", make_installation("<b>'Alpha'</b>").operator))
    page = body(client.get(url("search", q="<b>'Al")))
    assert "<b>" not in page and "&lt;b&gt;&#x27;Alpha" in page


def test_a_slow_search_is_stopped_and_says_so(db, monkeypatch):
    client = signed_in(make_user("administrator"))
    slow = Scenario.objects.filter(RawSQL("(SELECT pg_sleep(60) IS NULL)", [], BooleanField()))
    monkeypatch.setattr(search, "TIME_LIMIT_MS", 20)
    monkeypatch.setattr(table("scenarios"), "visible", lambda actor: slow)
    page = found(client, "scenarios").text
    assert "stopped after 0.02 seconds" in page and "Tables and pages Spill scenarios" in page
