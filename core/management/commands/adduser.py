from argparse import ArgumentParser
from typing import Any

from django.db import transaction

from core import audit
from core.access import OPERATOR_WRITERS, Role
from core.accounts import first_accounts
from core.accounts.services import generate_password, save_user
from core.errors import InputError
from core.management import base
from core.models import Organisation, User
from core.text import fold, suggestion


class Command(base.Command):
    help = "Create a user and print a generated password. An organisation that does not exist yet is created."
    examples = (
        'adduser editor --role editor --organisation "Alpha Energy"',
        'adduser approver --role approver --organisation "Alpha Energy"',
        'adduser reviewer --role reviewer --organisation "Sea Authority"',
        "adduser admin --role administrator",
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("name", help="the name to sign in with")
        parser.add_argument("--role", required=True, type=str.lower, choices=Role.values, help="what the user may do")
        parser.add_argument("--organisation", default="", help="needed for every role but administrator")

    def handle(self, *, name: str, role: str, organisation: str, **options: Any) -> None:
        password, organisation = generate_password(), " ".join(organisation.split())
        if not organisation and role != Role.ADMINISTRATOR:
            raise InputError(f"The role {role} needs --organisation.")
        if User.objects.filter(username__iexact=name).exists():
            raise InputError(f'The user "{name}" exists already. `riskregister changepassword` sets a new password.')
        known = {fold(each.name): each for each in Organisation.objects.all()}
        user = User(username=name, role=role, organisation=known.get(fold(organisation)))
        is_new = bool(organisation) and user.organisation is None
        with transaction.atomic():
            if is_new:
                user.organisation = self._create(organisation, role)
            save_user(user=user, actor=self.actor, password=password)
        if is_new:
            self.say(f"Created the organisation {organisation}.{suggestion(organisation, map(str, known.values()))}")
        self.say(f"Created {user} ({role}). The password is shown only now:")
        self.stdout.write(password)
        if user.organisation and role in OPERATOR_WRITERS:
            for lack in first_accounts.lacking(user.organisation):
                self.say(f"{lack.text} To mend that:\n  {lack.command}")

    def _create(self, name: str, role: str) -> Organisation:
        if len(name) > 200 or not name.isprintable():
            raise InputError("--organisation takes a name of up to 200 printable characters.")
        kind = Organisation.Kind.AUTHORITY if role == Role.REVIEWER else Organisation.Kind.OPERATOR
        with audit.recording(self.actor):
            created: Organisation = Organisation.objects.create(name=name, kind=kind)
        return created
