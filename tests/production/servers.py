"""Registers on the external servers that the environment names.

Others may use those servers too. Everything made here has a random name, and only that is removed.
"""

import os
import secrets
import signal
import subprocess
from contextlib import suppress
from urllib.parse import urlsplit

import kombu
import psycopg
import redis

from tests.support.processes import COMMAND, run_command
from tests.support.resources import unavailable

VARIABLES = {
    "postgresql": "RISKREGISTER_TEST_POSTGRESQL",  # a role that may create databases and roles
    "redis": "RISKREGISTER_TEST_REDIS",
    "rabbitmq": "RISKREGISTER_TEST_RABBITMQ",
}
QUEUES = ("default", "background", "simulation")


def address(server):
    return os.environ.get(VARIABLES[server]) or unavailable(f"Set {VARIABLES[server]} to the URL of a test server.")


def administer(sql):
    with psycopg.connect(address("postgresql"), autocommit=True) as connection:
        connection.execute(sql)


def unique_name():
    return f"riskregister_test_{secrets.token_hex(6)}"


class Role:
    """A login that is no superuser. `create` makes it, unless the product is to."""

    def __init__(self):
        self.name, self.password = unique_name(), secrets.token_hex(16)

    def create(self):
        # CREATEROLE is what `riskregister dbrole` needs to make the restricted role.
        administer(f"CREATE ROLE {self.name} LOGIN CREATEROLE PASSWORD '{self.password}'")
        return self

    def drop(self):
        administer(f"DROP ROLE IF EXISTS {self.name}")


class Register:
    """A database, a share of a broker, and the processes that run on them."""

    def __init__(self, folder, owner, *, broker="redis", options=""):
        self.name, self.folder, self.owner, self.broker = unique_name(), folder, owner, broker
        self.role = owner  # whom commands connect as
        self.restricted = Role()
        self.broker_url = address(broker)
        self.prefix = f"{self.name}."
        self.variables = {"RISKREGISTER_SECRET_KEY": secrets.token_urlsafe(50)}
        self.processes = []
        administer(f"CREATE DATABASE {self.name} OWNER {owner.name} {options}")

    def url(self, role=None):
        role, server = role or self.role, urlsplit(address("postgresql"))
        host = server.netloc.rpartition("@")[2]
        return server._replace(netloc=f"{role.name}:{role.password}@{host}", path=f"/{self.name}").geturl()

    def env(self, *, role=None, home="home", **variables):
        return {
            "DATABASE_URL": self.url(role),
            "CELERY_BROKER_URL": self.broker_url,
            "RISKREGISTER_BROKER_PREFIX": self.prefix,
            "RISKREGISTER_HOME": str(self.folder / home),
            **self.variables,
            **variables,
        }

    def run(self, *arguments, check=True, input=None, **env):
        """Run `riskregister ARGUMENTS` to its end. The keywords are those of `env`."""
        # Not in the checkout: a command imports nothing from its working folder, and some import `tests`.
        done = run_command(*arguments, env=self.env(**env), input=input, timeout=900, cwd=self.folder)
        assert not check or done.returncode == 0, done.stderr
        return done

    def start(self, *arguments, **env):
        """Start `riskregister ARGUMENTS`. Its output goes to the file `process.log`."""
        log = self.folder / f"{arguments[0]}-{len(self.processes)}.log"
        with log.open("wb") as file:
            process = subprocess.Popen(
                [*COMMAND, *map(str, arguments)],
                env={**os.environ, **self.env(**env)},
                stdin=subprocess.DEVNULL,
                stdout=file,
                stderr=file,
                start_new_session=True,
            )
        process.log = log
        self.processes.append(process)
        return process

    def connect(self, role=None):
        return psycopg.connect(self.url(role), autocommit=True)

    def sql(self, statement, params=None, *, role=None):
        with self.connect(role) as connection:
            cursor = connection.execute(statement, params)
            return None if cursor.description is None else cursor.fetchall()

    def restrict(self):
        """From here on, commands and processes connect as the restricted role."""
        self.run("dbrole", self.restricted.name, "--password-stdin", input=self.restricted.password)
        self.role = self.restricted

    def lose_messages(self):
        """Empty this register's queues, and say how many messages they held."""
        if self.broker == "redis":
            with redis.Redis.from_url(self.broker_url) as client:
                keys = [self.prefix + queue for queue in QUEUES]
                return sum(client.pipeline().llen(keys[0]).llen(keys[1]).delete(*keys).execute()[:2])
        with kombu.Connection(self.broker_url) as connection:
            lost = 0
            for queue in QUEUES:
                with suppress(*connection.channel_errors):  # nothing was ever sent to it
                    lost += connection.channel().queue_purge(self.prefix + queue)
            return lost

    def stop(self):
        while self.processes:
            process = self.processes.pop()
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            print(f"--- {process.log.name}\n{process.log.read_text()[-4000:]}")  # shown if the test failed

    def remove(self):
        self.stop()
        administer(f"DROP DATABASE {self.name} WITH (FORCE)")
        self.restricted.drop()
        if self.broker == "redis":
            with redis.Redis.from_url(self.broker_url) as client:
                for key in client.scan_iter(f"{self.prefix}*"):
                    client.delete(key)
            return
        with kombu.Connection(self.broker_url) as connection:
            channel = connection.channel()
            for queue in QUEUES:
                channel.queue_delete(self.prefix + queue)
                channel.exchange_delete(self.prefix + queue)
            for exchange in (f"{self.prefix}celery.pidbox", f"reply.{self.prefix}celery.pidbox"):
                channel.exchange_delete(exchange)
