"""Finding the records that a file or a form names."""

from typing import Any

from core.access import Actor
from core.errors import InputError
from core.intake.conversions import hint
from core.tables.columns import Reference
from core.text import fold, suggestion


class Resolver:
    """Looks names up among the records that the actor may see, with one query per column and parent."""

    def __init__(self, actor: Actor) -> None:
        self.actor = actor
        self.created: list[Any] = []
        self._known: dict[tuple[str, Any], dict[str, Any]] = {}
        self._causes: dict[tuple[str, Any, str], str] = {}

    def find(self, column: Reference, name: str, parent: Any = None) -> Any:
        """The record of that name inside ``parent``, created if the column allows it. Raises InputError."""
        scope = (column.name, parent and parent.pk)
        if scope not in self._known:
            choices = column.choices(self.actor)
            if column.within:
                choices = choices.filter(**{column.within: parent})
            self._known[scope] = {fold(str(getattr(record, column.by))): record for record in choices}
        known = self._known[scope]
        if fold(name) in known:
            return known[fold(name)]
        if column.create and column.model.writable_by(self.actor):
            known[fold(name)] = record = column.create(name, parent)
            self.created.append(record)
            return record
        if (*scope, name) not in self._causes:
            # Suggestions are slow, and only the first problems are shown.
            names = [str(getattr(each, column.by)) for each in known.values()] if len(self._causes) < 50 else []
            where = f" of {parent}" if parent else ""
            advice = hint(name, names) or suggestion(name, names)
            self._causes[*scope, name] = f"unknown {column.name.replace('_', ' ')}{where}.{advice}"
        raise InputError(self._causes[*scope, name])
