"""The lists of users, mail and tokens search, sort and export like those of the tables."""

import csv
import io

import pytest

from api.services import create_token
from core.mail import notify
from tests.factories import make_organisation, make_user
from tests.pages.support import Page, signed_in

pytestmark = pytest.mark.django_db


@pytest.fixture
def people():
    operator = make_organisation("=Alpha")
    found = [make_user("editor", operator, username=name) for name in ("field-b", "field-a", "office")]
    for user in found:
        create_token(user=user, actor=user, name=f"Feed of {user.username}", scopes=["read"])
    notify(found, "A breach", "Text", "/", key="breach")
    return found


def exported(client, address, **query):
    return list(csv.DictReader(io.StringIO(client.get(address, {"format": "csv", **query}).text)))


@pytest.mark.parametrize(("address", "column"), [("/users/", "username"), ("/outbox/", "to"), ("/api/tokens/", "user")])
def test_a_list_searches_sorts_and_exports_what_it_shows(people, address, column):
    client = signed_in(make_user("administrator"))
    for sort, names in {column: ["field-a", "field-b"], f"-{column}": ["field-b", "field-a"]}.items():
        assert [row[column] for row in exported(client, address, q="FIELD", sort=sort)] == names
        text = Page(client.get(address, {"q": "FIELD", "sort": sort})).text
        assert text.index(names[0]) < text.index(names[1]) and "office" not in text
    links = Page(client.get(address, {"sort": column})).values("href")
    assert f"?sort=-{column}" in links and f"?sort={column}&format=csv" in links
    assert all(client.get(address + link).status_code == 200 for link in links if link.startswith("?sort="))
    assert "Clear the search" in client.get(address, {"q": "nobody\0", "sort": "password"}).text


def test_an_export_holds_no_formula_and_no_token_of_another(people):
    (row,) = exported(signed_in(make_user("administrator", username="root")), "/users/", q="office")
    assert row["organisation"] == "'=Alpha" and "password" not in row
    assert [row["name"] for row in exported(signed_in(people[2]), "/api/tokens/")] == ["Feed of office"]
