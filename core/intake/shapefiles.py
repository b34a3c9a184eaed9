"""Read a zipped shapefile."""

import codecs
import io
import re
import warnings
import zipfile

from core.errors import InputError
from core.intake import limits
from core.intake.geometry import geometries, to_wgs84
from core.intake.headings import Vocabulary
from core.intake.layout import Row, frame_of_rows
from core.intake.sheet import ReadOptions, Sheet
from core.intake.text import quote

_FIELD_NAME_CHARS = 10


def unpack(archive: zipfile.ZipFile, name: str) -> bytes:
    """Never unpacks more than the size that the archive declares, which is the size that was checked."""
    with archive.open(name) as member:
        return member.read(archive.getinfo(name).file_size)


def _full_heading(heading: str, vocabulary: Vocabulary, notes: list[str]) -> str:
    """The column's name, where the format has cut it short."""
    names = [column.name for column in vocabulary.columns if column.name.startswith(heading.lower())]
    if len(heading) != _FIELD_NAME_CHARS or len(names) != 1 or names[0] == heading.lower():
        return heading
    notes.append(f"The shortened heading {quote(heading)} was read as {names[0]}.")
    return names[0]


def _encodings(given: str | None, code_page: bytes | None) -> list[str]:
    name = given or (code_page or b"").decode("ascii", "ignore").strip()
    if not name:
        return ["utf-8", "cp1252"]
    name = re.sub(r"^8859-?(\d+)$", r"iso8859-\1", name)
    name = re.sub(r"^(?:ANSI |OEM )?(\d+)$", r"cp\1", name)
    try:
        return [codecs.lookup(name).name]
    except (LookupError, ValueError):
        raise InputError(f"The shapefile's encoding {quote(name)} is not known. Name it with --encoding.") from None


def _features(shp: bytes, dbf: bytes, encoding: str) -> tuple[list[str], list[Row], list[object]]:
    import shapefile  # seldom needed

    with warnings.catch_warnings(action="ignore"):
        reader = shapefile.Reader(shp=io.BytesIO(shp), dbf=io.BytesIO(dbf), encoding=encoding)
        headings = [field[0] for field in reader.fields[1:]]
        limits.check_size(reader.numRecords or 0, len(headings))
        rows: list[Row] = []
        shapes: list[object] = []
        # Deleted records keep their place, so that each record stays with its own shape.
        pairs = zip(reader.iterRecords(deleted_as_None=True), reader.iterShapes(), strict=True)
        for number, (record, shape) in enumerate(pairs, 1):
            if record is not None:
                rows.append((number, list(record)))
                shapes.append(shape.__geo_interface__ if shape and shape.points else None)
    return headings, rows, shapes


def read_shapefile(archive: zipfile.ZipFile, members: list[str], vocabulary: Vocabulary, options: ReadOptions) -> Sheet:
    by_name = {member.lower(): member for member in members}
    layers = [member[:-4] for member in members if member.lower().endswith(".shp")]
    chosen = [layer for layer in layers if (options.sheet or "").lower() in ("", layer.lower().rpartition("/")[2])]
    if len(chosen) != 1:
        names = ", ".join(quote(layer.rpartition("/")[2]) for layer in layers[:10])
        raise InputError(f"The zip file holds the shapefiles {names}. Choose one with --sheet.")
    if archive.getinfo(by_name[f"{chosen[0].lower()}.shp"]).file_size > limits.MAX_SHAPE_BYTES:
        raise InputError(f"The .shp file is past the limit of {limits.MAX_SHAPE_BYTES // 2**20} MB. Cut out the area.")
    shp, dbf, prj, cpg = (
        unpack(archive, by_name[name]) if (name := f"{chosen[0].lower()}.{ending}") in by_name else None
        for ending in ("shp", "dbf", "prj", "cpg")
    )
    if shp is None or dbf is None:
        raise InputError("The shapefile lacks its .dbf file. Zip the .shp, .dbf and .prj files together.")
    for encoding in _encodings(options.encoding, cpg):
        try:
            headings, rows, shapes = _features(shp, dbf, encoding)
            break
        except InputError:
            raise
        except Exception:  # pyshp has no one error for a damaged file or a wrong encoding
            continue
    else:
        raise InputError("The shapefile is damaged, or its text needs another --encoding.")
    notes = [] if encoding == "utf-8" else [f"The file was read as {encoding}."]
    if not prj:
        notes.append("The shapefile has no .prj file, so its positions were taken as WGS84.")
    transform = to_wgs84(prj.decode("utf-8-sig", "replace").strip(), notes) if prj else None
    cells = frame_of_rows([_full_heading(heading, vocabulary, notes) for heading in headings], rows)
    return Sheet(cells, geometry=geometries(shapes, cells.index, transform), notes=notes)
