"""Sends a rule's request as each person, and lists what is wrong with the answers."""

import html
import json
import os
import re
import zlib
from copy import copy
from http.cookies import SimpleCookie
from types import SimpleNamespace

from django.core import signing
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.utils.http import urlencode

from core.views import panels
from tests.access import people, routes
from tests.access.evidence import Writes, rolled_back, text_of, without_echoes
from tests.access.world import OWNED, RIVAL, UNSENT

BOOKKEEPING = {"django_session"}
DECLINED = (200, 302, 400, 409, 422)
INLINE = re.compile(r'<style|<\w[^<>]*\s(?:style|on\w+)=|<script(?![^>]*(?:\ssrc=|"application/json"))')
MARKER = re.compile(f"{OWNED}|{UNSENT}|{RIVAL}", re.IGNORECASE)
# A rule's own requests go as everyone. Their variants, polls and unusual methods, do so only with ACCESS_TABLES=all.
THOROUGH = os.environ.get("ACCESS_TABLES") == "all"
POLLING = people.ANYONE if THOROUGH else {"viewer", "rival editor", "reviewer", "signed out"}


class Trial:
    def __init__(self, world):
        self.world, self.writes, self.faults = world, Writes(), []

    def run(self, route, ask, who=people.ANYONE):
        path, polled = routes.address(route, ask.args), set()
        for person in sorted(who):
            answer = self.send(route, path, ask, person)
            self.judge(answer, ask, person)
            if ask.method == "GET" and answer.is_page:
                polled |= set(_panel_names(answer.text))
        for name in sorted(polled):
            self._poll(route, path, ask, name, who & POLLING | _one_of(ask.allowed & who))
        if route in routes.operations() and ask.allowed and who == people.ANYONE:
            self._spoil_tokens(route, path, ask, min(ask.allowed))
        return path

    def _spoil_tokens(self, route, path, ask, person):
        """Those of somebody whom a good token lets in. A signed-in browser without a token counts as signed out."""
        for token in ("revoked", "expired", "no"):
            answer = self.send(route, path, ask, person, f"with {token} token", token)
            self.judge(answer, ask, "signed out")
        reading = ask if ask.method == "GET" else but(ask, allowed=set(), declined=set(), forbidden={person})
        self.judge(self.send(route, path, ask, person, "with read-only token", "read-only"), reading, person)

    def _poll(self, route, path, ask, name, who):
        """With a header that is signed for each person, as if they had seen the panel once and it had changed since."""
        for person in sorted(who):
            request = SimpleNamespace(user=self.world.users.get(person, self.world.editor), path=path)
            watch = signing.dumps([name, {}, "outdated"], salt=panels._salt(request))
            poll = but(ask, headers={panels.HEADER: watch, "HX-Request": "true"}, ok=(200, 204), contains=None)
            self.judge(self.send(route, path, poll, person, note=f"polling {name}"), poll, person)

    def run_other_method(self, route, ask, method):
        """One that no rule of the route has. A page may take any method but POST for GET."""
        path, other = routes.address(route, ask.args), but(ask, method=method, then=None, given=None)
        as_get = ask.method == "GET" and (method != "POST" or ask.ok == [302])  # A redirect takes them all.
        usual = method in ("GET", "POST") and route not in routes.operations()
        for person in sorted(people.ANYONE if usual or THOROUGH else {"rival editor", *_one_of(ask.allowed)}):
            answer = self.send(route, path, other, person)
            harmless = method == "OPTIONS" and not answer.body
            if not (answer.status in (401, 403, 404, 405) or answer.to_sign_in or harmless):
                self.expect(as_get and person in ask.allowed | ask.declined, answer, "has no rule for this method")
            self.expect(method == "HEAD" or not answer.changed, answer, f"wrote to {answer.changed}")
            self.look_for_markers(answer, ask, person)

    def run_from_another_site(self, route, ask):
        """A signed-in browser that posts without the form's token."""
        person = min(ask.allowed)
        handler = self.world.clients[person].handler
        handler.enforce_csrf_checks = True
        try:
            answer = self.send(route, routes.address(route, ask.args), but(ask, then=None), person, note="without CSRF")
        finally:
            handler.enforce_csrf_checks = False
        self.expect(answer.status == 403 and not answer.changed, answer, "was not refused")

    def send(self, route, path, ask, person, note="", token="full"):
        client, api = self.world.clients[person], route in routes.operations()
        headers = dict(ask.headers or {})
        if secret := api and self.world.tokens.get(person, {}).get(token):
            headers["Authorization"] = f"Bearer {secret}"
        client.cookies = SimpleCookie({} if secret else self.world.cookies[person])
        if ask.given:
            with rolled_back():
                data = ask.given(client, self.world.users.get(person))
                return self._send(client, path, but(ask, data=data or ask.data), headers, api, f"{person} {note}")
        return self._send(client, path, ask, headers, api, f"{person} {note}")

    def _send(self, client, path, ask, headers, api, who):
        data = ask.data
        body, kind = _encode(data, as_json=api and not ask.multipart)
        target = path + (f"?{urlencode(ask.query, doseq=True)}" if ask.query else "")
        with self.writes.undone() as changed:
            response = client.generic(ask.method, target, body, kind, headers=headers)
            if ask.then:
                response = ask.then(client, response) or response
            content = b"".join(response.streaming_content) if response.streaming else response.content
        told = " ".join(map(str, getattr(response.wsgi_request, "_messages", ())))  # For the next page.
        return SimpleNamespace(
            label=f"{ask.method} {target} as {who}".strip(),
            api=api,
            is_page="html" in response.get("Content-Type", ""),
            status=response.status_code,
            to_sign_in=response.get("Location", "").startswith("/sign-in/"),
            body=content,
            told=told,
            text="\n".join([text_of(content), *response.headers.values(), told]),
            sent={each for each in _texts([ask.query, data]) if MARKER.search(each)},
            changed=sorted(changed - BOOKKEEPING - set(ask.scratch)),
        )

    def expect(self, holds, answer, fault):
        if not holds:
            said = re.findall(r'(?:"detail": |class="[^"]*error[^>]*>)(.{1,200})', answer.text)
            self.faults.append(f"{answer.label}: {answer.status}, {fault}. {' '.join([*said[:1], answer.told])}")

    def judge(self, answer, ask, person):
        if person in ask.allowed:
            ok = ask.ok or ((200,) if not ask.writes else (200, 201) if answer.api else (302,))
            self.expect(answer.status in ok, answer, f"but is allowed and should get {ok}")
            self.expect(ask.ok or not answer.to_sign_in, answer, "was sent to sign in")
            self.expect(answer.changed or not ask.writes, answer, "stored nothing")
            self.expect((ask.contains or "").lower() in answer.text.lower(), answer, f"lacks {ask.contains}")
        else:
            if person in people.SIGNED_OUT:
                status = 401 if answer.api else ask.signed_out
                refused = answer.status == status if status else answer.status == 302 and answer.to_sign_in
            elif person in ask.declined:
                refused = answer.status in DECLINED
            else:
                refused = answer.status == (403 if person in ask.forbidden else 404)
            self.expect(refused, answer, "which is not the refusal that the rule states")
            self.expect(not answer.changed, answer, f"was refused but wrote to {answer.changed}")
        self.look_for_markers(answer, ask, person)
        if answer.is_page and (inline := INLINE.search(answer.text)):
            self.faults.append(f"{answer.label}: has inline script or style, {inline[0]!r}")

    def look_for_markers(self, answer, ask, person):
        insiders = {OWNED: ask.shown_to, UNSENT: people.READERS, RIVAL: people.RIVALS | people.ADMINISTRATOR}
        text = without_echoes(answer.text, answer.sent).lower()
        for marker, who in insiders.items():
            if person not in who and (at := text.find(marker.lower())) >= 0:
                self.faults.append(f"{answer.label}: {answer.status}, shows {text[max(0, at - 60) : at + 60]!r}")


def _one_of(allowed):
    """The administrator if allowed, who gets furthest."""
    return set(sorted(allowed)[:1])


def but(ask, **changes):
    changed = copy(ask)
    vars(changed).update(changes)
    return changed


def _encode(data, *, as_json):
    if data is None:
        return b"", "text/plain"
    if as_json:
        return json.dumps(data), "application/json"
    for value in data.values():
        if hasattr(value, "seek"):
            value.seek(0)
    return encode_multipart(BOUNDARY, data), MULTIPART_CONTENT


def _texts(value):
    if hasattr(value, "seek"):
        value.seek(0)
        value = re.split(r'[,"\r\n]', value.read().decode(errors="replace"))
    if isinstance(value, dict | list | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _texts(each)
    elif isinstance(value, str):
        yield value


def _panel_names(text):
    for attribute in re.findall(r"hx-headers='([^']*)'", text):
        if watch := json.loads(html.unescape(attribute)).get(panels.HEADER):
            payload = watch.partition(":")[0]
            raw = signing.b64_decode(payload.lstrip(".").encode())
            yield json.loads(zlib.decompress(raw) if payload.startswith(".") else raw)[0]
