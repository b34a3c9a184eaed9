"""Creating a new register's tables quickly."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection
from django.db.migrations.state import ProjectState

_State: Any = ProjectState


@contextmanager
def quick_if_new() -> Iterator[None]:
    """Around migrations. A database that has any applied is left to Django's own way.

    After each new table or constraint, Django builds the classes of all related models again, which took most of the
    time. Neither alters them. The state is marked as delayed, so a data migration still gets every class anew.
    """
    find = getattr(_State, "_find_reload_model", None)
    if find is None or "django_migrations" in connection.introspection.table_names():
        yield
        return

    def only_itself(state: Any, app_label: str, model_name: str, delay: bool = False) -> Any:
        if not delay and model_name in state.apps.all_models[app_label]:
            return find(state, app_label, model_name, delay)
        state.is_delayed = True
        return {(app_label, model_name)}

    _State._find_reload_model = only_itself
    try:
        yield
    finally:
        _State._find_reload_model = find
