"""The `riskregister` command: turns every failure that a user can mend into one message."""

import codecs
import io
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
    _allow_any_name()
    with InstalledOnly(has_own_settings=any(each.startswith("--settings") for each in arguments)):
        _run(arguments)


def _allow_any_name() -> None:
    """An ASCII locale means that none was chosen, as under cron. Names and paths are then taken as UTF-8."""
    is_own_process = os.path.basename(sys.argv[0].removesuffix("/__main__.py")) == "riskregister"
    if sys.getfilesystemencoding() == "ascii" and is_own_process and os.environ.get("PYTHONUTF8") != "1":
        # Python has decoded the arguments already, and cannot change how it encodes paths.
        os.execve(sys.executable, [sys.executable, *sys.orig_argv[1:]], os.environ | {"PYTHONUTF8": "1"})
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_ascii = codecs.lookup(stream.encoding).name == "ascii"
            stream.reconfigure(encoding="utf-8" if is_ascii else stream.encoding, errors="backslashreplace")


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
