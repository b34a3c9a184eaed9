"""Loading a file of wind and current, of land polygons or of depths, under a name."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from core.accounts.selectors import operator_of
from core.errors import InputError
from core.files import blobs
from core.intake import normalise, parse_value
from core.tables import Incoming, Load, RecordTable, Refused
from core.tables.columns import as_text
from core.tables.writing import Writer
from core.work import progress
from riskcalc.metocean import land
from riskcalc.metocean.climatology import tally
from riskcalc.metocean.coverage import moment, when
from riskcalc.metocean.files import FileSource
from riskcalc.metocean.joining import mismatch
from riskcalc.metocean.netcdf.opening import is_netcdf
from riskcalc.metocean.series import Series
from riskcalc.metocean.vectors import VARIABLES
from simulation.metocean import selectors
from simulation.metocean.models import MetoceanDataset, MetoceanFile
from simulation.metocean.points import read_points
from simulation.metocean.polygons import read_shores
from simulation.metocean.stored import scratch_folder

MAX_NETCDF_BYTES = 4 * 2**30
EDGES = ("west", "south", "east", "north")
Options = dict[str, str]
Found = dict[str, Any]  # By variable.


def settings(table: RecordTable, load: Load) -> tuple[Incoming, Options]:
    """What --set says about the record, and about reading the file."""
    row, options = Incoming(None, {}), {}
    for name, text in load.constants.items():
        option = next((each for each in table.file_options if each.name == normalise(name)), None)
        column = option or next((each for each in table.input_columns if each.name == normalise(name)), None)
        if column is None:
            known = ", ".join(each.name for each in (*table.input_columns, *table.file_options))
            raise InputError(f'--set: there is no setting "{name}". There are: {known}.')
        try:
            value = parse_value(column.kind, text)
        except InputError as error:
            raise InputError(f"--set {column.name}: {error}") from None
        if not option:
            row.values[column.name] = value
        elif value is not None:
            options[column.name] = as_text(value)
    if not row.values.get("name"):
        raise InputError("The data need a name: give --set name=NAME, or fill in Name on the upload page.")
    return row, options


def starts_as_netcdf(load: Load) -> bool:
    load.file.seek(0)
    return is_netcdf(load.file.read(8))


@contextmanager
def _on_disk(load: Load) -> Iterator[Path]:
    if load.file.size > MAX_NETCDF_BYTES:
        raise InputError(
            f"{load.report.file} is larger than the limit of {MAX_NETCDF_BYTES // 2**30} GB. Split it in time."
        )
    with progress.task(f"Reading {load.report.file}"), scratch_folder() as folder:
        with (path := Path(folder, "data.nc")).open("wb") as copy:
            copy.writelines(load.file.chunks(2**22))
        yield path


def _read_netcdf(load: Load, options: Options) -> tuple[Found, Found]:
    from riskcalc.metocean.netcdf.reader import VectorReader
    from riskcalc.metocean.netcdf.variables import Absent

    if "latitude" in options or "longitude" in options:
        raise InputError("A NetCDF file gives its own positions. Leave out latitude and longitude.")
    summaries, statistics, absent = {}, {}, []
    with _on_disk(load) as path:
        for variable in [options["variable"]] if "variable" in options else VARIABLES:
            own = {name: text for name, text in options.items() if name in (f"{variable}_variables", "vectors")}
            own |= {"height_m": options["height_m"]} if variable == "wind" and "height_m" in options else {}
            try:
                reader = VectorReader(path, variable, own)
            except Absent as error:
                absent.append(str(error))
                continue
            with closing(reader):
                times_s, middle = reader.scan()
                summaries[variable] = reader.summary(load.sha256, times_s)
                statistics[variable] = tally(*middle.known(variable), variable)
        if not summaries:
            raise InputError(_nothing_found(path, absent))
    return summaries, statistics


def _nothing_found(path: Path, causes: list[str]) -> str:
    from riskcalc.metocean.netcdf import depth

    try:
        depth.describe(path, {})
    except ValueError:
        halves = [cause for cause in causes if "other half" in cause]
        return " ".join(halves or causes)
    return "The file is a depth grid, with no wind and no current. Load it into the table depth-grids."


def _read_series(load: Load, options: Options) -> tuple[Found, Found]:
    if given := sorted(options.keys() & {"wind_variables", "current_variables", "vectors"}):
        raise InputError(f"{given[0]} is for NetCDF files. In a table, the headings say what a column holds.")
    found = read_points(load.data, load.report.file, options, load.options)
    load.report.notes += found.notes
    load.holds_other_tables = found.has_siblings
    checksum = blobs.keep(found.series.pack())
    wanted = [options["variable"]] if "variable" in options else found.variables
    summaries = {name: found.series.summary(name, checksum, found.position, found.notices[name]) for name in wanted}
    return summaries, _statistics(found.series, [*wanted, "waves"])


def _statistics(series: Series, variables: list[str]) -> Found:
    return {name: tally(*series.known(name), name) for name in variables if len(series.known(name)[0])}


def _extent(summaries: Found) -> dict[str, Any]:
    places = [place for each in summaries.values() for place in each.get("outline") or ()]
    places += [each["position"][::-1] for each in summaries.values() if each.get("position")]
    edges = [pick(place[axis] for place in places) if places else None for pick in (min, max) for axis in (0, 1)]
    return {
        "start": moment(min(each["periods"][0][0] for each in summaries.values())),
        "end": moment(max(each["periods"][-1][1] for each in summaries.values())),
        **dict(zip(EDGES, edges, strict=True)),
    }


def own_by_default(table: RecordTable, load: Load, row: Incoming) -> None:
    """An operator's user makes records for that operator."""
    changeable: Any = table.model.objects.restrict(load.actor, "change")
    stored = changeable.filter(name__iexact=row.values.get("name") or "").first()
    if stored is None and not row.values.get("operator") and load.actor.organisation_id:
        own = operator_of(load.actor)
        row.values["operator"] = own and own.name


