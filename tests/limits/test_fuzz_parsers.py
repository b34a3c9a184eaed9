"""Parsers that need no database. Whatever comes in, only an error with a message for the user comes out."""

import contextlib
import copy
import json

import numpy as np
import pytest

from core import intake
from core.errors import InputError
from core.intake import Column, ReadOptions
from riskcalc import metocean, networks
from riskcalc.metocean.netcdf import depth
from riskcalc.metocean.netcdf.reader import VectorReader
from simulation.metocean.opening import open_forcing
from simulation.metocean.points import read_points
from tests.core.intake.samples import ods, parse, xlsx, zipped
from tests.limits import mutation, samples
from tests.limits.mutation import fuzz
from tests.riskcalc.metocean.support import T0, grid, write

KINDS = {
    "name": intake.Text(),
    "rate": intake.Number("t/d"),
    "count": intake.Integer(),
    "day": intake.Date(),
    "time": intake.DateTime(),
    "latitude": intake.Latitude(),
    "longitude": intake.Longitude(),
    "flag": intake.Boolean(),
}
COLUMNS = [Column(name, kind, required=name == "name") for name, kind in KINDS.items()]
MERCATOR = {"type": "name", "properties": {"name": "EPSG:3857"}}
TABLES = {
    "text": (lambda: [samples.TABLE.encode(each) for each in ("utf-8", "utf-16", "cp1252")], 200),
    "json": (lambda: [json.dumps(each).encode() for each in ([samples.ROW], {"a": [samples.ROW]}, samples.GRID)], 150),
    "geojson": (lambda: [samples.geojson(samples.ROW), samples.geojson(samples.ROW, crs=MERCATOR)], 80),
    "zip": (lambda: [zipped({"a.csv": samples.TABLE}), samples.zipped_shapefile()], 80),
    "workbook": (lambda: [xlsx(A=samples.GRID), ods([[str(cell) for cell in row] for row in samples.GRID])], 8),
}


@pytest.mark.parametrize("form", TABLES)
def test_tables(form):
    def read(data):
        parsed = parse(data, COLUMNS)
        shown = [*parsed.values.astype(object).values.ravel(), *parsed.problems, *parsed.ignored, *parsed.notes]
        assert b"\0" not in "".join(map(str, shown)).encode()

    made, rounds = TABLES[form]
    assert fuzz(read, made(), rounds)["refused"]


def test_numbers_units_dates_and_positions():
    def read(text):
        for kind in (*KINDS.values(), intake.Number("°C"), intake.Number(), intake.Number("1/year")):
            with contextlib.suppress(InputError):
                value = intake.parse_value(kind, text)
                assert not isinstance(value, float) or np.isfinite(value)

    fuzz(read, samples.VALUES, 900, mutate=mutation.text)


def test_networks():
    def read(data):
        network, _ = networks.read(data)
        for node in network.nodes:
            assert np.allclose(node.table.sum(axis=-1), 1)

    assert len(fuzz(read, samples.network_files(), 1200, clear=networks.NetworkError)) == 2


def test_point_series():
    def read(data):
        found = read_points(data, "a.csv", {}, ReadOptions())
        for variable in found.variables:
            found.series.source(variable, found.position, [])

    assert len(fuzz(read, samples.SERIES, 120, clear=(InputError, metocean.MetoceanError))) == 2


def test_the_wind_and_current_of_the_drift_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # What is no speed is taken for a file's name.

    def mutate(rng, sample):
        return mutation.text(rng, sample).replace("/", "").replace("\0", "").replace("\ud800", "\udc80")  # As in argv.

    assert len(fuzz(lambda text: open_forcing(text, "wind"), ["8@270", "0,5 @ 10.5", "0"], 100, mutate=mutate)) == 2


ATTRIBUTES = ["units", "standard_name", "calendar", "scale_factor", "add_offset", "missing_value", "valid_range"]
ATTRIBUTES += ["coordinates", "grid_mapping", "positive", "axis", "long_name"]
SETTINGS = [
    "",
    "x",
    "m",
    "lat",
    "time",
    "up",
    "latitude",
    "noleap",
    "julian",
    "days since 1-1-1",
    "s since 99999999999",
]
SETTINGS += [0.0, -1.0, 1e308, np.nan, np.array([1.0, 2.0, 3.0]), "hours since 2020-13-45", "months since 2020-01-01"]


def _other_variables(rng, sample):
    variables = copy.deepcopy(sample)
    for _ in range(rng.choice((1, 1, 2, 3))):
        name, how = rng.choice(list(variables)), rng.random()
        dimensions, values, attributes = variables[name]
        values = np.array(values, float) if np.asarray(values).dtype.kind != "S" else values
        if how < 0.45:
            attributes = attributes | {rng.choice(ATTRIBUTES): rng.choice(SETTINGS)}
        elif how < 0.75 and values.dtype == float:
            values.flat[rng.choice((0, -1, slice(None)))] = rng.choice((0, np.nan, np.inf, 1e30, -1e300, 90, 1e-300))
        elif how < 0.82:
            values = np.full(values.shape, b"x")
        elif how < 0.92 and dimensions:
            dimensions, values = dimensions.partition(" ")[2], values[0]
        else:
            variables[rng.choice(("height", "depth", "x", "y", "lon", "z"))] = variables[name]
        variables[name] = (dimensions, values, attributes)
    return variables


def _netcdf_samples():
    plain = grid(lambda t, y, x: 5 + t, lat=range(55, 58), lon=range(3), hours=range(3))
    plain["z"] = ("lat lon", np.full((3, 3), 50.0), {"units": "m"})
    lon, lat = np.meshgrid([0.0, 1, 2], [55.0, 56, 57])
    curved = {name: (each[0].replace("lat lon", "y x"), *each[1:]) for name, each in plain.items()}
    curved |= {"lat": ("y x", lat + lon / 10, plain["lat"][2]), "lon": ("y x", lon, plain["lon"][2])}
    return [plain, curved]


def _read_netcdf(path):
    with contextlib.suppress(metocean.MetoceanError):
        depth.describe(path, {"positive": "down"})
    with contextlib.closing(VectorReader(path, "wind", {})) as reader:
        json.dumps(reader.summary("a", reader.scan()[0]), allow_nan=False)
    metocean.open_netcdf(path, "wind").window(metocean.Box.around(56, 1, 20), T0, T0 + 3600)


def test_netcdf_with_odd_variables(tmp_path):
    names = (tmp_path / f"{number}.nc" for number in range(10**9))

    def read(variables):
        _read_netcdf(path := write(next(names), variables, "NETCDF3_CLASSIC"))
        path.unlink()

    assert len(fuzz(read, _netcdf_samples(), 40, mutate=_other_variables, clear=metocean.MetoceanError)) == 2
