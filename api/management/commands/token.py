import csv
from argparse import SUPPRESS, ArgumentParser
from typing import Any

from api import selectors, services
from api.models import Scope
from core.errors import InputError
from core.intake.text import guard, quote
from core.management import base
from core.models import User
from core.tables.columns import as_text
from core.text import fold, suggestion

TIMES = ("created_at", "expires_at", "last_used_at")


class Command(base.Command):
    help = "Create, list or revoke API tokens. A token acts as its user, and never has more rights."
    examples = (
        "token create editor --name notebook",
        'token create editor --name "test feed" --scope write --table barrier-tests --days 365',
        "token list",
        "token revoke 3",
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")

        def add(name: str, purpose: str) -> ArgumentParser:
            return actions.add_parser(name, help=purpose, description=purpose)

        create = add("create", "Print a new token, once.")
        create.add_argument("owner", metavar="USER", help="whose rights it has")
        create.add_argument("--name", required=True, help="what will use it")
        create.add_argument("--scope", action="append", choices=Scope.values, help="repeat for several; default: read")
        create.add_argument("--table", action="append", default=[], help="only this table; repeat for several")
        create.add_argument("--days", type=int, default=services.DEFAULT_DAYS, help="default: %(default)s")
        listing = add("list", "List tokens as CSV.")
        listing.add_argument("owner", metavar="USER", nargs="?", help="default: everybody")
        revoke = add("revoke", "End a token at once.")
        revoke.add_argument("number", metavar="NUMBER", type=int, help="as `token list` shows it")
        revoke.add_argument("--reason", default="", metavar="TEXT", help="why, for the audit trail")
        for each in (create, listing, revoke):
            each.add_argument("--user", default=SUPPRESS, help="the name for the audit trail")

    def handle(self, *args: Any, **options: Any) -> None:
        getattr(self, f"_{options['action']}")(**options)

    def _create(self, *, owner: str, name: str, scope: list[str] | None, table: list[str], days: int, **_: Any) -> None:
        user = _user(owner)
        token, secret = services.create_token(
            user=user, actor=self.actor, name=name, scopes=scope or [Scope.READ], tables=table, days=days
        )
        if idle := [each for each in token.scopes if each not in selectors.useful_scopes(user)]:
            self.say(f"The role {user.role} has no use for: {', '.join(idle)}.")
        self.say(f"Created token {token.pk} for {user}, until {token.expires_at:%Y-%m-%d}. It is shown only now:")
        self.stdout.write(secret)

    def _list(self, *, owner: str | None, **_: Any) -> None:
        tokens = selectors.tokens(self.actor).reverse()
        tokens = tokens if owner is None else tokens.filter(user=_user(owner))
        out = csv.writer(self.stdout, lineterminator="\n")
        out.writerow(["number", "user", "name", "state", "scopes", "tables", *TIMES])
        for each in tokens:
            texts = [each.user.username, each.name, each.state, " ".join(each.scopes), " ".join(each.tables)]
            out.writerow([each.pk, *map(guard, texts), *(as_text(getattr(each, name)) for name in TIMES)])

    def _revoke(self, *, number: int, reason: str, **_: Any) -> None:
        token = services.revoke_token(number=number, actor=self.actor, reason=reason)
        self.say(f"Token {token.pk} of {token.user}, {token}, is revoked.")


def _user(name: str) -> User:
    users = {fold(each.username): each for each in User.objects.all()}
    if fold(name) not in users:
        raise InputError(f"There is no user {quote(name)}.{suggestion(name, users)} `riskregister adduser` makes one.")
    return users[fold(name)]
