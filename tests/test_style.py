"""Habits of the source that no linter checks."""

import ast
import tomllib

import pytest

from tests.support.resources import CHECKOUT

PACKAGES = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["tool"]["importlinter"]["root_packages"]
QUESTIONS = {"bool", "any", "all", "isinstance"}


def is_sequence(node):
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str | bytes)
    return isinstance(node, ast.List | ast.Tuple | ast.ListComp | ast.JoinedStr)


def is_condition(node):
    match node:
        case ast.Compare() | ast.UnaryOp(op=ast.Not()):
            return True
        case ast.BoolOp(values=values):
            return any(map(is_condition, values))
        case ast.Call(func=ast.Name(id=name)):
            return name in QUESTIONS
    return False


def multiplied_by_a_condition(source):
    """The lines where that shows without knowing types. A boolean behind a plain name does not."""
    return [
        node.lineno
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)
        if (is_sequence(node.left) and is_condition(node.right))
        or (is_condition(node.left) and is_sequence(node.right))
    ]


def test_the_search_tells_conditions_from_counts_and_masks():
    riddles = ["[note] * (not exact)", "'s' * (n > 1)", "bool(x) * f'{x}'", "(a,) * (b and c in d)"]
    plain = ["[0] * count", "'-' * (width or 1)", "mass_t * (depth_m > 0)"]
    assert multiplied_by_a_condition("\n".join(riddles + plain)) == [1, 2, 3, 4]


@pytest.mark.parametrize("package", PACKAGES)
def test_no_list_or_text_is_multiplied_by_a_condition(package):
    found = [
        f"{path.relative_to(CHECKOUT)}:{line}"
        for path in sorted((CHECKOUT / package).rglob("*.py"))
        if "migrations" not in path.parts  # Released ones are never edited.
        for line in multiplied_by_a_condition(path.read_text())
    ]
    assert not found, "Write an `if` or a conditional expression."
