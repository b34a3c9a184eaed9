"""Cost models, risk control options and their ranking."""

import riskregister_compat  # noqa: F401 (keeps released import paths working)
