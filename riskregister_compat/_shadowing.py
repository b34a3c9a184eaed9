"""Keeps a user's own ``core.py`` or ``random.py`` from standing in for our packages and their dependencies.

Python looks for a module in the working folder, or beside the script, before it looks among the installed ones.
This module imports next to nothing, because nothing protects it yet.
"""

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder

ROOT = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
PACKAGES = (
    *("riskregister", "api", "signin", "reports", "spills", "controls", "shipping", "simulation", "barriers"),
    *("accidents", "installations", "core", "riskcalc", "riskregister_compat"),
)
_installed: dict[str, bool] = {}  # By folder, so that a large one is listed only once.


def _users_folders() -> set[str]:
    """The working folder and the script's, unless packages are installed there."""
    script = getattr(sys.modules.get("__main__"), "__file__", None)
    folders = {_real(""), os.path.dirname(_real(script))} if script else {_real("")}
    return {folder for folder in folders if not _holds_installed_packages(folder)}


def _real(path: str) -> str:
    try:
        return os.path.realpath(path)
    except FileNotFoundError:  # The working folder was deleted.
        return path


def _holds_installed_packages(folder: str) -> bool:
    if folder not in _installed:
        try:
            names = os.listdir(folder)
        except OSError:
            names = []
        is_pythons = folder == _real(os.path.dirname(os.__file__))
        _installed[folder] = is_pythons or any(name.endswith(".dist-info") for name in names)
    return _installed[folder]


def _without_users_folders(entries: list[str]) -> list[str]:
    folders = _users_folders()
    return [entry for entry in entries if _real(entry) not in folders]


def python_path_for_children() -> str:
    """PYTHONPATH without the user's folders, which editors put there. A checkout stays, or we might not be found."""
    entries = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    kept = _without_users_folders(entries)
    return os.pathsep.join(_real(entry) for entry in entries if entry and (entry in kept or _real(entry) == ROOT))


def _is_for_library() -> bool:
    """Whether the import under way serves ``riskcalc`` or the notebook, and not the user's own code."""
    callers = []
    frame = sys._getframe(1)
    while not _is_library(frame.f_globals.get("__name__", ""), frame.f_code.co_name):
        callers.append(frame.f_globals)
        if frame.f_back is None:
            return False
        frame = frame.f_back
    # A function of the user's that we call, such as one that shows progress, imports as usual.
    return not any(_is_users_module(each.get("__name__", "")) for each in callers)


def _is_library(module: str, function: str) -> bool:
    if module in ("riskregister_compat", "riskregister.cli"):  # Their functions may load a site's own settings.
        return function == "<module>"
    return module == "riskregister.notebook" or module.partition(".")[0] == "riskcalc"


def _is_users_module(name: str) -> bool:
    package = name.partition(".")[0]
    if package == "__main__":
        return True
    module = sys.modules.get(package)
    file = getattr(module, "__file__", None)
    if package == "riskregister_compat" or not file:
        return False
    place = os.path.dirname(file) if hasattr(module, "__path__") else file
    return _real(os.path.dirname(place)) in _users_folders()


def _past_users_folders(name: str, *, or_the_users: bool = False) -> ModuleSpec | None:
    """The installed module that a user's file would hide. None leaves the search to Python."""
    others = _without_users_folders(sys.path)
    if not PathFinder.find_spec(name, [entry for entry in sys.path if entry not in others]):
        return None
    installed = PathFinder.find_spec(name, others)
    if installed is None and not or_the_users:  # A dependency tries an optional package of that name.
        raise ModuleNotFoundError(f"No module named {name!r}", name=name)
    return installed


class _LibraryFinder:
    """In a user's program: what our code imports is not looked for in the user's folders. What theirs imports is."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if path is None and name not in PACKAGES and _is_for_library():
            return _past_users_folders(name)
        return None


class InstalledOnly:
    """Around a command: nothing is imported from the user's folders, and our packages come from where this one lies.

    Taking those folders off ``sys.path`` would not do, because Celery puts the working folder back.
    """

    def __init__(self, *, has_own_settings: bool) -> None:
        self.has_own_settings = has_own_settings  # They may lie in the user's folders, with whatever they import.

    def __enter__(self) -> None:
        sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        if "PYTHONPATH" in os.environ and not self.has_own_settings:
            os.environ["PYTHONPATH"] = python_path_for_children()

    def __exit__(self, *_: object) -> None:
        sys.meta_path.remove(self)

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if path is not None:
            return None
        if name in PACKAGES:
            return PathFinder.find_spec(name, [ROOT])
        return _past_users_folders(name, or_the_users=self.has_own_settings and name not in sys.stdlib_module_names)


sys.meta_path.insert(sys.meta_path.index(PathFinder), _LibraryFinder())
