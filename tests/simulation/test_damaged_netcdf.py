"""Files on which the NetCDF library spins or fails. In damaged_hangs.nc, 512 bytes are zeroed."""

import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import netCDF4
import numpy as np
import pytest

from core.errors import InputError
from riskcalc import _isolation
from riskcalc.metocean import Box, MetoceanError, open_netcdf
from riskcalc.metocean.netcdf import _dataset, depth
from riskregister.embedded.presence import wait_until
from tests.factories import SYSTEM
from tests.riskcalc.metocean.support import T0, grid, load_path, write, write_depth
from tests.support.parsers import watch_locks
from tests.support.processes import run_command

HANGS = Path(__file__).with_name("damaged_hangs.nc")


@pytest.fixture(autouse=True)
def started(monkeypatch, settings, tmp_path):
    """The children of this test, which has a short patience."""
    settings.RISKREGISTER_HOME = tmp_path
    monkeypatch.setattr(_dataset, "LEAST_S", 0.5)
    monkeypatch.setattr(_dataset, "_threads", threading.local())
    children, start = [], _isolation.Child._start
    monkeypatch.setattr(_isolation.Child, "_start", lambda self: children.append(start(self)) or children[-1])
    return children


def east_wind(path):
    return open_netcdf(path, "wind").window(Box.around(60, 2, 30), T0, T0).at(60, 2, T0)[0]


@pytest.mark.django_db
@pytest.mark.parametrize(("table", "dry_run"), [("metocean", True), ("metocean", False), ("depth-grids", False)])
def test_a_load_is_refused_under_no_lock_and_leaves_no_child(table, dry_run, started, monkeypatch):
    held = watch_locks(monkeypatch)
    with pytest.raises(InputError, match=r"damaged_hangs\.nc: The file is damaged"):
        load_path(table, HANGS, actor=SYSTEM, dry_run=dry_run, name="x")
    assert held == [0]
    assert [child.returncode is not None for child in started] == [True]


@pytest.mark.thorough
def test_drift_refuses_it():
    spill = ("--lat", "60", "--lon", "2", "--oil", "Statfjord C", "--mass-t", "1", "--start", "2020-01-01")
    result = run_command("drift", *spill, "--hours", "1", "--wind", str(HANGS), "--current", "0")
    assert result.returncode == 1
    assert "The file is damaged" in result.stderr


def test_another_thread_reads_meanwhile(tmp_path, started, monkeypatch):
    monkeypatch.setattr(_dataset, "LEAST_S", 120)
    path = write(tmp_path / "sound.nc", grid(lambda t, y, x: 7))
    with ThreadPoolExecutor(1) as pool:
        stuck = pool.submit(open_netcdf, HANGS, "wind")
        assert wait_until(lambda: started, 60)
        try:
            assert east_wind(path) == pytest.approx(7)
            assert not stuck.done()
        finally:
            started[0].kill()
        assert isinstance(stuck.exception(), MetoceanError)


def test_a_worker_that_meets_the_damage_later_gets_an_error_and_goes_on(tmp_path):
    path = write(tmp_path / "wind.nc", grid(lambda t, y, x: 7))
    source = open_netcdf(write(tmp_path / "open.nc", grid(lambda t, y, x: 3)), "wind")
    source.window(Box.around(57, 0, 30), T0, T0)
    with pytest.raises(MetoceanError, match="The file is damaged"):
        depth.depth_raster(HANGS, {"positive": "down"}, Box.around(60, 2, 30), 5, 5)
    assert east_wind(path) == pytest.approx(7)
    assert source.window(Box.around(63, 8, 30), T0, T0).at(63, 8, T0)[0] == pytest.approx(3)


def test_values_that_never_come_are_damage(tmp_path):
    """Texts of any length lie in HDF5's global heap. The library spins on an entry of size zero there."""
    with netCDF4.Dataset(path := tmp_path / "texts.nc", "w") as file:
        file.createDimension("n", 2)
        file.createVariable("names", str, ("n",))[:] = np.array(["a" * 6000, "b" * 6000], object)
    data = bytearray(path.read_bytes())
    heap = data.rindex(b"GCOL")
    data[heap + 16 : heap + 528] = bytes(512)
    path.write_bytes(data)
    with _dataset.Dataset(path) as dataset, pytest.raises(MetoceanError, match=r"damaged.*the values of names"):
        dataset["names"][...]


def test_a_read_gets_time_for_all_that_it_unpacks(tmp_path):
    with netCDF4.Dataset(path := tmp_path / "large.nc", "w") as file:
        for name, size in (("time", 1280), ("y", 1024), ("x", 1024)):
            file.createDimension(name, size)
        file.createVariable("by_time", "f4", ("time", "y", "x"), chunksizes=(1, 1024, 1024))
        file.createVariable("by_place", "f4", ("time", "y", "x"), chunksizes=(1280, 32, 32))
    with _dataset.Dataset(path) as dataset:
        one_map = (slice(0, 1), slice(None), slice(None))
        assert dataset["by_time"]._allowed_s(one_map) < 2  # 4 MB
        assert dataset["by_place"]._allowed_s(one_map) > 1024  # All 5 GB, at 5 MB a second.


def test_one_child_serves_many_files_and_ends_when_idle(tmp_path, started, monkeypatch):
    path = write_depth(tmp_path / "depth.nc")
    monkeypatch.setattr(_dataset, "IDLE_S", 0.05)
    with _dataset.Dataset(path):
        for _ in range(3):
            assert depth.describe(path, {"positive": "up"})["deepest_m"] == 300
    assert len(started) == 1
    assert wait_until(lambda: started[0].returncode is not None, 60)


@pytest.mark.parametrize(
    ("code", "failure"),
    [
        ("while True: pass", _isolation.OutOfTime),
        ("bytearray(2**31)", _isolation.OutOfMemory),
        ("import os; os.abort()", _isolation.Stopped),
        ("1 / 0", _isolation.Failed),
    ],
)
def test_each_way_to_fail_is_told_apart_and_the_next_call_works(tmp_path, code, failure):
    (program := tmp_path / "program.py").write_text("from riskcalc._isolation import serve\nserve(exec)")
    child = _isolation.Child(str(program), 2**30)
    with pytest.raises(failure) as caught:
        child.call(code, cpu_s=0.5)
    assert type(caught.value) is failure
    assert not child.is_running
    assert child.call("import time; time.sleep(0.6); print('noise')", cpu_s=0.5) is None  # Waiting is no work.
    child.close()
