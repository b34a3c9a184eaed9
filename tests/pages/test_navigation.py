import pytest
from django.urls import reverse

from core.access import Role
from core.pages import navigation
from core.tables import Query, tables
from tests.access.routes import patterns
from tests.factories import make_user
from tests.pages.support import Page, signed_in, url

# Not pages, or pages that stand above the menus.
PLACELESS = ("/", "api:v1", "api:revoke", "core:attachment", "core:file", "core:retry", "core:search", "core:send_")
SIGNED_OUT = ("healthz", "readyz", "metrics", "login", "logout", "oidc_", "password_reset")


def offered(user):
    return {each.name for each in navigation.entries(user)}


@pytest.mark.parametrize("role", Role.values)
def test_every_page_in_a_menu_opens_for_that_role_and_is_marked_as_the_current_one(db, role):
    user = make_user(role)
    client = signed_in(user)
    for entry in (each for each in navigation.entries(user) if not each.url.startswith("/tables/")):
        response = client.get(entry.url, follow=True)
        marked = [attrs.get("href") for _, attrs in Page(response).elements if attrs.get("aria-current") == "page"]
        assert (response.status_code, marked[:1]) == (200, [entry.url]), entry.name


def test_each_role_gets_only_what_it_can_use(db):
    viewer, editor, reviewer, administrator = (
        offered(make_user(role)) for role in ("viewer", "editor", "reviewer", "administrator")
    )
    assert editor - viewer == {"installations:workbook"}
    assert administrator - editor == {"core:users", "core:outbox", "reports:overviews"}
    assert {"submissions", "criteria", "accidents", "spill-frequencies", "reports:overviews"} <= reviewer
    assert not reviewer & {"installations", "scenarios", "oil-budgets", "risk-indexes", "barrier-tests", "breaches"}


def test_no_table_with_a_row_for_a_reviewer_is_left_out(register):
    reviewer = make_user("reviewer")
    left_out = [each for each in tables() if each.name not in offered(reviewer)]
    assert left_out and [each.name for each in left_out if each.rows(reviewer, Query())[0:1]] == []


def test_every_route_has_a_place_in_the_menus(db):
    known = offered(make_user("administrator"))
    for route, spelled in patterns().items():
        if not route.startswith(PLACELESS + SIGNED_OUT):
            arguments = {"table": "scenarios"} if any("<slug:table>" in each for each in spelled) else {}
            assert navigation.place_of(route, arguments) in known, f"Place {route} in riskregister/navigation.py."


def test_a_page_that_no_menu_lists_marks_the_entry_above_it(db):
    page = Page(signed_in(make_user("editor")).get(reverse("reports:submission-new")))
    marked = [attrs.get("href") for _, attrs in page.elements if "aria-current" in attrs]
    assert marked == [None, url("list", "submissions")] and "Menu · Submissions" in page.text
