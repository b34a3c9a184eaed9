"""One chart of each kind, with awkward names, for both renderers."""

from core.drawing.charts import Chart, Limit, Series

NAMES = ["$x$ -- <b>", "_hidden", "=1+1"]
YEARS = [2010, 2011, 2012]
INTERVALS = {"low": [0, 0.01, None], "high": [0.03, 0.09, None]}
PLAIN = Series("=SUM(A1)", NAMES, [3, -1, 2], colour="#0000ff")

CHARTS = {
    "exceedance": Chart(
        "exceedance", "F(m)", "Mass (t)", "Per year", [Series("a", [0, 5, 300], [0.5, 0.023, 0.003], colour="#0000ff")]
    ),
    "band": Chart(
        "line",
        "PFD",
        "Year",
        "PFD",
        [Series("a", YEARS, [0.02, 0.04, None], colour="#0000ff", **INTERVALS)],
        log_y=True,
        limits=[Limit("SIL 2", 0.01)],
    ),
    "error bars": Chart(
        "bar", "EXm", "", "t per year", [Series("a", NAMES, [0.02, 0.04, 0], colour="#0000ff", **INTERVALS)], log_y=True
    ),
    "horizontal": Chart("bar", "Importance", "Element", "Birnbaum", [PLAIN], horizontal=True),
    "stacked bars": Chart("stacked_bar", "Shares", "", "%", [PLAIN, Series("b", NAMES[1:], [1, 1], dashed=True)]),
    "stacked areas": Chart(
        "stacked_area",
        "Budget",
        "h",
        "t",
        [Series("a", YEARS, [1, 2, 3]), Series("b", YEARS, [1] * 3, colour="#0000ff")],
    ),
}
