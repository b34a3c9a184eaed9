import json
from argparse import ArgumentParser
from typing import Any

from core.errors import InputError
from core.management import base
from core.text import fold, suggestion
from riskregister.validation import page
from riskregister.validation.check import MISS


class Command(base.Command):
    help = (
        "Compare every method with published values, peers and closed forms. It needs no database, and fails on a "
        "miss. Known differences are listed as such."
    )
    examples = ("validate", "validate drift", "validate --markdown -o docs/validation.md")
    needs_database = False

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("topic", nargs="?", default="", metavar="TOPIC", help="a word of its title; default: all")
        parser.add_argument("--format", choices=("text", "markdown", "json"), default="text", help="default: text")
        parser.add_argument(
            "--markdown", dest="format", action="store_const", const="markdown", help="short for --format markdown"
        )
        base.add_output_argument(parser)

    def handle(self, *args: Any, topic: str, format: str, output: str | None, **options: Any) -> None:
        topics = [title for title in page.TOPICS if fold(topic) in fold(title)]
        if not topics:
            hint = suggestion(topic, " ".join(page.TOPICS).replace(",", "").split())
            raise InputError(f'There is no topic "{topic}".{hint} There are: {"; ".join(page.TOPICS)}.')
        with base.output_file(output) as out:
            rows = page.rows(topics)
            write = {"text": page.text, "markdown": page.markdown, "json": _json}[format]
            out.write(f"{write(rows)}\n".encode())
        if missed := [row["what"] for row in rows if row["verdict"] == MISS]:
            advice = "Do not rely on these methods in this installation of the program:"
            raise InputError("\n  ".join([f"{page.summary(rows)} {advice}", *missed]))
        self.say(page.summary(rows))


def _json(rows: list[page.Row]) -> str:
    return "[\n" + ",\n".join(json.dumps(row, ensure_ascii=False) for row in rows) + "\n]"
