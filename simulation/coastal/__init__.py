"""Coastal studies, and the arrival of oil at sensitive points."""
