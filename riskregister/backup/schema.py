"""Which migrations a database has, and which tables they give."""

from collections.abc import Collection
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from core.db import fetch, lease
from riskregister.migrating import quick_if_new

Migration = tuple[str, str]  # The app, and the name.
Layout = dict[str, list[str]]  # Each table's columns.
MIGRATIONS_TABLE = "django_migrations"


@dataclass(frozen=True)
class SchemaState:
    """A set of applied migrations, held against those of this version."""

    applied: frozenset[Migration]
    loader: MigrationLoader = field(compare=False)

    @classmethod
    def read(cls) -> "SchemaState":
        loader = MigrationLoader(connection)
        return cls(frozenset(loader.applied_migrations), loader)

    @classmethod
    def of(cls, applied: Collection[Migration]) -> "SchemaState":
        """Needs no database."""
        return cls(frozenset(applied), MigrationLoader(None))

    @property
    def pending(self) -> list[Migration]:
        return sorted(set(self.loader.graph.nodes) - self.applied)

    @property
    def unknown(self) -> list[Migration]:
        """Those that a newer version applied."""
        known = set(self.loader.disk_migrations)
        known.update(*(each.replaces for each in self.loader.disk_migrations.values()))
        return sorted(self.applied - known)

    @property
    def has_gaps(self) -> bool:
        return any(parent.key not in self.applied for key in self._nodes for parent in self._parents(key))

    @lru_cache(maxsize=4)  # noqa: B019 (it takes most of a second, and a restore asks three times)
    def layout(self) -> Layout:
        """The tables that these migrations create."""
        # Django walks the graph once for each node that it is given, and these imply the rest.
        last = self._nodes - {parent.key for key in self._nodes for parent in self._parents(key)}
        models: list[Any] = self.loader.project_state(sorted(last)).apps.get_models(include_auto_created=True)
        models = [MigrationRecorder.Migration, *models]
        return {
            model._meta.db_table: [str(each.column) for each in model._meta.local_concrete_fields]
            for model in models
            if model._meta.managed and not model._meta.proxy
        }

    @property
    def prefixes(self) -> tuple[str, ...]:
        """What the tables' names begin with, which is all that is known of a newer version's."""
        return ("django_", *{f"{app}_" for app, _ in self.applied})

    def scratch_tables(self) -> list[str]:
        """Unlogged ones, such as the request counters. They have no model, and a crash empties them too."""
        rows = fetch(
            "SELECT relname FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace"
            " WHERE nspname = current_schema() AND relkind = 'r' AND relpersistence = 'u'"
        )
        return [table for (table,) in rows if table.startswith(self.prefixes)]

    def own_tables(self) -> list[str]:
        """All of the register's tables in the connected database."""
        if self.unknown:
            return sorted(table for table in catalogue() if table.startswith(self.prefixes))
        return sorted({*self.layout().keys() & catalogue().keys(), *self.scratch_tables()})

    def build(self) -> None:
        """Apply exactly these migrations to an empty database. No signal is sent, so no trigger is installed."""
        executor = MigrationExecutor(connection, settle_constraints)
        leaves = executor.loader.graph.leaf_nodes()
        everything = executor.migration_plan(leaves, clean_start=True)
        plan = [step for step in everything if (step[0].app_label, step[0].name) in self._nodes]
        with quick_if_new():
            executor.migrate(leaves, plan=plan)

    @property
    def _nodes(self) -> frozenset[Migration]:
        return self.applied.intersection(self.loader.graph.nodes)

    def _parents(self, key: Migration) -> Any:
        return self.loader.graph.node_map[key].parents


def settle_constraints(action: str, *_: Any, **__: Any) -> None:
    """After each migration of one transaction: PostgreSQL alters no table whose deferred checks are still due."""
    if action == "apply_success":
        connection.check_constraints()


def catalogue() -> Layout:
    """Every table of the connection's schema, whoever made it."""
    return dict(
        fetch(
            "SELECT relname::text, array_agg(attname::text ORDER BY attnum) FROM pg_class c"
            " JOIN pg_namespace n ON n.oid = relnamespace JOIN pg_attribute ON attrelid = c.oid"
            " WHERE nspname = current_schema() AND relkind IN ('r', 'p') AND attnum > 0 AND NOT attisdropped"
            " GROUP BY relname"
        )
    )


def holds_data() -> bool:
    """Whether there is more than the migrations put there."""
    present = catalogue()
    if "core_auditevent" not in present:
        return any(table.startswith("core_") for table in present)
    sql = "SELECT EXISTS (SELECT FROM core_auditevent WHERE channel <> 'migration') OR EXISTS (SELECT FROM core_user)"
    return bool(fetch(sql)[0][0])


def audit_head() -> str:
    """As `verify` prints it."""
    if not fetch("SELECT to_regclass('core_auditseal')")[0][0]:
        return "0:"
    rows = fetch("SELECT position || ':' || encode(hash, 'hex') FROM core_auditseal ORDER BY position DESC LIMIT 1")
    return str(rows[0][0]) if rows else "0:"


def turn() -> AbstractContextManager[bool]:
    """Backups, restores and migrations take turns, on whatever machine they run."""
    return lease("schema", 0, wait=True)


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def named(migrations: list[Migration]) -> str:
    first = ".".join(migrations[0])
    return first if len(migrations) == 1 else f"{first} and {len(migrations) - 1} more"
