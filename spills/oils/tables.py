from collections.abc import Iterable
from typing import Any

from core.intake import Choice, Column, Number, Text
from core.tables import Field, Load, RecordTable, register
from riskcalc.errors import InvalidInputError
from riskcalc.oils.assay import BASES, KINDS, RANGES
from riskcalc.oils.distillation import EXAMPLE, parse_cuts
from spills.oils import assays
from spills.oils.models import Oil

OIL_KIND = Choice(KINDS, {"crude oil": "crude", "diesel": "distillate", "heavy fuel oil": "residual"})
CUTS_BASIS = Choice(BASES, {"weight": "mass", "mass fraction": "mass", "volume fraction": "volume"})


def _measured(name: str, unit: str, **options: Any) -> Field:
    least, most = RANGES[name]
    return Field(name, Number(unit=unit, minimum=least, maximum=most), required=False, **options)


@register
class Oils(RecordTable):
    name = "oils"
    title = "Oils"
    help = (
        "Crude oils and fuels, from a table or an ADIOS JSON record. Authorities and site administrators keep their "
        "properties. Drift needs the density and the viscosity with its temperature, and estimates the rest."
    )
    model = Oil
    key = ("name",)
    sheet_order = 20
    columns = (
        Column("name", Text(), aliases=("oil",)),
        _measured("density_kg_m3", "kg/m3", label="Density", aliases=("density",), help="At 15 °C."),
        Column("viscosity_cp", Number(unit="cP", above=0), required=False, label="Viscosity", aliases=("viscosity",)),
        _measured("viscosity_temperature_c", "°C"),
        _measured("pour_point_c", "°C", aliases=("pour_point",)),
        Field(
            "source",
            Text(max_length=2000, multiline=True),
            path="citation",
            required=False,
            aliases=("reference", "citation"),
            help="Where the properties come from.",
        ),
        Column("kind", OIL_KIND, required=False, help="Decides the estimates. Empty counts as crude."),
        Field(
            "cuts",
            Text(max_length=8000, multiline=True),
            required=False,
            listed=False,
            label="Distillation cuts",
            aliases=("distillation", "distillation_cuts"),
            help=f"How much has distilled at each temperature, as {EXAMPLE}. K and F work too.",
        ),
        Field("cuts_basis", CUTS_BASIS, required=False, listed=False, help="Empty counts as mass."),
        _measured("max_water_fraction", "", listed=False, help="Of the emulsion. 0 if the oil forms none."),
        _measured("emulsion_onset", "", listed=False, help="The evaporated fraction at which water uptake starts."),
        _measured(
            "interfacial_tension_n_m",
            "N/m",
            listed=False,
            label="Interfacial tension",
            aliases=("interfacial_tension",),
            help="Against sea water.",
        ),
    )

    def check(self, record: Oil) -> Iterable[tuple[str, str]]:
        try:
            parse_cuts(record.cuts)
        except InvalidInputError as error:
            yield "cuts", str(error)

    def load(self, load: Load) -> None:
        assays.load_oils(self, load)
