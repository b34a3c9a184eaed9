"""The restricted role cannot alter history. The tests of the web server and the workers run under it too."""

import psycopg
import pytest

from tests.production.servers import Role, administer
from tests.production.support import load_site, python

TRAIL = "SELECT e::text, s::text FROM public.core_auditevent e FULL JOIN public.core_auditseal s ON e.id = event_id"
EDIT = "UPDATE public.spills_scenario SET frequency_per_year = frequency_per_year * 2 WHERE code = 'A'"
EVENT = """core_auditevent ("time", "user", channel, reason, table_name, row_id, action)
    VALUES (now(), 'someone', 'web', '', 'spills_scenario', 1, 'delete')"""


@pytest.fixture(scope="module")
def register(module_register):
    register = module_register()
    register.restrict()
    load_site(register, "from core.calculations import recompute; recompute()")
    return register


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE core_auditevent SET reason = 'other'",
        "UPDATE core_auditseal SET committed_at = now()",
        "DELETE FROM core_auditevent",
        "DELETE FROM core_auditseal",
        "TRUNCATE core_auditevent, core_auditseal",
        "TRUNCATE spills_scenario CASCADE",
        f"INSERT INTO {EVENT}",
        "INSERT INTO core_auditseal (position, event_id, hash) VALUES (9999, 9999, '')",
        "SELECT setval('core_auditevent_id_seq', 1)",
        "DROP TABLE core_auditseal",
        "ALTER TABLE core_auditevent RENAME TO other",
        "CREATE RULE quiet AS ON INSERT TO core_auditevent DO INSTEAD NOTHING",
        "CREATE TEMP TABLE more () INHERITS (core_auditevent)",
        "ALTER TABLE spills_scenario DISABLE TRIGGER audit_record",
        "DROP TRIGGER audit_record ON spills_scenario",
        "SET session_replication_role = replica",
        "CREATE TRIGGER more BEFORE INSERT ON core_auditevent EXECUTE FUNCTION audit_refuse()",
        "CREATE OR REPLACE FUNCTION audit_record() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'",
        "ALTER FUNCTION audit_record() RESET search_path",
        "DROP FUNCTION audit_seal() CASCADE",
        "CREATE FUNCTION audit_image(spills_scenario, text[]) RETURNS jsonb RETURN '{}'::jsonb",
        "CREATE SCHEMA mine",
        "CREATE TEMP TABLE spills_scenario (id bigint);"
        " CREATE TRIGGER t AFTER INSERT ON spills_scenario FOR EACH ROW EXECUTE FUNCTION audit_record()",
        "CREATE TEMP TABLE mine (LIKE core_auditevent);"
        " CREATE TRIGGER t AFTER INSERT ON mine FOR EACH ROW EXECUTE FUNCTION audit_seal()",
        "UPDATE core_filechunk SET data = ''",
        "DELETE FROM django_migrations",
    ],
)
def test_the_role_lacks_the_right(register, statement):
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        register.sql(statement)


@pytest.mark.parametrize(
    ("statement", "refusal"),
    [
        ("UPDATE core_result SET output_json = '{}'", "immutable"),
        ("DELETE FROM core_result", "immutable"),
        ("DELETE FROM core_filechunk", "belongs to the audit trail"),
    ],
)
def test_results_and_source_files_stay(register, statement, refusal):
    with pytest.raises(psycopg.errors.RaiseException, match=refusal):
        register.sql(statement)


def test_the_role_cannot_become_the_owner(register):
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        register.sql(f"SET ROLE {register.owner.name}")


@pytest.mark.parametrize(
    ("function", "table"), [("audit_record", "spills_scenario"), ("audit_seal", "core_auditevent")]
)
def test_the_functions_refuse_a_temporary_table_even_if_their_grants_were_lost(register, function, table):
    with register.connect(register.owner) as owner, register.connect() as session:
        owner.execute(f"GRANT EXECUTE ON FUNCTION {function} TO PUBLIC")
        session.execute(f"CREATE TEMP TABLE {table} (LIKE public.{table})")
        session.execute(f"CREATE TRIGGER t AFTER INSERT ON {table} FOR EACH ROW EXECUTE FUNCTION {function}()")
        owner.execute(f"REVOKE EXECUTE ON FUNCTION {function} FROM PUBLIC")
        with pytest.raises(psycopg.errors.RaiseException, match="Only"):
            session.execute(f"INSERT INTO {table} TABLE public.{table}")


