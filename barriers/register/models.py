from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower

from core._sending import OfInstallation
from core.models import Record
from installations.models import Installation
from riskcalc.leaks import PHASES, SIZES
from riskcalc.reliability import MAX_ITEMS

FIRST_YEAR, LAST_YEAR = 1900, 2100
MAX_TESTS = 100_000_000
MAX_LEAKS = 100_000
MAX_EXPOSURE_YEARS = 1000


def _within(name: str, **ranges: tuple[float, float]) -> models.CheckConstraint:
    """Upper limits also keep out NaN, which PostgreSQL sorts above every number. An empty value passes."""
    return models.CheckConstraint(condition=Q(**{f"{field}__range": each for field, each in ranges.items()}), name=name)


class Named(Record):
    name = models.CharField(max_length=200)
    description = models.TextField(blank=True, default="", db_default="")

    owner = "installation__operator"

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name


class Function(Named):
    installation = models.ForeignKey(Installation, models.PROTECT, related_name="barrier_functions")

    dated_by = ""
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="barrier-functions", order=80)

    class Meta:
        verbose_name = "barrier function"
        constraints = (models.UniqueConstraint("installation", Lower("name"), name="barrier_function_unique"),)


class Barrier(Named):
    """What elements and systems have in common. Their names are unique in the installation across both."""

    function = models.ForeignKey(Function, models.PROTECT, null=True, blank=True, related_name="+")
    responsible = models.CharField(max_length=200, blank=True, default="", db_default="")
    required_pfd = models.FloatField(null=True, blank=True)
    required_sil = models.PositiveSmallIntegerField(null=True, blank=True)
    response_time_s = models.FloatField(null=True, blank=True)

    class Meta:
        abstract = True


class Element(Barrier):
    class Kind(models.TextChoices):
        TECHNICAL = "technical"
        OPERATIONAL = "operational"
        ORGANISATIONAL = "organisational"

    class Mode(models.TextChoices):
        ACTIVE = "active"
        PASSIVE = "passive"

    class Status(models.TextChoices):
        IN_SERVICE = "in_service"
        OUT_OF_SERVICE = "out_of_service"

    installation = models.ForeignKey(Installation, models.PROTECT, related_name="barrier_elements")
    kind = models.CharField(max_length=20, choices=Kind, blank=True, default="", db_default="")
    mode = models.CharField(max_length=20, choices=Mode, blank=True, default="", db_default="")
    prior_pfd = models.FloatField(null=True, blank=True)
    prior_weight = models.FloatField(null=True, blank=True)
    prior_citation = models.TextField(blank=True, default="", db_default="")
    prior_assumed = models.BooleanField(default=False, db_default=False)
    window_years = models.PositiveSmallIntegerField(null=True, blank=True)
    discount = models.FloatField(null=True, blank=True)
    status = models.CharField(max_length=20, choices=Status, default="in_service", db_default="in_service")
    status_reason = models.TextField(blank=True, default="", db_default="")

    dated_by = ""
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="barrier-elements", order=90)

    class Meta:
        verbose_name = "barrier element"
        constraints = (
            models.UniqueConstraint("installation", Lower("name"), name="barrier_element_unique"),
            models.CheckConstraint(condition=Q(status__in=("in_service", "out_of_service")), name="element_status"),
            _within("element_ranges", required_pfd=(0, 1), required_sil=(1, 4), prior_pfd=(0, 1), discount=(0, 1)),
        )

    @property
    def out_of_service(self) -> bool:
        return self.status == self.Status.OUT_OF_SERVICE


class System(Barrier):
    class Logic(models.TextChoices):
        SERIES = "series"
        PARALLEL = "parallel"
        K_OUT_OF_N = "k_out_of_n"

    installation = models.ForeignKey(Installation, models.PROTECT, related_name="barrier_systems")
    logic = models.CharField(max_length=20, choices=Logic)
    k = models.PositiveSmallIntegerField(null=True, blank=True)
    common_cause = models.FloatField(default=0.0, db_default=0.0)

    dated_by = ""
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="barrier-systems", order=100)

    class Meta:
        verbose_name = "barrier system"
        constraints = (
            models.UniqueConstraint("installation", Lower("name"), name="barrier_system_unique"),
            models.CheckConstraint(
                condition=Q(logic__in=("series", "parallel"), k=None) | Q(logic="k_out_of_n", k__isnull=False),
                name="system_logic",
            ),
            _within("system_ranges", required_pfd=(0, 1), required_sil=(1, 4), common_cause=(0, 1)),
        )


class Member(Record):
    """``count`` like items of an element, or like copies of another system, in a system."""

    system = models.ForeignKey(System, models.PROTECT, related_name="members")
    element = models.ForeignKey(Element, models.PROTECT, null=True, blank=True, related_name="memberships")
    subsystem = models.ForeignKey(System, models.PROTECT, null=True, blank=True, related_name="memberships")
    count = models.PositiveSmallIntegerField(default=1, db_default=1)

    owner = "system__installation__operator"
    dated_by = ""
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="barrier-members", order=110)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["system", "element"], name="member_element_unique"),
            models.UniqueConstraint(fields=["system", "subsystem"], name="member_subsystem_unique"),
            models.CheckConstraint(condition=Q(element=None) ^ Q(subsystem=None), name="member_is_one_thing"),
            _within("member_count", count=(1, MAX_ITEMS)),
        )

    def __str__(self) -> str:
        return f"{self.element or self.subsystem} in {self.system}"


