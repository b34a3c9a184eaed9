from collections.abc import Iterator
from datetime import timedelta

from django.utils import timezone

from barriers.incidents import leaks
from barriers.incidents.categories import CATEGORIES, RELEASE, letters
from barriers.incidents.models import MAX_RATE_KG_S, MAX_RELEASED_KG, Incident
from barriers.register.models import FIRST_YEAR
from core.errors import InputError
from core.intake import Boolean, Choice, Column, Date, Number, Text
from core.tables import Field, RecordTable, register
from installations.tables import INSTALLATION
from riskcalc.leaks import PHASES, SIZES

PROSE = Text(max_length=2000, multiline=True)


@register
class Incidents(RecordTable):
    name, title, group = "incidents", "Incidents", "Reporting"
    help = (
        "An operator's log, by the event categories of Directive 2013/30/EU, Annex IX. Process leaks of 0.1 kg/s or "
        "more feed the leak history."
    )
    model = Incident
    key = ("installation", "reference")
    ordering = ("installation__name", "-occurred_on")
    filters = ("installation", "leak_size", "leak_phase")
    sheet_order = 700
    columns = (
        INSTALLATION,
        Column("reference", Text(max_length=60), aliases=("id", "code", "ref"), help="Unique in the installation."),
        Field("date", Date(), path="occurred_on", aliases=("occurred_on", "incident_date")),
        Column(
            "categories",
            Text(),
            aliases=("category",),
            help="One or more letters, such as A, C. "
            + " ".join(f"{key}: {text}." for key, text in CATEGORIES.items()),
        ),
        Column("description", PROSE),
        Field(
            "process_leak",
            Boolean(),
            required=False,
            listed=False,
            help="Whether hydrocarbons leaked from the process. Empty is yes if a rate, size or phase is given.",
        ),
        Column(
            "leak_rate_kg_s",
            Number(unit="kg/s", above=0, maximum=MAX_RATE_KG_S),
            required=False,
            label="Leak rate",
            aliases=("leak_rate", "rate_kg_s", "rate"),
            help="At the start of the leak.",
        ),
        Column(
            "leak_size",
            Choice(SIZES),
            required=False,
            aliases=("size", "size_class"),
            help="Small is 0.1 to 1 kg/s, medium 1 to 10, large over 10. Empty follows the rate.",
        ),
        Column("leak_phase", Choice(PHASES, {"oil": "liquid"}), required=False, aliases=("phase",)),
        Field("released_kg", Number(unit="kg", minimum=0, maximum=MAX_RELEASED_KG), required=False, listed=False),
        Field("cause", PROSE, required=False, listed=False),
        Field("action", PROSE, required=False, listed=False, help="What was done about it."),
        Field("reported_on", Date(), required=False, listed=False, help="When the authority was told."),
        Column("example", Boolean(), required=False, help="Marks it as made up. An example counts in no figure."),
    )

    def check(self, record: Incident) -> Iterator[tuple[str, str]]:
        # A day ahead, since it is already tomorrow in some time zones.
        if record.occurred_on > timezone.now().date() + timedelta(days=1):
            yield "date", "is in the future"
        if record.occurred_on.year < FIRST_YEAR:
            yield "date", f"is before {FIRST_YEAR}"
        if record.reported_on and record.reported_on < record.occurred_on:
            yield "reported_on", "is before the incident"
        try:
            if RELEASE not in letters(record.categories) and leaks.is_process_leak(record):
                yield "categories", f"must include {RELEASE} for a leak"
        except InputError as error:
            yield "categories", str(error)
        if (rate := record.leak_rate_kg_s) and record.leak_size:
            # A rate on the border of two classes may be put in either.
            fitting = {leaks.size_of_rate(rate * factor) for factor in (1 - 1e-9, 1 + 1e-9)}
            if record.leak_size not in fitting:
                yield "leak_size", f"does not fit {rate:g} kg/s, which is {leaks.size_of_rate(rate) or 'below small'}"
