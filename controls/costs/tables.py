"""Cost functions and conversions. Importing ``result_tables`` registers those too."""

import re
from collections.abc import Iterator
from typing import Any

from django.db.models import Q

from controls.costs import selectors
from controls.costs.models import Conversion, SpillCost
from controls.costs.result_tables import COMPONENTS
from core.access import Actor
from core.accounts.selectors import operator_of
from core.errors import InputError
from core.intake import Choice, Column, Integer, Number, Text
from core.tables import Field, Incoming, Load, Query, RecordTable, Reference, register
from core.tables.common_columns import optional_operator
from installations.models import SeaArea
from riskcalc.costs import FORMS, MAX_EXPONENT, CostFunction
from riskcalc.shipping.outflow.spills import SUBSTANCES
from spills.oils.models import Oil
from spills.risk.indexes import COMPARTMENTS

OPERATOR = optional_operator("Without one it is shared with every operator.")
AMOUNT, YEAR = Number(minimum=0, maximum=selectors.MAX_AMOUNT), Integer(1900, 2200)
MONEY = (Column("currency", Text(max_length=3), help="Such as USD, EUR or NOK."), Column("price_year", YEAR))
CITATION = Field("citation", Text(max_length=2000, multiline=True), required=False, listed=False, aliases=("source",))


class ShareableTable(RecordTable):
    group = "Decisions"

    def store(self, load: Load, rows: list[Incoming], *, tolerant: bool = False) -> None:
        """An operator's file that has no operator column holds that operator's own rows."""
        own = operator_of(load.actor)
        for row in rows if own else ():
            row.values.setdefault("operator", str(own))
        super().store(load, rows, tolerant=tolerant)

    def check(self, record: Any) -> Iterator[tuple[str, str]]:
        if not re.fullmatch("[A-Za-z]{3}", record.currency):
            yield "currency", "must be a code of three letters, such as EUR"
        record.currency = record.currency.upper()


@register
class CostFunctions(ShareableTable):
    name = "cost-functions"
    title = "Cost functions"
    help = (
        "What a spill costs. An operator's own function wins over a shared one, then the smaller sea area, then the "
        "one that names the oil. Where none applies, the published 35,951 x tonnes^0.68 USD does."
    )
    model = SpillCost
    key = ("operator", "name")
    filters = ("operator", "sea_area", "component")
    sheet_order = 520
    columns = (
        Column("name", Text()),
        OPERATOR,
        Column("component", COMPONENTS, required=False, help="Cleanup and damage add up. Empty is total: both in one."),
        Reference("sea_area", model=SeaArea, required=False, aliases=("area",), help="Empty is all waters."),
        Reference("oil", model=Oil, required=False, help="For scenarios with this oil. Empty is any."),
        Column("substance", Choice(SUBSTANCES), required=False, help="For ships' spills of this. Empty is any."),
        Column("compartment", Choice(COMPARTMENTS), required=False, help="Whose mass is priced. Empty is released."),
        Column("form", Choice(FORMS, {"power_law": "power", "tabulated": "table"})),
        Column("coefficient", AMOUNT, required=False, help="Power: the cost of 1 t. Linear: the cost per tonne."),
        Column("exponent", Number(above=0, maximum=MAX_EXPONENT), required=False, help="Of a power law."),
        Field("fixed_cost", AMOUNT, required=False, listed=False, help="Added for any mass above 0."),
        Field(
            "points",
            Text(max_length=8000, multiline=True),
            required=False,
            listed=False,
            help="Of a table: tonnes and the whole cost, as in 1: 20000; 100: 900000. The last slope goes on.",
        ),
        *MONEY,
        CITATION,
    )

    def check(self, record: SpillCost) -> Iterator[tuple[str, str]]:
        yield from super().check(record)
        needed = {"power": ("coefficient", "exponent"), "linear": ("coefficient",), "table": ("points",)}[record.form]
        for name in ("coefficient", "exponent", "points"):
            if (getattr(record, name) not in (None, "")) != (name in needed):
                yield name, f"{'is needed for' if name in needed else 'must be empty in'} the form {record.form}"
        try:
            if record.points:
                CostFunction("table", points=selectors.parse_pairs(record.points))
        except (InputError, ValueError) as error:
            yield "points", str(error)
        if record.oil and record.substance:
            yield "substance", "is for ships, and an oil for scenarios. Give one of them"
        if record.sea_area and not record.sea_area.outline:
            yield "sea_area", "has no outline, so no spill can be placed in it"

    def notices(self, actor: Actor, query: Query) -> list[str]:
        found = []
        for each in SpillCost.objects.restrict(actor).active().exclude(currency__iexact="USD"):
            rates = Conversion.objects.active().filter(Q(operator=None) | Q(operator=each.operator_id))
            if not rates.filter(currency__iexact=each.currency, price_year=each.price_year).exists():
                found.append(f"{each}: give a rate for {each.currency} of {each.price_year} in cost-conversions.")
        return found


@register
class CostConversions(ShareableTable):
    name = "cost-conversions"
    title = "Cost conversions"
    help = "Exchange rates and price indexes for cost functions. None is built in. An operator's own row wins."
    model = Conversion
    key = ("operator", "currency", "price_year")
    sheet_order = 530
    columns = (
        *MONEY,
        OPERATOR,
        Column("usd_per_unit", Number(above=0, maximum=1e6), help="The exchange rate in the price year. 1 for USD."),
        Column("to_price_year", YEAR, required=False, help="Empty keeps the price year."),
        Column(
            "price_index_ratio",
            Number(above=0, maximum=1000),
            required=False,
            help="The USD price index of to_price_year, divided by that of price_year.",
        ),
        CITATION,
    )

    def check(self, record: Conversion) -> Iterator[tuple[str, str]]:
        yield from super().check(record)
        moves = record.to_price_year not in (None, record.price_year)
        if record.currency == "USD" and record.usd_per_unit != 1:
            yield "usd_per_unit", "must be 1 for USD"
        if moves and record.price_index_ratio is None:
            yield "price_index_ratio", "is needed to reach another price year"
        if not moves and record.price_index_ratio not in (None, 1):
            yield "to_price_year", "must name the other year that the index ratio leads to"
