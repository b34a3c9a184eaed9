"""Runs the tests on embedded servers of their own, and leaves nothing behind."""

import os
import shutil
import signal
from importlib import import_module

import pytest
from django.apps import apps
from django.conf import settings
from django.db.backends.postgresql.operations import DatabaseOperations
from django.db.models.signals import post_migrate

from riskregister import startup
from riskregister.embedded import Home, Postgres, stop_all
from riskregister.migrating import quick_if_new
from riskregister.server import stop_serving

THROW_AWAY = ("fsync = off", "full_page_writes = off")


def pytest_configure():
    # Ours are loaded by now. A child process that loaded them too would make up another home.
    os.environ["DJANGO_SETTINGS_MODULE"] = "riskregister.settings"
    for number in (signal.SIGTERM, signal.SIGHUP):  # a run that is cut short cleans up too
        signal.signal(number, signal.default_int_handler)


def pytest_unconfigure():
    home = startup.current_home()
    if home.path.name.startswith("riskregister-test-"):  # never a real home, which --ds could select
        stop_all(home)
        shutil.rmtree(home.path, ignore_errors=True)


@pytest.fixture(scope="session")
def django_db_modify_db_settings():
    """pytest-django asks for this just before it creates the test database."""
    startup.start_services()
    postgres = Postgres(startup.current_home())
    with postgres.connect("postgres") as connection:
        for setting in THROW_AWAY:
            connection.execute(f"ALTER SYSTEM SET {setting}")
        connection.execute("SELECT pg_reload_conf()")


@pytest.fixture(scope="session")
def django_db_setup(request, django_db_modify_db_settings, django_db_blocker):
    """Makes the flush after a transactional test return to what the migrations left, built-in rows included."""
    with django_db_blocker.unblock(), quick_if_new():
        request.getfixturevalue("django_db_setup")  # pytest-django's
    # Else the first request would import the views, and they would keep whatever that test had patched.
    import_module(settings.ROOT_URLCONF)
    empty, restore = [], []
    with Postgres(startup.current_home()).connect() as connection:
        connection.execute("CREATE SCHEMA migrated")
        for (table,) in connection.execute("SELECT tablename FROM pg_tables WHERE schemaname = 'public'").fetchall():
            if table == "django_migrations":
                continue
            empty.append(f'DELETE FROM "{table}"')  # Far quicker than TRUNCATE on many small tables.
            if connection.execute(f'SELECT FROM "{table}" LIMIT 1').rowcount:
                connection.execute(f'CREATE TABLE migrated."{table}" AS TABLE "{table}"')
                restore.append(f'INSERT INTO "{table}" TABLE migrated."{table}"')
    flush = DatabaseOperations.execute_sql_flush

    def flush_past_triggers(self, _truncations):
        # The audit tables refuse DELETE, and a replica fires no triggers.
        flush(self, ["SET LOCAL session_replication_role = replica", ";".join(empty + restore)])

    def renew_triggers(verbosity, interactive, using):
        # Django would also look for each app's content types and permissions, which are back already.
        core = apps.get_app_config("core")
        post_migrate.send(sender=core, app_config=core, verbosity=verbosity, interactive=interactive, using=using)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("django.core.management.commands.flush.emit_post_migrate_signal", renew_triggers)
        patch.setattr(DatabaseOperations, "execute_sql_flush", flush_past_triggers)
        yield


@pytest.fixture(scope="session")
def django_db_keepdb():
    """The new home's database is empty and is deleted with the home, so Django need neither create nor drop it."""
    return True


@pytest.fixture
def new_home(tmp_path):
    """A home that does not exist yet, under a closed folder, on a path with spaces that is too long for a socket."""
    parent = tmp_path / ("Min bærbare PC " + "x" * 100)
    parent.mkdir(mode=0o700)
    home = Home(parent.resolve() / "risk register")
    yield home
    stop_serving(home)
    stop_all(home)
    shutil.rmtree(parent)
