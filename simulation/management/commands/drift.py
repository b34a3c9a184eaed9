import re
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.intake import DateTime, Integer, Kind, Latitude, Longitude, Number, parse_value
from core.management import base
from core.tables import exports
from core.work import progress
from riskcalc.drift.inputs import Environment, Settings, Spill
from riskcalc.errors import InvalidInputError
from riskcalc.metocean import MetoceanError, Source
from riskcalc.metocean.coverage import when
from riskcalc.oils import BUILT_IN
from simulation.metocean.opening import open_forcing
from simulation.single import oil as oils
from simulation.single.run import COLUMNS, run_spill

SEED = 1  # A study's default too.
PROCESSES = ("evaporation", "emulsification", "entrainment", "sedimentation", "degradation", "stranding", "refloating")
# Fields of Environment that are assumed unless given: their words and units.
SEA = {
    "sea_temperature_c": ("sea temperature", "°C"),
    "water_depth_m": ("water depth", "m"),
    "suspended_solids_mg_l": ("suspended solids", "mg/l"),
}


def typed(kind: Kind) -> Callable[[str], object]:
    """Reads an option as a file's cell is read."""

    def parse(text: str) -> object:
        try:
            value = parse_value(kind, text)
        except InputError as error:
            raise ArgumentTypeError(str(error)) from None
        if value is None:
            raise ArgumentTypeError(f'"{text}" is not a {kind.describe()}')
        return value

    return parse


