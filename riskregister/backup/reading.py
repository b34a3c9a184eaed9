"""Opening a backup, and checking all of it. Nothing here touches a database or writes a file."""

import json
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from pydantic import ValidationError

from core.errors import InputError
from riskregister import __version__
from riskregister.backup import copying, manifest, schema
from riskregister.backup.manifest import Manifest

# What zipfile raises on bytes that are not as it wrote them.
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, ValueError, OverflowError)


class Backup:
    """A backup that is whole, and that this version can restore."""

    def __init__(self, file: IO[bytes], name: str) -> None:
        self.name = name
        try:
            self._archive = zipfile.ZipFile(file)
        except (*_UNREADABLE, OSError):
            raise InputError(f"{name} is no riskregister backup, or was cut short.") from None
        self.manifest = self._read_manifest()
        self._parts = self.manifest.parts
        self._check_parts()
        self.state = schema.SchemaState.of(self.manifest.migrations)
        self._check_schema()

    def pieces(self, member: str) -> Iterator[bytes]:
        """Checked at each reading, since the file may change between two."""
        tally, part = copying.Tally(), self._parts[member]
        with self._open(member) as stream:
            while piece := stream.read(copying.PIECE_BYTES):
                yield tally.count(piece)
        if (tally.size_bytes, tally.sha256) != (part.size_bytes, part.sha256):
            raise self.damaged(f"{member} does not match its checksum")
        if isinstance(part, manifest.Table) and tally.lines != part.rows:
            raise self.damaged(f"{member} has {tally.lines:,} rows, not {part.rows:,}")

    def saved_keys(self) -> dict[str, bytes]:
        return {name: b"".join(self.pieces(manifest.key_member(name))) for name in self.manifest.keys}

    @property
    def size_bytes(self) -> int:
        return sum(part.size_bytes for part in self._parts.values())

    def damaged(self, cause: str) -> InputError:
        return InputError(f"The backup {self.name} is damaged: {cause}.")

    @contextmanager
    def _open(self, member: str) -> Iterator[IO[bytes]]:
        # zipfile unpacks the other methods without a bound on memory.
        if self._archive.getinfo(member).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise self.damaged(f"{member} is packed in an unknown way")
        try:
            with self._archive.open(member) as stream:
                yield stream
        except (*_UNREADABLE, OSError):
            raise self.damaged(f"{member} cannot be unpacked") from None

    def _read_manifest(self) -> Manifest:
        if manifest.NAME not in self._archive.namelist():
            raise InputError(f"{self.name} is no riskregister backup, or was cut short: it has no manifest.")
        with self._open(manifest.NAME) as stream:
            text = stream.read(manifest.MAX_BYTES + 1)
        if len(text) > manifest.MAX_BYTES:
            raise self.damaged(f"its manifest is larger than {manifest.MAX_BYTES // 10**6} MB")
        try:
            heading = json.loads(text)
        except (ValueError, RecursionError):
            heading = None
        if not isinstance(heading, dict) or heading.get("format") != manifest.FORMAT:
            raise InputError(f"{self.name} is no riskregister backup: its manifest describes something else.")
        if heading.get("version") != manifest.VERSION:
            raise self._newer(f"its format is not number {manifest.VERSION}")
        try:
            return Manifest.model_validate_json(text)
        except ValidationError as error:
            place = ".".join(map(str, error.errors()[0]["loc"]))
            raise self.damaged(f"its manifest is not valid at {place[:100]!a}") from None

    def _check_parts(self) -> None:
        if sorted(self._archive.namelist()) != sorted([manifest.NAME, *self._parts]):
            raise self.damaged("its files are not those that its manifest lists")
        if any(key.size_bytes > manifest.MAX_KEY_BYTES for key in self.manifest.keys.values()):
            raise self.damaged("a key is too large to be one")
        with copying.progress("Checking", self.size_bytes) as bar:
            for member, part in self._parts.items():
                if self._archive.getinfo(member).file_size != part.size_bytes:
                    raise self.damaged(f"{member} has the wrong size")
                for piece in self.pieces(member):
                    bar.update(len(piece))

    def _check_schema(self) -> None:
        """After this, each name in the manifest is one that our own migrations give."""
        if unknown := self.state.unknown:
            raise self._newer(f"it has the migration {schema.named(unknown)}")
        if not self.state.applied or self.state.has_gaps:
            raise self.damaged("its list of migrations has gaps")
        expected, tables = self.state.layout(), self.manifest.tables
        for name in sorted({*expected, *tables}):
            if name not in expected or name not in tables or sorted(tables[name].columns) != sorted(expected[name]):
                raise self.damaged(f"the table {name} is not as its migrations define it")
            if not set(tables[name].sequences) <= set(expected[name]):
                raise self.damaged(f"the table {name} has a sequence for no column")

    def _newer(self, cause: str) -> InputError:
        return InputError(
            f"The backup {self.name} is from a newer version than this riskregister {__version__}: {cause}. "
            "Install that version or a later one."
        )
