"""A client that holds every answer against the OpenAPI document, so each test also shows that the document is true."""

import json
import secrets
from functools import cache

import jsonschema_rs
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart
from django.urls import resolve

from api import services
from api.models import Scope
from api.v1.openapi import document

ROOT = "/api/v1/"


def secret_for(user, scopes=Scope.values, **more):
    return services.create_token(user=user, actor=user, name=secrets.token_hex(4), scopes=scopes, **more)[1]


@cache
def _validator(schema):
    whole = json.loads(schema) | {"components": document()["components"]}
    return jsonschema_rs.Draft202012Validator(whole, validate_formats=True, ignore_unknown_formats=True)


def conform(response):
    request = response.wsgi_request
    first = resolve(request.path_info).url_name
    methods = next((m for m in document()["paths"].values() if any(o["operationId"] == first for o in m.values())), {})
    if operation := methods.get(request.method.lower()):
        content = operation["responses"][str(response.status_code)].get("content", {})
    elif first == "openapi" and response.status_code == 200:
        return
    else:
        content = {"application/problem+json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
    if not content:
        assert not response.content
    elif schema := content[response["Content-Type"].partition(";")[0]].get("schema"):
        faults = [str(each)[:600] for each in _validator(json.dumps(schema)).iter_errors(response.json())]
        assert not faults, request.path
    if response.status_code >= 400:
        known = {(each["code"], each["status"]) for each in document()["x-problems"]}
        assert (response.json()["code"], response.json()["status"]) in known
        assert response.json()["status"] == response.status_code


class Api:
    def __init__(self, user=None, scopes=Scope.values, *, secret=None, **more):
        self.secret = secret_for(user, scopes, **more) if user else secret
        headers = {"Authorization": f"Bearer {self.secret}"} if self.secret else {}
        self.client = Client(enforce_csrf_checks=True, headers=headers)

    def send(self, method, path, body=b"", kind="application/json", *, headers=None, query=None):
        path = path if path.startswith("/") else ROOT + path
        body = body if isinstance(body, bytes | str) else json.dumps(body)
        response = self.client.generic(method, path, body, kind, headers=headers, query_params=query)
        conform(response)
        return response

    def get(self, path, /, *, headers=None, **query):
        return self.send("GET", path, headers=headers, query=query or None)

    def json(self, path, /, **query):
        response = self.get(path, **query)
        assert response.status_code == 200, response.content
        return response.json()

    def rows(self, table, /, **query):
        return self.json(f"tables/{table}/rows", **query)["rows"]

    def post(self, path, /, *, etag=None, **body):
        return self.send("POST", path, body, headers={"If-Match": etag} if etag else None)

    def patch(self, path, row, *, etag="*", reason="A test"):
        return self.send("PATCH", path, {"row": row, "reason": reason}, headers={"If-Match": etag} if etag else None)

    def upload(self, path, /, **form):
        return self.send("POST", path, encode_multipart(BOUNDARY, form), MULTIPART_CONTENT)


def refusal(response):
    return response.status_code, response.json().get("code")


def content(response):
    assert response.status_code == 200, response.content
    return b"".join(response.streaming_content) if response.streaming else response.content
