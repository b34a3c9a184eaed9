"""Every route and API operation, as every kind of person. tests/access/rules says how to add a rule."""

import pytest
from django.urls import resolve

from tests.access import references, routes, shortcuts
from tests.access.evidence import rolled_back
from tests.access.people import ANYONE
from tests.access.tables import Subject, further_tables
from tests.access.trial import Trial
from tests.access.world import World
from tests.support.remembering import remembered_statuses
from tests.support.sharing import shared_rows


@pytest.fixture(scope="module")
def world(django_db_setup, django_db_blocker):
    with shared_rows(django_db_blocker):
        with pytest.MonkeyPatch.context() as patch:
            shortcuts.figures_as_words(patch)
            world = World().sign_in()
        with remembered_statuses():
            yield world


@pytest.fixture
def trial(world, db, monkeypatch):
    shortcuts.take(monkeypatch)
    return Trial(world)


def test_every_route_has_a_rule_and_every_rule_a_route():
    existing, ruled = set(routes.patterns()) | set(routes.operations()), set(routes.rules_by_route())
    assert not existing - ruled, "Say in tests/access/rules/ who may use these."
    assert not ruled - existing, "These routes are gone."


@pytest.mark.parametrize("route", sorted(routes.rules_by_route()))
def test_only_those_allowed_get_in(trial, route):
    cases = []
    for rule in routes.rules_by_route()[route]:
        cases += [(rule, (each,)) for each in rule.each()] if rule.each else [(rule, ())]
    tried = try_out(trial, route, cases)
    assert tried and tried >= routes.patterns().get(route, set()), "The rule leaves out one of the route's patterns."


def further_cases(route):
    with further_tables():
        listed = [(rule, each) for rule in routes.rules_by_route()[route] if rule.each for each in rule.each()]
    return [(rule, (each,)) for rule, each in listed if isinstance(each, Subject)]


@pytest.mark.thorough
@pytest.mark.parametrize("route", sorted(filter(further_cases, routes.rules_by_route())))
def test_only_those_allowed_get_at_the_further_tables(trial, route):
    assert try_out(trial, route, further_cases(route))


def try_out(trial, route, cases):
    """Each case is a rule and what it is asked about. Returns the patterns that the requests reached."""
    first, tried, operation = {}, set(), routes.operations().get(route)
    for rule, things in cases:
        with rolled_back():
            for ask in rule.asks(trial.world, *things):
                who = things[0].people_for(ask) if things and isinstance(things[0], Subject) else ANYONE
                tried.add(resolve(trial.run(route, ask, who)).route)
                if ask.method not in first and ask.allowed:
                    first[ask.method] = ask
                    if ask.method != "GET" and not operation:
                        trial.run_from_another_site(route, ask)
    if first:
        for method in sorted({*routes.METHODS, "HEAD", "OPTIONS"} - set(operation[1] if operation else first)):
            trial.run_other_method(route, first.get("GET") or next(iter(first.values())), method)
    assert not trial.faults, "\n".join(trial.faults)
    assert not operation or set(first) <= {operation[0]}, "The rule has another method than the operation."
    return tried


@pytest.mark.parametrize(("subject", "column"), references.private(), ids=lambda each: each.name)
def test_no_row_can_be_made_to_refer_to_anothers(trial, subject, column):
    """In a form, a file and the API. The name must be as unknown as one that does not exist."""
    w, record = trial.world, subject.sample(trial.world)
    name = references.rivals(w, column)
    for route, ask in references.asks(subject, record, column, name):
        answer = trial.send(route, routes.address(route, ask.args), ask, "editor")
        trial.judge(answer, ask, "editor")
        trial.expect("unknown" in answer.text.lower(), answer, "does not say that the name is unknown")
    assert not trial.faults, "\n".join(trial.faults)
