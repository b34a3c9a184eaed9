"""Reports and submitting as background jobs. Pages and the API ask for the same ones, so each reuses the other's."""

from dataclasses import dataclass
from io import BytesIO
from typing import Any, Generic, TypedDict

from django.db.models import Q
from django.utils import timezone
from django.utils.text import slugify

from controls.designs.comparison import CALCULATIONS
from core import calculations
from core._background.kinds import A, Kind, Output, Work, forbidden, register
from core.access import Role
from core.errors import ConflictError, InputError
from core.models import Organisation, User
from installations.models import Installation, SeaArea
from reports import sea_area, services, sheets
from reports.annual import services as annual
from reports.bundle import keys
from reports.overview import report as overview
from reports.responses import XLSX
from reports.submissions import services as submissions
from reports.submissions.mails import page_of
from reports.submissions.models import Submission
from shipping.parameters.models import ShippingScenario
from simulation.coastal.models import CoastalStudy
from simulation.coastal.selectors import RISK


@dataclass(frozen=True)
class Order(Generic[A]):
    """What to ask a job for."""

    kind: type[Kind[A]]
    arguments: A
    title: str


def _visible(model: Any, user: User, pk: int | None) -> Any:
    if pk is None:
        return None
    if found := model.objects.restrict(user).filter(pk=pk).first():
        return found
    raise forbidden(f"You may no longer see that {model._meta.verbose_name}.")


def _title(what: str, subject: object, ending: str) -> str:
    return f"{what}: {subject} ({'workbook' if ending == 'xlsx' else 'PDF'})"


def _slug(name: object) -> str:
    return slugify(str(name), allow_unicode=True)[:60] or "report"


def _document(data: bytes, name: str, ending: str) -> Output:
    return Output("", BytesIO(data), f"{name}.{ending}", XLSX if ending == "xlsx" else "application/pdf")


class _Report(Kind[A]):
    reusable = True


class SummaryArguments(TypedDict):
    installation: int
    ending: str


@register
class Summary(_Report[SummaryArguments]):
    name = "summary-report"

    @classmethod
    def order(cls, installation: Installation, ending: str) -> Order[SummaryArguments]:
        arguments = SummaryArguments(installation=installation.pk, ending=ending)
        return Order(cls, arguments, _title("Summary report", installation, ending))

    def check(self, user: User, arguments: SummaryArguments) -> None:
        _visible(Installation, user, arguments["installation"])

    def prepare(self, user: User, arguments: SummaryArguments) -> None:
        services.refresh_installations([arguments["installation"]])

    def run(self, work: Work, arguments: SummaryArguments) -> None:
        installation = _visible(Installation, work.user, arguments["installation"])
        if arguments["ending"] == "xlsx":
            data = sheets.summaries_workbook(installations=[installation])
        else:
            data = services.summary_pdf(installation=installation)
        work.finish(_document(data, f"{_slug(installation.name)}-summary", arguments["ending"]))


class AnnualArguments(TypedDict):
    installation: int | None
    operator: int | None
    year: int
    position: int | None
    ending: str


@register
class Annual(_Report[AnnualArguments]):
    name = "annual-report"

    @classmethod
    def order(
        cls, subject: Installation | Organisation, year: int, position: int | None, ending: str
    ) -> Order[AnnualArguments]:
        installation, operator = (subject.pk, None) if isinstance(subject, Installation) else (None, subject.pk)
        arguments = AnnualArguments(
            installation=installation, operator=operator, year=year, position=position, ending=ending
        )
        return Order(cls, arguments, _title(f"Annual report {year}", subject, ending))

    def check(self, user: User, arguments: AnnualArguments) -> None:
        _visible(Installation, user, arguments["installation"])
        _visible(Organisation, user, arguments["operator"])

    def prepare(self, user: User, arguments: AnnualArguments) -> None:
        if arguments["position"] is None and arguments["year"] == timezone.now().year:
            of_operator = Q(operator=arguments["operator"], retired=False, design_option_of="")
            covered = Installation.objects.filter(Q(pk=arguments["installation"]) | of_operator)
            services.refresh_installations(list(covered.values_list("pk", flat=True)))

    def run(self, work: Work, arguments: AnnualArguments) -> None:
        installation = _visible(Installation, work.user, arguments["installation"])
        ending = arguments["ending"]
        report = annual.annual_report(
            installations=[installation] if installation else [],
            operator=_visible(Organisation, work.user, arguments["operator"]),
            year=arguments["year"],
            position=arguments["position"],
            with_pdf=ending == "pdf",
        )
        work.finish(_document(report.pdf if ending == "pdf" else report.workbook, report.filename, ending))


class SeaAreaArguments(TypedDict):
    area: int | None
    scenario: int | None
    ending: str


@register
class SeaAreaReport(_Report[SeaAreaArguments]):
    name = "sea-area-report"

    @classmethod
    def order(cls, area: SeaArea | None, scenario: ShippingScenario | None, ending: str) -> Order[SeaAreaArguments]:
        arguments = SeaAreaArguments(
            area=area.pk if area else None, scenario=scenario.pk if scenario else None, ending=ending
        )
        subject = f"{area or 'all waters'}, {scenario or 'baseline'}"
        return Order(cls, arguments, _title("Sea area report", subject, ending))

    def check(self, user: User, arguments: SeaAreaArguments) -> None:
        _visible(SeaArea, user, arguments["area"])
        _visible(ShippingScenario, user, arguments["scenario"])

    def prepare(self, user: User, arguments: SeaAreaArguments) -> None:
        sea_area.refresh(_visible(SeaArea, user, arguments["area"]), user)

    def run(self, work: Work, arguments: SeaAreaArguments) -> None:
        area = _visible(SeaArea, work.user, arguments["area"])
        write = sheets.sea_area_workbook if arguments["ending"] == "xlsx" else services.sea_area_pdf
        data = write(actor=work.user, area=area, scenario=_visible(ShippingScenario, work.user, arguments["scenario"]))
        work.finish(_document(data, f"{_slug(area or 'all-waters')}-sea-area", arguments["ending"]))


