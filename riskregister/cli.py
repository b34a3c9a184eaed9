"""The `riskregister` command: turns every failure that a user can mend into one message."""

import os
import signal
import sys
from typing import NoReturn

from riskregister import __version__
from riskregister_compat._errors import InputError
from riskregister_compat._shadowing import InstalledOnly


def main() -> None:
    arguments = sys.argv[1:]
    if arguments in (["--version"], ["version"]):
        print(f"riskregister {__version__}")
        return
    with InstalledOnly(has_own_settings=any(each.startswith("--settings") for each in arguments)):
        _run(arguments)


def _run(arguments: list[str]) -> None:
    # Not setdefault: the variable may be left over from another Django project. --settings still overrides it.
    os.environ["DJANGO_SETTINGS_MODULE"] = "riskregister.settings"
    try:
        from riskregister.commands import run  # here, so that --version is quick and Ctrl-C during imports is quiet

        run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader has what it wanted, as with `| head`. Python's last flush must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        _fail("The output was closed before the end.", 128 + signal.SIGPIPE)
    except KeyboardInterrupt:
        _fail("Interrupted.", 128 + signal.SIGINT)
    except (InputError, OSError) as error:
        if "--traceback" in arguments:
            raise
        from core.text import printable  # only now is `core` sure to be ours

        _fail(printable(f"Error: {_in_words(error)}"), 1)


def _in_words(error: Exception) -> str:
    if not isinstance(error, OSError) or not error.strerror:
        return str(error)
    return f"Cannot use {error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."


def _fail(message: str, status: int) -> NoReturn:
    print(message, file=sys.stderr)
    sys.exit(status)