class BarrierTest(Record):
    element = models.ForeignKey(Element, models.PROTECT, related_name="tests")
    year = models.PositiveSmallIntegerField()
    tests = models.PositiveIntegerField()
    failures = models.PositiveIntegerField()

    owner = "element__installation__operator"
    dated_by = "year"
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="barrier-tests", order=120, before_registration=True)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["element", "year"], name="barrier_test_unique"),
            models.CheckConstraint(condition=Q(failures__lte=F("tests")), name="failures_within_tests"),
            _within("barrier_test_year", year=(FIRST_YEAR, LAST_YEAR)),
        )

    def __str__(self) -> str:
        return f"Tests of {self.element} in {self.year}"


class Stated(Record):
    """A figure taken from elsewhere, for one year."""

    year = models.PositiveSmallIntegerField()
    citation = models.TextField()
    assumed = models.BooleanField(default=False, db_default=False)

    class Meta:
        abstract = True


class StatedPfd(Stated):
    element = models.ForeignKey(Element, models.PROTECT, related_name="stated_pfds")
    pfd = models.FloatField()

    owner = "element__installation__operator"
    dated_by = "year"
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="stated-pfds", order=130, before_registration=True)

    class Meta:
        verbose_name = "stated PFD"
        constraints = (
            models.UniqueConstraint(fields=["element", "year"], name="stated_pfd_unique"),
            _within("stated_pfd_ranges", year=(FIRST_YEAR, LAST_YEAR), pfd=(0, 1)),
        )

    def __str__(self) -> str:
        return f"PFD of {self.element} in {self.year}"


class LeakCount(Record):
    """Calculations read counts through ``selectors.leak_counts``. An empty size or phase is unknown."""

    installation = models.ForeignKey(Installation, models.PROTECT, related_name="leak_counts")
    year = models.PositiveSmallIntegerField()
    size = models.CharField(max_length=20, blank=True, default="", db_default="")
    phase = models.CharField(max_length=20, blank=True, default="", db_default="")
    leaks = models.PositiveIntegerField()

    owner = "installation__operator"
    dated_by = "year"
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="leak-history", order=140, before_registration=True)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["installation", "year", "size", "phase"], name="leak_count_unique"),
            models.CheckConstraint(condition=Q(size__in=("", *SIZES), phase__in=("", *PHASES)), name="leak_classes"),
            _within("leak_count_year", year=(FIRST_YEAR, LAST_YEAR)),
        )

    def __str__(self) -> str:
        return " ".join(filter(None, ("Leaks in", str(self.year), self.size, self.phase)))


class LeakExposure(Record):
    installation = models.ForeignKey(Installation, models.PROTECT, related_name="leak_exposures")
    year = models.PositiveSmallIntegerField()
    exposure_years = models.FloatField()

    owner = "installation__operator"
    dated_by = "year"
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="leak-exposure", order=150, before_registration=True)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["installation", "year"], name="leak_exposure_unique"),
            models.CheckConstraint(
                condition=Q(exposure_years__gt=0, exposure_years__lte=MAX_EXPOSURE_YEARS), name="leak_exposure_range"
            ),
        )

    def __str__(self) -> str:
        return f"Exposure in {self.year}"


class StatedLeaks(Stated):
    installation = models.ForeignKey(Installation, models.PROTECT, related_name="stated_leaks")
    frequency_per_year = models.FloatField(null=True, blank=True)
    small_share = models.FloatField(null=True, blank=True)
    medium_share = models.FloatField(null=True, blank=True)
    large_share = models.FloatField(null=True, blank=True)
    gas_share = models.FloatField(null=True, blank=True)
    liquid_share = models.FloatField(null=True, blank=True)
    two_phase_share = models.FloatField(null=True, blank=True)
    # "frequency", "size" or "phase". Each has its own row, since each has its own source and may be assumed.
    quantity = models.CharField(max_length=20)

    owner = "installation__operator"
    dated_by = "year"
    copied_to_design_options = True
    sent_to_authority = OfInstallation(table="stated-leaks", order=160, before_registration=True)

    class Meta:
        verbose_name_plural = "stated leak figures"
        constraints = (
            models.UniqueConstraint(fields=["installation", "year", "quantity"], name="stated_leaks_unique"),
            _within("stated_leaks_ranges", year=(FIRST_YEAR, LAST_YEAR), frequency_per_year=(0, MAX_LEAKS)),
        )

    def __str__(self) -> str:
        return f"Stated leak {self.quantity} in {self.year}"

    def shares(self, classes: tuple[str, ...]) -> list[float]:
        return [getattr(self, f"{name}_share") or 0.0 for name in classes]
