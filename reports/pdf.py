"""HTML to PDF with WeasyPrint, which may read nothing but the HTML that it is given."""

import contextlib
import importlib
import io
import os
import shutil
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from types import ModuleType
from typing import Any

from core.errors import InputError
from core.work.progress import task

PANGO_COMMANDS = {
    "apt-get": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core",
    "dnf": "sudo dnf install pango dejavu-sans-fonts",
    "zypper": "sudo zypper install libpango-1_0-0 dejavu-fonts",
    "pacman": "sudo pacman -S pango ttf-dejavu",
    "apk": "sudo apk add pango font-dejavu",
    "brew": "brew install pango",
}
# Tried first. Where a word may break anywhere, WeasyPrint measures each letter of each cell: a third of its time.
_WHOLE_WORDS = "body { overflow-wrap: break-word !important }"
# Rendering sets an environment variable, so threads take turns.
_LOCK = threading.Lock()


class ReportError(InputError):
    """A report cannot be written. The message says what to do."""


@dataclass(frozen=True)
class Attachment:
    name: str
    data: bytes
    description: str
    time: datetime | None


def html_to_pdf(html: str, *, archived_with: Sequence[Attachment] = ()) -> bytes:
    """The same HTML gives the same bytes, given the same fonts and libraries. With attachments, it is PDF/A-3b."""
    with task("Laying out the PDF"), _LOCK, _fixed_font_dates():
        weasyprint = _weasyprint()
        fetcher = weasyprint.URLFetcher(allowed_protocols=("data",), fail_on_errors=True)
        attachments = [_attachment(weasyprint, each) for each in archived_with]
        options = {"pdf_variant": "pdf/a-3b", "attachments": attachments} if attachments else {}
        try:
            source = weasyprint.HTML(string=html, url_fetcher=fetcher)
            document = source.render(stylesheets=[weasyprint.CSS(string=_WHOLE_WORDS)], **options)
            if any(_overflows(page._page_box) for page in document.pages):
                document = source.render(**options)
            return bytes(document.write_pdf(**options))
        except weasyprint.urls.FatalURLFetchingError as error:
            # A BaseException, which would otherwise end the web or worker process.
            raise ReportError(f"A report may not load anything from outside itself. {error}") from None


def _overflows(box: Any, room: float = float("inf")) -> bool:
    """Whether a table or a legend's entry is wider than the block that holds it."""
    kind = type(box).__name__
    if (box.is_table_wrapper or kind == "InlineBlockBox") and box.width > room + 1:
        return True
    inside = box.width if kind in ("BlockBox", "TableCellBox") else room
    return any(_overflows(child, inside) for child in getattr(box, "children", ()))


def _attachment(weasyprint: ModuleType, file: Attachment) -> object:
    time = (file.time or datetime.fromtimestamp(0, UTC)).astimezone(UTC)
    return weasyprint.Attachment(
        file_obj=io.BytesIO(file.data),
        name=file.name,
        description=file.description,
        created=time,
        modified=time,
        relationship="Data",
    )


def _weasyprint() -> ModuleType:
    """Imported late: everything but PDFs works without Pango."""
    try:
        # On failure it prints advice to standard output, where the PDF may be expected.
        with contextlib.redirect_stdout(io.StringIO()):
            return importlib.import_module("weasyprint")
    except OSError as error:
        tool = next((name for name in PANGO_COMMANDS if shutil.which(name)), "apt-get")
        raise ReportError(
            f"PDF reports need the Pango library, which could not be loaded. Install it with: {PANGO_COMMANDS[tool]}"
        ) from error


@contextlib.contextmanager
def _fixed_font_dates() -> Iterator[None]:
    """fontTools stamps each embedded font with the present time unless this variable is set."""
    if "SOURCE_DATE_EPOCH" in os.environ:
        yield
        return
    os.environ["SOURCE_DATE_EPOCH"] = "0"
    try:
        yield
    finally:
        del os.environ["SOURCE_DATE_EPOCH"]