def _dataset(table: RecordTable, load: Load, row: Incoming) -> tuple[MetoceanDataset, bool]:
    """The named dataset, made or changed as --set says, and whether that changed an existing one."""
    own_by_default(table, load, row)
    writer = Writer(table, load.actor)
    writer.resolve(row)
    if row.problems:
        raise Refused(row.problems)
    stored = MetoceanDataset.objects.filter(name__iexact=row.values["name"]).first()
    if stored and not stored.changeable_by(load.actor):
        raise InputError(
            f'The name "{row.values["name"]}" is taken by a dataset that you may not change. Choose another.'
        )
    if stored and stored.kind != MetoceanDataset.Kind.FILES:
        raise InputError(f"{stored} is {stored.kind} weather, which takes no files. Choose another name.")
    if stored and row.values.get("operator", stored.operator) != stored.operator:
        raise InputError(f"{stored} has another owner, and a load does not change that. Choose another name.")
    row.values["retired"] = False
    planned = writer.plan(row, stored, keep_key=True)
    writer.save([planned])
    load.report.changes += writer.changes(planned)
    dataset: MetoceanDataset = planned.record
    if planned.is_new:
        whose = f"belongs to {dataset.operator}" if dataset.operator else "is reference data, which every user can read"
        load.report.notes.append(f"The new dataset {dataset} {whose}.")
    return dataset, bool(planned.changed)


def load_metocean(table: RecordTable, load: Load) -> None:
    if starts_as_netcdf(load):
        _prepare_metocean(table, load)()
        return
    row, options = settings(table, load)
    dataset, changed = _dataset(table, load, row)
    with selectors.as_input_errors(f"{load.report.file}: "):
        summaries, statistics = _read_series(load, options)
    _add_file(load, dataset, summaries, statistics, changed=changed)


def _prepare_metocean(table: RecordTable, load: Load) -> Callable[[], None]:
    """Read a NetCDF file, which needs no database. Returns what stores it."""
    row, options = settings(table, load)
    with selectors.as_input_errors(f"{load.report.file}: "):
        summaries, statistics = _read_netcdf(load, options)

    def store() -> None:
        dataset, changed = _dataset(table, load, row)
        for variable, summary in summaries.items():
            load.report.notes.append(f"The {variable} was read from {' and '.join(summary['variables'])}.")
        _add_file(load, dataset, summaries, statistics, changed=changed)

    return store


def _add_file(load: Load, dataset: MetoceanDataset, summaries: Found, statistics: Found, *, changed: bool) -> None:
    others = dataset.files.filter(retired=False).exclude(sha256=load.sha256)
    for other in others:
        for variable, summary in summaries.items():
            if getattr(other, variable) and (cause := mismatch(getattr(other, variable), summary)):
                raise InputError(
                    f"The {variable} of {load.report.file} cannot join that of {other} in {dataset}: {cause}. "
                    "Load it under another name."
                )
    for variable, summary in summaries.items():
        joined = FileSource(variable, [summary, *filter(None, (getattr(other, variable) for other in others))])
        periods = joined.coverage.periods or ()
        load.report.notes.append(f"{dataset} has {variable} from {when(periods[0][0])} to {when(periods[-1][1])} UTC.")
        load.report.notes += joined.notices
    values = {name: summaries.get(name) for name in VARIABLES} | _extent(summaries)
    values |= {"statistics": statistics, "retired": False}
    file = dataset.files.filter(sha256=load.sha256).first()
    if file and all(getattr(file, name) == value for name, value in values.items()):
        load.report.changed, load.report.unchanged = int(changed), int(not changed)
        return
    load.report.created, load.report.changed = int(not file), int(bool(file))
    values |= {"name": load.report.file, "source": load.keep(owners={dataset.operator_id})}
    MetoceanFile.objects.update_or_create(dataset=dataset, sha256=load.sha256, defaults=values)


def load_coastline(table: RecordTable, load: Load) -> None:
    import shapely

    row, _ = settings(table, load)
    shores = read_shores(load)
    bounds = shapely.total_bounds([polygon for polygon, _ in shores]).tolist()
    row.extra = {
        "checksum": blobs.keep(land.pack(shores)),
        "polygons": len(shores),
        **dict(zip(EDGES, bounds, strict=True)),
    }
    table.store(load, [row])


def load_depth(table: RecordTable, load: Load) -> None:
    _prepare_depth(table, load)()


def _prepare_depth(table: RecordTable, load: Load) -> Callable[[], None]:
    """Read the grid, which needs no database. Returns what stores it."""
    from riskcalc.metocean.netcdf import depth

    row, options = settings(table, load)
    if not starts_as_netcdf(load):
        raise InputError(f"{load.report.file} is not NetCDF. Download the depth grid as NetCDF, or convert it.")
    with _on_disk(load) as path, selectors.as_input_errors(f"{load.report.file}: "):
        found = depth.describe(path, options)
    load.report.notes += found["notices"]
    row.extra = {"checksum": load.sha256, "options": found["options"], "deepest_m": found["deepest_m"]}
    row.extra |= dict(zip(EDGES, found["bounds"], strict=True))
    return lambda: table.store(load, [row])
