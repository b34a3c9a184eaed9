"""The site's settings on a throw-away home, whatever the environment says. Each run has its own servers."""

import os
import secrets
import tempfile

for variable in ("DATABASE_URL", "CELERY_BROKER_URL", "CELERY_BROKER_READ_URL", "CELERY_BROKER_WRITE_URL"):
    os.environ.pop(variable, None)
os.environ.pop("EMAIL_URL", None)
os.environ.pop("RISKREGISTER_BROKER_CA_FILE", None)
os.environ.pop("RISKREGISTER_SIGNING_KEY", None)
os.environ["RISKREGISTER_RATE_LIMITS"] = "off"  # The tests of the limits set their own.
os.environ["RISKREGISTER_HOME"] = os.path.join(tempfile.gettempdir(), f"riskregister-test-{secrets.token_hex(8)}")

from riskregister.settings import *  # noqa: E402, F403
from riskregister.settings import DATABASES  # noqa: E402

# The tests use the home's own database, so that commands and workers in other processes find it unaided.
DATABASES["default"].update(TEST={"NAME": DATABASES["default"]["NAME"]}, CONN_MAX_AGE=0)
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher", "django.contrib.auth.hashers.PBKDF2PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # else every test client scans the static files
