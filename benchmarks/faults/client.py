"""A user of the pages, over HTTP, who enters every write in the ledger before sending it."""

import itertools
import json
from collections.abc import Mapping
from html.parser import HTMLParser
from typing import Any

import requests

from benchmarks.faults import inputs
from benchmarks.faults.ledger import Answer, Edit, Key, Ledger, Load, Outcome, Row

PATIENCE_S = 240  # Shorter than the sweep's period, which must not be what mends a fault.
UPLOAD = "/tables/scenarios/upload/"


class Broken(Exception):
    """The register did not do what it must, and the run cannot go on."""


class _Form(HTMLParser):
    """The values of a page's inputs and buttons."""

    def __init__(self, response: requests.Response) -> None:
        super().__init__()
        self.values: Row = {}
        self.feed(response.text)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        name, value = (dict(attrs).get(each) or "" for each in ("name", "value"))
        if name and tag in ("input", "button"):
            self.values[name] = value


class Client:
    """Any number of threads may use it. Each request has its own connection, and they share one sign-in."""

    def __init__(self, address: tuple[str, int], ledger: Ledger, primary_keys: Mapping[Key, int]) -> None:
        self.url, self.ledger, self.primary_keys = f"http://{address[0]}:{address[1]}", ledger, primary_keys
        self.cookies: Row = {}
        self._token = ""
        self._numbers = itertools.count(1)

    def _request(self, method: str, path: str, **options: Any) -> requests.Response | None:
        with requests.Session() as session:
            session.trust_env = False  # No proxy.
            try:
                response = session.request(
                    method, self.url + path, cookies=self.cookies, allow_redirects=False, timeout=PATIENCE_S, **options
                )
            except requests.RequestException:
                return None
        status = response.status_code
        self.ledger.answers.append(Answer(f"{method} {path}", status, response.text if status >= 500 else ""))
        return response

    def _post(self, path: str, values: Row, **options: Any) -> requests.Response | None:
        return self._request("POST", path, data=values | {"csrfmiddlewaretoken": self._token}, **options)

    def _open(self, path: str) -> Row:
        """Takes the cookies, and the token that goes with them."""
        page = expect(self._request("GET", path), 200, f"Opening {path}")
        self.cookies |= page.cookies.get_dict()
        values = _Form(page).values
        self._token = values["csrfmiddlewaretoken"]
        return values

    def sign_in(self, path: str, password: str) -> None:
        self._open(path)
        answer = expect(self._post(path, {"username": inputs.USER, "password": password}), 302, "Signing in")
        self.cookies |= answer.cookies.get_dict()
        self._open(UPLOAD)

    def _edit_path(self, key: Key) -> str:
        return f"/tables/{key.table}/{self.primary_keys[key]}/edit/"

    def open_form(self, key: Key) -> Row | None:
        page = self._request("GET", self._edit_path(key))
        if page is None or page.status_code != 200:
            return None
        shown = _Form(page).values
        shown.pop("_forecast", None)  # A button other than Save.
        return shown | json.loads(shown["_opened"])

    def save(self, key: Key, form: Row, values: Row) -> Edit:
        edit = Edit(key, f"edit-{next(self._numbers)}", form["description"], values)
        self.ledger.edits.append(edit)
        answer = self._post(self._edit_path(key), form | values | {"description": edit.mark, "_reason": edit.mark})
        edit.outcome = _outcome(answer, f"/tables/{key.table}/")
        return edit

    def edit(self, key: Key, values: Row) -> None:
        """For a time at which nothing stands in an edit's way."""
        form = self.open_form(key)
        if form is None or self.save(key, form, values).outcome is not Outcome.ACKNOWLEDGED:
            raise Broken(f"An edit of {key} was not acknowledged. The last answer: {self.ledger.answers[-1][:2]}")

    def preview(self, load: Load) -> Row:
        """Returns the form that stores the file."""
        answer = self._post(UPLOAD, {}, files={"file": (f"{load.mark}.csv", load.content)})
        form = _Form(expect(answer, 200, f"The preview of {load.mark}")).values
        self.ledger.loads.append(load)
        return {name: form[name] for name in ("held", "confirm")}

    def confirm(self, load: Load, form: Row) -> None:
        answer = self._post(UPLOAD, form)
        if answer is not None and answer.status_code == 200 and "it was stored already" in answer.text:
            load.outcome = Outcome.ACKNOWLEDGED
        else:
            load.outcome = _outcome(answer, "/tables/scenarios/")

    def upload_bytes(self, content: bytes) -> bytes:
        """A whole request as it goes over the wire, for a caller who will send only a part of it."""
        form = {"data": {"csrfmiddlewaretoken": self._token}, "files": {"file": ("large.csv", content)}}
        request = requests.Request("POST", self.url + UPLOAD, cookies=self.cookies, **form).prepare()
        headers = "".join(f"{name}: {value}\r\n" for name, value in request.headers.items())
        return f"POST {UPLOAD} HTTP/1.1\r\nHost: 127.0.0.1\r\n{headers}\r\n".encode() + request.body

    def run_now(self, path: str, schedule: str) -> None:
        expect(self._post(path, {}), 302, f"Running {schedule}")
        self.ledger.reports.append(schedule)
        self.ledger.mails.append(f'"{schedule}" has produced')


def expect(response: requests.Response | None, status: int, what: str) -> requests.Response:
    if response is None or response.status_code != status:
        raise Broken(f"{what} gave {'no answer' if response is None else response.status_code}.")
    return response


def _outcome(answer: requests.Response | None, success: str) -> Outcome:
    if answer is None:
        return Outcome.UNKNOWN
    if answer.status_code == 302 and answer.headers["Location"].startswith(success):
        return Outcome.ACKNOWLEDGED
    return Outcome.REFUSED if answer.status_code < 500 or "Nothing was stored" in answer.text else Outcome.UNKNOWN
