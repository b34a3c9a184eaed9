"""Wind or current from one file or many. Each file is known by a summary, and opened only when a window needs it.

A summary is JSON: `file` (what `resolve` takes), `format` ("netcdf" or "series"), `options`, `periods`, `step_s`,
`notices`, and either a grid's `grid` (a checksum of its nodes) and `outline`, or a series' `position`.
"""

from collections import OrderedDict
from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any

from riskcalc.metocean.joining import Reader, _JoinedSource
from riskcalc.metocean.series import Series, SeriesReader
from riskcalc.metocean.sources import Resolve

MAX_WINDOW_BYTES = 128 * 2**20
OPEN_FILES = 8


class FileSource(_JoinedSource):
    """Where files overlap in time, the one that starts later holds.

    A window that would pass `MAX_WINDOW_BYTES` takes every second node, or every third, and so on.
    """

    def __init__(
        self, variable: str, files: Sequence[Mapping[str, Any]], resolve: Resolve = Path, reach_km: float | None = None
    ) -> None:
        super().__init__(variable, files, reach_km)
        self.resolve = resolve
        self._readers: OrderedDict[Hashable, Reader] = OrderedDict()

    def _most_nodes(self, time_count: int) -> int:
        return max(MAX_WINDOW_BYTES // (8 * time_count), 4)

    def _reader(self, number: int) -> Reader:
        if number not in self._readers:
            self._readers[number] = self._open(self.files[number])
            if len(self._readers) > OPEN_FILES:
                self._readers.popitem(last=False)[1].close()
        self._readers.move_to_end(number)
        return self._readers[number]

    def _open(self, file: Mapping[str, Any]) -> Reader:
        if file["format"] == "netcdf":
            from riskcalc.metocean.netcdf.reader import VectorReader  # slow to import

            return VectorReader(self.resolve(file["file"]), self.variable, file["options"])
        return SeriesReader(Series.unpack(Path(self.resolve(file["file"])).read_bytes()), self.variable)
