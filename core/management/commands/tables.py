from argparse import ArgumentParser
from typing import Any

from core import tables
from core.management import base
from core.tables import reference


class Command(base.Command):
    help = "List the tables, or one table's columns and units."
    examples = ("tables", "tables scenarios")
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("table", nargs="?", metavar="TABLE", help="default: list them all")
        parser.add_argument("--markdown", action="store_true", help="write the reference of all tables as Markdown")

    def handle(self, *args: Any, **options: Any) -> None:
        if options["markdown"]:
            self.stdout.write(reference.markdown())
        elif options["table"]:
            self.stdout.write(reference.columns_text(tables.table(options["table"])))
        else:
            self.stdout.write(reference.tables_text())
