"""Backing up and restoring a register. docs/backup.md describes the file.

No module here reads a table through a model: the database may be older or newer than the code.
"""
