"""An operator's incident log, whose process leaks feed the leak history."""
