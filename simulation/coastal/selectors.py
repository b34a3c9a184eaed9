"""What a coastal study's calculations read."""

from collections import defaultdict
from functools import cached_property

from accidents.selectors import spill_sizes
from core.calculations import CalculationName, require
from core.errors import InputError
from riskcalc import coastal
from riskcalc.drift.inputs import Environment
from riskcalc.metocean import Box
from riskcalc.metocean.coverage import distance_km
from simulation._oil import drift_oil
from simulation.coastal import points
from simulation.coastal._types import (
    ArrivalInputs,
    ArrivalOutput,
    CoastalRiskInputs,
    CoastalRiskOutput,
    PointInputs,
    PointOutput,
    SizeBasis,
    SpillHistory,
    WeightInputs,
    WindInputs,
    WindOutput,
    WindTable,
)
from simulation.coastal.models import AccidentSite, CoastalPoint, CoastalStudy, SizeClass
from simulation.metocean import selectors as metocean
from spills.scenarios.selectors import code_order

WINDS = CalculationName[WindInputs, WindOutput]("coastal-winds")
ARRIVALS = CalculationName[ArrivalInputs, ArrivalOutput]("coastal-arrivals")
RISK = CalculationName[CoastalRiskInputs, CoastalRiskOutput]("coastal-risk")
POINT_ARRIVALS = CalculationName[PointInputs, PointOutput]("point-arrivals")
MAX_SCENARIOS = 10_000
Cells = WindTable


def entered_winds(study: CoastalStudy) -> tuple[dict[int | None, Cells], list[str]]:
    """By site, None for the common table, and scaled to 1; with notices. A table far from 1 is refused."""
    found: dict[AccidentSite | None, Cells] = defaultdict(list)
    for case in study.winds.active().exclude(site__retired=True).select_related("site").order_by("site", "pk"):
        found[case.site].append([case.speed_m_s, coastal.from_degrees(case.direction), case.probability])
    tables, notices = {}, []
    for site, cells in found.items():
        cells.sort(key=lambda cell: cell[:2])
        shares, said = coastal.normalised([cell[2] for cell in cells], f"The wind probabilities of {site or study}")
        tables[site.pk if site else None] = [[*cell[:2], share] for cell, share in zip(cells, shares, strict=True)]
        notices += said
    return tables, notices


