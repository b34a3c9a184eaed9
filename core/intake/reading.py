"""Tell a file's format from its content, and hand it to that format's reader."""

import io
import re
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager, suppress

from core.errors import InputError
from core.intake import limits
from core.intake.delimited import read_delimited
from core.intake.documents import NotJsonError, read_json
from core.intake.encoding import as_utf8
from core.intake.headings import Vocabulary
from core.intake.kinds import Column
from core.intake.shapefiles import read_shapefile, unpack
from core.intake.sheet import NO_OPTIONS, ReadOptions, Sheet
from core.intake.workbook_reader import Page
from core.intake.workbooks import pages_of, read_workbook, sheet_of

_FORMATS = "Use CSV, TSV, XLSX, XLS, ODS, JSON, GeoJSON or a zipped shapefile."
_JSON_ENDINGS = (".json", ".geojson", ".jsonl", ".ndjson")
_OTHER_FILES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"\x1f\x8b": "packed with gzip",
    b"\x00\x00\x27\x0a": "one part of a shapefile; zip it together with its .dbf and .prj files",
    b"\x89HDF": "NetCDF or HDF",
    b"CDF\x01": "NetCDF",
    b"CDF\x02": "NetCDF",
}
_ZIP, _XLS = (b"PK\x03\x04", b"PK\x05\x06"), b"\xd0\xcf\x11\xe0"
_DAMAGED_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, ValueError)


@contextmanager
def _opened(data: bytes) -> Iterator[zipfile.ZipFile]:
    """A zip file that is within the limits."""
    too_large = InputError(
        f"Unpacked, the file is past the limit of {limits.MAX_UNPACKED_BYTES // 2**20} MB "
        f"and {limits.MAX_ZIP_MEMBERS:,} parts."
    )
    # Before zipfile lists them all. A part may be a zip file too, so this count is only rough.
    if data.count(b"PK\x01\x02") > 10 * limits.MAX_ZIP_MEMBERS:
        raise too_large
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        entries = archive.infolist()
        if len(entries) > limits.MAX_ZIP_MEMBERS or sum(e.file_size for e in entries) > limits.MAX_UNPACKED_BYTES:
            raise too_large
        if any(entry.flag_bits & 1 for entry in entries):
            raise InputError("The zip file is protected by a password. Save it without one.")
        # Other methods are unpacked with no bound on memory, whatever size the file declares.
        if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
            raise InputError("The zip file uses an unusual compression. Pack it again as an ordinary zip file.")
        yield archive
    except _DAMAGED_ZIP:
        raise InputError(
            "The file is a damaged or incomplete workbook or zip file. Save or download it again."
        ) from None


def _is_workbook(archive: zipfile.ZipFile) -> bool:
    return any(name == "content.xml" or name.lower().startswith("xl/workbook.") for name in archive.namelist())


def _check_size(data: bytes) -> None:
    if len(data) > limits.MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {limits.MAX_FILE_BYTES // 2**20} MB. Split it.")


def _read_zip(data: bytes, vocabulary: Vocabulary, options: ReadOptions, table: str) -> Sheet:
    with _opened(data) as archive:
        members = [name for name in archive.namelist() if not re.search(r"(^|/)(__MACOSX/|\.[^/]+$|$)", name)]
        if _is_workbook(archive):
            return read_workbook(data, vocabulary, options, table)
        if any(name.lower().endswith(".shp") for name in members):
            return read_shapefile(archive, members, vocabulary, options)
        if len(members) == 1 and members[0].lower().endswith((".csv", ".tsv", ".txt", *_JSON_ENDINGS)):
            return _read_text(unpack(archive, members[0]), members[0], vocabulary, options, table)
    raise InputError(f"The zip file holds no workbook, no shapefile and no single table. {_FORMATS}")


def _read_text(data: bytes, filename: str, vocabulary: Vocabulary, options: ReadOptions, table: str) -> Sheet:
    notes: list[str] = []
    data = as_utf8(data, options.encoding, notes)
    if data.startswith(b"```"):  # copied with its Markdown fence; the line stays, so that row numbers hold
        data = b"\n" + data.partition(b"\n")[2].rstrip().removesuffix(b"```")
    start = data[:4096].lstrip(b" \t\r\n\x1e")
    if re.match(rb"<(\?xml|!doctype|html|table)", start, re.IGNORECASE):
        raise InputError(f"The file is a web page or XML, whatever its name says. {_FORMATS}")
    sheet = None
    if start.startswith((b"{", b"[")) or (
        start.startswith((b"//", b"/*")) and filename.lower().endswith(_JSON_ENDINGS)
    ):
        try:
            sheet = read_json(data, vocabulary, options, table)
        except NotJsonError:
            # A CSV file may open with a title such as "[Draft]".
            if filename.lower().endswith(_JSON_ENDINGS) or re.match(rb'[\[\s]*\{\s*"', start):
                raise
    sheet = sheet or read_delimited(data, vocabulary, options)
    sheet.notes[:0] = notes
    return sheet


def read_sheet(
    data: bytes,
    filename: str,
    columns: Sequence[Column],
    options: ReadOptions = NO_OPTIONS,
    *,
    also: Collection[str] = (),
    name: str = "",
) -> Sheet:
    """The raw cells of the table in a file.

    `columns` and `also` (other known headings) find the header row and the sheet. `name`, the table's, breaks a tie
    between sheets.
    """
    _check_size(data)
    for signature, what in _OTHER_FILES.items():
        if data.startswith(signature):
            raise InputError(f"The file is {what}. {_FORMATS}")
    vocabulary = Vocabulary(columns, also)
    if data.startswith(_ZIP):
        sheet = _read_zip(data, vocabulary, options, name)
    elif data.startswith(_XLS):
        sheet = read_workbook(data, vocabulary, options, name)
    else:
        sheet = _read_text(data, filename, vocabulary, options, name)
    sheet.known = frozenset(also)
    return sheet


def open_workbook(data: bytes) -> list[Page]:
    """Every sheet of an XLSX, XLS or ODS file, for `read_page`."""
    _check_size(data)
    if data.startswith(_ZIP):
        with _opened(data) as archive:
            if _is_workbook(archive):
                return pages_of(data)
    elif data.startswith(_XLS):
        return pages_of(data)
    raise InputError("The file is not a workbook. Save it as XLSX, XLS or ODS.")


def _holds_workbook(data: bytes) -> bool:
    if data.startswith(_ZIP):
        with suppress(InputError), _opened(data) as archive:  # Whoever reads it next says what is wrong.
            return _is_workbook(archive)
    return data.startswith(_XLS)


def read_page(
    page: Page, columns: Sequence[Column], options: ReadOptions = NO_OPTIONS, *, also: Collection[str] = ()
) -> Sheet:
    """As `read_sheet`, for one sheet of a workbook that is open already."""
    sheet = sheet_of(page, Vocabulary(columns, also))
    sheet.known = frozenset(also)
    return sheet
