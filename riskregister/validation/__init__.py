"""Our figures beside those of papers, peers and closed forms. `riskregister validate` computes them.

The expected values are in ``published.py``, where the tests read them too. ``page.TOPICS`` lists the checks.
"""

import json
from importlib.resources import files

SCREENING = (
    "The fate model is a screening model. Its drift is checked against closed forms and one peer, OpenOil; its "
    "evaporation against that peer for one day in light wind; its other processes only against their own equations. "
    "Nothing in it has been compared with a real spill or a field trial."
)
NOT_CHECKED = (
    "No peer or observation checks spreading, emulsification, entrainment, sedimentation, degradation, refloating, "
    "subsea releases or the response. So none checks the masses in the water column, on the coast or on the seafloor.",
    "Bonvicini and others ran OSCAR on hindcasts, and we have neither. Their figures for the sea compartments are "
    "only compared with a study on generated weather, and several differ by a factor of two or more.",
    "Bubbico and others print no probabilities of ignition and no leak frequency, so their absolute escalation "
    "figures cannot be recomputed.",
    "BRISK II publishes neither its traffic nor its collision damage model, so its totals for collisions and passing "
    "vessels cannot be recomputed. Nothing has been compared with IWRAP.",
    "Accident counts need HELCOM's files, which are not shipped. They give about twice BRISK II's grounding rate.",
    "OpenOil's other cases and the ADIOS records that it used are not shipped either. The tests compare with them "
    "where those files are at hand.",
)


def recorded() -> list[dict[str, str]]:
    """The rows as `riskregister validate --format json` gave them for this version. A test keeps them current."""
    rows: list[dict[str, str]] = json.loads((files(__name__) / "recorded.json").read_text(encoding="utf-8"))
    return rows
