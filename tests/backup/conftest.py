import pytest

from riskregister.backup import restoring, schema
from riskregister.backup.writing import back_up
from tests.backup import support
from tests.upgrade import databases
from tests.upgrade.conftest import server  # noqa: F401


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    monkeypatch.setattr(restoring, "LEAVING_S", 60)  # On a loaded machine, a closed connection lingers.


@pytest.fixture
def home(tmp_path):
    (tmp_path / "home").mkdir()
    return tmp_path / "home"


@pytest.fixture
def register(server, home):  # noqa: F811
    """This process is a register with a row in every released table. Gives its database's name."""
    with databases.copy_of(databases.upgraded(), home) as name:
        yield name


@pytest.fixture
def old_register(server, home):  # noqa: F811
    with databases.copy_of(databases.released(), home) as name:
        yield name


@pytest.fixture(scope="session")
def saved(django_db_modify_db_settings, django_db_blocker, tmp_path_factory):
    """A backup of `register` as it starts, with keys."""
    folder = tmp_path_factory.mktemp("saved")
    support.give_keys(folder, "saved")
    with django_db_blocker.unblock(), databases.using(databases.upgraded(), folder):
        back_up(folder / "saved.zip", print)
    return folder / "saved.zip"


@pytest.fixture
def quick_tables(server, monkeypatch):  # noqa: F811
    """Creates the tables from a dump of their definitions, where running every migration is not the point."""
    sql = support.definitions()
    monkeypatch.setattr(schema.SchemaState, "build", lambda _: schema.fetch(sql))
