"""A small OpenID Connect provider on loopback. It insists on PKCE and the client's secret, and errs when told to."""

import base64
import hashlib
import json
import secrets
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import ec

CLIENT_ID, CLIENT_SECRET = "register", "the client's secret"


def new_key():
    return ec.generate_private_key(ec.SECP256R1())


class Provider(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.key = self.signing_key = new_key()
        self.algorithm, self.grants = "ES256", {}
        self.claims = {"sub": "subject-1", "email": "analyst@example.org", "email_verified": True}
        self.userinfo, self.configuration, self.tokens = {"sub": "subject-1"}, {}, {}
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def authorise(self, address):
        """What the provider does once the user has signed in there: the address to go back to."""
        asked = dict(parse_qsl(urlsplit(address).query))
        assert (asked["client_id"], asked["response_type"], asked["code_challenge_method"]) == (
            CLIENT_ID,
            "code",
            "S256",
        )
        assert "openid" in asked["scope"].split()
        code = secrets.token_hex()
        self.grants[code] = asked
        return f"{asked['redirect_uri']}?{urlencode({'code': code, 'state': asked['state']})}"

    def exchange(self, form):
        asked = self.grants.pop(form.get("code"), None)
        proof = base64.urlsafe_b64encode(hashlib.sha256(form.get("code_verifier", "").encode()).digest()).rstrip(b"=")
        given = (proof.decode(), form.get("redirect_uri"), form.get("client_secret"))
        if not asked or given != (asked["code_challenge"], asked["redirect_uri"], CLIENT_SECRET):
            return None
        now = int(time.time())
        claims = {
            "iss": self.url,
            "aud": CLIENT_ID,
            "iat": now,
            "exp": now + 600,
            "nonce": asked["nonce"],
        } | self.claims
        claims = {name: value for name, value in claims.items() if value is not None}
        token = jwt.encode(claims, self.signing_key, self.algorithm, {"kid": "one"})
        return {"access_token": "access", "token_type": "Bearer", "id_token": token} | self.tokens


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, path = self.server, urlsplit(self.path).path
        if path == "/authorise":
            return self.answer({}, 302, Location=provider.authorise(self.path))
        paths = {"authorization_endpoint": "authorise", "token_endpoint": "token", "userinfo_endpoint": "me"}
        endpoints = {name: f"{provider.url}/{end}" for name, end in (paths | {"jwks_uri": "keys"}).items()}
        key = jwt.algorithms.ECAlgorithm.to_jwk(provider.key.public_key(), as_dict=True)
        documents = {
            "/.well-known/openid-configuration": {"issuer": provider.url} | endpoints | provider.configuration,
            "/keys": {"keys": [key | {"kid": "one", "alg": "ES256"}]},
            "/me": provider.userinfo,
        }
        self.answer(documents.get(path, {}), 200 if path in documents else 404)

    def do_POST(self):
        tokens = self.server.exchange(dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode())))
        self.answer(tokens or {"error": "invalid_grant"}, 200 if tokens else 400)

    def answer(self, document, status, **headers):
        self.send_response(status)
        for name, value in (headers | {"Content-Type": "application/json"}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())

    def log_message(self, *_):
        pass
