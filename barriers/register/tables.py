"""The barrier register and its history."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar

from django.db.models import Max
from django.utils import timezone

from barriers.register import leak_tables, result_tables, selectors, services  # noqa: F401 (they register themselves)
from barriers.register._types import BarrierData
from barriers.register.columns import ASSUMED, GROUP, SOURCE, YEAR
from barriers.register.estimates import Barriers, StructureError, UnknownError
from barriers.register.models import MAX_TESTS, BarrierTest, Element, Function, Member, StatedPfd, System
from core.errors import InputError
from core.intake import Boolean, Choice, Column, Integer, Number, Text
from core.tables import Field, Load, RecordTable, Reference, register
from core.tables.common_columns import LONG_TEXT, minor
from core.text import fold
from installations.models import Installation
from installations.tables import INSTALLATION
from riskcalc.reliability import MAX_ITEMS

Problems = Iterable[tuple[str, str]]


DESCRIPTION = minor("description", LONG_TEXT, "")
FUNCTION = Reference(
    "function",
    model=Function,
    within="installation",
    required=False,
    create=services.create_function,
    help="An unknown function is created.",
)
PERFORMANCE = (
    Field("owner", Text(), path="responsible", required=False, help="Who answers for it."),
    Column("required_pfd", Number(above=0, maximum=1), required=False, label="Required PFD", help="At most this."),
    Column(
        "required_sil",
        Integer(minimum=1, maximum=4),
        required=False,
        label="Required SIL",
        aliases=("sil",),
        help="SIL n needs a PFD below 10^-n. With a required PFD too, both must hold.",
    ),
    minor("response_time_s", Number(unit="s", minimum=0), "For the record; no PFD depends on it."),
)
OF_ELEMENT = (
    replace(INSTALLATION, path="element__installation"),
    Reference(
        "element",
        model=Element,
        within="installation",
        create=services.create_element,
        aliases=("barrier_element", "barrier"),
        help="An unknown element is created.",
    ),
    YEAR,
)


class _NamedTable(RecordTable):
    group = GROUP
    key = ("installation", "name")
    filters: ClassVar[tuple[str, ...]] = ("installation",)

    def check(self, record: Any) -> Problems:
        if record.pk and not type(record).objects.filter(pk=record.pk, installation=record.installation).exists():
            yield "installation", "cannot change, since other records of the installation may use this one"


def _taken(record: Any, other: Any) -> Iterator[tuple[str, str]]:
    names = other.objects.filter(installation=record.installation).values_list("name", flat=True)
    if fold(record.name) in map(fold, names):
        yield "name", f"is taken by a {other._meta.verbose_name} of this installation"


@register
class Functions(_NamedTable):
    name, title = "barrier-functions", "Barrier functions"
    help = "What the barriers are there to do, such as to detect a leak. They group the status panel."
    model = Function
    sheet_order = 100
    columns = (INSTALLATION, Column("name", Text(), aliases=("function",)), replace(DESCRIPTION, listed=True))


@register
class Elements(_NamedTable):
    name, title = "barrier-elements", "Barrier elements"
    help = "The equipment, actions and roles that carry out a barrier function. One element may stand for like items."
    model = Element
    filters = ("installation", "function", "kind", "status")
    sheet_order = 110
    columns = (
        INSTALLATION,
        Column("name", Text(), aliases=("element",), help="Unique among the installation's elements and systems."),
        FUNCTION,
        Column("kind", Choice(tuple(Element.Kind.values), {"organizational": "organisational"}), required=False),
        Column("mode", Choice(tuple(Element.Mode.values)), required=False),
        *PERFORMANCE,
        minor("prior_pfd", Number(above=0, maximum=1), "A generic PFD, which tests update.", label="Prior PFD"),
        minor(
            "prior_weight",
            Number(above=0, maximum=MAX_TESTS),
            "How many tests the prior counts as. If empty, as many as give half a failure.",
        ),
        minor("prior_source", LONG_TEXT, "Where the prior comes from.", path="prior_citation"),
        minor("prior_assumed", Boolean(), "Marks the prior as an assumption wherever it is used."),
        minor("window_years", Integer(minimum=1, maximum=200), "Only this many years of tests count. All if empty."),
        minor("discount", Number(above=0, maximum=1), "A test's weight is multiplied by this for each year of age."),
        Column(
            "status",
            Choice(tuple(Element.Status.values)),
            required=False,
            help="Out of service, its PFD is 1 in the latest year. In service if empty.",
        ),
        minor("status_reason", LONG_TEXT, "Why it is out of service."),
        DESCRIPTION,
    )

    def check(self, record: Element) -> Problems:
        yield from super().check(record)
        yield from _taken(record, System)
        if record.prior_pfd == 1:
            yield "prior_pfd", "must be below 1"
        if record.prior_weight and record.prior_pfd is None:
            yield "prior_weight", "needs a prior_pfd"
        if record.out_of_service and not record.status_reason:
            yield "status_reason", "is required for an element that is out of service"


@register
class Systems(_NamedTable):
    name, title = "barrier-systems", "Barrier systems"
    help = "Elements and other systems that work together. List their members in barrier-members."
    model = System
    sheet_order = 120
    columns = (
        INSTALLATION,
        Column("name", Text(), aliases=("system",), help="Unique among the installation's elements and systems."),
        FUNCTION,
        Column(
            "logic",
            Choice(tuple(System.Logic.values), {"koon": "k_out_of_n"}),
            help="What must work: every item (series), one (parallel), or k of them.",
        ),
        Column("k", Integer(minimum=1, maximum=MAX_ITEMS), required=False, help="For k_out_of_n only."),
        Column(
            "common_cause",
            Number(minimum=0, maximum=1),
            required=False,
            aliases=("beta", "beta_factor"),
            help="The beta factor: the share of failures that fail all redundant items at once. 0 if empty.",
        ),
        *PERFORMANCE,
        DESCRIPTION,
    )

    def check(self, record: System) -> Problems:
        yield from super().check(record)
        yield from _taken(record, Element)
        if (record.logic == System.Logic.K_OUT_OF_N) != (record.k is not None):
            yield "k", "is required for k_out_of_n, and must be empty for series and parallel"
        if record.logic == System.Logic.SERIES and record.common_cause:
            yield "common_cause", "applies to redundant items only, not to a series"


def _structure_fault(inputs: BarrierData) -> str:
    """A loop or a system past the limits. A system that is merely incomplete may be stored: it shows as unknown."""
    barriers = Barriers(inputs)
    try:
        for name in barriers.systems:
            with suppress(UnknownError):
                barriers.block(name)
    except StructureError as error:
        return str(error)
    return ""


@register
class Members(RecordTable):
    name, title, group = "barrier-members", "Members of barrier systems", GROUP
    help = "What each system consists of. A row names an element or a subsystem."
    model = Member
    key = ("installation", "system", "element", "subsystem")
    filters = ("installation", "system")
    sheet_order = 185
    columns = (
        replace(INSTALLATION, path="system__installation"),
        Reference("system", model=System, within="installation"),
        Reference("element", model=Element, within="installation", required=False),
        Reference("subsystem", model=System, within="installation", required=False),
        Column(
            "count",
            Integer(minimum=1, maximum=MAX_ITEMS),
            required=False,
            help="Like items with one PFD, which fail independently. 1 if empty.",
        ),
    )

    def check(self, record: Member) -> Problems:
        if (record.element is None) == (record.subsystem is None):
            yield "element", "give either an element or a subsystem"
        elif record.subsystem:
            inputs = selectors.barrier_inputs(record.system.installation)
            if system := inputs["systems"].get(record.system.name):
                system["members"] = [(record.subsystem.name, 1)]
                if fault := _structure_fault(inputs):
                    yield "subsystem", fault

    def load(self, load: Load) -> None:
        """Rows that are sound one by one may still form a loop together."""
        last = Member.objects.aggregate(last=Max("pk"))["last"] or 0
        super().load(load)
        touched = Installation.objects.restrict(load.actor).filter(barrier_systems__members__pk__gt=last)
        for installation in touched.distinct():
            if fault := _structure_fault(selectors.barrier_inputs(installation)):
                raise InputError(f"Nothing was stored. {installation}: {fault}")


class _HistoryTable(RecordTable):
    group = GROUP
    key = filters = ("installation", "element", "year")

    def load(self, load: Load) -> None:
        super().load(load)
        future = self.visible(load.actor).filter(retired=False, year__gt=timezone.now().year)
        if year := future.aggregate(year=Max("year"))["year"]:
            load.report.notes.append(f"The table holds the future year {year}. The latest year counts as the present.")


@register
class Tests(_HistoryTable):
    name, title = "barrier-tests", "Barrier tests"
    help = "How often each element was tested in a year, and how often it failed."
    model = BarrierTest
    sheet_order = 130
    columns = (
        *OF_ELEMENT,
        Column("tests", Integer(minimum=0, maximum=MAX_TESTS), aliases=("number_of_tests", "demands")),
        Column("failures", Integer(minimum=0, maximum=MAX_TESTS), aliases=("number_of_failures", "failed")),
    )

    def check(self, record: BarrierTest) -> Problems:
        if record.failures > record.tests:
            yield "failures", f"cannot be more than the {record.tests:,} tests"


@register
class StatedPfds(_HistoryTable):
    name, title = "stated-pfds", "Stated PFDs"
    help = "Yearly PFDs from another source. Where an element also has tests in that year, the tests win."
    model = StatedPfd
    sheet_order = 140
    columns = (*OF_ELEMENT, Column("pfd", Number(minimum=0, maximum=1), label="PFD"), SOURCE, ASSUMED)
