"""Each module here has a `fill(register)` that adds rows to its app's tables. They run in the order of their names."""


def needs_a_row(table):
    """What a test of every table says when one is empty."""
    return (
        f"{table.name} has no sample row. Add a module to tests/pages/rows/ whose fill(register) loads one, or the "
        'inputs of one, with "Zebra" in its texts. docs/contributing.md has an example.'
    )
