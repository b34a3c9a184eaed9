"""Lists that stop counting or refuse to read on, and the quick ways to the same rows."""

import numpy as np
import pytest

from core import tables
from core.tables import Query, Rows
from core.views import lists
from core.views.paging import page_of
from riskcalc.indexes import Spill, risk_curve
from tests.factories import SYSTEM, make_installation, make_organisation, make_user
from tests.scale import world


@pytest.mark.parametrize(
    ("total", "asked", "first", "count", "more"),
    [
        (10**9, "2", 10, 25, True),
        (25, "2", 10, 25, False),
        (26, "2", 10, 25, True),
        (23, "99", 20, 23, False),
        (12, "x", 0, 12, False),
    ],
)
def test_generated_rows_are_counted_only_a_little_past_the_page(total, asked, first, count, more):
    rows = Rows(lambda: ({"n": n} for n in range(total)))
    rows.ahead = 5
    page = page_of(rows, asked, 10)
    assert [row["n"] for row in page] == list(range(first, min(first + 10, total)))
    assert (page.paginator.count, page.paginator.more, page.has_next()) == (count, more, first + 10 < total)


@pytest.mark.django_db
def test_budgets_sort_and_search_as_any_other_rows_and_a_page_refuses_to_read_too_many(client, monkeypatch):
    world.add_installations(["North", "South"])
    table = tables.table("oil-budgets")
    for sort in ["", *(sign + column.name for column in table.columns for sign in ("", "-"))]:
        query = Query(sort=sort, search="sou" * (len(sort) % 2))
        plain, quick = list(tables.Table.rows(table, SYSTEM, query)), table.rows(SYSTEM, query)
        assert plain and (list(quick), quick[3:6], quick.count()) == (plain, plain[3:6], len(plain)), sort

    client.force_login(make_user())
    monkeypatch.setattr(lists, "MOST_READ", 5)
    refused = client.get("/tables/audit/?sort=key")
    assert refused.status_code == 400 and "more than 5 rows" in refused.text


@pytest.mark.thorough
@pytest.mark.django_db
def test_the_latest_events_found_table_by_table_are_those_of_the_whole_scope():
    world.add_installations(["North"])
    make_installation("Theirs", make_organisation("Beta"))
    table = tables.table("audit")
    for actor in (make_user(), make_user("reviewer"), SYSTEM):
        for where in ({}, {"table": "Installations"}, {"table": "oils", "action": "insert"}, {"table": "none"}):
            rows = table.rows(actor, Query.parse(table, where, sort="-time"))
            every, preview = list(rows), rows.preview(0, 7)
            assert (preview.rows, preview.counted) == (every[:7], len(every)), (actor, where)


@pytest.mark.parametrize("seed", range(3))
def test_a_curve_for_a_page_keeps_exact_points_and_moves_by_no_more_than_a_cell(seed):
    draw = np.random.default_rng(seed)
    spills = [Spill(10.0**-n, draw.lognormal(n, 2, 800), np.arange(800)) for n in range(1, 5)]
    whole, thin = risk_curve(spills), risk_curve(spills, cells=100)
    kept = np.searchsorted(whole.mass_t, thin.mass_t)
    assert kept.size <= 203 and (kept[0], kept[-1]) == (0, whole.mass_t.size - 1)
    assert thin.frequency_per_year.tolist() == whole.frequency_per_year[kept].tolist()
    drawn = thin.frequency_per_year[np.searchsorted(thin.mass_t, whole.mass_t)]
    assert np.log10(whole.frequency_per_year / drawn).max() <= np.ptp(np.log10(whole.frequency_per_year)) / 100
