"""A report is a list of parts, and a part is a list of sections. A section is a template and its context."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from django.contrib.staticfiles import finders
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from core.audit import Head
from core.work import progress


@dataclass(frozen=True)
class Section:
    """Gets a numbered heading and a bookmark. Its template can `{% load report %}` for charts, maps and numbers."""

    title: str
    template: str
    context: Mapping[str, object]

    def html(self) -> SafeString:
        return render_to_string(self.template, self.context)

    def rendered(self) -> "Section":
        """With all its reading done, so that it outlives the snapshot that it was made in."""
        return Section(self.title, "reports/_rendered.html", {"html": self.html()})


@dataclass(frozen=True)
class Part:
    """Starts a new page under its own title. A document of several parts opens with a list of them."""

    title: str
    subtitle: str
    sections: Sequence[Section]


@dataclass(frozen=True)
class Document:
    title: str
    parts: Sequence[Part]
    head: Head
    # The time of the head's event and not of the clock, so that one state of the register gives one document.
    as_of: datetime | None
    about: str = ""
    cover: Section | None = None  # With a cover, the contents list every section.

    def html(self) -> str:
        stylesheet = Path(str(finders.find("css/report.css"))).read_text(encoding="utf-8")
        with progress.task("Drawing the tables and figures"):
            return render_to_string("reports/document.html", {"document": self, "stylesheet": stylesheet})
