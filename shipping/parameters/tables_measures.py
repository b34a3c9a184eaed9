"""Scenarios, their measures, and a user's own collision consequences."""

from collections.abc import Iterator
from dataclasses import replace

from core.intake import Boolean, Choice, Column, Integer, Number, Text
from core.tables import RecordTable, Reference, register
from installations.tables import SEA_AREA
from riskcalc.errors import InvalidInputError
from riskcalc.shipping.mitigation.measures import MEASURES, Rule
from riskcalc.shipping.outflow.collision import FRACTION_LIMITS, HULLS, TANKS, SpillFractions
from riskcalc.shipping.routes.traffic import SHIP_TYPES
from shipping.parameters.models import CollisionSpillFractions, ShippingMeasure, ShippingScenario

SHARE = Number(minimum=0, maximum=1)
ASSUMPTIONS = Column("assumptions", Text(2000, multiline=True), required=False, help="What is assumed and not known.")
_SHIP_TYPE = Column("ship_type", Choice(SHIP_TYPES, {"tanker": "liquid_bulk"}), required=False, help="Empty is all.")
_MIN_DWT = Column("min_dwt", Number(unit="t", above=0), required=False, label="From DWT", help="Empty is all sizes.")


@register
class ShippingScenarios(RecordTable):
    name, title, group = "shipping-scenarios", "Shipping scenarios", "Shipping"
    help = "A traffic year with measures. Each starts from the baseline's measures, and its own overrule them."
    model = ShippingScenario
    key = ("name",)
    columns = (
        Column("name", Text(), aliases=("scenario",)),
        Column("traffic_year", Integer(1900, 2200), aliases=("year",)),
        Column("baseline", Boolean(), required=False, help="The situation in which the accidents were observed."),
        Column(
            "mileage_factor",
            Number(minimum=0, maximum=100),
            required=False,
            help="Growth of the miles that no route leg carries. Empty is 1.",
        ),
        Column("description", Text(2000, multiline=True), required=False),
    )

    def check(self, record: ShippingScenario) -> Iterator[tuple[str, str]]:
        other = ShippingScenario.objects.active().filter(baseline=True).exclude(pk=record.pk).first()
        if record.baseline and other and not record.retired:
            yield "baseline", f"{other} is the baseline already; set its baseline to no first"


@register
class ShippingMeasures(RecordTable):
    name, title, group = "shipping-measures", "Measures", "Shipping"
    help = (
        "The share of ships with a measure, by scenario and sea area. Where rows overlap, the scenario's own win "
        "over the baseline's, then the smaller area. With no row, ECDIS follows IMO's rule, hulls and shadow fleet "
        "follow the traffic, and the other measures are off."
    )
    model = ShippingMeasure
    key = ("scenario", "measure", "sea_area", "ship_type", "min_dwt")
    filters = ("scenario", "measure", "sea_area")
    columns = (
        Reference("scenario", model=ShippingScenario),
        Column("measure", Choice(MEASURES)),
        replace(SEA_AREA, required=False, help="Empty is everywhere."),
        replace(_SHIP_TYPE, help="Empty is all; for escort_towing and shadow_fleet it is tankers."),
        _MIN_DWT,
        Column("share", SHARE, help="Of those ships: 1 is all, and 0 switches the measure off."),
        Column(
            "pilotage_area",
            Integer(1, 20),
            required=False,
            help="For pilotage: the share then multiplies that of this area in BRISK II's Appendix C.",
        ),
        ASSUMPTIONS,
    )

    def check(self, record: ShippingMeasure) -> Iterator[tuple[str, str]]:
        try:
            Rule(record.measure, record.share, pilotage_area=record.pilotage_area or 0)
        except InvalidInputError as error:
            yield "pilotage_area", str(error)


def _fraction_class(number: int) -> Column:
    spans = [
        f"{100 * limits[number - 1]:g} to {100 * limits[number]:g} % of the {tank}"
        for tank, limits in FRACTION_LIMITS.items()
        if number < len(limits)
    ]
    return Column(f"class_{number}", SHARE, required=len(spans) > 1, help=f"Probability of {', or '.join(spans)}.")


@register
class SpillFractionTable(RecordTable):
    name, title, group = "collision-spill-fractions", "Collision spill fractions", "Shipping"
    help = "Your own model of what a struck ship spills. Ships that match no row keep the published simple model."
    model = CollisionSpillFractions
    key = ("tank", "hull", "ship_type", "min_dwt")
    columns = (
        Column("tank", Choice(TANKS), help="A cargo row is for a loaded ship."),
        Column("hull", Choice(HULLS), help="At that tank."),
        _SHIP_TYPE,
        _MIN_DWT,
        Column("no_spill", SHARE, help="Probability of less than 0.1 %. A row adds up to 1."),
        *map(_fraction_class, range(1, 7)),
        Column("reference", Text(2000, multiline=True), help="Where the figures come from."),
    )

    def check(self, record: CollisionSpillFractions) -> Iterator[tuple[str, str]]:
        try:
            SpillFractions(record.tank, record.hull, record.probabilities)
        except InvalidInputError as error:
            yield "class_6" if record.tank == "bunker" and record.class_6 else "no_spill", str(error)
