import sys
from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.conf import settings

from core.errors import InputError
from core.management import base
from riskregister import startup
from riskregister.backup import _passphrase, keys, schema


class Command(base.Command):
    help = (
        "Save the database, the stored files and the keys in one file. The register may be in use meanwhile. The file "
        "is encrypted only with --encrypt, and only its owner can read it."
    )
    examples = (
        "backup register.zip",
        "backup register.zip.age --encrypt",
        "backup - | gpg --encrypt --recipient NAME > register.zip.gpg",
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="the file to write; - for stdout")
        parser.add_argument("--encrypt", action="store_true", help="under a passphrase, which `restore` will need")
        _passphrase.add_argument(parser)

    def handle(self, *args: Any, file: str, **options: Any) -> None:
        from riskregister.backup import writing

        if file == "-" and sys.stdout.isatty():
            raise InputError("A backup cannot be shown in a terminal. Name a file.")
        source = options.get("passphrase_file")
        passphrase = _passphrase.new(source) if options.get("encrypt") or source is not None else None
        if settings.EMBEDDED_DATABASE and not schema.catalogue():
            startup.ensure_schema()
        if file == "-":
            written, place = writing.write(sys.stdout.buffer, self.say, passphrase=passphrase), "standard output"
        else:
            written = writing.back_up(Path(file), self.say, passphrase=passphrase)
            place = f"{file} ({Path(file).stat().st_size / 1e6:,.1f} MB)"
        self.say(f"Backed up to {place}: {written.summary}.")
        if passphrase:
            self.say("It is encrypted. Keep the passphrase apart from it: without that, nobody can restore it.")
        self.say(f"Keys: {', '.join(keys.TITLES[name] for name in written.keys) or 'none exists yet'}.")
        self.say(f"Audit head: {written.audit_head}")
        if not schema.holds_data():
            self.say("Warning: this register is empty. Check RISKREGISTER_HOME and DATABASE_URL.")
