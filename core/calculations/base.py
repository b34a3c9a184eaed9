"""Declaring a calculation."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Generic, TypeVar

from django.db.models import QuerySet

from core.models import Audited, Record, Result

S = TypeVar("S", bound=Audited)


class Calculation(Generic[S]):
    """One kind of result. Subclass it in an app's ``calculations.py`` and decorate it with ``@register``."""

    name: ClassVar[str]
    title: ClassVar[str]
    version: ClassVar[str]  # Raise it whenever the same inputs would give another output.
    model: type[S]  # What a result is about.
    needs: ClassVar[str] = ""  # What to load to get a first result. An empty export says it.
    queue: ClassVar[str] = "default"  # Long work goes to "simulation".
    # Models (or the names of calculations) that ``inputs`` reads, each with the lookup from the subject to it;
    # None means that it may touch any subject. This only says where to look first: fingerprints decide what is stale.
    watches: ClassVar[Mapping[type[Audited] | str, str | None]] = {}
    shows_prefetched: ClassVar[bool] = False  # Whether pages too use what ``subjects`` joins, annotates or prefetches.

    def prepare(self) -> None:
        """Create a subject that today's data implies, such as a default scenario. It runs before work is chosen."""

    def subjects(self) -> QuerySet[S]:
        """Everything that should have a result. Prefetch here what ``inputs`` reads, to keep query counts constant."""
        subjects: QuerySet[Any] = self.model.objects.all()
        return subjects.filter(retired=False) if issubclass(self.model, Record) else subjects

    def inputs(self, subject: S) -> dict[str, Any]:
        """Every value that the output depends on and no other, as JSON, in a stable order.

        Name immutable bulk data by its checksum. Read another calculation with ``require``. A value under "seed" is
        recorded as the result's seed. Raise InputError when the subject cannot be computed.
        """
        raise NotImplementedError

    def compute(self, inputs: dict[str, Any]) -> dict[str, Any]:
        """The output, as JSON, from the inputs alone. An InputError or a ValueError is shown as the cause."""
        raise NotImplementedError

    def store(self, subject: S, result: Result) -> None:
        """Write anything else that belongs to a new result, in the same transaction."""

    def fingerprint(self, inputs_json: str) -> str:
        return hashlib.sha256(f"{self.name}\n{self.version}\n{inputs_json}".encode()).hexdigest()


class SplitCalculation(Calculation[S]):
    """Long work, done as short parts on the simulation queue, with progress, cancel and resume."""

    queue = "simulation"

    def parts(self, inputs: dict[str, Any]) -> Sequence[dict[str, Any]]:
        """What each part needs, as JSON, for a few seconds of work each. "weight" says how much work it is."""
        raise NotImplementedError

    def compute_part(self, spec: dict[str, Any]) -> bytes:
        raise NotImplementedError

    def combine(self, inputs: dict[str, Any], outputs: Iterator[bytes]) -> dict[str, Any]:
        """The output from the parts' outputs, in the order of ``parts``. Keep bulk data with ``core.files.blobs``."""
        raise NotImplementedError

    def compute(self, inputs: dict[str, Any]) -> dict[str, Any]:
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


def calculation(name: str) -> Calculation[Any]:
    return _registry[name]


def calculations() -> list[Calculation[Any]]:
    return list(_registry.values())


def prepare_subjects() -> None:
    for declared in calculations():
        declared.prepare()