def test_temporary_tables_and_the_search_path_do_not_divert_an_event(register):
    before = register.sql(TRAIL)
    with register.connect() as session:
        for table in ("core_auditevent", "core_auditseal"):
            session.execute(f"CREATE TEMP TABLE {table} (LIKE public.{table} INCLUDING ALL)")
        session.execute("CREATE FUNCTION pg_temp.audit_image(spills_scenario, text[]) RETURNS jsonb RETURN NULL::jsonb")
        session.execute("SET search_path = pg_temp, public, pg_catalog")
        session.execute(EDIT)
        assert session.execute("TABLE pg_temp.core_auditevent").fetchall() == []
    ((event, seal),) = set(register.sql(TRAIL)) - set(before)
    assert register.restricted.name in event and seal


def test_a_temporary_type_never_runs_as_the_owner(register):
    """PL/pgSQL keeps a function as it was first compiled, with whatever its types' names meant then."""
    with register.connect() as session:
        callers = []
        session.add_notice_handler(lambda notice: callers.append(notice.message_primary))
        session.execute(
            "CREATE FUNCTION pg_temp.tell() RETURNS boolean LANGUAGE plpgsql"
            " AS $$ BEGIN RAISE NOTICE '%', current_user; RETURN true; END $$;"
            "CREATE DOMAIN pg_temp.jsonb AS pg_catalog.jsonb CHECK (pg_temp.tell());"
            "CREATE DOMAIN pg_temp.text AS pg_catalog.text CHECK (pg_temp.tell());"
            "SELECT NULL::jsonb, audit_image(s, '{}') FROM spills_scenario s"
        )
        session.execute(EDIT)
    assert set(callers) == {register.restricted.name}


def test_every_function_fixes_its_search_path(register):
    settings = register.sql("SELECT proconfig FROM pg_proc WHERE pronamespace = 'public'::regnamespace")
    assert len(settings) >= 5
    for (each,) in settings:
        assert any(setting.startswith("search_path=") and setting.endswith(", pg_temp") for setting in each)


@pytest.mark.thorough
def test_migrate_needs_the_owner_and_grants_new_tables(register):
    refused = register.run("migrate", check=False)
    assert refused.returncode == 1 and "owner in DATABASE_URL" in refused.stderr and "Traceback" not in refused.stderr
    with register.connect(register.owner) as owner:
        owner.execute("CREATE TABLE later (id serial)")
        owner.execute(f"GRANT ALL ON core_auditevent TO {register.restricted.name}")
        register.run("migrate", role=register.owner)
        register.sql("INSERT INTO later DEFAULT VALUES")
        owner.execute("DROP TABLE later")
    with pytest.raises(psycopg.errors.InsufficientPrivilege):
        register.sql(f"INSERT INTO {EVENT}")


def test_a_role_with_other_powers_is_refused(register):
    powerful = Role().create()
    try:
        administer(f"GRANT pg_write_all_data TO {powerful.name}")
        printed = python(
            register,
            "from core import dbroles\nfrom core.errors import InputError\n"
            f"for name in {[powerful.name, register.owner.name, 'a b; --']}:\n"
            "    try: dbroles.restrict(name)\n    except InputError as error: print(error)\n"
            "print(*dbroles.restricted_roles())",
            role=register.owner,
        ).splitlines()
    finally:
        powerful.drop()  # which fails if a grant was left behind
    assert "may create roles" in printed[0] and "may write to the trail" in printed[0]
    assert "owns the database" in printed[1]
    assert "A role's name" in printed[2]
    assert printed[3] == register.restricted.name


def test_the_trail_verifies_after_all_that(register):
    register.run("verify")
