"""Which sheets the workbook has, and which of their columns it fills in by itself."""

from core.intake import Column
from core.intake.text import squash
from core.tables import RecordTable, Reference, tables

INSTALLATIONS = "installations"
NEEDED = (INSTALLATIONS, "scenarios")  # Enough for a first result.
INSTRUCTIONS, CHOICES = "instructions", "choices"  # Sheets that are written and never read.


def sheet_tables() -> list[RecordTable]:
    """In the order of loading."""
    found = (each for each in tables() if isinstance(each, RecordTable) and each.sheet_order)
    return sorted(found, key=lambda each: each.sheet_order)


def spellings(name: str, title: str) -> set[str]:
    """What a table's sheet may be called: its name or its title, with or without the plural's s."""
    return {stem(name), stem(title)}


def stem(sheet_name: str) -> str:
    return squash(sheet_name).replace("studies", "study").removesuffix("s")


def installation_column(table: RecordTable) -> Column | None:
    return next((each for each in table.input_columns if each.name == "installation"), None)


def implied_columns(table: RecordTable) -> dict[str, str]:
    """The columns that are typed only once, each with the column of the sheet ``installations`` that gives it.

    An optional installation outside the key is a choice, as between a criterion for this one and one for all.
    """
    if table.name == INSTALLATIONS:
        return {}
    implied = {each.name: "operator" for each in table.input_columns if each.name == table.model.owner}
    column = installation_column(table)
    if column and (column.required or column.name in table.key):
        implied[column.name] = "name"
    return implied


def typed_columns(table: RecordTable) -> list[Column]:
    implied = implied_columns(table)
    return [each for each in table.input_columns if each.name not in implied]


def written_columns(table: RecordTable) -> list[Column]:
    """Where no other cell is required, as to adopt the escalation template, a row needs the name to be a row at all."""
    typed, installation = typed_columns(table), installation_column(table)
    return [installation, *typed] if installation and not any(each.required for each in typed) else typed


def where_to_add(table: RecordTable, column: str) -> str:
    """Advice for a name in this column that the register does not know."""
    if table.name == INSTALLATIONS:
        return " Give your own organisation's name, or delete the column."
    model = next((each.model for each in references(table) if each.name == column), None)
    homes = [each for each in tables() if isinstance(each, RecordTable) and each.model is model]
    places = [f"on the sheet {each.name}" for each in homes if each.sheet_order]
    places += [f"beforehand in the table {each.name}" for each in homes if not each.sheet_order]
    return f" A new one goes {' or '.join(places)}." if places else ""


def references(table: RecordTable) -> list[Reference]:
    return [each for each in typed_columns(table) if isinstance(each, Reference)]
