"""The shape of an answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from django.urls import reverse

from core.calculations import Status

NAMED = 3
# As the classes of badges.
BAD, DOUBTFUL, GOOD, NEUTRAL = "failed", "warning", "fresh", ""


@dataclass(frozen=True)
class Item:
    title: str
    route: str
    arguments: Sequence[Any]
    text: str = ""
    badge: str = ""
    tone: str = NEUTRAL
    query: str = ""
    status: Status | None = None

    @property
    def url(self) -> str:
        """Worked out only for the few that are shown."""
        return reverse(self.route, args=self.arguments) + self.query if self.route else ""


@dataclass(frozen=True)
class Answer:
    topic: str  # Its name in an address.
    question: str
    headline: str
    tone: str
    items: Sequence[Item] = ()  # What the headline counts, the worst first.
    caveats: Sequence[tuple[str, Sequence[Item]]] = ()  # What it says nothing about, and why.
    note: str = ""

    @property
    def named(self) -> Sequence[Item]:
        return self.items[:NAMED]

    @property
    def every_item(self) -> list[Item]:
        return [*self.items, *(item for _, items in self.caveats for item in items)]


def counted(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"
