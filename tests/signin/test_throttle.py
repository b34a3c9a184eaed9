import io
import logging
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from django.core.management import call_command
from django.db import connection
from django.db.models import F
from django.test import Client

from core.errors import InputError
from signin import throttle
from signin.models import Failure
from tests.factories import PASSWORD, make_user
from tests.pages.support import signed_in
from tests.signin.support import is_in, sign_in, text


def command(*arguments):
    call_command("signin", *arguments, stderr=io.StringIO())


def fail(name, times, **extra):
    assert [sign_in(name, "wrong", **extra)[1].status_code for _ in range(times)] == [200] * times


def wait(minutes):
    Failure.objects.update(expires_at=F("expires_at") - timedelta(minutes=minutes))


def test_five_wrong_passwords_stop_even_the_right_one_for_fifteen_minutes(user):
    for name in ["analyst", "ANALYST", " Analyst ", "analyſt", "ａnalyst"]:
        fail(name, 1)
    client, response = sign_in("analyst")
    assert response.status_code == 429 and 840 < int(response["Retry-After"]) <= 900 and not is_in(client)
    assert "Too many wrong passwords for this account. Try again in 15 minutes." in text(response)
    assert is_in(sign_in(make_user().username)[0])
    wait(14)
    assert "Try again in 1 minute." in text(sign_in("analyst")[1])
    wait(1)
    assert is_in(sign_in("analyst")[0])


def known_browser(name="analyst", client=None):
    client, _ = sign_in(name, client=client)
    client.post("/sign-out/")
    return client


def fail_from_everywhere():
    for number in range(4):
        fail("analyst", 5, REMOTE_ADDR=f"192.0.2.{number}")
    assert sign_in("analyst")[1].status_code == 429


def test_a_stranger_blocks_only_their_own_address(user):
    fail("analyst", 5, REMOTE_ADDR="192.0.2.1")
    assert is_in(sign_in("analyst")[0])
    assert sign_in("analyst", REMOTE_ADDR="192.0.2.1")[1].status_code == 429  # The owner's sign-in freed no guess.
    command("unlock", "--address", "192.0.2.1")
    assert is_in(sign_in("analyst", REMOTE_ADDR="192.0.2.1")[0])


def test_strangers_never_block_a_browser_that_has_signed_in_before(user):
    colleague = make_user().username
    shared, colleagues = known_browser(colleague, known_browser()), known_browser(colleague)
    fail_from_everywhere()
    assert sign_in("analyst", client=colleagues)[1].status_code == 429
    assert is_in(sign_in("analyst", client=shared, REMOTE_ADDR="192.0.2.1")[0])
    assert sign_in("analyst")[1].status_code == 429


def test_known_browsers_share_five_guesses(user):
    one, other = known_browser(), known_browser()
    fail("analyst", 5, client=one)
    assert sign_in("analyst", client=other)[1].status_code == 429 and throttle.is_locked("analyst")
    assert throttle.unlock_account("analyst") == 5 and is_in(sign_in("analyst", client=other)[0])


def test_a_new_password_is_known_only_to_the_browser_that_set_it(user, mailing, mailoutbox):
    earlier, own, new = known_browser(), Client(), "another long phrase"
    own.post("/password/reset/", {"name": "analyst"})
    link = re.search(r"/password/reset/confirm/\S+", mailoutbox[0].body)[0]
    own.post(link, {"new_password1": new, "new_password2": new})
    fail_from_everywhere()
    assert sign_in("analyst", new, earlier)[1].status_code == 429
    assert is_in(sign_in("analyst", new, own)[0])
    own.post("/password/", {"old_password": new, "new_password1": new * 2, "new_password2": new * 2})
    own.post("/sign-out/")
    assert is_in(sign_in("analyst", new * 2, own)[0])


def test_an_unknown_name_is_answered_like_a_known_one(user):
    known, unknown = ([text(sign_in(name, "wrong")[1]) for _ in range(6)] for name in ("analyst", "nobody"))
    assert known == unknown and "Too many" in known[5] and "Too many" not in known[4]


def test_signing_in_clears_the_accounts_count(user):
    for _ in range(2):
        fail("analyst", 4)
        assert sign_in("analyst")[1].status_code == 302


def test_one_address_cannot_try_many_names(user, monkeypatch, settings):
    monkeypatch.setattr(throttle, "PASSWORD", throttle.PASSWORD._replace(per_address=3))
    for number in range(3):
        assert sign_in("analyst")[1].status_code == 302  # An account of one's own buys no more guesses.
        fail(f"name{number}", 1, HTTP_X_FORWARDED_FOR=f"192.0.2.{number}")  # Not believed without a stated proxy.
    assert "from your network address" in text(sign_in("analyst")[1])
    settings.TRUSTED_PROXIES = 1
    assert sign_in("analyst", HTTP_X_FORWARDED_FOR="192.0.2.9")[1].status_code == 302
    command("unlock", "--address", "127.0.0.1")
    assert sign_in("analyst")[1].status_code == 302


def test_a_command_or_an_administrator_unlocks(user):
    fail("analyst", 5)
    command("unlock", "Analyst")
    fail("analyst", 5)
    administrator, page = signed_in(make_user("administrator")), f"/users/{user.pk}/sign-in/"
    assert "too many failed attempts" in text(administrator.get(page))
    administrator.post(page, {"action": "unlock"})
    assert is_in(sign_in("analyst")[0])
    with pytest.raises(InputError, match=r'no user "analist".*analyst'):
        command("unlock", "analist")


def test_the_change_form_shares_the_limit(user):
    client, new = signed_in(user), {"new_password1": "another long phrase", "new_password2": "another long phrase"}
    for _ in range(5):
        assert "not your password" in text(client.post("/password/", new | {"old_password": "wrong"}))
    assert client.post("/password/", new | {"old_password": PASSWORD}).status_code == 429
    user.refresh_from_db()
    assert user.check_password(PASSWORD)


@pytest.mark.parametrize(("addresses", "answers"), [(1, 5), (25, 20)])
def test_guesses_sent_at_once_on_separate_connections_gain_no_answer(transactional_db, addresses, answers):
    def guess(number):
        try:
            return sign_in("analyst", "wrong", REMOTE_ADDR=f"192.0.2.{number % addresses}")[1].status_code
        finally:
            connection.close()

    make_user(username="analyst")
    with ThreadPoolExecutor(10) as pool:
        assert sorted(pool.map(guess, range(25))) == [200] * answers + [429] * (25 - answers)


def test_the_log_names_events_and_never_what_was_typed(user, caplog):
    caplog.set_level(logging.INFO, "signin")
    fail("my secret\npassword", 1)
    fail("analyst", 1)
    sign_in("analyst")[0].post("/sign-out/")
    assert [record.getMessage() for record in caplog.records if record.name == "signin"] == [
        "password_refused account=- address=127.0.0.1",
        "password_refused account=analyst address=127.0.0.1",
        "signed_in account=analyst address=127.0.0.1",
        "signed_out account=analyst address=127.0.0.1",
    ]


@pytest.mark.parametrize("name", ["", "a\0b", "x" * 5000, "'; --", "%s"])
def test_an_odd_name_is_only_refused(db, name):
    assert sign_in(name)[1].status_code == 200
