"""Production mode: real commands on an external PostgreSQL and broker. `make test-production` runs these."""

from contextlib import ExitStack

import pytest

from tests.production.servers import Register, Role


@pytest.fixture(scope="session")
def owner():
    role = Role().create()
    yield role
    role.drop()


@pytest.fixture(scope="session")
def migrated(owner, tmp_path_factory):
    """The name of a database that was migrated once, to copy from."""
    register = Register(tmp_path_factory.mktemp("template"), owner)
    try:
        register.run("migrate")
        yield register.name
    finally:
        register.remove()


def _registers(request, owner, tmp_path_factory):
    with ExitStack() as stack:

        def make(*, broker="redis", empty=False, options=""):
            options = options if empty else f"TEMPLATE {request.getfixturevalue('migrated')}"
            register = Register(tmp_path_factory.mktemp("register"), owner, broker=broker, options=options)
            stack.callback(register.remove)
            return register

        yield make


@pytest.fixture
def new_register(request, owner, tmp_path_factory):
    """`new_register()` is migrated, `new_register(empty=True)` has no tables. Both go when the test ends."""
    yield from _registers(request, owner, tmp_path_factory)


@pytest.fixture(scope="module")
def module_register(request, owner, tmp_path_factory):
    """As `new_register`, for a register that a module's tests share."""
    yield from _registers(request, owner, tmp_path_factory)
