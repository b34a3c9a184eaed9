"""Installing the audit triggers on every audited table."""

from pathlib import Path
from typing import Any

from django.apps import apps
from django.db import connection, transaction

from core.db import fetch, roles
from core.models import Audited

# What an event's hash covers. Changing it would break every existing chain.
SEALED_TEXT = (
    'jsonb_build_array({0}.id, to_char({0}."time" AT TIME ZONE \'UTC\', \'YYYY-MM-DD"T"HH24:MI:SS.US\'), {0}."user",'
    " {0}.channel, {0}.reason, {0}.table_name, {0}.row_id, {0}.action, {0}.before, {0}.after)::text"
)
LATEST_IMAGES = (
    "SELECT DISTINCT ON (row_id) row_id, after FROM core_auditevent WHERE table_name = %(table)s"
    " ORDER BY row_id, id DESC"
)
_MIGRATION_EVENT = (
    'INSERT INTO core_auditevent ("time", "user", channel, reason, table_name, row_id, action, before, after)'
    " SELECT clock_timestamp(), session_user, 'migration', 'Upgrade', %(table)s, live.id,"
)


def audited_models() -> list[type[Audited]]:
    return [model for model in apps.get_models() if issubclass(model, Audited) and not model._meta.proxy]


def image_rules(model: type[Audited]) -> list[str]:
    return [*model.audit_digest, *(f"-{column}" for column in model.audit_omit)]


def _arguments(names: list[str] | tuple[str, ...]) -> str:
    return ", ".join(f"'{name}'" for name in names)


def _triggers() -> dict[tuple[str, str], str]:
    """The definition of each trigger, by table and name."""
    keep = "BEFORE {events} ON {{table}} FOR EACH STATEMENT EXECUTE FUNCTION audit_refuse()"
    triggers = {
        (table, "audit_keep"): keep.format(events="UPDATE OR DELETE OR TRUNCATE")
        for table in ("core_auditevent", "core_auditseal")
    }
    triggers["core_auditevent", "audit_seal"] = (
        "AFTER INSERT ON {table} DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION audit_seal()"
    )
    triggers["core_filechunk", "audit_keep_file"] = (
        "BEFORE DELETE ON {table} FOR EACH ROW WHEN (split_part(OLD.name, '/', 1) IN ('sources', 'blobs'))"
        " EXECUTE FUNCTION audit_keep_file()"
    )
    for model in audited_models():
        table = model._meta.db_table
        triggers[table, "audit_keep"] = keep.format(events="TRUNCATE")
        triggers[table, "audit_record"] = (
            "AFTER INSERT OR UPDATE OR DELETE ON {table} FOR EACH ROW"
            f" EXECUTE FUNCTION audit_record({_arguments(image_rules(model))})"
        )
        if model.frozen_except is not None:
            triggers[table, "audit_frozen"] = (
                "BEFORE UPDATE OR DELETE ON {table} FOR EACH ROW"
                f" EXECUTE FUNCTION audit_frozen({_arguments(model.frozen_except)})"
            )
    return triggers


def _installed() -> dict[tuple[str, str], bool]:
    """Our triggers in the database, and whether each is switched on."""
    rows = fetch(
        "SELECT relname, tgname, tgenabled IN ('O', 'A') FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid"
        " WHERE starts_with(tgname, 'audit_') AND pg_table_is_visible(tgrelid)"
    )
    return {(table, name): enabled for table, name, enabled in rows}


def missing_triggers() -> list[tuple[str, str]]:
    installed = _installed()
    return [key for key in _triggers() if not installed.get(key)]


@transaction.atomic
def install() -> None:
    """Bring functions, triggers and grants up to date, and record what the migrations did to the tables' shape."""
    tables = set(connection.introspection.table_names())
    if "core_auditevent" not in tables:
        return
    functions = Path(__file__).with_name("functions.sql").read_text()
    schema = connection.ops.quote_name(fetch("SELECT current_schema()")[0][0])
    fetch(functions.replace(":schema", schema).replace(":sealed_text", SEALED_TEXT.format("NEW")))
    earlier = _installed()
    statements = [f'DROP TRIGGER {name} ON "{table}"' for table, name in earlier]
    for (table, name), definition in _triggers().items():
        if table in tables:
            kind = "CONSTRAINT TRIGGER" if name == "audit_seal" else "TRIGGER"
            statements.append(f"CREATE {kind} {name} " + definition.format(table=f'"{table}"'))
    fetch(";".join(statements))
    for model in audited_models():
        if model._meta.db_table in tables:
            _record_upgrade(model, is_new=(model._meta.db_table, "audit_record") not in earlier)
    roles.keep_grants()


def _record_upgrade(model: type[Audited], *, is_new: bool) -> None:
    table = model._meta.db_table
    params = {"table": table, "rules": image_rules(model)}
    live = f'(SELECT id, audit_image(t, %(rules)s::text[]) AS image FROM "{table}" t) live'
    if is_new:  # Rows that a migration wrote before the table had its trigger.
        fetch(
            f"{_MIGRATION_EVENT} 'insert', NULL, image FROM {live}"
            " WHERE NOT EXISTS (SELECT FROM core_auditevent WHERE table_name = %(table)s) ORDER BY live.id",
            params,
        )
    # Only new columns are taken from the live row, so an upgrade cannot launder a value that was tampered with.
    fetch(
        f"{_MIGRATION_EVENT} 'schema', after,"
        " (SELECT jsonb_object_agg(key, coalesce(after -> key, value)) FROM jsonb_each(image))"
        f" FROM {live} JOIN ({LATEST_IMAGES}) latest ON row_id = live.id"
        " WHERE ARRAY(SELECT jsonb_object_keys(image)) <> ARRAY(SELECT jsonb_object_keys(after))"
        " AND after IS NOT NULL ORDER BY live.id",
        params,
    )


def after_migrate(plan: object = None, **_: Any) -> None:
    if plan is not None:  # Django sends the same signal, with no plan, after a flush.
        install()
