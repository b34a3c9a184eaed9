"""Organisations and roles, audit trail, tables, calculations, charts and generic pages."""

import riskregister_compat  # noqa: F401 (keeps released import paths working)
