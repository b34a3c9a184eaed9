"""What the program asks of an external database and broker."""

import os
import subprocess

import pytest

from riskregister.external import refusal
from tests.production.support import PATIENCE_S, Relay
from tests.support.processes import COMMAND


def test_an_old_server_is_refused():
    assert "PostgreSQL 14. riskregister needs version 15" in refusal(140012, "UTF8")
    assert refusal(150000, "UTF8") is None


def test_a_database_that_is_not_utf8_is_refused_untouched(new_register):
    register = new_register(empty=True, options="TEMPLATE template0 ENCODING LATIN1 LOCALE 'C'")
    done = register.run("migrate", check=False)
    assert done.returncode == 1 and done.stderr.count("\n") == 1
    assert "encoding LATIN1" in done.stderr and "createdb" in done.stderr
    assert register.sql("SELECT FROM pg_tables WHERE schemaname = 'public'") == []


@pytest.mark.thorough
@pytest.mark.parametrize("broker", ["redis", "rabbitmq"])
def test_a_publisher_gives_up_on_a_broker_that_hangs_and_finds_it_again(new_register, broker):
    register = new_register(broker=broker)
    code = "import sys\nfrom core.queue import send\nfor queue in sys.stdin:\n"
    code += "    print(send('core.tasks.dispatch', queue=queue.strip()), flush=True)"
    with Relay(register.broker_url) as relay:
        env = {**os.environ, **register.env(CELERY_BROKER_URL=relay.url)}
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        command = ["timeout", str(PATIENCE_S), *COMMAND, "shell", "--no-imports", "-c", code]
        with subprocess.Popen(command, env=env, **pipes) as publisher:

            def send(queue="default"):
                print(queue, file=publisher.stdin, flush=True)
                return {"True\n": True, "False\n": False}[publisher.stdout.readline()]

            assert send()
            relay.switch("silent")
            assert not send("simulation")  # The first message to a queue waits for an answer.
            relay.switch("closed")
            assert not send()
            relay.switch("open")
            register.lose_messages()
            assert send() or send()
            publisher.stdin.close()
        assert publisher.returncode == 0
        assert register.lose_messages() == 1
