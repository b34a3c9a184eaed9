"""What there is to protect: the routes of Django's resolver and the operations of the OpenAPI document."""

import importlib
import pkgutil
import re
from functools import cache

from django.urls import URLResolver, get_resolver, reverse

from api.v1.openapi import document
from tests.access import rules

METHODS = ("GET", "POST", "PUT", "PATCH", "DELETE")


def _walk(resolver, prefix="", namespace=""):
    for each in resolver.url_patterns:
        pattern = prefix + str(each.pattern).removeprefix("^" * bool(prefix))
        if isinstance(each, URLResolver):
            yield from _walk(each, pattern, namespace + (f"{each.namespace}:" if each.namespace else ""))
        else:
            yield namespace + each.name if each.name else f"/{pattern}", pattern


@cache
def operations():
    """By route: the operation's method, and all methods at its address."""
    return {
        f"api:v1:{operation['operationId']}": (method.upper(), {each.upper() for each in methods})
        for methods in document()["paths"].values()
        for method, operation in methods.items()
    }


@cache
def patterns():
    """By route. One name may stand for several patterns."""
    found = {}
    for route, pattern in _walk(get_resolver()):
        found.setdefault(route, set()).add(pattern)
    return found


@cache
def rules_by_route():
    for module in pkgutil.iter_modules(rules.__path__):
        importlib.import_module(f"{rules.__name__}.{module.name}")
    found = {}
    for each in rules.RULES:
        found.setdefault(each.route, []).append(each)
    return found


def address(route, args):
    if route.startswith("/"):
        remaining = iter(args)
        return re.sub(r"<[^>]+>", lambda _: str(next(remaining)), route)
    return reverse(route, args=args)
