"""Control options, their ranking and the decisions on them."""
