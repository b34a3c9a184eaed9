"""The time and memory that it takes to refuse an input past each limit: python -m benchmarks.refusals [--json]

Each case runs in a process of its own, which may take CAP_MB of address space beyond its input. Linux only.
"""

import io
import json
import os
import resource
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any

import django

CAP_MB = 256
Attempt = Callable[[], object]
Case = tuple[Callable[[], Attempt], str]  # What builds the input, and words that the refusal must hold.


def _zip(members: dict[str, bytes], declared_bytes: int = 0) -> bytes:
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
        archive.filelist[0].file_size = declared_bytes or archive.filelist[0].file_size
    return out.getvalue()


def _bif(states: dict[str, int], parents: dict[str, Any]) -> bytes:
    lines = ["network N {}"]
    for name, count in states.items():
        lines.append(f"variable {name} {{ type discrete [{count}] {{ {','.join(f's{n}' for n in range(count))} }}; }}")
        given = f"| {','.join(parents[name])}" if name in parents else ""
        lines.append(f"probability ({name} {given}) {{ default 1{',0' * (count - 1)}; }}")
    return "\n".join(lines).encode()


def _netcdf(folder: str, times: int, side: int, *, written: bool = True) -> Attempt:
    """A small file that declares a wind and holds none of it."""
    import netCDF4
    import numpy as np

    from riskcalc.metocean.netcdf.reader import VectorReader

    path = Path(folder, f"{times}-{side}.nc")
    axes = {"time": (times, "hours since 2020-01-01", times - 1), "lat": (side, "degrees_north", 60)}
    with netCDF4.Dataset(path, "w") as dataset:
        for name, (size, units, last) in (axes | {"lon": (side, "degrees_east", 60)}).items():
            dataset.createDimension(name, size)
            axis = dataset.createVariable(name, "f8", (name,), zlib=True)
            axis.units = units
            if written or size < 100:
                axis[:] = np.linspace(0, last, size)
        for name in ("eastward_wind", "northward_wind"):
            wind = dataset.createVariable(name, "f4", ("time", "lat", "lon"), chunksizes=(1, 2, 2))
            wind.setncatts({"standard_name": name, "units": "m s-1"})
    return lambda: VectorReader(path, "wind", {}).scan()


