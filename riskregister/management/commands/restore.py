import shutil
import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import IO, Any

from django.conf import settings

from core.errors import InputError, cannot_read
from core.management import base
from riskregister import startup
from riskregister.backup import _passphrase
from riskregister.embedded.presence import Presence


class Command(base.Command):
    help = (
        "Bring back a backup's database, stored files and keys. It happens whole or not at all, and a backup from an "
        "earlier version is upgraded. Nothing else may use the register meanwhile."
    )
    examples = ("restore register.zip", "restore register.zip --overwrite", "restore register.zip --check")
    needs_database = False  # A bad file is refused before any server starts.

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", metavar="FILE", help="a file that `backup` wrote; - for stdin")
        parser.add_argument("--check", action="store_true", help="only check that the file is whole")
        parser.add_argument("--overwrite", action="store_true", help="replace a register that holds data")
        parser.add_argument("--keys", choices=["keep", "replace"], help="for keys that differ from the backup's")
        parser.add_argument("--no-safety-copy", action="store_true", help="do not first back up what is overwritten")
        _passphrase.add_argument(parser)

    def handle(self, *args: Any, file: str, **options: Any) -> None:
        from riskregister.backup import _encryption
        from riskregister.backup.reading import Backup
        from riskregister.backup.restoring import restore

        with _opened(file) as stream:
            name, plain = "standard input" if file == "-" else file, stream
            if _encryption.is_encrypted(stream):
                plain = _encryption.decrypted(stream, name, _passphrase.existing(options.get("passphrase_file")))
            backup = Backup(plain, name)
            summary, head = backup.manifest.summary, backup.manifest.audit_head
            if options["check"]:
                self.stdout.write(f"The backup is whole: {summary}, audit head {head}")
                return
            home = startup.current_home()
            if Presence(home.services / "serve.pid").is_held():
                raise InputError(f"The register in {home.path} is being served. Run `riskregister stop` first.")
            self.start_database()
            with home.lock("migrate") if settings.EMBEDDED_DATABASE else nullcontext():  # Other commands wait here.
                restore(
                    backup,
                    self.say,
                    overwrite=options["overwrite"],
                    key_choice=options["keys"],
                    safety_copy=not options["no_safety_copy"],
                )
        self.say(f"Restored {summary}.")
        self.say(f"Check it with: riskregister verify --head {head}")


@contextmanager
def _opened(name: str) -> Iterator[IO[bytes]]:
    if name == "-":  # The file is read twice, so a pipe will not do.
        with tempfile.TemporaryFile() as copy:
            shutil.copyfileobj(sys.stdin.buffer, copy)
            yield copy
        return
    try:
        file = Path(name).open("rb")  # noqa: SIM115 (closed below; only its opening is a fault of the name)
    except OSError as error:
        raise cannot_read(name, error) from None
    with file:
        if not file.seekable():
            raise InputError(f"{name} is a pipe. Send it to standard input, and give - as the file.")
        yield file
