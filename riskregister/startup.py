"""Makes the database and the broker ready for a command."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from django.conf import settings
from django.core.management import call_command

from core.errors import InputError
from riskregister import __version__
from riskregister.backup import automatic, keys, schema
from riskregister.embedded import Home, Postgres, Service, ServiceError, Valkey
from riskregister.migrating import quick_if_new


def current_home() -> Home:
    return Home(settings.RISKREGISTER_HOME)


def embedded_services() -> list[Service]:
    """The servers that no environment variable replaces."""
    wanted = {Postgres: settings.EMBEDDED_DATABASE, Valkey: settings.EMBEDDED_BROKER}
    return [service(current_home()) for service, embedded in wanted.items() if embedded]


def start_services() -> None:
    for service in embedded_services():  # With none, the home need not be writable.
        current_home().create()
        service.start()


def ensure_schema() -> None:
    """Migrate the embedded database. An external one may be shared and needs a backup first, so its owner decides."""
    if not settings.EMBEDDED_DATABASE:
        if _known_state().pending:
            raise ServiceError(
                "The database at DATABASE_URL is empty or from an older version. "
                "If it holds data, run `riskregister backup FILE`. Then run: riskregister migrate"
            )
        return
    home = current_home()
    with home.lock("migrate"):
        if _known_state().pending or _unfinished().exists():
            _say(f"Preparing the database in {home.path}")
            with _upgrading():
                call_command("migrate", interactive=False, verbosity=0, skip_checks=True)


def finish_restore() -> None:
    """For one that was killed between its commit and the move of its keys."""
    for line in keys.settle():
        _say(line)


@contextmanager
def migrating(*, to_target: bool = False) -> Iterator[None]:
    """Around `riskregister migrate`. With a target it may go backwards, which drops data though nothing is pending."""
    if settings.EMBEDDED_DATABASE:
        with current_home().lock("migrate"), _upgrading(to_target=to_target):
            yield
    else:
        with schema.turn(), quick_if_new():
            _known_state()
            yield


@contextmanager
def _upgrading(*, to_target: bool = False) -> Iterator[None]:
    with schema.turn(), quick_if_new():
        changes = _known_state().pending or to_target
        copy = _back_up_first() if changes and schema.holds_data() else None
        _unfinished().write_text(f"{schema.audit_head()} {copy.name}" if copy else "")
        yield
        _unfinished().unlink()
    if copy:
        automatic.prune(automatic.BEFORE_UPGRADE, copy)


def _back_up_first() -> Path:
    # A migration that fails is tried again by each command. That must not fill the disk with copies.
    head, _, name = (_unfinished().read_text() if _unfinished().exists() else "").partition(" ")
    path = automatic.folder() / name
    if head != schema.audit_head() or not path.is_file():
        try:
            path = automatic.take(automatic.BEFORE_UPGRADE, _say)
        except (InputError, OSError) as error:
            raise ServiceError(f"The database was not migrated, because its backup failed. {error}") from error
    _say(f"The register before this upgrade is saved as {path}. The last {automatic.KEPT} such copies are kept.")
    return path


def _known_state() -> schema.SchemaState:
    state = schema.SchemaState.read()
    if state.unknown:
        raise ServiceError(
            f"The database is from a newer version than this riskregister {__version__}: it has the migration "
            f"{schema.named(state.unknown)}. Install that version again, or go back to a backup from before the "
            "upgrade with `riskregister restore FILE --overwrite`."
        )
    return state


def _unfinished() -> Path:
    """The audit triggers are installed after the last migration, so "none pending" does not prove a finished run."""
    return current_home().services / "migrate.unfinished"


def _say(message: str) -> None:
    print(message, file=sys.stderr)
