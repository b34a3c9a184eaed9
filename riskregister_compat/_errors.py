"""``core.errors.InputError``, where a program with a ``core.py`` of its own can import it too."""


class InputError(Exception):
    """The user's input cannot be used. The message names the cause and, where possible, the fix."""
