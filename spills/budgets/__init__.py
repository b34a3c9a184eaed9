"""Oil budgets: the runs of each scenario, loaded from files or simulated."""
