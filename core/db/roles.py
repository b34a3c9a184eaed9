"""Restricted database roles: they can run the whole program, and cannot alter history.

Their names stand in the database's comment, which outlives the tables, so that a restore can grant again.
"""

import re

from django.db import connection, transaction
from psycopg import sql

from core.db import fetch
from core.errors import InputError

NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_.@-]{0,62}")
HEADING = "riskregister's restricted roles:"
READ_ONLY = ("core_auditevent", "core_auditseal", "django_migrations")
_THIS_DATABASE = "FROM pg_database WHERE datname = current_database()"

# What the role, or any role that it can become, must not be able to do. Each is a way past the triggers.
_POWERS = {
    "is a superuser": "rolsuper",
    "may create roles": "rolcreaterole",
    "may replicate": "rolreplication",
    "may reach the server's files": "rolname IN"
    " ('pg_execute_server_program', 'pg_write_server_files', 'pg_read_server_files')",
    "owns the database or a part of it": "EXISTS (SELECT FROM pg_shdepend WHERE refobjid = r.oid AND deptype = 'o'"
    f" AND (SELECT oid {_THIS_DATABASE}) = CASE classid WHEN 'pg_database'::regclass THEN objid ELSE dbid END"
    # Temporary tables come and go with every report on a past state.
    " AND NOT (classid = 'pg_class'::regclass AND objid IN (SELECT oid FROM pg_class WHERE relpersistence = 't')))",
    "may switch triggers off": "has_parameter_privilege(r.oid, 'session_replication_role', 'SET, ALTER SYSTEM')",
    "may create schemas": "has_database_privilege(r.oid, current_database(), 'CREATE')",
    "may create objects beside the tables": "has_schema_privilege(r.oid, current_schema(), 'CREATE')",
    "may write to the trail": "EXISTS (SELECT FROM unnest('{core_auditevent,core_auditseal}'::text[]) t"
    " WHERE has_any_column_privilege(r.oid, t, 'INSERT, UPDATE') OR has_table_privilege(r.oid, t, 'DELETE, TRUNCATE'))",
    "may add triggers": "EXISTS (SELECT FROM pg_class c WHERE relnamespace = to_regnamespace(quote_ident("
    "current_schema())) AND relkind = 'r' AND has_table_privilege(r.oid, c.oid, 'TRIGGER'))",
}


def restricted_roles() -> list[str]:
    named = [name for line in _comment() if line.startswith(HEADING) for name in line.removeprefix(HEADING).split()]
    return [name for (name,) in fetch("SELECT rolname FROM pg_roles WHERE rolname = ANY(%s) ORDER BY 1", [named])]


def powers(role: str) -> list[str]:
    """Why this role could alter history. Empty if it cannot."""
    rows = fetch(
        f"SELECT rolname, {', '.join(_POWERS.values())} FROM pg_roles r WHERE pg_has_role(%s, r.oid, 'MEMBER')"
        " ORDER BY rolname <> %s, rolname",
        [role, role],
    )
    found: dict[str, str] = {}
    for name, *flags in rows:
        for power, flag in zip(_POWERS, flags, strict=True):
            if flag:
                found.setdefault(power, power if name == role else f"{power} (as {name})")
    return [found["is a superuser"]] if "is a superuser" in found else list(found.values())


@transaction.atomic
def restrict(role: str, password: str | None = None) -> bool:
    """Give a role what the program needs and no more, creating it if it is new. Returns whether it was."""
    if not NAME.fullmatch(role) or role.startswith("pg_") or role in ("public", "none"):
        raise InputError("A role's name is up to 63 letters, digits and the signs _ . @ -, and starts with a letter.")
    if not fetch(f"SELECT pg_has_role(datdba, 'USAGE') {_THIS_DATABASE}")[0][0]:
        raise InputError("Only the database's owner can set up a role. Put the owner in DATABASE_URL for this command.")
    is_new = not exists(role)
    # Checked first too, because taking a role's grants away must never hit the owner.
    if not is_new and fetch("SELECT pg_has_role(%s, current_user, 'MEMBER')", [role])[0][0]:
        raise _too_powerful(role)
    if is_new or password is not None:
        _set_login(role, password, is_new=is_new)
    roles = " ".join(sorted({role, *restricted_roles()}))
    lines = [*(line for line in _comment() if not line.startswith(HEADING)), f"{HEADING} {roles}"]
    _run("COMMENT ON DATABASE {database} IS {text}", text=sql.Literal("\n".join(lines)))
    # A database that began before PostgreSQL 15 lets everybody create there, and so overload our functions.
    _run("REVOKE CREATE ON SCHEMA {schema} FROM PUBLIC")
    _grant(role)
    if powers(role):
        raise _too_powerful(role)
    return is_new


def exists(role: str) -> bool:
    return bool(fetch("SELECT 1 FROM pg_roles WHERE rolname = %s", [role]))


def keep_grants() -> None:
    """After a migration or a restore, whose new tables are closed to everybody but the owner."""
    for role in restricted_roles():
        _grant(role)


def _too_powerful(role: str) -> InputError:
    return InputError(f"The role {role} could alter history: it {'; '.join(powers(role))}. Nothing was changed.")


def _set_login(role: str, password: str | None, *, is_new: bool) -> None:
    if not fetch("SELECT rolsuper OR rolcreaterole FROM pg_roles WHERE rolname = current_user")[0][0]:
        raise InputError(
            f"The owner may not create or change roles. Have the server's administrator run `createuser --pwprompt "
            f"{role}` or set its password, and then run this command without a password."
        )
    # Hashed here, so that the password never reaches the server's log.
    hashed = password and connection.connection.pgconn.encrypt_password(password.encode(), role.encode()).decode()
    statement = "CREATE ROLE {role} LOGIN PASSWORD {hashed}" if is_new else "ALTER ROLE {role} PASSWORD {hashed}"
    _run(statement, role=sql.Identifier(role), hashed=sql.Literal(hashed))


def _grant(role: str) -> None:
    _run(
        "REVOKE ALL ON ALL TABLES IN SCHEMA {schema} FROM {role};"
        "REVOKE ALL ON ALL SEQUENCES IN SCHEMA {schema} FROM {role};"
        "GRANT CONNECT, TEMPORARY ON DATABASE {database} TO {role};"
        "GRANT USAGE ON SCHEMA {schema} TO {role};"
        "GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA {schema} TO {role};"
        "GRANT SELECT, USAGE ON ALL SEQUENCES IN SCHEMA {schema} TO {role};"
        "REVOKE INSERT, UPDATE, DELETE ON {read_only} FROM {role};"
        "REVOKE UPDATE ON core_filechunk FROM {role}",
        role=sql.Identifier(role),
        read_only=sql.SQL(", ").join(map(sql.Identifier, READ_ONLY)),
    )


def _comment() -> list[str]:
    text: str = fetch(f"SELECT shobj_description(oid, 'pg_database') {_THIS_DATABASE}")[0][0] or ""
    return text.splitlines()


def _run(statement: str, **parts: sql.Composable) -> None:
    database, schema = map(sql.Identifier, fetch("SELECT current_database(), current_schema()")[0])
    fetch(sql.SQL(statement).format(database=database, schema=schema, **parts).as_string(connection.connection))
