"""An installation's risk indexes and curves."""
