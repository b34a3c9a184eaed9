"""Waking the workers, and telling how far long work has come."""