class Reading:
    """One study's records. Sites and sizes are ordered by place and mass, so that a new name reruns nothing."""

    def __init__(self, study: CoastalStudy) -> None:
        self.study = study
        self.sites: list[AccidentSite] = list(study.sites.active().order_by("latitude", "longitude", "pk"))
        self.sizes: list[SizeClass] = list(study.sizes.active().order_by("mass_t", "pk"))
        self.boxes = [Box.around(site.latitude, site.longitude, study.domain_km) for site in self.sites]

    @cached_property
    def points(self) -> list[CoastalPoint]:
        if found := points.within(self.boxes, self.study.operator_id):
            return found
        raise InputError(f"No coastal point lies within {self.study.domain_km:g} km of a site. Load coastal-points.")

    @cached_property
    def winds(self) -> tuple[list[Cells], list[str]]:
        """By site, with notices."""
        if self.study.wind:
            derived = require(WINDS, self.study).output
            notices = list(derived["notices"])
            if self.study.winds.active().exists():
                notices.append("The entered wind table is not used, because the study names a wind dataset.")
            return derived["tables"], notices
        tables, notices = entered_winds(self.study)
        if lacking := [site.name for site in self.sites if site.pk not in tables and None not in tables]:
            raise InputError(f"No wind table for {', '.join(lacking)}. Load wind-tables, or name a wind dataset.")
        return [tables.get(site.pk) or tables[None] for site in self.sites], notices

    def drift_inputs(self) -> ArrivalInputs:
        """All that arrival times depend on: no name, rate, area or probability."""
        study, winds = self.study, self.winds[0]
        if (count := len(self.sizes) * sum(map(len, winds))) > MAX_SCENARIOS:
            raise InputError(f"The study has {count:,} scenarios, and the limit is {MAX_SCENARIOS:,}. Split it.")
        metocean.require_usable(study.operator_id, coastline=study.coastline)
        self._require_current_direction()
        return {
            "mode": study.mode,
            "seed": study.seed,
            "oil": {**drift_oil(study.oil), "assumed": []},
            "settings": {
                "hours": study.hours,
                "windage": study.windage,
                "particles": study.particles,
                "diffusivity_m2_s": study.diffusivity_m2_s,
            },
            "current_speed_m_s": study.current_speed_m_s,
            "current_towards_deg": study.current_towards_deg,
            "sea_temperature_c": (
                Environment.sea_temperature_c if study.sea_temperature_c is None else study.sea_temperature_c
            ),
            "points": points.circles(self.points),
            "masses_t": [size.mass_t for size in self.sizes],
            "sites": [
                {
                    "latitude": site.latitude,
                    "longitude": site.longitude,
                    "terrain": metocean.terrain_spec(box, coastline=study.coastline),
                    "winds": [cell[:2] for cell in cells],
                }
                for site, box, cells in zip(self.sites, self.boxes, winds, strict=True)
            ],
        }

    def _require_current_direction(self) -> None:
        """The wind table's own check misses a current that the study was given later. A calm would send it south."""
        study = self.study
        if study.wind or not study.current_speed_m_s or study.current_towards_deg is not None:
            return
        calms = study.winds.active().exclude(site__retired=True).filter(direction__iexact="calm", probability__gt=0)
        if calms.exists():
            raise InputError("A calm gives a downwind current no direction. Enter the study's current_towards_deg.")

    def weight_inputs(self) -> WeightInputs:
        rates = [
            self.study.rate_per_km2_year if site.rate_per_km2_year is None else site.rate_per_km2_year
            for site in self.sites
        ]
        basis = self._size_basis()
        return {
            "hours": self.study.hours,
            "points": points.described(self.points),
            "sites": [
                {
                    "name": site.name,
                    "latitude": site.latitude,
                    "longitude": site.longitude,
                    "area_km2": site.area_km2,
                    "rate": rate,
                    "winds": cells,
                }
                for site, rate, cells in zip(self.sites, rates, self.winds[0], strict=True)
            ],
            "size_basis": basis,
            "sizes": [{"name": each.name, "mass_t": each.mass_t, "value": getattr(each, basis)} for each in self.sizes],
            "history": self._history() if None in rates or basis == "from_t" else None,
            "notices": [*self._assumed(), *self._beyond_domain(), *self.winds[1]],
        }

    def _size_basis(self) -> SizeBasis:
        for name in ("probability", "spills", "from_t"):
            given = [size.name for size in self.sizes if getattr(size, name) is not None]
            if len(given) == len(self.sizes):
                return name
            if given:
                raise InputError(f"Only {', '.join(sorted(given, key=code_order))} has {name}. Give it for all sizes.")
        raise InputError("Give each size class a probability, a number of spills, or from_t to follow the history.")

    def _history(self) -> SpillHistory:
        area = self.study.sea_area
        if area is None or area.retired or not area.outline:
            raise InputError("Enter the rate and the sizes' probabilities, or name a sea area with an outline.")
        limits_t = [size.from_t for size in self.sizes if size.from_t is not None]
        if limits_t and (len(limits_t) < len(self.sizes) or limits_t != sorted(set(limits_t))):
            raise InputError("Give from_t for every size class, rising with the classes' masses.")
        density_t_m3 = drift_oil(self.study.oil)["density_kg_m3"] / 1000
        found = spill_sizes(area, tuple(limit / density_t_m3 for limit in limits_t or [0.0]))
        if not found["years"]:
            raise InputError(f"No detected spills are loaded for {area}. Load some, or enter the rate and the sizes.")
        return {**found, "sea_area": area.name, "outline": area.outline}

    def _beyond_domain(self) -> list[str]:
        """Oil is not followed past a site's domain, so a point there would pass for one that it never comes to."""
        study, known, missed = self.study, points.known(self.study.operator_id), set[str]()
        reported = set(self.points)
        for site, box, cells in zip(self.sites, self.boxes, self.winds[0], strict=True):
            fastest_m_s = study.windage * max(cell[0] for cell in cells) + study.current_speed_m_s
            for point in known:
                followed = point in reported if study.mode == CoastalStudy.Mode.ELLIPSE else points.holds(box, point)
                away_km = distance_km((site.latitude, site.longitude), (point.latitude, point.longitude))
                if not followed and away_km - point.radius_km <= 3.6 * study.hours * fastest_m_s:
                    missed.add(point.name)
        notice = (
            f"Oil is followed to {study.domain_km:g} km from its site, but can drift farther in {study.hours} h. "
            f"Arrival at {', '.join(sorted(missed))} may be understated or left out. Widen domain_km."
        )
        return [notice] if missed else []

    def _assumed(self) -> list[str]:
        study = self.study
        found = [study.assumptions] if study.assumptions else []
        found.append("Winds are steady, so a point between the tracks of two directions can be missed.")
        if drift_oil(study.oil)["assumed"] and study.mode != CoastalStudy.Mode.ELLIPSE:
            found.append(f"Some properties of {study.oil} are assumed.")
        if not study.current_speed_m_s:
            found.append("No current is assumed.")
        elif study.current_towards_deg is None:
            found.append(f"The current of {study.current_speed_m_s:g} m/s is assumed to set downwind in each scenario.")
        if study.mode == CoastalStudy.Mode.ELLIPSE:
            found.append("Screening: the elliptical slick does not weather, and passes over land.")
        elif study.sea_temperature_c is None:
            found.append(f"A sea temperature of {Environment.sea_temperature_c:g} °C is assumed.")
        return found