def cases(folder: str) -> dict[str, Case]:
    import netCDF4  # noqa: F401 - Loaded here, so that no case counts it.

    from core import tables
    from core.intake import Column, Number, limits, parse_sheet, parse_value, read_sheet
    from reports.bundle import archive
    from riskcalc import networks
    from riskcalc.drift.inputs import Settings
    from riskcalc.networks.elimination import MAX_CLIQUE_NODES
    from simulation.single.run import _require_size
    from spills.oils.assays import MAX_ADIOS_BYTES, read_adios_file

    def given(read: Callable[[bytes], object]) -> Callable[[Callable[[], bytes], str], Case]:
        return lambda build, words: (lambda: partial(read, build()), words)

    def study(column: str, text: str) -> Case:
        return lambda: partial(parse_value, tables.table("studies").column(column).kind, text), "at most"

    def drift(words: str, **settings: Any) -> Case:
        return lambda: lambda: _require_size(Settings(**settings), keep_particles=False), words

    columns = [Column(name, Number()) for name in "ab"]
    table = given(lambda data: parse_sheet(read_sheet(data, "upload", columns), columns))
    network, bundle = given(lambda data: networks.marginals(networks.read(data)[0])), given(archive.unpack)
    roots = [f"r{number}" for number in range(MAX_CLIQUE_NODES + 1)]
    pairs = {a + b: (a, b) for a, b in combinations(roots, 2)}
    return {
        "file size": table(lambda: bytes(limits.MAX_FILE_BYTES + 1), "256 MB"),
        "rows": table(lambda: b"a,b\n" + b"1,2\n" * (limits.MAX_ROWS + 1), "2,000,000 rows"),
        "columns": table(lambda: b"a,b\n" + (b"1" + b"," * 900_000 + b"\n") * 50, "1,000 columns"),
        "line": table(lambda: b"a,b\n" + b"1" * 20_000_000, "1,000,000 characters"),
        "row of many lines": table(lambda: b"a,b\n" + (b'"ab",' * 999 + b'"\n",') * 4000, "5,000,000 characters"),
        "unpacked size": table(lambda: _zip({"a.csv": b"a"}, 2**31 - 1), "512 MB"),
        "zip parts": table(lambda: _zip({f"{number}": b"" for number in range(2001)}), "2,000 parts"),
        "shapes": table(lambda: _zip({"a.shp": b"a", "a.dbf": b""}, 200 * 2**20), "160 MB"),
        "JSON nesting": table(lambda: b'[{"a":' + b"[" * 50_000_000, "32 levels"),
        "JSON lists": table(lambda: b"[" + b"[]," * 10_000_001 + b"[]]", "10,000,000 lists"),
        "ADIOS size": given(lambda data: read_adios_file(data, None, []))(
            lambda: b'{"sub_samples":' + b" " * MAX_ADIOS_BYTES, "20 MB"
        ),
        "network file": network(lambda: bytes(32_000_001), "32 MB"),
        "XML nesting": network(lambda: b"<smile>" + b"<a>" * 1_000_000, "50 levels"),
        "XML entities": network(lambda: b'<!DOCTYPE a [<!ENTITY b "c">]><smile>&b;</smile>', "entity"),
        "BIF braces": network(lambda: b"network N " + b"{" * 100_000, "Line 1"),
        "NET brackets": network(lambda: b"net { a = " + b"(" * 100_000, "Line 1"),
        "nodes": network(lambda: _bif({f"n{number}": 2 for number in range(2001)}, {}), "limit"),
        "states": network(lambda: _bif({"a": 1001}, {}), "1,000"),
        "table cells": network(lambda: _bif(dict.fromkeys("abcde", 900), {"e": "abcd"}), "1,000,000"),
        "tree width": network(lambda: _bif(dict.fromkeys([*roots, *pairs], 2), pairs), "too "),
        "NetCDF times": (lambda: _netcdf(folder, 10**9, 2, written=False), "5,000,000 times"),
        "NetCDF axis": (lambda: _netcdf(folder, 2, 10**9, written=False), "5,000,000 nodes"),
        "NetCDF grid": (lambda: _netcdf(folder, 2, 5000), "20,000,000 nodes"),
        "NetCDF never written": (lambda: _netcdf(folder, 10_000, 4000), "2,000 a byte"),
        "study runs": study("starts", "5001"),
        "study particles": study("particles", "100001"),
        "study domain": study("domain_km", "2001"),
        "drift particles": drift("particles", hours=1, particles=10**9),
        "drift hours": drift("simulated time", hours=1e9),
        "drift work": drift("particle-steps", hours=8000, particles=10**6),
        "bundle size": bundle(lambda: _zip({"a": b"a"}, 2**30), "512 MiB"),
    }


def _status_mb(name: str) -> float:
    return int(Path("/proc/self/status").read_text().partition(f"{name}:")[2].split()[0]) / 1024


def _measure(build: Callable[[], Attempt], words: str) -> dict[str, Any]:
    from core.errors import InputError
    from riskcalc.errors import InvalidInputError
    from riskcalc.metocean import MetoceanError
    from riskcalc.networks import NetworkError

    attempt = build()
    cap = int((_status_mb("VmSize") + CAP_MB) * 2**20)
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    before_mb, start, clear, message = _status_mb("VmRSS"), time.process_time(), False, "accepted"
    try:
        attempt()
    except Exception as error:
        message = str(error) or repr(error)
        clear = isinstance(error, InputError | InvalidInputError | MetoceanError | NetworkError) and words in message
    added_mb = _status_mb("VmHWM") - before_mb  # An upper bound: building the input may have set the peak.
    return {"clear": clear, "message": message[:300], "cpu_s": time.process_time() - start, "added_mb": added_mb}


def _in_child(case: Case) -> dict[str, Any]:
    with tempfile.TemporaryFile("w+") as out:
        if not (pid := os.fork()):
            try:
                print(json.dumps(_measure(*case)), file=out, flush=True)
            finally:
                os._exit(0)
        os.waitpid(pid, 0)
        out.seek(0)
        return dict(json.loads(out.read() or '{"clear": false, "message": "died", "cpu_s": 0, "added_mb": 0}'))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(DJANGO_SETTINGS_MODULE="riskregister.settings", RISKREGISTER_HOME=folder)
        django.setup()
        found = {name: _in_child(case) for name, case in cases(folder).items()}
    if "--json" in sys.argv:
        print(json.dumps(found))
        return
    for name, each in found.items():
        verdict = "" if each["clear"] else "NOT A CLEAR REFUSAL: "
        print(f"{name:22}{each['cpu_s']:6.2f} CPU s {each['added_mb']:5.0f} MB  {verdict}{each['message']}")
    sys.exit(not all(each["clear"] for each in found.values()))


if __name__ == "__main__":
    main()
