"""An authenticator app of the tests' own, written from RFC 6238, and the steps that most tests share."""

import base64
import hashlib
import hmac
import re
import time

from django.test import Client

from tests.factories import PASSWORD
from tests.pages.support import Page


def totp(secret, at=None, steps=0):
    counter = int(time.time() if at is None else at) // 30 + steps
    digest = hmac.digest(base64.b32decode(secret), counter.to_bytes(8), hashlib.sha1)
    start = digest[-1] % 16
    return f"{int.from_bytes(digest[start : start + 4]) % 2**31 % 10**6:06}"


def sign_in(name, password=PASSWORD, client=None, **extra):
    client = client or Client()
    return client, client.post("/sign-in/", {"username": name, "password": password}, **extra)


def is_in(client):
    return client.get("/account/").status_code == 200


def recovery_codes(response):
    return re.findall(r"<code>(\d{4}-\d{4})</code>", response.text)


def shown_secret(client):
    return re.search('id="secret">([A-Z2-7 ]+)<', client.get("/account/two-step/").text)[1].replace(" ", "")


def enrol(user):
    """Returns the signed-in client, the app's secret and the recovery codes. This step's code is then used up."""
    client, _ = sign_in(user.username)
    secret = shown_secret(client)
    return client, secret, recovery_codes(client.post("/account/two-step/", {"code": totp(secret)}))


def give_code(client, code):
    return client.post("/sign-in/code/", {"code": code})


def text(response):
    return Page(response).text
