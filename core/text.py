"""Comparing names as people mean them."""

import difflib
from collections.abc import Iterable


def fold(text: str) -> str:
    """Letter case and runs of white space do not tell two names apart."""
    return " ".join(text.split()).casefold()


def printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)


def suggestion(word: str, known: Iterable[str]) -> str:
    """' Did you mean "x"?', or nothing when no known name is close."""
    names = {fold(name): name for name in known}
    typed = fold(word)[:200]
    close = difflib.get_close_matches(typed, names, n=1)
    if not close and len(typed) > 2:  # A part of a long name, such as "Gibraltar" or "diesel", is not close to it.
        close = sorted((name for name in names if typed in name), key=len)
    return f' Did you mean "{names[close[0]]}"?' if close else ""
