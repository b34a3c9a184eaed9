"""Ship traffic, transfer sites, and ship accident and spill frequencies."""

import riskregister_compat  # noqa: F401 (keeps released import paths working)
