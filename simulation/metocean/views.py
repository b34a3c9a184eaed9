from core import pages
from core.errors import InputError
from core.pages import Panel
from core.views.lookup import Request
from riskcalc.metocean.coverage import when
from simulation.metocean import figures, selectors
from simulation.metocean.models import Coastline, DepthGrid, Layer, MetoceanDataset

SHOWN_PERIODS = 12
PARAMETER_TABLES: dict[str, str] = {
    MetoceanDataset.Kind.GENERATED: "generated-weather",
    MetoceanDataset.Kind.CONSTANT: "constant-weather",
}


@pages.panel(MetoceanDataset, order=10)
def coverage(request: Request, dataset: MetoceanDataset) -> Panel:
    try:
        sources = selectors.sources(dataset)
    except InputError as error:  # A restored file no longer fits the others.
        return Panel("Coverage", "simulation/_metocean_coverage.html", {"notices": [str(error)], "dataset": dataset})
    periods = {name: source.coverage.periods for name, source in sources.items() if source.coverage.periods}
    rows = [
        (name.title(), when(start), when(end), (end - start) / 86400)
        for name, each in periods.items()
        for start, end in each[:SHOWN_PERIODS]
    ]
    context = {
        "dataset": dataset,
        "notices": list(dict.fromkeys(notice for source in sources.values() for notice in source.notices)),
        "periods": rows,
        "more_periods": sum(map(len, periods.values())) - len(rows),
        "chart": figures.days_chart(periods) if any(row[3] > 60 for row in rows) or len(rows) > 2 else None,
        "map": figures.coverage_map(sources),
        "parameters": PARAMETER_TABLES.get(dataset.kind),
        "can_change": dataset.changeable_by(request.user),
    }
    return Panel("Coverage", "simulation/_metocean_coverage.html", context)


@pages.panel(MetoceanDataset, order=20)
def climate(request: Request, dataset: MetoceanDataset) -> Panel | None:
    sources = selectors.sources(dataset) if dataset.generated else {}
    charts = figures.climate_charts(figures.statistics(dataset, sources))
    title = "Climate (generated)" if dataset.generated else "Climate"
    return Panel(title, "simulation/_metocean_climate.html", {"charts": charts, "dataset": dataset}) if charts else None


@pages.panel(Coastline, order=10)
@pages.panel(DepthGrid, order=10)
def layer_extent(request: Request, layer: Layer) -> Panel:
    return Panel("Map", "core/_map.html", {"map": figures.layer_map(layer)})
