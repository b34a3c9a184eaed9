"""The leak history."""

from collections.abc import Iterable

from barriers.register.columns import ASSUMED, GROUP, SOURCE, YEAR
from barriers.register.models import MAX_EXPOSURE_YEARS, MAX_LEAKS, LeakCount, LeakExposure, StatedLeaks
from core.intake import Choice, Column, Integer, Number
from core.tables import RecordTable, register
from installations.tables import INSTALLATION
from riskcalc.leaks import PHASES, SHARE_TOLERANCE, SIZES

SHARE_COLUMNS = {"size": [f"{name}_share" for name in SIZES], "phase": [f"{name}_share" for name in PHASES]}
QUANTITY_COLUMNS = {"frequency": ["frequency_per_year"], **SHARE_COLUMNS}


@register
class LeakHistory(RecordTable):
    name, title, group = "leak-history", "Leak history", GROUP
    help = (
        "Process leaks of 0.1 kg/s or more. Record a year without leaks as 0: a year with no row is not counted. "
        "Where the incident log holds more leaks in a year, it counts instead."
    )
    model = LeakCount
    key = filters = ("installation", "year", "size", "phase")
    sheet_order = 150
    columns = (
        INSTALLATION,
        YEAR,
        Column(
            "size",
            Choice(SIZES),
            required=False,
            aliases=("size_class", "leak_size"),
            help="Small is 0.1 to 1 kg/s, medium 1 to 10, large over 10. Empty if unknown.",
        ),
        Column("phase", Choice(PHASES, {"oil": "liquid"}), required=False, help="Empty if unknown."),
        Column("leaks", Integer(minimum=0, maximum=MAX_LEAKS), aliases=("count", "number_of_leaks")),
    )


@register
class LeakExposures(RecordTable):
    name, title, group = "leak-exposure", "Leak exposure", GROUP
    help = "For a year that was not one whole year of operation. If it has no leak history, it counts as free of leaks."
    model = LeakExposure
    key = filters = ("installation", "year")
    sheet_order = 160
    columns = (
        INSTALLATION,
        YEAR,
        Column("exposure_years", Number(above=0, maximum=MAX_EXPOSURE_YEARS), help="0.5 for half a year."),
    )


@register
class StatedLeakFigures(RecordTable):
    name, title, group = "stated-leaks", "Stated leak figures", GROUP
    help = "A year's leak frequency, size shares or phase shares from another source. The year's own counts win."
    model = StatedLeaks
    key = filters = ("installation", "year", "quantity")
    sheet_order = 170
    columns = (
        INSTALLATION,
        YEAR,
        Column("quantity", Choice(tuple(QUANTITY_COLUMNS)), help="What the row states. Leave the other figures empty."),
        Column(
            "frequency_per_year", Number(unit="1/year", minimum=0, maximum=MAX_LEAKS), required=False, label="Frequency"
        ),
        *(
            Column(name, Number(minimum=0, maximum=1), required=False, help=f"The {quantity} shares add up to 1.")
            for quantity, names in SHARE_COLUMNS.items()
            for name in names
        ),
        SOURCE,
        ASSUMED,
    )

    def check(self, record: StatedLeaks) -> Iterable[tuple[str, str]]:
        for quantity, names in QUANTITY_COLUMNS.items():
            given = {name: value for name in names if (value := getattr(record, name)) is not None}
            if quantity != record.quantity:
                yield from ((name, f'belongs in a row whose quantity is "{quantity}"') for name in given)
            elif not given:
                yield names[0], "is required"
            elif quantity in SHARE_COLUMNS and abs((total := sum(given.values())) - 1) > SHARE_TOLERANCE:
                yield names[0], f"the {quantity} shares add up to {total:.4g}, not to 1"
