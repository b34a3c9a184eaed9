"""The what-if form: other PFDs for one year, evaluated and never stored."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from barriers.escalation._types import NetworkInputs
from barriers.escalation.evaluation import probability
from barriers.escalation.summary import Year
from core.errors import InputError
from core.intake import Number, parse_value

PFD = Number(minimum=0, maximum=1)


@dataclass
class Line:
    element: str
    barrier: str
    pfd: float | None  # In service.
    text: str
    out: bool
    error: str = ""


def evaluate(inputs: NetworkInputs, year: Year, typed: Mapping[str, Any]) -> dict[str, Any]:
    """The form's lines and, once it is sent and sound, the changed figures."""
    sent, now_out = "try" in typed, year.values["out_of_service"]
    in_service = year.bound.barriers.element_pfds(year.year, in_service=True)
    lines = []
    pfds: dict[str, Any] = {}
    for name in year.bound.barriers.elements:
        out = f"out:{name}" in typed if sent else name in now_out
        line = Line(name, year.bound.barrier_of(name), in_service.get(name), typed.get(f"pfd:{name}", ""), out)
        lines.append(line)
        try:
            pfd = parse_value(PFD, line.text)
        except InputError as error:
            line.error = str(error)
            continue
        if out or pfd is not None:
            pfds[name] = 1.0 if out else pfd
        elif name in now_out and line.pfd is None:
            line.error = "needs a PFD to return to service"
        elif name in now_out:
            pfds[name] = in_service[name]
    if not sent or any(line.error for line in lines):
        return {"lines": lines}
    try:
        found = probability(inputs, year=year.year, pfds=pfds)
    except (InputError, ValueError) as error:
        return {"lines": lines, "error": str(error)}
    rate, base = year.values["leak_frequency_per_year"], year.values["probability"]
    frequency = None if rate is None else rate * found
    return {
        "lines": lines,
        "answer": {"probability": found, "frequency": frequency, "factor": found / base if base else None},
    }
