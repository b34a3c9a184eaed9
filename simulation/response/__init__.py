"""Response plans, and the share of time in which their resources can work."""
