import riskregister_compat  # noqa: F401 (keeps released import paths working)
