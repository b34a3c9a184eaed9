"""The `drift` command against OpenOil 1.14.13. See docs/methods/drift-validation.md."""

import csv
import math
from dataclasses import replace

import pytest
from pyproj import Geod

from riskcalc.oils import BUILT_IN
from riskregister.validation import published
from tests.simulation.drift_support import drift

RECORDS = {"NO00087": "Statfjord C", "EC04026": "Marine diesel", "NO00051": "IFO 380"}
AS_THE_PEER = {"windage": 0.03, "diffusivity": 0}
LIKE_FOR_LIKE = {"film_mm": 1, "without": "entrainment"}
WEATHERS = [(2, 8), (2, 15), (5, 8), (5, 15)]  # Wind in m/s and sea temperature in °C.
KNOWN_MISS = ("NO00087", 2, 8, 6)  # The record, the weather and the hour.


def peer_rows(shared_data, file, **wanted):
    with (shared_data / "openoil" / f"openoil_{file}.csv").open() as lines:
        rows = [row for row in csv.DictReader(lines) if all(row[name] == str(value) for name, value in wanted.items())]
    assert rows
    return rows


def polar(east, north, turn=0):
    east, north = float(east), float(north)
    return f"{math.hypot(east, north)}@{(math.degrees(math.atan2(east, north)) + turn) % 360}"


def misses(shared_data, case, **options):
    """Each of the peer's positions, with our row and the miss as a share of the distance travelled."""
    peer = peer_rows(shared_data, "trajectories", case=case)
    first = peer[0]
    wind, current = polar(first["wind_u"], first["wind_v"], 180), polar(first["cur_u"], first["cur_v"])
    rows, _ = drift(
        lat=first["lat0"], lon=first["lon0"], wind=wind, current=current, hours=120, **AS_THE_PEER | options
    )
    assert rows[-1]["outside_t"] == 0
    for theirs in peer:
        ours = rows[int(theirs["hour"])]
        *_, miss_m = Geod(ellps="WGS84").inv(ours["longitude"], ours["latitude"], theirs["lon"], theirs["lat"])
        yield theirs, ours, miss_m / 1000 / float(theirs["geodesic_km"])


def evaporated(shared_data, record, oil, wind, sea_c, **options):
    """Hour, the peer's evaporated share and ours, while the peer evaporates."""
    peer = peer_rows(shared_data, "budget_mixing_off", adios_id=record, wind_ms=wind, sea_temp_C=sea_c)
    mass_t = float(peer[0]["released_kg"]) / 1000
    rows, _ = drift(
        oil=oil, mass_t=mass_t, wind=f"{wind}@270", sea_temperature_c=sea_c, hours=24, **AS_THE_PEER | options
    )
    shares = {int(row["hour"]): float(row["f_evaporated"]) for row in peer}
    return [(hour, shares[hour], rows[hour]["evaporated_t"] / mass_t) for hour in (6, 12, 24)]


def test_the_values_in_the_validation_are_those_of_the_peers_files(shared_data):
    for case, track in published.OPENOIL_TRACKS.items():
        (row,) = peer_rows(shared_data, "trajectories", case=case, hour=120)
        names = ("lat0", "lon0", "wind_u", "wind_v", "cur_u", "cur_v", "lat", "lon", "geodesic_km")
        assert [*track.start, *track.wind, *track.current, *track.end, track.km] == [float(row[name]) for name in names]
    records = {oil: record for record, oil in RECORDS.items()}
    for (oil, wind, sea_c), shares in published.OPENOIL_EVAPORATED.items():
        rows = peer_rows(shared_data, "budget_mixing_off", adios_id=records[oil], wind_ms=wind, sea_temp_C=sea_c)
        assert tuple(float(row["f_evaporated"]) for row in rows if row["hour"] in ("6", "24")) == shares


@pytest.mark.parametrize("case", published.OPENOIL_TRACKS)
def test_trajectories(shared_data, case):
    assert all(share < published.OPENOIL_TRACK_TOLERANCE for *_, share in misses(shared_data, case))


@pytest.mark.parametrize("record", RECORDS)
@pytest.mark.parametrize(("wind", "sea_c"), WEATHERS)
@pytest.mark.parametrize("options", [{}, LIKE_FOR_LIKE], ids=["default", "1 mm film"])
def test_evaporation(shared_data, record, wind, sea_c, options):
    for oil in (shared_data / "oils" / f"{record}.json", RECORDS[record]):
        for hour, theirs, ours in evaporated(shared_data, record, oil, wind, sea_c, **options):
            if not (options and (record, wind, sea_c, hour) == KNOWN_MISS):
                assert ours == pytest.approx(theirs, abs=published.OPENOIL_EVAPORATION_TOLERANCE)


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="8.2 points: the peer lumps the light ends (see below)")
def test_evaporation_of_the_crude_in_the_first_hours_of_a_cold_calm(shared_data):
    record, wind, sea_c, _ = KNOWN_MISS
    oil = shared_data / "oils" / f"{record}.json"
    _, theirs, ours = evaporated(shared_data, record, oil, wind, sea_c, **LIKE_FOR_LIKE)[0]
    assert ours == pytest.approx(theirs, abs=published.OPENOIL_EVAPORATION_TOLERANCE)


@pytest.mark.parametrize(("wind", "sea_c"), WEATHERS)
def test_on_the_peers_own_components_evaporation_agrees_within_a_point(shared_data, monkeypatch, wind, sea_c):
    points_k, fractions = published.OPENOIL_COMPONENTS
    lumped = replace(BUILT_IN["Statfjord C"], boiling_points_k=points_k, mass_fractions=fractions)
    monkeypatch.setitem(BUILT_IN, "Lumped", lumped)
    for _, theirs, ours in evaporated(shared_data, "NO00087", "Lumped", wind, sea_c, **LIKE_FOR_LIKE):
        assert ours == pytest.approx(theirs, abs=0.01)
