"""The authorisation code flow with PKCE, on allauth's client. It adds the checks that the client leaves out."""

import secrets
from functools import cached_property
from typing import Any
from urllib.parse import quote_plus, urlsplit

import jwt
from allauth.socialaccount.internal import jwtkit, statekit
from allauth.socialaccount.models import SocialApp
from allauth.socialaccount.providers.oauth2.client import OAuth2Error
from allauth.socialaccount.providers.openid_connect.provider import OpenIDConnectProvider
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from core.errors import InputError
from signin.identities import is_subject

CLOCK_SKEW_S = 60
_NAME = "oidc"
_ALGORITHMS = ["RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"]
# The client reads the provider's JSON unchecked, so a malformed answer can raise any of the built-in ones.
_FAULTS = (OAuth2Error, jwt.PyJWTError, OSError, ValueError, LookupError, TypeError, AttributeError)


class ProviderError(InputError):
    """Its `__cause__` is for the log."""


class _Provider(OpenIDConnectProvider):
    def get_oauth2_adapter(self, request: HttpRequest) -> "_Adapter":
        return _Adapter(request, _NAME)


class _Adapter(OpenIDConnectOAuth2Adapter):
    def get_provider(self) -> _Provider:
        return _provider(self.request)

    def get_callback_url(self, request: HttpRequest, app: SocialApp) -> str:
        return f"{settings.SITE_ORIGIN}{reverse('oidc_callback')}"

    @cached_property
    def openid_config(self) -> dict[str, Any]:
        config: dict[str, Any] = super().openid_config
        issuer = settings.OIDC["issuer"]
        if config["issuer"].rstrip("/") != issuer.rstrip("/"):
            raise OAuth2Error(f"The provider calls itself {config['issuer']}, not {issuer}")
        for name in ("authorization_endpoint", "token_endpoint", "jwks_uri", "userinfo_endpoint"):
            if name in config and urlsplit(config[name]).scheme not in ("https", urlsplit(issuer).scheme):
                raise OAuth2Error(f"The provider's {name} is not an https address")
        return config

    def claims(self, tokens: dict[str, Any], nonce: str) -> dict[str, Any]:
        config, client_id = self.openid_config, settings.OIDC["client_id"]
        _, key = jwtkit.fetch_key(tokens["id_token"], config["jwks_uri"], jwtkit.lookup_kid_jwk)
        claims: dict[str, Any] = jwt.decode(
            tokens["id_token"],
            key,
            _ALGORITHMS,
            options={"require": ["exp", "iat", "sub"]},
            issuer=config["issuer"],
            audience=client_id,
            leeway=CLOCK_SKEW_S,
        )
        if claims.get("nonce") != nonce or claims.get("azp", client_id) != client_id or not is_subject(claims["sub"]):
            raise OAuth2Error("The ID token has a wrong nonce, authorised party or subject")
        if "xms_edov" in claims:  # Entra ID's word that the address in this token is verified.
            claims.setdefault("email_verified", claims["xms_edov"] in (True, "1", "true", "True"))
        if not {"email", "email_verified"} <= claims.keys() and "userinfo_endpoint" in config:
            more = self._fetch_user_info(tokens["access_token"])
            if more["sub"] != claims["sub"]:
                raise OAuth2Error("The user info is about another subject")
            claims |= {name: more.get(name) for name in ("email", "email_verified")}  # The two belong together.
        return claims


def start(request: HttpRequest, next_url: str) -> HttpResponse:
    """The redirect to the provider."""
    nonce = secrets.token_urlsafe(24)
    try:
        response: HttpResponse = _provider(request).redirect(
            request, "login", next_url, nonce, auth_params={"nonce": nonce}, scope=["openid", "email"]
        )
    except _FAULTS as error:
        raise ProviderError(
            "The sign-in provider cannot be used now. Try again, or ask a site administrator."
        ) from error
    return response


def finish(request: HttpRequest) -> tuple[dict[str, Any], str]:
    """The verified claims of whoever came back from the provider, and the page that they first asked for."""
    state = statekit.unstash_state(request, state_id=request.GET.get("state", ""), provider_id=_NAME)
    if state is None:
        raise InputError("This sign-in took too long, was used already or began in another browser. Start again.")
    if "code" not in request.GET:
        cause = OAuth2Error(request.GET.get("error", "No code"))
        raise ProviderError("The sign-in was cancelled or refused at the provider.") from cause
    adapter, app = _Adapter(request, _NAME), _provider(request).app
    try:
        client = adapter.get_client(request, app)
        if client.basic_auth:  # RFC 6749, section 2.3.1. The client would send both as they are.
            client.consumer_key, client.consumer_secret = quote_plus(app.client_id), quote_plus(app.secret)
        tokens = adapter.get_access_token_data(request, app, client, state["pkce_code_verifier"])
        return adapter.claims(tokens, nonce=state["data"]), state.get("next", "")
    except _FAULTS as error:
        raise ProviderError(
            "The provider's answer could not be verified. Try again; a site administrator finds the cause in the log."
        ) from error


def _provider(request: HttpRequest) -> _Provider:
    """From the settings alone. allauth would also take providers from its own table."""
    oidc = settings.OIDC
    app = SocialApp(
        provider="openid_connect",
        provider_id=_NAME,
        name=oidc["label"],
        client_id=oidc["client_id"],
        secret=oidc["client_secret"],
        settings={"server_url": oidc["issuer"].rstrip("/"), "oauth_pkce_enabled": True},
    )
    return _Provider(request, app=app)
