"""The two forms of a log line. Neither holds a secret, a query string or the path of a request."""

import json
import logging
import os
import re
import time
from contextvars import ContextVar
from typing import Any
from urllib.parse import unquote

# Of the request or task at hand.
context: ContextVar[dict[str, Any] | None] = ContextVar("log context", default=None)

# Libraries attach whole requests and task arguments to their records, so only these are let through.
FIELDS = (
    *("request_id", "user", "method", "route", "status", "duration_ms"),
    *("task", "task_id", "calculation", "subject", "part", "job", "kind", "outcome"),
    *("event", "account", "address"),
)
HIDDEN = "[hidden]"
SHORTEST_SECRET = 8  # Hiding a shorter one would garble ordinary words, and so give it away.
_SECRET_VARIABLE = re.compile(r"RISKREGISTER_\w*(SECRET|SECRET_KEY|PASSWORD|TOKEN)|PGPASSWORD")
_URL_PASSWORD = re.compile(r"(://[^\s/:@]*:)([^\s/]+)(?=@)")
_PATTERNS = (_URL_PASSWORD, re.compile(r"(?i)(\bbearer )([\w.~+/=-]{16,})"), re.compile(r"(\?)([\w%.-]+=[^\s'\"]*)"))


def route_of(request: Any) -> str:
    """The pattern, such as /tables/<name>/. A path may hold a token or an operator's name."""
    if match := getattr(request, "resolver_match", None):
        return f"/{match.route}"
    return "/static/" if str(getattr(request, "path", "")).startswith("/static/") else "(no route)"


def user_of(request: Any) -> str | None:
    """Only a user that was looked up already: logging must cost no query."""
    user = vars(request).get("user")
    user = vars(user).get("_wrapped", user) if user is not None else None
    return getattr(user, "username", None) or None


def _secrets() -> list[str]:
    found = {value for name, value in os.environ.items() if _SECRET_VARIABLE.fullmatch(name)}
    for name in ("DATABASE_URL", "CELERY_BROKER_URL", "EMAIL_URL"):
        if match := _URL_PASSWORD.search(os.environ.get(name, "")):
            found |= {match[2], unquote(match[2])}
    return sorted((each for each in found if len(each) >= SHORTEST_SECRET), key=len, reverse=True)


class _Discreet(logging.Formatter):
    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.secrets = _secrets()

    def hide(self, text: str) -> str:
        for secret in self.secrets:
            text = text.replace(secret, HIDDEN)
        for pattern in _PATTERNS:
            text = pattern.sub(rf"\1{HIDDEN}", text)
        return text

    def message(self, record: logging.LogRecord) -> str:
        text = record.getMessage()
        path = getattr(getattr(record, "request", None), "path", "/")
        if path != "/":  # Django names it in its own messages, with escapes.
            text = text.replace(path.encode("unicode_escape").decode(), route_of(vars(record)["request"]))
        return self.hide(text)

    def traceback(self, record: logging.LogRecord) -> str:
        return self.hide(self.formatException(record.exc_info)) if record.exc_info else ""


class Plain(_Discreet):
    def format(self, record: logging.LogRecord) -> str:
        message = self.message(record).replace("\r", "").replace("\n", "\n  ")  # No text can pose as a line of ours.
        line = f"{self.formatTime(record)} {record.levelname} {record.name}: {message}"
        return f"{line}\n{self.traceback(record)}".rstrip("\n")


class Json(_Discreet):
    """One object on one line."""

    def format(self, record: logging.LogRecord) -> str:
        given = {**(context.get() or {}), **vars(record)}
        line = {
            "time": time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(record.created)) + f".{int(record.msecs):03}Z",
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": self.message(record),
            **{field: given[field] for field in FIELDS if given.get(field) is not None},
        }
        if record.exc_info:
            line["exception"] = self.traceback(record)
        return json.dumps(line, default=str)
