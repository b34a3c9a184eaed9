from argparse import ArgumentParser
from typing import Any

from core import text
from core.calculations.reading import one_reading
from core.errors import InputError
from core.intake import Date, parse_value
from core.management import base
from core.models import Organisation, User
from core.text import suggestion
from core.work.progress import task
from reports.selectors import installation_named
from reports.submissions import checks, selectors, services
from reports.submissions.models import IN_PREPARATION, State, Submission
from reports.submissions.standing import Standing

_STEP = ("reason", "seen")
_DECISION = (*_STEP, "conditions", "next_review")
# What each action takes besides its submission. Anything else is refused rather than dropped.
OPTIONS = {
    "create": ("installation", "authority", "year", "note", "reason"),
    "check": (),
    "approve": _STEP,
    "submit": _STEP,
    "withdraw": _STEP,
    "revise": ("note", "reason"),
    "start-review": _STEP,
    "request-changes": _DECISION,
    "accept": _DECISION,
    "reject": _DECISION,
}


class Command(base.Command):
    help = "Take a submission one step on, as the registered user that --user names. Prints its number."
    examples = (
        'submission create --installation Goliat --authority "Demo Authority" --user editor',
        "submission check 2 --user editor",
        "submission approve 2 --user approver",
        "submission submit 2 --user editor",
        'submission withdraw 2 --reason "Wrong year" --user editor',
        "submission revise 2 --user editor",
        "submission start-review 2 --user reviewer",
        'submission accept 2 --reason "Meets the criteria" --next-review 2031-01-31 --user reviewer',
        'submission request-changes 2 --reason "The tests of 2025 are missing" --user reviewer',
        'submission reject 2 --reason "Above the criteria" --user reviewer',
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("action", choices=OPTIONS, metavar="ACTION", help=", ".join(OPTIONS))
        parser.add_argument("number", nargs="?", type=int, help="as `riskregister export submissions` gives it")
        parser.add_argument("--installation", metavar="NAME", help="for create")
        parser.add_argument("--authority", metavar="NAME", help="for create (default: the only one)")
        parser.add_argument("--year", type=int, help="for create (default: this year)")
        parser.add_argument("--note", metavar="TEXT", help="for create and revise: to the authority")
        parser.add_argument("--reason", metavar="TEXT", help="required for withdraw and for decisions")
        parser.add_argument("--conditions", metavar="TEXT", help="for decisions")
        parser.add_argument("--next-review", metavar="DATE", help="for decisions")
        parser.add_argument("--seen", choices=State.values, metavar="STATE", help="refuse unless it is in this state")

    def handle(self, *args: Any, action: str, number: int | None, **options: Any) -> None:
        user = _registered(options.get("user"))
        given = {name: options[name] for names in OPTIONS.values() for name in names if options[name] is not None}
        if unused := sorted(given.keys() - set(OPTIONS[action])):
            raise InputError(f"{action} takes no --{unused[0].replace('_', '-')}.")
        if (number is None) != (action == "create"):
            listed = " `riskregister export submissions` lists them." if number is None else ""
            raise InputError(f"{action} takes {'no' if action == 'create' else 'a'} submission number.{listed}")
        if "next_review" in given:
            try:
                given["next_review"] = parse_value(Date(), given["next_review"])
            except InputError as error:
                raise InputError(f"--next-review: {error}") from None
        if number is None:
            done = _create(user, **given)
        elif action == "check":
            self._check(selectors.numbered(user, number))
            return
        else:
            step = getattr(services, action.replace("-", "_"))
            with task(f"Submission {number}: {action}"):
                done = step(submission=selectors.numbered(user, number), actor=user, **{"reason": ""} | given)
        self.say(f"{done}: {done.get_state_display().lower()}.")
        self.stdout.write(str(done.pk))

    def _check(self, submission: Submission) -> None:
        if submission.state in IN_PREPARATION:
            with one_reading():
                findings = checks.run(submission, Standing(submission.installation_id))
        else:
            findings = [checks.Finding(**each) for each in selectors.frozen_of(submission).checks]
        for each in findings:
            self.stdout.write(f"{each.level}\t{each.name}\t{' '.join(text.printable(each.message).split())}")
        if checks.errors(findings):
            raise InputError(f"{submission} can be neither approved nor submitted until the errors are mended.")


def _registered(name: str | None) -> User:
    user = User.objects.filter(username__iexact=(name or "").strip(), is_active=True).first()
    if user is None:
        hint = suggestion(name or "", User.objects.filter(is_active=True).values_list("username", flat=True))
        raise InputError(f"--user must name an active user of the register, whose role decides what may be done.{hint}")
    user.channel = "command"
    return user


def _create(
    user: User, installation: str = "", authority: str = "", year: int | None = None, **texts: str
) -> Submission:
    if not installation:
        raise InputError("create needs --installation.")
    known = list(Organisation.objects.active().filter(kind=Organisation.Kind.AUTHORITY))
    named = [each for each in known if authority.strip().casefold() in ("", each.name.casefold())]
    if len(named) != 1:
        names = [each.name for each in known]
        hint = f"{suggestion(authority, names)} There are: {', '.join(names) or 'none'}."
        raise InputError(f"--authority must name an authority.{hint}")
    year = services.reporting_years()[0] if year is None else year
    return services.create_draft(
        installation=installation_named(installation), authority=named[0], year=year, actor=user, **texts
    )
