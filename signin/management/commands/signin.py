import ipaddress
from argparse import ArgumentParser
from typing import Any

from core.errors import InputError
from core.management import base
from core.models import User
from core.text import suggestion
from signin import events, identities, selectors, throttle

ACTIONS = {
    "unlock": "forget the failed attempts of a user, or of a network address",
    "reset-mfa": "remove a user's authenticator app and recovery codes",
    "link": "link a user to --subject at the OIDC provider",
    "unlink": "remove that link",
    "rekey": "encrypt all second factors with today's secret key",
}


class Command(base.Command):
    help = "Help a user who cannot sign in."
    examples = (
        "signin unlock editor",
        "signin unlock --address 192.0.2.7",
        'signin reset-mfa editor --reason "Lost phone"',
        "signin link editor --subject 248289761001",
        "signin unlink editor",
        "signin rekey",
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "action", choices=ACTIONS, help="; ".join(f"{key}: {text}" for key, text in ACTIONS.items())
        )
        parser.add_argument("name", nargs="?", help="the user")
        parser.add_argument("--address", type=ipaddress.ip_address, help="for unlock: an address as the log shows it")
        parser.add_argument("--subject", default="", help="for link: the provider's `sub` claim")
        parser.add_argument("--reason", default="", help="for the audit trail")

    def handle(self, *, action: str, name: str | None, address: Any, subject: str, reason: str, **options: Any) -> None:
        if action == "rekey":
            self._rekey()
        elif action == "unlock" and address:
            self.say(f"Failed attempts forgotten for {address}: {throttle.unlock_address(str(address))}.")
            events.log("unlocked", None, None, cause=f"{address}, by {self.actor.username}")
            if name:
                self._change(_user(name), action, subject, reason)
        else:
            self._change(_user(name), action, subject, reason)

    def _change(self, user: User, action: str, subject: str, reason: str) -> None:
        from signin import mfa

        if action == "unlock":
            event, done = "unlocked", f"Failed attempts forgotten for {user}: {throttle.unlock_account(user.username)}."
        elif action == "reset-mfa":
            if not mfa.remove(user=user, actor=self.actor, reason=reason or "Two-step sign-in reset"):
                raise InputError(f"{user} has no two-step sign-in.")
            event, done = "mfa_reset", f"The two-step sign-in of {user} was reset."
        elif action == "link":
            if not subject:
                raise InputError("`signin link` needs --subject.")
            identities.link(user=user, subject=subject, actor=self.actor, reason=reason or "Linked by subject")
            event, done = "linked", f"Linked {user}."
        else:
            if not identities.unlink(user=user, actor=self.actor, reason=reason or "Single sign-on unlinked"):
                raise InputError(f"{user} is not linked to a provider.")
            event, done = "unlinked", f"Unlinked {user}."
        events.log(event, None, user, cause=f"By {self.actor.username}")
        self.say(done)

    def _rekey(self) -> None:
        from signin import mfa

        done, lost = mfa.rekey()
        self.say(f"Users whose second factor is encrypted with today's key: {done}.")
        if lost:
            raise InputError(
                f"No known key opens the second factor of {', '.join(lost)}. "
                "Set RISKREGISTER_OLD_SECRET_KEY and run this again, or run `riskregister signin reset-mfa NAME`."
            )


def _user(name: str | None) -> User:
    if not name or not name.isprintable():
        raise InputError("Name the user, as in `riskregister signin unlock editor`.")
    if user := selectors.named(name):
        return user
    raise InputError(f'There is no user "{name}".{suggestion(name, User.objects.values_list("username", flat=True))}')
