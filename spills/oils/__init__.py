"""Oils, and what the drift model needs of them."""
