"""The columns that ship classes and traffic rows share, and those of the traffic table."""

from core.intake import Boolean, Choice, Column, Integer, Number, Text
from core.tables import Field
from riskcalc.shipping.outflow.spills import SUBSTANCES
from riskcalc.shipping.routes import lateral
from riskcalc.shipping.routes.classes import NO_CARGO
from riskcalc.shipping.routes.traffic import DIRECTIONS, SEASONS, SHIP_TYPES

_SHARE = Number(minimum=0, maximum=1)
_TYPES = {
    "container ship": "container",
    "cruise ship": "cruise",
    "bulk carrier": "dry_bulk",
    "ferry & roro": "ferry_roro",
    "ferry": "ferry_roro",
    "roro": "ferry_roro",
    "tanker": "liquid_bulk",
    "others": "other",
}


def _optional(
    name: str, kind: Number | Choice | Text, help: str = "", *, listed: bool = False, alias: str = ""
) -> Field:
    return Field(name, kind, required=False, listed=listed, help=help, aliases=(alias,) if alias else ())


YEAR = Column("year", Integer(minimum=1900, maximum=2200), aliases=("scenario_year",), help="Such as 2024 or 2036.")
SHIP_TYPE = Column("ship_type", Choice(SHIP_TYPES, _TYPES), aliases=("vessel_type",))
SIZE_CLASS = Column(
    "size_class", Integer(minimum=1, maximum=6), help="From 0, 500, 3,000, 10,000, 25,000 and 100,000 t deadweight."
)
ILLUSTRATIVE = Column("illustrative", Boolean(), required=False, help="Made up. Results that use it are marked.")
PROPERTIES = (
    _optional("speed_kn", Number(unit="kn", minimum=0.1, maximum=70), listed=True, alias="speed"),
    _optional("length_m", Number(unit="m", minimum=1, maximum=500), listed=True, alias="length"),
    _optional("breadth_m", Number(unit="m", above=0, maximum=130), alias="breadth"),
    _optional("draught_m", Number(unit="m", above=0, maximum=35), alias="draught"),
    _optional("dwt", Number(unit="t", above=0, maximum=700_000), "Deadweight."),
    _optional("gt", Number(above=0, maximum=500_000), "Gross tonnage."),
    _optional("loaded_share", _SHARE, "The rest sails in ballast."),
    _optional("cargo_t", Number(unit="t", minimum=0, maximum=700_000), "Of the substance, on a loaded ship."),
    _optional("substance", Choice((*SUBSTANCES, NO_CARGO)), "Of the cargo.", listed=True),
    _optional("bunker_t", Number(unit="t", minimum=0, maximum=30_000), "Fuel on board."),
    _optional("double_hull_share", _SHARE, "Ships with a double hull at the cargo tanks."),
    _optional("bunker_double_hull_share", _SHARE, "Ships with a double hull at the bunker tanks."),
    _optional("shadow_fleet_share", _SHARE, "Ships of the shadow fleet."),
)
TRAFFIC = (
    YEAR,
    Column("leg", Text(), help="A route leg. The name of a line that was split into legs stands for all of them."),
    Column("direction", Choice(DIRECTIONS), help="Forward is from the leg's from_node to its to_node."),
    Column("season", Choice(SEASONS), required=False, help="Empty is all_year. The seasons' rows add up."),
    SHIP_TYPE,
    SIZE_CLASS,
    _optional("subclass", Text(max_length=60), "Tells apart several rows of one class, such as by cargo.", listed=True),
    Column(
        "passages_per_year",
        Number(unit="1/year", minimum=0, maximum=1_000_000),
        label="Passages",
        aliases=("passages",),
        help="Those made within the season.",
    ),
    *PROPERTIES,
    _optional(
        "lateral_mean_m",
        Number(unit="m", minimum=-lateral.MAX_OFFSET_M, maximum=lateral.MAX_OFFSET_M),
        "From the leg's axis, positive to the ship's own starboard. Empty is 0.",
    ),
    _optional(
        "lateral_sd_m",
        Number(unit="m", minimum=lateral.MIN_SD_M, maximum=lateral.MAX_OFFSET_M),
        "Of a normal distribution. Give this or lateral_mixture.",
    ),
    _optional("lateral_mixture", Text(max_length=500), f"In metres, with weights: {lateral.EXAMPLE}"),
    ILLUSTRATIVE,
)
