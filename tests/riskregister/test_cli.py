"""The command entry, run as a user runs it."""

import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest

from riskregister import __version__, startup
from riskregister.embedded import Postgres, Valkey
from tests.support.processes import COMMAND, run_command

COUNT_USERS = ("shell", "--no-imports", "-c", "from core.models import User; print(User.objects.count())")


def in_home(home, *arguments, **variables):
    return run_command(*arguments, env={"RISKREGISTER_HOME": str(home.path), **variables})


def assert_one_message(result, text):
    assert result.returncode != 0
    assert text in result.stderr
    assert len(result.stderr.splitlines()) == 1


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ([], "  serve "),
        (["--version"], __version__),
        (["serve", "--help"], "--port N"),
        (["stop"], "Nothing runs"),
        (["makemigrations", "--check", "--dry-run", "sessions"], "No changes"),
        (["serve", "--port", "many"], '"many" is not a whole number'),
        (["srve"], "Did you mean `serve`?"),
    ],
)
def test_these_start_nothing_and_write_nothing(new_home, arguments, expected):
    result = in_home(new_home, *arguments)
    assert expected in result.stdout + result.stderr
    assert "Traceback" not in result.stderr
    assert not new_home.path.exists()
    assert not new_home.sockets.exists()


@pytest.mark.thorough
def test_first_commands_in_a_relative_home_migrate_once(new_home):
    def count_users(_):
        return run_command(*COUNT_USERS, env={"RISKREGISTER_HOME": new_home.path.name}, cwd=new_home.path.parent)

    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(count_users, range(2)))
    assert [result.stdout for result in results] == ["0\n", "0\n"]
    assert sum("Preparing the database" in result.stderr for result in results) == 1
    assert in_home(new_home, "stop").stderr == "Stopped Valkey, PostgreSQL.\n"


@pytest.mark.thorough
def test_an_interrupted_migration_is_finished(cli):
    marker = startup.current_home().services / "migrate.unfinished"
    marker.touch()
    assert "Preparing the database" in cli(*COUNT_USERS).stderr
    assert cli(*COUNT_USERS).stderr == ""


@pytest.mark.thorough
def test_an_external_database_is_migrated_only_when_asked(transactional_db, new_home):
    server = Postgres(startup.current_home())
    with server.connect() as connection:
        connection.execute("CREATE DATABASE external")
    url = f"postgresql://riskregister@{quote(str(server.socket.parent), safe='')}/external"

    assert_one_message(in_home(new_home, *COUNT_USERS, DATABASE_URL=url), "run: riskregister migrate")
    assert in_home(new_home, "migrate", DATABASE_URL=url).returncode == 0
    assert in_home(new_home, *COUNT_USERS, DATABASE_URL=url).stdout == "0\n"
    assert not Postgres(new_home).data.exists()
    assert Valkey(new_home).answers()


@pytest.mark.thorough
def test_an_external_broker_that_is_down_only_fails_the_publishing(new_home, tmp_path):
    code = "from core.queue import send; print(send('core.tasks.dispatch'))"
    result = in_home(new_home, "shell", "--no-imports", "-c", code, CELERY_BROKER_URL=f"redis+socket://{tmp_path}/no")
    assert result.stdout == "False\n"
    assert not Valkey(new_home).data.exists()


def test_an_unreachable_database_gives_one_message_without_the_password(new_home, tmp_path):
    url = f"postgresql://editor:s3cret@{quote(str(tmp_path), safe='')}/register"
    result = in_home(new_home, *COUNT_USERS, DATABASE_URL=url)
    assert_one_message(result, "Cannot use the database at DATABASE_URL")
    assert "s3cret" not in result.stderr


@pytest.mark.parametrize(
    ("variable", "url"),
    [("DATABASE_URL", "sqlite:///db"), ("DATABASE_URL", "postgres://host"), ("CELERY_BROKER_URL", "amqp://")],
)
def test_an_unusable_address_is_refused(new_home, variable, url):
    assert_one_message(in_home(new_home, "check", **{variable: url}), variable)


@pytest.mark.thorough
def test_bad_input_gives_one_message(cli):
    code = "from core.errors import InputError; raise InputError('The rate is negative.')"
    assert_one_message(cli("shell", "--no-imports", "-c", code), "The rate is negative.")


@pytest.mark.thorough
@pytest.mark.parametrize("number", [signal.SIGPIPE, signal.SIGINT], ids=["closed pipe", "Ctrl-C"])
def test_an_early_end_gives_no_traceback(cli, number):
    endless = [*COMMAND, "shell", "--no-imports", "-c", "while True: print('row')"]
    with subprocess.Popen(
        endless,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert process.stdout.readline() == "row\n"
        if number == signal.SIGINT:
            os.kill(process.pid, signal.SIGINT)
            process.stdout.read()
        process.stdout.close()
        assert len(process.stderr.read().splitlines()) == 1
    assert process.returncode in (128 + number, -number)  # a shell shows both alike


ASCII_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        (ASCII_LOCALE, "Skjærø Ł".encode()),
        ({"PYTHONIOENCODING": "ascii"}, "Skjærø Ł".encode()),
        ({"PYTHONIOENCODING": "latin-1"}, b"Skj\xe6r\xf8 \\u0141"),
    ],
)
def test_any_name_can_be_given_and_printed_in_any_locale(cli, tmp_path, variables, expected):
    (file := tmp_path / "Skjærø.txt").write_text("Skjærø Ł", encoding="utf-8")
    code = f"print(open({str(file)!r}).read())"
    result = cli("shell", "--no-imports", "-c", code, env=variables, text=False)
    assert (result.returncode, result.stdout.strip()) == (0, expected), result.stderr
