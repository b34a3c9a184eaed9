"""Signing in, cookies and the headers that protect a page. docs/sign-in.md lists the variables."""

import os

from core.errors import InputError
from riskregister.settings import site as _read

TRUSTED_PROXIES = _read.number("TRUSTED_PROXIES", 0, 0, 9, "the number of proxies in front of the site")
OIDC = _read.oidc()
PASSWORD_SIGN_IN = _read.choice("PASSWORDS", "on", "off") == "on"
if not PASSWORD_SIGN_IN and not OIDC:
    raise InputError("With RISKREGISTER_PASSWORDS=off nobody could sign in. Set up RISKREGISTER_OIDC_ISSUER first.")
MFA_REQUIRED_ROLES = _read.mfa_roles()
SECRET_KEY_IS_GENERATED = not _read.text("SECRET_KEY")
OLD_SECRET_KEY = os.environ.get("RISKREGISTER_OLD_SECRET_KEY", "")
SESSION_COOKIE_AGE = 3600 * _read.number("SESSION_HOURS", 12, 1, 720, "a number of hours")

_site = _read.site(needed=bool(OIDC or (TRUSTED_PROXIES and _read.text("SITE_URL"))))
SITE_ORIGIN = _site.origin if _site else ""
SITE_HOSTS = [_site.host] if _site else []
CSRF_TRUSTED_ORIGINS = [_site.origin] if _site else []

# An https address alone is not enough: only a stated proxy tells which requests came over https, and without
# knowing that, the redirect would never end.
HTTPS_ONLY = bool(TRUSTED_PROXIES) and SITE_ORIGIN.startswith("https://")
if HTTPS_ONLY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_SSL_HOST = SITE_ORIGIN.removeprefix("https://")
    SECURE_REDIRECT_EXEMPT = ["^(healthz|readyz|metrics)$"]  # Probes do not pass the proxy.
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _read.choice("HSTS", "subdomains", "host") == "subdomains"
    SILENCED_SYSTEM_CHECKS = [] if SECURE_HSTS_PRELOAD else ["security.W005", "security.W021"]

# The OpenID Connect provider's app is left out, since every command would import `requests` for it.
SIGN_IN_APPS = ["allauth", "allauth.account", "allauth.mfa", "allauth.socialaccount"]
HEADER_MIDDLEWARE = ["csp.middleware.CSPMiddleware"]
SIGN_IN_MIDDLEWARE = ["allauth.account.middleware.AccountMiddleware", "signin.middleware.SecondFactorMiddleware"]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'none'"],
        "script-src": ["'self'"],
        "style-src": ["'self'"],
        "img-src": ["'self'", "data:"],  # The stylesheet's icons and the QR code are data: images.
        "connect-src": ["'self'"],
        "form-action": ["'self'"],  # Single sign-on starts from a link, so its redirects need no exception.
        "frame-ancestors": ["'none'"],
        "base-uri": ["'none'"],
    }
}

AUTHENTICATION_BACKENDS = ["signin.backends.Backend"]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "overview"
LOGOUT_REDIRECT_URL = "login"
PASSWORD_RESET_TIMEOUT = 3600
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]

# Used codes and reset links must be known to every process, and must never be dropped to make room.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "signin_cacheentry",
        "OPTIONS": {"MAX_ENTRIES": 10**9},
    }
}

ACCOUNT_ADAPTER = "signin.adapters.AccountAdapter"
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_USER_MODEL_EMAIL_FIELD = None  # Else one of allauth's migrations rewrites our users' addresses.
ACCOUNT_LOGIN_TIMEOUT = 600  # From the password to the code.
MFA_ADAPTER = "signin.adapters.MFAAdapter"
MFA_TOTP_TOLERANCE = 1
SOCIALACCOUNT_REQUESTS_TIMEOUT = 10
