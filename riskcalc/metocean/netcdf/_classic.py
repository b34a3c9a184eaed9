"""How long a NetCDF 3 file must be. The library does not say, and reads zeros past the end of a shorter one.

The header is laid out as in Unidata's "NetCDF File Format Specifications", in its versions 1, 2 and 5.
"""

import math
import os
from typing import BinaryIO

_TYPE_BYTES = {1: 1, 2: 1, 3: 2, 4: 4, 5: 4, 6: 8, 7: 1, 8: 2, 9: 4, 10: 8, 11: 8}


def _padded(size: int) -> int:
    return size + -size % 4


class _Header:
    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        version = self.number(4) % 256
        self.count_bytes = 8 if version == 5 else 4
        self.offset_bytes = 4 if version == 1 else 8

    def number(self, size: int) -> int:
        if len(data := self._file.read(size)) < size:
            raise EOFError
        return int.from_bytes(data, "big")

    def count(self) -> int:
        return self.number(self.count_bytes)

    def entries(self) -> range:
        self.number(4)  # Which list this is, as its place tells too.
        return range(self.count())

    def skip_values(self, bytes_each: int = 1) -> None:
        self._file.seek(_padded(self.count() * bytes_each), os.SEEK_CUR)

    def type_bytes(self) -> int:
        if (code := self.number(4)) not in _TYPE_BYTES:
            raise ValueError(f"unknown type {code}")
        return _TYPE_BYTES[code]

    def skip_attributes(self) -> None:
        for _ in self.entries():
            self.skip_values()  # The name.
            self.skip_values(self.type_bytes())


def _end_of_values(header: _Header) -> int:
    records, lengths = header.count(), []
    for _ in header.entries():
        header.skip_values()
        lengths.append(header.count())  # Zero for the dimension of the records.
    header.skip_attributes()
    ends, in_records = [0], []
    for _ in header.entries():
        header.skip_values()
        shape = [lengths[header.count()] for _ in range(header.count())]
        header.skip_attributes()
        size = header.type_bytes() * math.prod(length for length in shape if length)
        header.count()  # The size as stated, which overflows for a large variable.
        begin = header.number(header.offset_bytes)
        if 0 in shape:
            in_records.append((begin, size))
        else:
            ends.append(begin + size)
    if records and in_records:
        # A record of one variable alone is not padded.
        record_bytes = sum(_padded(size) for _, size in in_records) if len(in_records) > 1 else in_records[0][1]
        ends += [begin + (records - 1) * record_bytes + size for begin, size in in_records]
    return max(ends)


def is_cut_short(file: BinaryIO) -> bool:
    """Whether a byte of the header or of a value is missing. The padding after the last value may be."""
    try:
        return _end_of_values(_Header(file)) > file.seek(0, os.SEEK_END)
    except EOFError:
        return True
