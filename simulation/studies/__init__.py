"""An installation's stochastic drift study, which gives its scenarios their oil budgets."""
