"""Between the register's oils and the drift model's: loading ADIOS records, and what an oil's page shows."""

from dataclasses import fields, replace
from typing import Any

from core.drawing.charts import Chart, Series
from core.errors import InputError
from core.intake import parse_value
from core.intake.documents import json_documents
from core.intake.encoding import as_utf8
from core.tables import Incoming, Load, RecordTable
from core.tables.columns import as_text
from core.text import fold
from riskcalc import oils
from riskcalc.errors import InvalidInputError
from riskcalc.oils import BUILT_IN, Assay, adios, estimates
from riskcalc.oils.distillation import KELVIN, format_cuts, parse_cuts, whole_curve
from spills.oils.models import Oil

MAX_ADIOS_BYTES = 20 * 2**20
PROPERTIES = tuple(each.name for each in fields(Assay) if each.name not in ("name", "source"))


def built_in(name: str) -> oils.Oil | None:
    return next((oil for known, oil in BUILT_IN.items() if fold(known) == fold(name)), None)


def assay_of(oil: Oil) -> Assay:
    return _assay({name: getattr(oil, name) for name in ("name", *PROPERTIES)})


def _assay(values: dict[str, Any]) -> Assay:
    try:
        cuts = parse_cuts(values["cuts"] or "")
    except InvalidInputError as error:
        raise InputError(f'The oil "{values["name"]}": {error}') from None
    given = {name: values[name] for name in ("name", *PROPERTIES) if values[name] is not None}
    return replace(Assay(**given), cuts=cuts)


def drift_oil(assay: Assay) -> oils.Oil:
    try:
        return oils.characterise(assay)
    except InvalidInputError as error:
        raise InputError(str(error)) from None


def departs_from_built_in(record: Oil) -> bool:
    """Whether the record bears a built-in oil's name but has other properties."""
    original = built_in(record.name)
    try:
        return original is not None and replace(drift_oil(assay_of(record)), name=original.name) != original
    except InputError:
        return True


def read_adios_file(data: bytes, encoding: str | None, notes: list[str]) -> tuple[Assay, str] | None:
    """The oil and its record's id, or None if the file is not an ADIOS record."""
    # Whatever the encoding, a record's keys are plain letters once the NULs of UTF-16 are gone.
    letters = data[:MAX_ADIOS_BYTES].replace(b"\0", b"")
    opens_as_json = letters.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith((b"{", b"["))
    if not opens_as_json or not (b'"sub_samples"' in letters or b'"adios_data_model_version"' in letters):
        return None
    if len(data) > MAX_ADIOS_BYTES:
        raise InputError(f"The file is larger than {MAX_ADIOS_BYTES // 2**20} MB, the limit for an ADIOS record.")
    documents = json_documents(as_utf8(data, encoding, notes))
    if len(documents) == 1 and isinstance(documents[0], list):
        documents = documents[0]
    if len(documents) != 1 or not adios.is_adios(documents[0]):
        raise InputError("An ADIOS file must hold exactly one oil's record.")
    try:
        return adios.read_adios(documents[0]), adios.record_id(documents[0])
    except InvalidInputError as error:
        raise InputError(str(error)) from None


def load_oils(table: RecordTable, load: Load) -> None:
    if record := read_adios_file(load.data, load.options.encoding, load.report.notes):
        rows = [_adios_row(table, load, *record)]
    else:
        rows = table.incoming(load)
    table.store(load, rows)
    changed = {fold(change.key) for change in load.report.changes}
    for oil in Oil.objects.all():
        if fold(oil.name) in changed and departs_from_built_in(oil):
            load.report.notes.append(
                f"{oil.name} now differs from the built-in oil of that name. Studies use the register's properties; "
                "`riskregister drift` does so only with --from-register."
            )


def _adios_row(table: RecordTable, load: Load, assay: Assay, record_id: str) -> Incoming:
    """Every column is set, so that a record loaded over another oil keeps none of that oil's properties."""
    texts = {name: as_text(value) for name, value in vars(assay).items()}
    texts |= {"cuts": format_cuts(assay.cuts), "source": assay.source[:2000]}
    constants = {table.column(name).name: text for name, text in load.constants.items()}
    if namesake := "name" not in constants and built_in(assay.name):
        texts["name"] = f"{assay.name} ({record_id or 'ADIOS'})"
        load.report.notes.append(
            f'The oil is named "{texts["name"]}", because {namesake.name} is built in. --set name= gives another name.'
        )
    values: dict[str, Any] = {}
    for name, text in (texts | constants).items():
        options = load.options if name in constants else replace(load.options, decimal=".")
        try:
            values[name] = parse_value(table.column(name).kind, text, options)
        except InputError as error:
            raise InputError(f"{'--set' if name in constants else 'In the ADIOS record,'} {name}: {error}") from None
    if not values["name"]:
        raise InputError("The oil has no name. Give one with --set name=NAME.")
    load.report.notes += drift_oil(_assay(values)).assumed
    return Incoming(1, values)


def distillation_chart(assay: Assay) -> Chart:
    if assay.cuts:
        curves = [("Given", assay.cuts, False)]
        if whole_curve(assay.cuts) != assay.cuts:
            curves.insert(0, ("Extended (assumed)", whole_curve(assay.cuts), True))
        basis = assay.cuts_basis or "mass"
    else:
        assert assay.density_kg_m3 is not None  # An oil without one gets no chart.
        estimated = estimates.cuts(estimates.api_gravity(assay.density_kg_m3))
        curves, basis = [("Estimated from the density (assumed)", estimated, True)], "volume"
    series = [
        Series(label, [cut[0] for cut in cuts], [cut[1] for cut in cuts], colour="#1a6fbd", dashed=dashed)
        for label, cuts, dashed in curves
    ]
    return Chart("line", "Distillation curve", "Temperature (°C)", f"Distilled (% by {basis})", series)


def components(oil: oils.Oil) -> list[tuple[float, float]]:
    """Each pseudo-component's boiling point in °C and per cent of the mass."""
    pairs = zip(oil.boiling_points_k, oil.mass_fractions, strict=True)
    return [(point_k - KELVIN, 100 * fraction) for point_k, fraction in pairs]
