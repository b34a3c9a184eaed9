import secrets
import sys
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.db import ProgrammingError, transaction

from core.audit import schema
from core.db import roles
from core.errors import InputError
from core.management import base


class Command(base.Command):
    help = (
        "Set up a database role that cannot alter history. Run it as the database's owner, and then put the role in "
        "the DATABASE_URL of the web server and the workers. A new role gets a generated password, which is printed."
    )
    examples = ("dbrole riskregister_app", "dbrole riskregister_app --password-stdin < password.txt")

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help="the role; it is created if it does not exist")
        parser.add_argument("--password-stdin", action="store_true", help="set the password from standard input")

    def handle(self, *, name: str, password_stdin: bool, **options: Any) -> None:
        if settings.EMBEDDED_DATABASE:
            raise InputError("The embedded database has no passwords, so it cannot restrict a role. Set DATABASE_URL.")
        generated = None if password_stdin or roles.exists(name) else secrets.token_hex(24)
        password = sys.stdin.readline(1000).rstrip("\r\n") if password_stdin else generated
        if password is not None and not (password and password.isprintable()):
            raise InputError("--password-stdin needs a line of printable text on standard input.")
        try:
            with transaction.atomic():
                is_new = roles.restrict(name, password)
                schema.install()
        except ProgrammingError as error:
            raise InputError(f"Cannot set up the role {name}: {str(error).splitlines()[0]}.") from None
        self.say(f"{'Created' if is_new else 'Granted'} the role {name}. `riskregister migrate` keeps its grants up.")
        if generated:
            self.say("The password is shown only now:")
            self.stdout.write(generated)
