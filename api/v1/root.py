"""All operations, put together."""

from django.http import Http404
from ninja import NinjaAPI
from ninja.errors import HttpError, ValidationError

from api.v1 import _background, catalogue, documents, jobs, loads, problems, records, traces, transitions
from api.v1.guards import StrictJson

api = NinjaAPI(
    title="Risk register",
    version="1",
    description="The register's tables, results, reports and submissions, with the rights and the audit trail of its "
    "pages. Every request needs the header `Authorization: Bearer TOKEN`.",
    urls_namespace="v1",
    parser=StrictJson(),
    docs_url=None,
    openapi_url=None,
)
# Operations at one address must share a router: ``records`` adds to that of ``listing``, and ``transitions`` to
# that of ``submissions``.
for module in (catalogue, records, loads, jobs, traces, documents, _background, transitions):
    api.add_router("", module.router)
# Ninja has handlers of its own for the last three.
for kind in (Exception, Http404, HttpError, ValidationError):
    api.add_exception_handler(kind, problems.answer)