class CoastalArguments(TypedDict):
    study: int
    slick: str
    ending: str


@register
class Coastal(_Report[CoastalArguments]):
    name = "coastal-report"

    @classmethod
    def order(cls, study: CoastalStudy, ending: str, slick: str = "") -> Order[CoastalArguments]:
        arguments = CoastalArguments(study=study.pk, slick=slick if ending == "pdf" else "", ending=ending)
        return Order(cls, arguments, _title("Coastal report", study, ending))

    def check(self, user: User, arguments: CoastalArguments) -> None:
        _visible(CoastalStudy, user, arguments["study"])

    def prepare(self, user: User, arguments: CoastalArguments) -> None:
        calculations.refresh(RISK, [arguments["study"]])

    def run(self, work: Work, arguments: CoastalArguments) -> None:
        study = _visible(CoastalStudy, work.user, arguments["study"])
        if arguments["ending"] == "xlsx":
            data = sheets.coastal_workbook(actor=work.user, study=study)
        else:
            data = services.coastal_pdf(study=study, slick=arguments["slick"])
        work.finish(_document(data, f"{_slug(study.name)}-coastal", arguments["ending"]))


class ComparisonArguments(TypedDict):
    first: int
    second: int


@register
class Comparison(_Report[ComparisonArguments]):
    name = "comparison-report"

    @classmethod
    def order(cls, first: Installation, second: Installation) -> Order[ComparisonArguments]:
        arguments = ComparisonArguments(first=first.pk, second=second.pk)
        return Order(cls, arguments, _title("Design comparison", f"{first} and {second}", "pdf"))

    def check(self, user: User, arguments: ComparisonArguments) -> None:
        for pk in (arguments["first"], arguments["second"]):
            _visible(Installation, user, pk)

    def prepare(self, user: User, arguments: ComparisonArguments) -> None:
        for name in CALCULATIONS:
            calculations.refresh(name, [arguments["first"], arguments["second"]])

    def run(self, work: Work, arguments: ComparisonArguments) -> None:
        first, second = (_visible(Installation, work.user, pk) for pk in (arguments["first"], arguments["second"]))
        data = services.comparison_pdf(actor=work.user, first=first, second=second)
        work.finish(_document(data, "design-comparison", "pdf"))


class OverviewArguments(TypedDict):
    authority: int
    year: int
    ending: str


@register
class Overview(_Report[OverviewArguments]):
    name = "authority-overview"

    @classmethod
    def order(cls, authority: Organisation, year: int, ending: str) -> Order[OverviewArguments]:
        arguments = OverviewArguments(authority=authority.pk, year=year, ending=ending)
        return Order(cls, arguments, _title(f"Overview of submissions {year}", authority, ending))

    def check(self, user: User, arguments: OverviewArguments) -> None:
        if not user.is_administrator and (user.role, user.organisation_id) != (Role.REVIEWER, arguments["authority"]):
            raise forbidden("Only the authority's reviewers get its overview.")

    def run(self, work: Work, arguments: OverviewArguments) -> None:
        authority, ending = _visible(Organisation, work.user, arguments["authority"]), arguments["ending"]
        report = overview.authority_overview(authority=authority, year=arguments["year"], with_pdf=ending == "pdf")
        work.finish(_document(report.pdf if ending == "pdf" else report.workbook, report.filename, ending))


class SubmitArguments(TypedDict):
    submission: int
    reason: str
    seen: str
    approval: str  # Who approved which inputs, when the user asked.
    signer: str  # The fingerprint of the web server's signing key.


def _approval(submission: Submission) -> str:
    return f"{submission.approved_by_id} {submission.approved_inputs}"


@register
class Submit(Kind[SubmitArguments]):
    name = "submit"
    writes = True

    @classmethod
    def order(cls, submission: Submission, reason: str, seen: str | None) -> Order[SubmitArguments]:
        arguments = SubmitArguments(
            submission=submission.pk,
            reason=reason,
            seen=submission.state if seen is None else seen,
            approval=_approval(submission),
            signer=keys.signer().fingerprint,
        )
        return Order(cls, arguments, f"Submitting {submission}")

    def check(self, user: User, arguments: SubmitArguments) -> None:
        _visible(Submission, user, arguments["submission"])

    def run(self, work: Work, arguments: SubmitArguments) -> None:
        # A worker with a home of its own would otherwise make a key there, and give the register a second identity.
        if not keys.key_file().exists() or keys.signer().fingerprint != arguments["signer"]:
            raise InputError(
                f"The worker lacks the web server's signing key. Set {keys.VARIABLE} to the same key for both. "
                "Nothing was sent."
            )
        submission = _visible(Submission, work.user, arguments["submission"])
        if _approval(submission) != arguments["approval"]:
            raise ConflictError(f"{submission} was approved again after you asked to submit it. Nothing was sent.")

        def finish(sent: Submission) -> None:
            work.finish(Output(f"{sent} is {sent.get_state_display().lower()}.", link=page_of(sent)))

        submissions.submit(
            submission=submission, actor=work.user, reason=arguments["reason"], seen=arguments["seen"], then=finish
        )
