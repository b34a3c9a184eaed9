import netCDF4
import numpy as np
import pyproj
import pytest

from riskcalc.metocean import Box, MetoceanError, NotCovered, files, open_netcdf, source
from riskcalc.metocean.netcdf.opening import open_dataset
from tests.riskcalc.metocean.support import HOUR, HOURS, T0, grid, write

BOX = Box(0, 58, 5, 62)


@pytest.fixture
def opened(tmp_path):
    def make(*contents, variable="wind", **options):
        paths = [write(tmp_path / f"{len(list(tmp_path.iterdir()))}.nc", each) for each in contents]
        return open_netcdf(paths, variable, options)

    return make


def at(found, latitude=60.3, longitude=2.4, hour=1.5):
    time_s = T0 + hour * HOUR
    return found.window(Box.around(latitude, longitude, 120), time_s, time_s).at(latitude, longitude, time_s)


def near(*values, within=1e-4):
    return pytest.approx(values, abs=within)


def with_levels(variables, name, levels, attributes):
    """The first component is 1 at the first level, 2 at the second, and so on."""
    variables[name] = (name, levels, attributes)
    for part in "uv":
        _, values, own = variables[part]
        variables[part] = (f"{name} time lat lon", [values * (n + 1) for n in range(len(levels))], own)
    return variables


@pytest.mark.parametrize("lat", [range(55, 66), range(65, 54, -1), [55, 58, 59, 60, 61, 62, 65]])
def test_latitudes_in_any_order_and_spacing(opened, lat):
    assert at(opened(grid(lambda t, y, x: y - 60 + t, lambda t, y, x: x, lat=lat))) == near(1.8, 2.4)


@pytest.mark.parametrize("lon", [range(360), range(361), range(-180, 180), [*range(11), *range(350, 360)]])
@pytest.mark.parametrize("longitude", [-3.4, -0.5, 2.4])
def test_longitudes_from_0_to_360(opened, lon, longitude):
    found = opened(grid(lambda t, y, x: ((x + 180) % 360 - 180) / 10, lon=lon))
    assert at(found, longitude=longitude) == near(longitude / 10, 0)
    assert not found.coverage.lacks_place(60, longitude)


@pytest.mark.parametrize("lon", [range(170, 191), range(-180, 180), [*range(170, 180), *range(-180, -169)]])
@pytest.mark.parametrize("longitude", [179.5, -179.5])
def test_the_date_line(opened, lon, longitude):
    found = opened(grid(lambda t, y, x: (x % 360 - 180) / 10, lon=lon))
    assert at(found, longitude=longitude) == near((longitude % 360 - 180) / 10, 0)
    assert not found.coverage.lacks_place(60, longitude)


def test_wind_is_read_at_10_m_and_current_at_the_surface(opened):
    wind = with_levels(grid(lambda t, y, x: 1), "height", [2, 100, 10], {"units": "m", "positive": "up"})
    assert at(opened(wind)) == near(3, 0)
    current = with_levels(grid(lambda t, y, x: 1, variable="current"), "z", [-50, -0.5, -10], {"units": "m"})
    assert at(opened(current, variable="current")) == near(2, 0)


def test_wind_from_another_height_is_brought_to_10_m(opened):
    found = opened(with_levels(grid(lambda t, y, x: 10), "height", [100], {"units": "m"}))
    assert at(found) == near(7.7625, 0)  # 10 x 0.1^0.11
    assert "100 m was brought to 10 m" in found.notices[0]


def test_wind_from_is_not_read_as_towards(opened):
    variables = grid(lambda t, y, x: 10, lambda t, y, x: np.where(x < 2.5, 350, 10))
    variables["u"][2].update(standard_name="wind_speed", units="knots")
    variables["v"][2].update(standard_name="wind_from_direction", units="degree")
    assert at(opened(variables), longitude=2.5) == near(0, -5.14444 * np.cos(np.radians(10)))


