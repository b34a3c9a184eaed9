"""Charts, maps and numbers in report templates. matplotlib is imported only when a figure is drawn."""

import base64

from django import template

from core import formatting
from core.drawing.charts import Chart
from core.drawing.diagrams import Diagram
from core.drawing.maps import Map
from riskcalc import coastline

TEXT_WIDTH_MM = 174

register = template.Library()
register.filter("sig", formatting.significant)
register.filter("as_entered", formatting.as_entered)
register.filter("percent", formatting.percent)


@register.inclusion_tag("reports/_chart.html")
def chart_figure(chart: Chart, width_mm: float = TEXT_WIDTH_MM, height_mm: float = 62) -> dict[str, object]:
    from reports.figures.charts import chart_svg

    image = "" if chart.plot.is_empty else _address(chart_svg(chart, width_mm=width_mm, height_mm=height_mm))
    return {"plot": chart.plot, "image": image}


@register.inclusion_tag("reports/_map.html")
def map_figure(map: Map, width_mm: float = TEXT_WIDTH_MM, height_mm: float = 80) -> dict[str, object]:
    from reports.figures.maps import map_svg

    image = _address(map_svg(map, width_mm=width_mm, height_mm=height_mm))
    return {"map": map, "legend": map.legend(), "image": image, "coastline": coastline.CREDIT}


@register.inclusion_tag("reports/_diagram.html")
def diagram_figure(diagram: Diagram) -> dict[str, object]:
    return {"title": diagram.title, "image": _address(diagram.svg())}


def _address(svg: str) -> str:
    """As an image of its own, a figure shares no ids or styles with the document."""
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
