"""The four answers that the overview opens with."""