@pytest.mark.parametrize("layout", ["mapping", "positions", "rows descend", "x descends", "transposed"])
def test_vectors_on_a_projected_grid_are_rotated(opened, layout):
    """On a polar stereographic grid, +y points north on the central meridian and turns with the longitude."""
    mapping = {
        "grid_mapping_name": "polar_stereographic",
        "straight_vertical_longitude_from_pole": 58.0,
        "latitude_of_projection_origin": 90.0,
        "standard_parallel": 60.0,
        "earth_radius": 6371000.0,
    }
    x, y = np.arange(-3000, -2200, 20.0), np.arange(-2200, -1400, 20.0)
    x, y = x[:: -1 if layout == "x descends" else 1], y[:: -1 if layout == "rows descend" else 1]
    lon, lat = pyproj.Proj("+proj=stere +lat_0=90 +lon_0=58 +lat_ts=60 +R=6371000")(
        *np.meshgrid(x * 1e3, y * 1e3), True
    )
    order, turn = ("x y", np.transpose) if layout == "transposed" else ("y x", np.asarray)
    own = {"units": "m/s", "grid_mapping": "crs"}
    variables = {
        "time": ("time", [0, 3], HOURS),
        "x": ("x", x, {"units": "km"}),
        "y": ("y", y, {"units": "km"}),
        "crs": ("", 0, mapping),
        "u": (f"time {order}", [turn(0 * lat)] * 2, own | {"standard_name": "x_wind"}),
        "v": (f"time {order}", [turn(lat - 50)] * 2, own | {"standard_name": "y_wind"}),
    }
    if layout != "mapping":
        variables |= {"lat": (order, turn(lat), {}), "lon": (order, turn(lon), {})}
    found, angle = opened(variables), np.radians(2.4 - 58)
    assert at(found) == near(10.3 * np.sin(angle), 10.3 * np.cos(angle), within=0.02)
    assert np.isnan(found.window(Box(-30, 40, 10, 65), T0, T0).at(45, -20, T0)[0])
    assert "does not reach" in found.coverage.lacks_place(45, -20)
    if layout == "positions":
        for name, new in (("u", "u10"), ("v", "v10")):
            variables[new] = (*variables.pop(name)[:2], {"units": "m/s"})
        with pytest.raises(MetoceanError, match="vectors=earth or vectors=grid"):
            opened(variables)
        assert at(opened(variables, vectors="earth")) == near(0, 10.3, within=0.01)


def test_a_rotated_pole(opened):
    """With the pole at 30 N, 180 E, the grid's origin is at 60 N, 0 E."""
    pole = {"grid_north_pole_latitude": 30.0, "grid_north_pole_longitude": 180.0}
    axis, own = np.arange(-5, 5.1, 0.25), {"units": "m/s", "grid_mapping": "crs"}
    rlon, rlat = np.meshgrid(axis, axis)
    variables = {
        "time": ("time", [0, 3], HOURS),
        "rlat": ("rlat", axis, {"standard_name": "grid_latitude", "units": "degrees"}),
        "rlon": ("rlon", axis, {"standard_name": "grid_longitude", "units": "degrees"}),
        "crs": ("", 0, {"grid_mapping_name": "rotated_latitude_longitude", **pole}),
        "uas": ("time rlat rlon", [rlon] * 2, own | {"standard_name": "eastward_wind"}),
        "vas": ("time rlat rlon", [rlat] * 2, own | {"standard_name": "northward_wind"}),
    }
    assert at(opened(variables), 62, 0) == near(0, 2, within=0.005)


def test_forcing_that_ends_early_never_turns_into_calm(opened):
    found = opened(grid(lambda t, y, x: 5))
    with pytest.raises(NotCovered, match="runs from 2020-01-01 00:00 to 2020-01-01 03:00"):
        found.window(BOX, T0, T0 + 4 * HOUR)
    with pytest.raises(NotCovered, match="no values around"):
        found.window(Box(100, 0, 101, 1), T0, T0 + HOUR)


