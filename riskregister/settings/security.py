"""Signing in, cookies and the headers that protect a page."""

import os

from core.errors import InputError

_proxies = os.environ.get("RISKREGISTER_TRUSTED_PROXIES") or "0"
if _proxies not in list("0123456789"):
    raise InputError("RISKREGISTER_TRUSTED_PROXIES must be the number of proxies in front of the site, from 0 to 9.")
TRUSTED_PROXIES = int(_proxies)

SIGN_IN_APPS: list[str] = []
HEADER_MIDDLEWARE = ["csp.middleware.CSPMiddleware"]
SIGN_IN_MIDDLEWARE: list[str] = []

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'none'"],
        "script-src": ["'self'"],
        "style-src": ["'self'"],
        "img-src": ["'self'", "data:"],  # The stylesheet's icons and the QR code are data: images.
        "connect-src": ["'self'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
        "base-uri": ["'none'"],
    }
}

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "overview"
LOGOUT_REDIRECT_URL = "login"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
