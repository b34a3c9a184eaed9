"""The reference page, from the docstrings: `python -m riskcalc._reference > docs/riskcalc.md`."""

import inspect
import re
from collections.abc import Callable, Iterator
from importlib import import_module

from riskcalc._api import TOPICS, Topic

INTRODUCTION = """\
# riskcalc

The register's mathematics as a library: arrays and frozen dataclasses go in and come out, with no Django and no
database. This page lists its public API. Other names that a release has had keep working, but they are not the way in.

A quantity's name ends in its unit, as in `mass_t`. Frequencies are per year, and positions are degrees on WGS 84.
Impossible input raises a `ValueError` that names the cause. [The validation](validation.md) holds the methods against
published values, and [an example](examples/riskcalc_notebook.py) works through a whole installation.

This page is generated: `python -m riskcalc._reference > docs/riskcalc.md`.
"""


def sections(docstring: str) -> dict[str, str]:
    """A docstring in NumPy's style, by heading. What stands before the first is under ""."""
    opening, *rest = re.split(r"^(\w+)\n-{3,}\n", docstring, flags=re.MULTILINE)
    return {"": opening.strip()} | {title: text.strip() for title, text in zip(rest[::2], rest[1::2], strict=True)}


def entries(section: str) -> dict[str, str]:
    """Each line that is not indented, with the indented text under it."""
    found = re.findall(r"^(\S.*)((?:\n +.*)+)", section, flags=re.MULTILINE)
    return {name: " ".join(text.split()) for name, text in found}


def example(topic: Topic) -> str:
    """That of the topic's first module, after the imports that it needs outside that module."""
    code = _opening_and_example(topic)[1]
    imports = []
    for module, names in topic.names.items():
        offered = {*names, *getattr(import_module(f"riskcalc.{module}"), "__all__", ())}
        if used := sorted(name for name in offered if re.search(rf"(?<![.\w]){name}[().]", code)):
            imports.append(f">>> from riskcalc.{module} import {', '.join(used)}")
    return "\n".join([*imports, code])


def _opening_and_example(topic: Topic) -> tuple[str, str]:
    paragraphs = (import_module(f"riskcalc.{next(iter(topic.names))}").__doc__ or "").strip().split("\n\n")
    prose = [each for each in paragraphs if not each.startswith(">>>")]
    return "\n\n".join(prose), "\n".join(each for each in paragraphs if each not in prose)


def _signature(subject: Callable[..., object]) -> str:
    """Without types, and without the defaults that are objects: the table says what those are."""
    shown: list[str] = []
    for each in inspect.signature(subject).parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in shown:
            shown.append("*")
        if each.default is each.empty:
            shown.append(each.name)
        elif each.default is None or isinstance(each.default, str | int | float | tuple):
            shown.append(f"{each.name}={each.default!r}")
        else:
            shown.append(f"{each.name}=...")
    return f"({', '.join(shown)})"


def _entry(module: str, name: str) -> Iterator[str]:
    subject = getattr(import_module(f"riskcalc.{module}"), name)
    parts = sections(inspect.getdoc(subject) or "")
    is_result = "Attributes" in parts
    yield f"### {module}.{name}"
    if not is_result:
        yield f"`{name}{_signature(subject)}`"
    yield parts[""]
    rows = entries(parts["Attributes" if is_result else "Parameters"])
    heading = "| attribute | meaning |" if is_result else "| parameter | meaning |"
    yield "\n".join([heading, "|---|---|", *(f"| `{names}` | {text} |" for names, text in rows.items())])
    for kind, text in entries(parts.get("Returns", "")).items():
        yield f"Returns `{kind}`. {text}"
    if "References" in parts:
        yield f"Reference: {parts['References']}"


def _topic(topic: Topic) -> Iterator[str]:
    yield f"## {topic.title}"
    yield _opening_and_example(topic)[0]
    yield f"```pycon\n{example(topic)}\n```"
    for module, names in topic.names.items():
        for name in names:
            yield from _entry(module, name)


def _contents() -> str:
    rows = ["| topic | names | method |", "|---|---|---|"]
    for topic in TOPICS:
        anchor = topic.title.lower().replace(",", "").replace(" ", "-")
        names = ", ".join(f"`{name}`" for each in topic.names.values() for name in each)
        rows.append(f"| [{topic.title}](#{anchor}) | {names} | docs/{topic.page} |")
    return "\n".join(rows)


def markdown() -> str:
    blocks = [_contents(), *(block for topic in TOPICS for block in _topic(topic))]
    text = re.sub(r"(?<!`)``(?!`)", "`", "\n\n".join(blocks))
    linked = re.sub(r"docs/([\w/-]+\.md)", r"[\1](\1)", text)
    return f"{INTRODUCTION}\n{linked}\n"


if __name__ == "__main__":
    print(markdown(), end="")