def test_times_with_no_values_are_bridged_if_short_and_else_not_covered(opened):
    found = opened(grid(lambda t, y, x: np.where((t == 2) | (t > 9), np.nan, t), hours=range(24)))
    assert at(found, hour=2) == near(2, 0)
    with pytest.raises(NotCovered):
        found.window(BOX, T0, T0 + 12 * HOUR)


def test_missing_cells_beside_the_coast_take_their_neighbours_value(opened):
    found = opened(grid(lambda t, y, x: np.where(x > 2, np.nan, 0.5), variable="current"), variable="current")
    assert at(found, longitude=2.9) == near(0.5, 0)
    assert np.isnan(found.window(Box(0, 58, 10, 62), T0, T0).at(60, 8, T0)[0])


def test_uneven_steps_and_gaps(opened):
    found = opened(grid(lambda t, y, x: t, hours=[0, 1, 2, 3, 6, 9, 30, 31, 32]))
    field = found.window(BOX, T0 + HOUR, T0 + 9 * HOUR)
    assert [field.at(60, 2, T0 + hour * HOUR)[0] for hour in (1, 4.5, 9)] == pytest.approx([1, 4.5, 9])
    with pytest.raises(NotCovered, match="gap from 2020-01-01 09:00 to 2020-01-02 06:00"):
        found.window(BOX, T0, T0 + 31 * HOUR)


def test_files_join_and_are_opened_only_when_needed(opened):
    spans = ([8, 9, 10], [0, 1, 2, 3], [4, 5, 6, 7], [500, 501])
    spec, asked = opened(*(grid(lambda t, y, x: t / 10, hours=hours) for hours in spans)).spec(), []
    found = source(spec, lambda path: asked.append(path) or path)
    assert found.window(BOX, T0, T0 + 10 * HOUR).values[:, 0, 0, 0] == pytest.approx(np.arange(11) / 10)
    assert len(asked) == 3


def test_files_of_one_time_each_and_overlapping_files(opened):
    assert at(opened(*(grid(lambda t, y, x: t, hours=[hour]) for hour in (0, 24, 48))), hour=30) == near(30, 0)
    found = opened(grid(lambda t, y, x: 1, hours=range(6)), grid(lambda t, y, x: 2, hours=range(3, 9)))
    assert found.window(BOX, T0, T0 + 8 * HOUR).values[:, 0, 0, 0].tolist() == [1] * 3 + [2] * 6


def test_a_large_window_is_thinned_to_its_cap(opened, monkeypatch):
    monkeypatch.setattr(files, "MAX_WINDOW_BYTES", 1600)
    field = opened(grid(lambda t, y, x: x)).window(Box(-4, 56, 9, 64), T0, T0 + 3 * HOUR)
    assert field.values.nbytes <= 1600
    assert field.at(60, 2.4, T0) == near(2.4, 0)


def test_packed_values_in_netcdf_3_and_a_file_cut_short(tmp_path):
    variables = grid(lambda t, y, x: 0, variable="current")
    packing = {"scale_factor": 0.1, "add_offset": 20.0, "_FillValue": np.int16(-32767), "units": "cm s-1"}
    for name in "uv":
        dimensions, values, own = variables[name]
        variables[name] = (dimensions, np.full(values.shape, 300, np.int16), own | packing)
        variables[name][1][:, 5, 7] = -32767
    path = write(tmp_path / "packed.nc", variables, "NETCDF3_CLASSIC")
    assert at(open_netcdf(path, "current")) == near(0.5, 0.5)
    (short := tmp_path / "short.nc").write_bytes(path.read_bytes()[:-300])
    with pytest.raises(MetoceanError, match="incomplete"):
        open_netcdf(short, "current")


