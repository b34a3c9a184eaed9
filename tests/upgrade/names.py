"""A release's public Python names, read from its source, and which of them today's code lacks."""

import ast
import importlib
import inspect
from functools import reduce

NOT_IMPORTED = ("riskregister.wsgi",)  # Importing it starts the site.


def _public(body, prefix=""):
    """Each name with the parameters that a caller may give. Of a class, only the methods."""
    for node in body:
        if isinstance(node, ast.Assign | ast.AnnAssign) and not prefix and node.value:
            targets = (each for target in getattr(node, "targets", None) or [node.target] for each in ast.walk(target))
            stored = (each.id for each in targets if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store))
            yield from ((name, []) for name in stored if not name.startswith("_"))
        elif isinstance(node, ast.ClassDef) and not prefix and not node.name.startswith("_"):
            yield node.name, []
            yield from _public(node.body, f"{node.name}.")
        elif isinstance(node, ast.FunctionDef) and not node.name.startswith("_"):
            names = [each.arg for each in (*node.args.args, *node.args.kwonlyargs)]
            yield prefix + node.name, [name for name in names if name not in ("self", "cls")]


def of_checkout(checkout):
    """By module and name."""
    found = {}
    for package in sorted(path.parent for path in checkout.glob("*/__init__.py")):
        for path in sorted(package.rglob("*.py")) if package.name not in ("tests", "benchmarks") else ():
            parts = [part for part in path.relative_to(checkout).with_suffix("").parts if part != "__init__"]
            is_private = any(part.startswith("_") for part in parts)
            if "migrations" not in parts and not is_private and ".".join(parts) not in NOT_IMPORTED:
                found[".".join(parts)] = dict(_public(ast.parse(path.read_text()).body))
    return found


def lacking(recorded):
    for path, names in recorded.items():
        try:
            module = importlib.import_module(path)
        except ModuleNotFoundError:
            yield path
            continue
        for name, parameters in names.items():
            try:
                found = reduce(getattr, name.split("."), module)
            except AttributeError:
                yield f"{path}.{name}"
                continue
            today = inspect.signature(found).parameters if parameters else {}
            if not any(each.kind is each.VAR_KEYWORD for each in today.values()):
                yield from (f"{path}.{name}({each})" for each in parameters if each not in today)
