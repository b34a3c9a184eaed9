"""Faults on a running register, and the checks that it survives them. See docs/faults.md."""