@pytest.mark.parametrize("file_format", ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"])
@pytest.mark.parametrize(("times", "names"), [(5, "uv"), (None, "uv"), (None, "u")])
def test_netcdf_3_is_refused_if_one_byte_of_a_value_is_missing(tmp_path, file_format, times, names):
    with netCDF4.Dataset(path := tmp_path / "whole.nc", "w", format=file_format) as file:
        file.history = "Long, and then removed, which leaves room after the header. " * 9
        file.createDimension("time", times)
        file.createDimension("x", 3)
        file.createVariable("x", "f8", ("x",)).setncatts({"units": "på", "range": np.int16([1, 2, 3])})
        for name in names:
            file.createVariable(name, "i2", ("time", "x"))[:] = np.full((5, 3), 0x4142)
        del file.history
    data = path.read_bytes()
    end = data.rindex(b"AB") + 2
    (path := tmp_path / "unpadded.nc").write_bytes(data[:end])
    with open_dataset(path) as dataset:
        assert dataset[names[-1]][4, 2] == 0x4142
    for missing in (1, 100):
        (path := tmp_path / f"{missing}.nc").write_bytes(data[: end - missing])
        with pytest.raises(MetoceanError, match="incomplete"):
            open_dataset(path)


@pytest.mark.parametrize(
    ("units", "calendar", "value", "days"),
    [
        ("days since 2019-01-01", "noleap", 365 + 59, 60),  # 1 March
        ("hours since 2020-01-01 02:00 +02:00", "standard", 0, 0),
        ("days since 2019-12-19", "julian", 0, 0),
        ("days since 0001-01-01", "gregorian", 737426, 0),  # Two days more than the proleptic count.
    ],
)
def test_calendars(opened, units, calendar, value, days):
    variables = grid(lambda t, y, x: 1, hours=[0, 1])
    variables["time"] = ("time", [value, value + 1], {"units": units, "calendar": calendar})
    assert opened(variables).coverage.periods[0][0] == T0 + days * 86400


def test_the_user_chooses_variables_with_unknown_names(opened):
    variables = grid(lambda t, y, x: 3, lambda t, y, x: 4)
    variables |= {new: (*variables.pop(old)[:2], {"units": "m/s"}) for old, new in ("ua", "vb")}
    with pytest.raises(MetoceanError, match="Its variables are: a, b"):
        opened(variables)
    assert at(opened(variables, wind_variables="a,b")) == near(3, 4)


def _changed(**changes):
    variables = grid(lambda t, y, x: 1)
    for name, change in changes.items():
        variables[name] = change(*variables[name])
    return variables


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        (_changed(v=lambda d, values, own: ("time lat_v lon", values[:, 1:], own)), "staggered"),
        (_changed(u=lambda d, values, own: (d, values, own | {"units": "Pa"})), '"Pa"'),
        (_changed(u=lambda d, values, own: (d, values * 500, own)), "reaches 500 m/s"),
        ({name: each for name, each in _changed().items() if name != "v"}, "other half"),
        (_changed(time=lambda d, values, own: (d, values, own | {"calendar": "360_day"})), "360_day"),
        (_changed(time=lambda d, values, own: (d, values, {})), "no time axis"),
        (grid(lambda t, y, x: 1, hours=[0, 744, 1440]), "only every"),
        (with_levels(grid(lambda t, y, x: 1), "level", [850, 1000], {"units": "hPa"}), "pressure"),
        (with_levels(grid(lambda t, y, x: 1), "member", [0, 1], {}), "2 values along member"),
        (
            _changed(
                lat=lambda d, values, own: ("cell", values, own),
                lon=lambda d, values, own: ("cell", values[:11], own),
                **dict.fromkeys("uv", lambda d, values, own: ("time cell", values[:, :, 0], own)),
            ),
            "unstructured",
        ),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(opened, variables, cause):
    with pytest.raises(MetoceanError, match=cause):
        at(opened(variables))
