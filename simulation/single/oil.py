"""Finding the oil that a user names."""

from pathlib import Path

from core.errors import InputError, cannot_read
from core.text import fold, suggestion
from riskcalc.oils import BUILT_IN, Oil
from spills.oils import assays, models


def without_database(text: str, notices: list[str]) -> Oil | None:
    """A built-in oil, or the one in an ADIOS file. None if the text is neither."""
    if found := assays.built_in(text):
        return found
    if not text.lower().endswith(".json") and not (len(text) < 256 and Path(text).is_file()):
        return None
    try:
        with Path(text).open("rb") as file:
            data = file.read(assays.MAX_ADIOS_BYTES + 1)
    except OSError as error:
        raise cannot_read(text, error) from error
    record = assays.read_adios_file(data, None, notices)
    if record is None:
        raise InputError(f"{text} is not an ADIOS record. Load a table of oils with `riskregister load oils`.")
    return assays.drift_oil(record[0])


def from_register(name: str) -> Oil:
    stored = {fold(oil.name): oil for oil in models.Oil.objects.all()}
    found = stored.get(fold(name))
    if found is None:
        hint = suggestion(name, [oil.name for oil in stored.values()])
        raise InputError(
            f'There is no oil "{name}".{hint} Built in: {", ".join(BUILT_IN)}. `riskregister export oils` lists all.'
        )
    if found.retired:
        raise InputError(f"The oil {found} is retired. Restore it, or choose another.")
    return assays.drift_oil(assays.assay_of(found))
