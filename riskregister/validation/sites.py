"""Platforms, oil transfer and wind farms: BRISK II's Appendix D from its inputs."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from riskcalc.shipping.outflow.spills import tonnes_per_year
from riskcalc.shipping.parameters import Parameters
from riskcalc.shipping.sites.objects import Passing
from riskcalc.shipping.sites.platforms import Platform, any_valve_fails, platform
from riskcalc.shipping.sites.transfers import TransferSite, presence, transfer
from riskcalc.shipping.sites.windfarms import WindFarm, wind_farm
from riskregister.validation import published as p
from riskregister.validation.check import Check, Known, worst

OPERATION, FEEDER = "operation", "dedicated_vessel"


def per_10000_years(
    kind: str, operations: int, cause: str, parameters: Parameters | None = None
) -> NDArray[np.float64]:
    """Spills by size class."""
    sources = transfer(TransferSite("Site", kind, 57, 11, operations), [], parameters or Parameters())
    return 1e4 * np.sum([each.spills_per_year.sum(axis=0) for each in sources if each.cause == cause], axis=0)


def _cells(
    rows: Mapping[int, Sequence[float]], first_class: int, kind: str, cause: str, parameters: Parameters | None = None
) -> dict[str, tuple[float, float]]:
    return {
        f"{operations} operations, class {size}": (
            printed,
            per_10000_years(kind, operations, cause, parameters)[size - 1],
        )
        for operations, row in rows.items()
        for size, printed in enumerate(row, first_class)
    }


def offshore_sites() -> Iterator[Check]:
    published = Parameters()
    (russian,) = platform(
        Platform("D-6", 55, 20, aggregated_spills_per_year=1e-3, aggregated_spill_t=1500), [], published
    )
    yield Check(
        "Russian platform (t/year)", "BRISK II, Table D-2", 1.2, tonnes_per_year(russian.spills_per_year).sum(), 0.05
    )
    polish = [source for width_m in (35, 10) for source in platform(Platform("P", 55, 18, width_m), [], published)]
    ours = 1e4 * sum(each.spills_per_year.sum() for each in polish if each.cause == FEEDER)
    known = Known(31.17, "The table's own cells add up to 31.17.")
    yield Check(
        "Polish platforms, dedicated vessels: spills in 10,000 years",
        "BRISK II, Table D-4",
        31.41,
        ours,
        0.005,
        known=known,
    )
    yield Check("Any of 7 riser valves fails", "BRISK II, D.2.3", 0.038, any_valve_fails(7, 0.0055), 5e-4)

    d6, d7 = ({operations: rows[which] for operations, rows in p.BRISK_D6_D7.items()} for which in (0, 1))
    yield worst(
        "Ship-to-ship transfer: spills in 10,000 years", "BRISK II, Table D-6", _cells(d6, 1, "sts", OPERATION), 0.05
    )
    yield worst("The same from feeder collisions", "BRISK II, Table D-7", _cells(d7, 4, "sts", FEEDER), 0.005)
    pairs = {
        f"{operations} operations": (printed, presence(TransferSite("Site", "sts", 57, 11, operations), published))
        for operations, printed in p.BRISK_D8.items()
    }
    yield worst("Share of the time with a transfer", "BRISK II, Table D-8", pairs, 5e-5)

    d9 = _cells(p.BRISK_D9, 1, "bunkering", OPERATION)
    yield worst("Bunkering: spills in 10,000 years", "BRISK II, Table D-9", d9, 0.51, 3e-4)
    known = Known(8058, 'Its "Other area" fits 14 operations, and Table 5-1 has 22.', 5e-4)
    ours = per_10000_years("bunkering", 2865, OPERATION).sum()
    yield Check(
        "Bunkering: the total, from 2,865 operations", "BRISK II, Table D-9", 8037, ours, share=3e-4, known=known
    )

    quarter, d10 = Parameters({"object.tanker_share": 0.25}), {n: row for n, (row, _) in p.BRISK_D10.items()}
    cells = _cells(d10, 3, "bunkering", FEEDER, quarter)
    yield worst("Bunkering, feeder collisions, with 25 % tankers", "BRISK II, Table D-10", cells, 0.05)
    feeders = per_10000_years("bunkering", 2865, FEEDER)
    why = "The table fits 25 % tankers and leaves out a site. We take the text's 26 % and all 2,865 operations."
    yield Check(
        "The total, from the stated inputs", "BRISK II, Table D-10", 59.5, feeders.sum(), 0.05, known=Known(60.2, why)
    )
    ours = float(tonnes_per_year(feeders / 1e4))
    known = Known(11.2, "With 25 % tankers and Table D-9's 2,857 operations, the model gives the printed figure.")
    yield Check("Bunkering, feeder collisions (t/year)", "BRISK II, D.3.2", 10.89, ours, 0.005, known=known)

    ours = per_10000_years("terminal", 89, OPERATION).sum() / 1e4
    yield Check("Terminal with 89 operations: spills a year", "BRISK II, D.3.3", 2.5e-2, ours, 5e-4)
    farm = WindFarm("Farm", "POLYGON ((14 55, 14.1 55, 14.1 55.1, 14 55))")
    (hit,) = wind_farm(farm, [Passing("leg", 0, 1e4, 1 / 3e-4, False)], published)
    ours = hit.spills_per_year.sum() / (hit.accidents_per_year or np.nan)
    yield Check("Spills per collision, with 26 % tankers", "BRISK II, D.5.2", 0.048, ours, 5e-4)