class Command(base.Command):
    help = "Simulate one spill, and write its position and oil budget for each hour. Built-in oils need no database."
    needs_database = False
    examples = (
        'drift --lat 55.6 --lon 7.8 --oil "Statfjord C" --mass-t 100 --start 2001-03-01T00:00Z --hours 48 \\\n'
        "      --wind 8@270 --current 0.1@0 --map spill.png",
        "drift --lat 58.1 --lon -1 --oil record.json --mass-t 500 --start 2024-05-01 --hours 120 \\\n"
        "      --duration-h 24 --depth-m 50 --wind wind.nc --current current.nc -o budget.csv",
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        # argparse takes only plain decimals for negative numbers, and -25,5 or -2.5e1 for an option.
        parser._negative_number_matcher = re.compile(r"-[.,]?\d")

        def add(name: str, kind: Kind, help: str, metavar: str = "N", **options: Any) -> None:
            help += " (default: %(default)g)" if "default" in options else ""
            parser.add_argument(name, type=typed(kind), help=help, metavar=metavar, **options)

        add("--lat", Latitude(), "degrees north", required=True)
        add("--lon", Longitude(), "degrees east; west is negative", required=True)
        parser.add_argument(
            "--oil", required=True, help=f"{', '.join(BUILT_IN)}, an oil of the register, or an ADIOS JSON file"
        )
        add("--mass-t", Number("t", above=0), "the whole spill", required=True)
        add("--start", DateTime(), "UTC unless it names a zone", required=True, metavar="TIME")
        add("--hours", Number("h", above=0), "how long to simulate, from the start", required=True)
        parser.add_argument("--wind", required=True, metavar="FILE|SPEED@FROM_DEGREES", help="in m/s, at 10 m")
        parser.add_argument("--current", required=True, metavar="FILE|SPEED@TOWARDS_DEGREES", help="in m/s; 0 for none")
        add("--duration-h", Number("h", minimum=0), "of the release; 0 is at once", default=Spill.duration_h)
        add("--depth-m", Number("m", minimum=0), "of the release; 0 is at the surface", default=Spill.depth_m)
        add("--outlet-diameter-m", Number("m"), "of a subsea release", default=Spill.outlet_diameter_m)
        add("--oil-temperature-c", Number("°C"), "of a subsea release (default: the sea's)")
        add("--windage", Number(), "the share of the wind's speed that moves floating oil", default=Settings.windage)
        add("--diffusivity", Number(), "horizontal, in m2/s", default=Settings.diffusivity_m2_s)
        for name, (words, unit) in SEA.items():
            deeper = ", or the release's depth if that is more" if name == "water_depth_m" else ""
            add(
                f"--{name.replace('_', '-')}",
                Number(unit),
                f"{words} (default: {getattr(Environment, name):g}{deeper})",
            )
        add("--particles", Integer(), "how many stand for the spill", default=Settings.particles)
        add("--step-s", Number("s"), "the longest time step", default=Settings.step_s)
        add("--seed", Integer(0, 2**32 - 1), "of the random numbers", default=SEED)
        add("--film-mm", Number("mm", above=0), "hold the slick at this thickness, with no spreading")
        parser.add_argument(
            "--without", action="append", default=[], choices=PROCESSES, metavar="PROCESS", help=", ".join(PROCESSES)
        )
        parser.add_argument(
            "--from-register", action="store_true", help="take the register's properties for a built-in oil too"
        )
        parser.add_argument("--format", choices=("csv", "json"), help="default: FILE's ending, else csv")
        parser.add_argument("--map", metavar="FILE.png", help="draw the track, and the oil at the end")
        base.add_output_argument(parser)

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            self._drift(options)
        except (InvalidInputError, MetoceanError) as error:
            raise InputError(str(error)) from error

    def _drift(self, options: dict[str, Any]) -> None:
        if options["map"] is not None and Path(options["map"]).suffix.lower() != ".png":
            raise InputError("The map is a PNG image: give --map a name that ends in .png.")
        spill, settings, (sea, notices) = _spill(options), _settings(options), _sea(options)
        wind, current = _forcing(options["wind"], "wind"), _forcing(options["current"], "current")
        oil = None if options["from_register"] else oils.without_database(options["oil"], notices)
        if oil is None:
            self.start_database()
            oil = oils.from_register(options["oil"])
        if oil.assumed:
            notices.append(f"{oil.name}, assumed: {' '.join(oil.assumed)}")

        format_ = options["format"] or ("json" if (options["output"] or "").lower().endswith(".json") else "csv")
        picture = base.output_file(options["map"]) if options["map"] else nullcontext()
        with picture as image, base.output_file(options["output"]) as out:
            with progress.task("Simulating (the first run also compiles the model)"):
                outcome = run_spill(
                    spill, oil, wind, current, settings, sea=sea, seed=options["seed"], keep_particles=bool(image)
                )
            for notice in (*notices, *outcome.notices):
                self.say(notice)
            if image:
                from simulation.single.picture import write_png  # Loads matplotlib.

                title = f"{spill.mass_t:,.6g} t of {oil.name}, {settings.hours:g} h after {when(spill.start_s)} UTC"
                write_png(outcome.run, spill, title, [*outcome.notices, *notices], image)
            exports.write_rows(COLUMNS, outcome.rows(), format_, out)


def _forcing(text: str, variable: str) -> Source:
    try:
        return open_forcing(text, variable)
    except InputError as error:
        if isinstance(error.__cause__, FileNotFoundError):
            raise InputError(f"{error} --{variable} takes a file, or a speed and degrees such as 0.5@270.") from error
        raise


def _spill(options: dict[str, Any]) -> Spill:
    return Spill(
        options["lat"],
        options["lon"],
        options["start"].timestamp(),
        options["mass_t"],
        duration_h=options["duration_h"],
        depth_m=options["depth_m"],
        temperature_c=options["oil_temperature_c"],
        outlet_diameter_m=options["outlet_diameter_m"],
    )


def _settings(options: dict[str, Any]) -> Settings:
    changed: dict[str, Any] = dict.fromkeys(options["without"], False)
    if options["film_mm"] is not None:
        changed |= {"spreading": False, "fixed_thickness_m": options["film_mm"] / 1000}
    return Settings(
        options["hours"],
        particles=options["particles"],
        step_s=options["step_s"],
        windage=options["windage"],
        diffusivity_m2_s=options["diffusivity"],
        **changed,
    )


def _sea(options: dict[str, Any]) -> tuple[dict[str, float], list[str]]:
    """The sea's properties, and a notice of those that are assumed."""
    usual = {name: getattr(Environment, name) for name in SEA}
    usual["water_depth_m"] = max(usual["water_depth_m"], options["depth_m"])
    sea = {name: usual[name] if options[name] is None else options[name] for name in SEA}
    if 0 < sea["water_depth_m"] < options["depth_m"]:
        raise InputError(
            f"The release at {options['depth_m']:g} m lies below the seafloor at {sea['water_depth_m']:g} m."
        )
    assumed = [f"{words} {sea[name]:g} {unit}" for name, (words, unit) in SEA.items() if options[name] is None]
    return sea, [f"Assumed: {', '.join(assumed)}."] if assumed else []
