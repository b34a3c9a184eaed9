"""Keeps released import paths working. ``_moved`` is the one table of what has moved, and where to.

Importing this package installs the hook. Each package with an entry in the table does so in its ``__init__``.
An old path gives the very same object as the new one, so ``isinstance``, ``except`` and patching work across both.

It also holds what must work beside a user's own ``core.py``: ``_shadowing`` and ``_errors``.
"""

from riskregister_compat import _shadowing  # noqa: F401 (first, so that it protects the imports below)

# isort: split
import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import ModuleType

from riskregister_compat._moved import MODULES, NAMES


class _MovedModuleLoader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        """The import system hands out whatever stands in ``sys.modules`` afterwards."""
        sys.modules[module.__name__] = importlib.import_module(MODULES[module.__name__])


class _Renamed:
    """Stands in a class under the former name of a method or field."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __get__(self, instance: object, owner: type) -> object:
        return getattr(owner if instance is None else instance, self.name)


class _MovedNamesLoader(SourceFileLoader):
    """For a module that still exists. A name that has left it is fetched when somebody asks for it."""

    def exec_module(self, module: ModuleType) -> None:
        moved = NAMES[module.__name__]

        def find(name: str) -> object:
            if name not in moved:
                raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
            place, _, new_name = moved[name].partition(":")
            return getattr(importlib.import_module(place), new_name or name)

        super().exec_module(module)
        vars(module)["__getattr__"] = find
        for name, place in moved.items():
            owner, _, member = name.partition(".")
            if member:
                setattr(getattr(module, owner), member, _Renamed(place.rpartition(".")[2]))


class _Finder(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name in MODULES:
            return ModuleSpec(name, _MovedModuleLoader())
        spec = PathFinder.find_spec(name, path) if name in NAMES else None
        if spec and spec.origin:
            spec.loader = _MovedNamesLoader(name, spec.origin)
        return spec


sys.meta_path.insert(0, _Finder())
