"""The entry point for WSGI servers."""

import gc
import os
from importlib import import_module

from django.conf import settings
from django.core.wsgi import get_wsgi_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "riskregister.settings")
application = get_wsgi_application()

# Loaded before gunicorn forks, and then kept out of the collector's sight: a full collection would pause a page.
for _module in (settings.ROOT_URLCONF, "scipy.special"):
    import_module(_module)
gc.freeze()
