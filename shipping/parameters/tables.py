"""The parameter set and its departures. The tables of measures and groundings are in their own modules."""

import copy
import math
from collections.abc import Iterator

from core.access import Actor
from core.errors import InputError
from core.intake import Boolean, Column, Number, Text
from core.tables import Field, Load, Query, RecordTable, Row, Table, register
from riskcalc.errors import InvalidInputError
from riskcalc.shipping.parameters import Parameters, find, published
from shipping.parameters import selectors, tables_groundings, tables_measures
from shipping.parameters.models import ParameterDeparture

__all__ = ["Departures", "ShippingParameters", "tables_groundings", "tables_measures"]


@register
class ShippingParameters(Table):
    name, title, group = "shipping-parameters", "Model parameters", "Shipping"
    help = "Every number of the ship accident model. To change one, add a row to parameter-departures."
    key = ("name",)
    filters = ("topic", "departs", "assumed")
    columns = (
        Column("name", Text()),
        Field("topic", Text(), listed=False, help="The first part of the name."),
        Column("value", Number(), label="Present value"),
        Column("published_value", Number(), help="Or the value that comes with the register, where it is assumed."),
        Column("unit", Text()),
        Column("departs", Boolean()),
        Column("assumed", Boolean(), help="The report gives no such value."),
        Column("source", Text()),
        Column("meaning", Text()),
        Field("minimum", Number(), listed=False),
        Field("maximum", Number(), listed=False, required=False),
        Field("reason", Text(), listed=False, required=False, help="Of the departure."),
    )

    def generate(self, actor: Actor, query: Query) -> Iterator[Row]:
        from riskcalc.shipping.mitigation.pilotage import SHARE_PREFIX

        departures = {each["name"]: each for each in selectors.departures()}
        # Appendix C's 504 cells come last, or they would bury the rest.
        for each in sorted(published().values(), key=lambda each: each.name.startswith(SHARE_PREFIX)):
            departure = departures.get(each.name, {})
            yield {
                "name": each.name,
                "topic": each.name.partition(".")[0],
                "value": float(departure.get("value", each.value)),
                "published_value": float(each.value),
                "unit": each.unit,
                "departs": bool(departure),
                "assumed": each.assumed,
                "source": each.source,
                "meaning": each.help,
                "minimum": float(each.minimum) if math.isfinite(each.minimum) else None,
                "maximum": float(each.maximum) if math.isfinite(each.maximum) else None,
                "reason": departure.get("reason"),
            }

    def notices(self, actor: Actor, query: Query) -> list[str]:
        return [fault] if (fault := selectors.parameter_fault()) else []


@register
class Departures(RecordTable):
    name, title, group = "parameter-departures", "Parameter departures", "Shipping"
    help = "Values used in place of those in shipping-parameters. Retire a row to go back to the published value."
    model = ParameterDeparture
    key = ("name",)
    columns = (
        Column("name", Text(), aliases=("parameter",), help="As in shipping-parameters."),
        Column("value", Number(), help="In the parameter's unit. Shares are fractions, not percentages."),
        Column("reason", Text(2000, multiline=True), help="Why the published value does not hold here."),
    )
    whole_file = False  # A file's rows may change a distribution together, so their sum is checked at the end.

    def check(self, record: ParameterDeparture) -> Iterator[tuple[str, str]]:
        record.name = record.name.lower()
        column = "name"
        try:
            parameter = find(record.name)
            column = "value"
            parameter.check(record.value)
            if parameter.distribution and not self.whole_file:
                others = ParameterDeparture.objects.active().exclude(pk=record.pk).values_list("name", "value")
                Parameters(dict(others) | {record.name: record.value})
        except InvalidInputError as error:
            yield column, str(error)

    def load(self, load: Load) -> None:
        for_file = copy.copy(self)
        for_file.whole_file = True
        RecordTable.load(for_file, load)
        if fault := selectors.parameter_fault():
            raise InputError(f"Nothing was stored. {fault}")

    def notices(self, actor: Actor, query: Query) -> list[str]:
        return [fault] if (fault := selectors.parameter_fault()) else []
