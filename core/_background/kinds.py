"""Declaring a kind of job, in an app's ``_jobs`` module."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import IO, Any, ClassVar, Generic, TypeVar

from django.utils.module_loading import autodiscover_modules

from core.errors import InputError
from core.models import BackgroundJob, User

A = TypeVar("A")  # The arguments: a TypedDict of JSON values.


class CodedError(InputError):
    """A cause for which the API has a code of its own."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def forbidden(message: str) -> CodedError:
    return CodedError("forbidden", message)


@dataclass(frozen=True)
class Output:
    message: str = ""
    content: IO[bytes] | None = None
    filename: str = ""  # Without one, the content is for the program and is not offered as a file.
    content_type: str = ""
    link: str = ""
    notices: Sequence[str] = ()


@dataclass(frozen=True)
class Work:
    """What a running job works with."""

    job: BackgroundJob
    user: User  # Read when the job started.
    # Call it once. Work that stores something calls it inside that transaction, so that both commit or neither does.
    finish: Callable[[Output], None]


class Kind(Generic[A]):
    name: ClassVar[str]
    writes: ClassVar[bool] = False  # It goes before the organisation's reports and exports.
    reusable: ClassVar[bool] = False  # Its file depends on nothing but what ``core._background.reuse`` lists.

    def check(self, user: User, arguments: A) -> None:
        """Raise InputError unless the user may have this now. Asked when it runs, and when its output is read."""
        raise NotImplementedError

    def prepare(self, user: User, arguments: A) -> None:
        """For a reusable kind: compute the stale results that it needs, so that ``run`` changes nothing."""

    def run(self, work: Work, arguments: A) -> None:
        """Ends in ``work.finish``, or raises."""
        raise NotImplementedError

    def result_page(self, job: BackgroundJob) -> str:
        """Where a user goes on from a job that has ended, if not from the job's own page."""
        return job.link


_registry: dict[str, Kind[Any]] = {}
K = TypeVar("K", bound=type[Kind[Any]])
# Each raises InputError if a job may no longer run. The API adds one for its tokens.
guards: list[Callable[[BackgroundJob], None]] = []


def register(declaration: K) -> K:
    _registry[declaration.name] = declaration()
    return declaration


@cache
def _discover() -> None:
    """On first use, so that commands start without the renderers."""
    autodiscover_modules("_jobs")


def kind_named(name: str) -> Kind[Any]:
    _discover()
    if name not in _registry:
        raise InputError("This version of the program does not know that kind of job. Ask for it again.")
    return _registry[name]
