"""Stored files: the storage in PostgreSQL, bulk outputs, and uploads on their way in."""
