"""What the program asks of an external database."""


def test_an_owner_that_is_no_superuser_can_migrate(new_register):
    register = new_register()
    assert register.sql("SELECT rolsuper FROM pg_roles WHERE rolname = current_user") == [(False,)]
    register.run("verify")
