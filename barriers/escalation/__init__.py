"""An installation's network bound to its barriers and leaks, and the escalation that follows."""
