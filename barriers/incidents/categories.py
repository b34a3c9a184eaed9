"""The kinds of event in Directive 2013/30/EU, Annex IX, in its order and in our words."""

import re

from core.errors import InputError

CATEGORIES = {
    "A": "Oil, gas or another hazardous substance escaped, ignited or not",
    "B": "Well control was lost, or a well barrier had to be repaired or replaced",
    "C": "An element critical to safety and the environment failed",
    "D": "Structural integrity, fire or blast protection, or station keeping was significantly lost",
    "E": "A vessel was on collision course, or collided",
    "F": "A helicopter had an accident on or near the installation",
    "G": "Someone was killed in an accident",
    "H": "Five or more people were seriously injured in one accident",
    "I": "People were evacuated",
    "J": "A major environmental incident",
}
RELEASE = "A"


def letters(text: str) -> list[str]:
    """The categories in "A, C", "a;c" or "A and C". Letters run together are refused: they may be a word."""
    found = {each for each in re.split(r"[\s,;/+&|().]+", text.upper()) if each not in ("", "AND")}
    if not found or found - CATEGORIES.keys():
        raise InputError("must be letters from A to J with commas between them, such as A, C")
    return sorted(found)
