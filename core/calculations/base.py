"""Declaring a calculation."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from types import ModuleType
from typing import Any, ClassVar, Generic, overload

from django.db.models import Q, QuerySet
from typing_extensions import TypeVar

from core.models import Audited, Record, Result
from core.models._contents import Inputs, Output
from core.models.calculations import _Subjects

S = TypeVar("S", bound=Audited)
_Spec = TypeVar("_Spec", default=Any)


class CalculationName(str, Generic[Inputs, Output]):
    """A calculation's name, which tells mypy the types of its inputs and output wherever a result is asked for."""


class Calculation(Generic[S, Inputs, Output]):
    """One kind of result. Subclass it in an app's ``calculations.py`` and decorate it with ``@register``."""

    name: ClassVar[str]  # A ``CalculationName`` with the same types as this class.
    title: ClassVar[str]
    model: type[S]  # What a result is about.
    methods: ClassVar[Sequence[ModuleType]] = ()  # Of ``riskcalc``, each with a METHOD_VERSION: those that it runs.
    revision: ClassVar[int] = 1  # Raise it when the code around those methods gives the same inputs another output.
    version: ClassVar[str]  # Follows from the two above, unless the class states it.
    needs: ClassVar[str] = ""  # What to load to get a first result. An empty export says it.
    queue: ClassVar[str] = "default"  # Long work goes to "simulation".
    # The models and the calculations that ``subjects`` and ``inputs`` read, each with the lookup from the subject to
    # it. None means that a change there may touch any subject.
    watches: ClassVar[Mapping[type[Audited] | str, str | None]] = {}
    unwatched: ClassVar[Mapping[type[Audited], str]] = {}  # Other models that they read, and why that is safe.
    shows_prefetched: ClassVar[bool] = False  # Whether pages too use what ``subjects`` joins, annotates or prefetches.

    def __init_subclass__(cls) -> None:
        """Every version starts at 1 and only rises, so this sum rises whenever one of them does."""
        super().__init_subclass__()
        if "version" not in vars(cls) and {"methods", "revision"} & vars(cls).keys():
            cls.version = str(cls.revision + sum(method.METHOD_VERSION - 1 for method in cls.methods))

    def prepare(self) -> None:
        """Create a subject that today's data implies, such as a default scenario. It runs before work is chosen."""

    def subjects(self) -> QuerySet[S]:
        """Everything that should have a result. Prefetch here what ``inputs`` reads, to keep query counts constant."""
        subjects: QuerySet[Any] = self.model.objects.all()
        return subjects.filter(retired=False) if issubclass(self.model, Record) else subjects

    def readers_of(self, watched: type[Audited] | str) -> Q:
        """For something that is watched with None: the subjects that can read it at all. Only they get a job."""
        return Q()

    def inputs(self, subject: S) -> Inputs:
        """Every value that the output depends on and no other, as JSON, in a stable order.

        Name immutable bulk data by its checksum. Read another calculation with ``require``. A value under "seed" is
        recorded as the result's seed. Raise InputError when the subject cannot be computed.
        """
        raise NotImplementedError

    def compute(self, inputs: Inputs) -> Output:
        """The output, as JSON, from the inputs alone. An InputError or a ValueError is shown as the cause."""
        raise NotImplementedError

    def store(self, subject: S, result: Result[Inputs, Output]) -> None:
        """Write anything else that belongs to a new result, in the same transaction."""

    def fingerprint(self, inputs_json: str) -> str:
        return hashlib.sha256(f"{self.name}\n{self.version}\n{inputs_json}".encode()).hexdigest()


class SplitCalculation(Calculation[S, Inputs, Output], Generic[S, Inputs, Output, _Spec]):
    """Long work, done as short parts on the simulation queue, with progress, cancel and resume."""

    queue = "simulation"

    def parts(self, inputs: Inputs) -> Sequence[_Spec]:
        """What each part needs, as JSON, for a few seconds of work each. "weight" says how much work it is."""
        raise NotImplementedError

    def compute_part(self, spec: _Spec) -> bytes:
        raise NotImplementedError

    def combine(self, inputs: Inputs, outputs: Iterator[bytes]) -> Output:
        """The output from the parts' outputs, in the order of ``parts``. Keep bulk data with ``core.files.blobs``."""
        raise NotImplementedError

    def compute(self, inputs: Inputs) -> Output:
        """All parts, here and now. Workers do not call this."""
        return self.combine(inputs, (self.compute_part(json.loads(to_json(spec))) for spec in self.parts(inputs)))


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "isoformat"):
        return value.isoformat()
    raise TypeError(f"{type(value).__name__} cannot be stored in a result")


def to_json(value: Any) -> str:
    """Compact JSON that keeps the order of keys. NaN and infinity are refused: they are never a figure."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False, default=_plain)


_registry: dict[str, Calculation[Any]] = {}
C = TypeVar("C", bound=type[Calculation[Any]])


def register(declaration: C) -> C:
    _registry[declaration.name] = declaration()
    return declaration


@overload
def calculation(name: CalculationName[Inputs, Output]) -> Calculation[Any, Inputs, Output]: ...
@overload
def calculation(name: str) -> Calculation[Any]: ...
def calculation(name: str) -> Calculation[Any]:
    return _registry[name]


def calculations() -> list[Calculation[Any]]:
    return list(_registry.values())


def prepare_subjects() -> None:
    for declared in calculations():
        declared.prepare()


_Subjects.models = lambda: {name: declared.model for name, declared in _registry.items()}
