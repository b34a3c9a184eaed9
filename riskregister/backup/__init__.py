"""Backing up and restoring a register. docs/backup.md describes the file.

Only `mail` reads a table through a model: elsewhere the database may be older or newer than the code.
"""
