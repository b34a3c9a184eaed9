import hashlib
import json
import threading
from contextlib import contextmanager

import pytest
from django.apps import apps
from django.db import DatabaseError, connection, transaction

from core import audit
from core.access import System
from core.audit import schema
from core.audit.verify import verify
from core.db import fetch
from core.errors import InputError
from core.models import Audited, AuditEvent, AuditSeal, FileChunk, SourceFile, User
from installations.models import Installation
from tests.factories import export_rows, load_text, make_installation, make_organisation, make_user

pytestmark = pytest.mark.django_db(transaction=True)
TABLE = "installations_installation"


@contextmanager
def superuser_tampering():
    with transaction.atomic():
        fetch("SET LOCAL session_replication_role = replica")
        yield


@pytest.fixture
def edited():
    installation = make_installation()
    for depth in (50, 51, 52):
        Installation.objects.update(water_depth_m=depth)
    assert verify().ok
    return installation


def test_a_change_is_recorded_with_who_what_and_why():
    installation = make_installation()
    with audit.recording(System("analyst"), "new survey"):
        Installation.objects.update(water_depth_m=51.25)
    event = audit.history(installation).first()
    assert (event.user, event.channel, event.reason, event.action) == ("analyst", "command", "new survey", "update")
    assert audit.changes(event) == [audit.Change("water_depth_m", 49, 51.25)]


def test_raw_sql_is_recorded_and_inherits_no_earlier_context():
    with audit.recording(System("analyst"), "first"):
        installation = make_installation()
    fetch(f"UPDATE {TABLE} SET kind = 'jacket'")
    fetch(f"DELETE FROM {TABLE}")
    database_user = fetch("SELECT session_user")[0][0]
    found = [(each.action, each.user, each.channel, each.reason) for each in audit.history(installation)]
    assert found[:2] == [("delete", database_user, "sql", ""), ("update", database_user, "sql", "")]
    assert verify().ok


def test_copy_is_recorded():
    with connection.cursor() as cursor, cursor.copy("COPY core_organisation (name, kind) FROM STDIN") as copy:
        copy.write_row(("Copied", "operator"))
    assert AuditEvent.objects.get(table_name="core_organisation").after["name"] == "Copied"


def test_a_nested_recording_gives_the_outer_one_back():
    with audit.recording(System("outer"), "a"):
        with audit.recording(System("inner"), "b"):
            make_organisation("One")
        make_organisation("Two")
    found = AuditEvent.objects.filter(table_name="core_organisation").order_by("id").values_list("user", "reason")
    assert list(found) == [("inner", "b"), ("outer", "a")]


def test_a_write_that_changes_nothing_leaves_no_event(edited):
    head = audit.head()
    Installation.objects.update(water_depth_m=52)
    assert audit.head() == head


def test_session_settings_do_not_change_images():
    with transaction.atomic():
        fetch("SET LOCAL timezone = 'Asia/Tokyo'; SET LOCAL extra_float_digits = -10")
        load_text("installations", "name,operator,kind,latitude,longitude\nA,B,FPSO,58.123456789012,1\n")
    assert verify().ok


def test_passwords_enter_the_trail_only_as_a_digest():
    user = make_user()
    image = audit.history(user).get().after
    assert image["password"] == "sha256:" + hashlib.sha256(user.password.encode()).hexdigest()
    User.objects.update(last_login="2026-01-01T00:00Z")
    assert audit.history(user).count() == 1


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE core_auditevent SET reason = 'x'",
        "DELETE FROM core_auditevent",
        "TRUNCATE core_auditevent",
        "UPDATE core_auditseal SET hash = 'x'",
        "DELETE FROM core_auditseal",
        f"TRUNCATE {TABLE} CASCADE",
        f"UPDATE {TABLE} SET id = id + 100",
    ],
)
def test_the_database_refuses_what_would_lose_history(edited, sql):
    with pytest.raises(DatabaseError, match=r"not allowed|cannot change"):
        fetch(sql)


def test_frozen_rows_cannot_change():
    load_text("organisations", "name,kind\nA,operator\n")
    with pytest.raises(DatabaseError, match="immutable"):
        SourceFile.objects.update(name="other.csv")


def test_the_chain_can_be_rebuilt_from_its_documented_rule(edited):
    digest = b""
    for seal in AuditSeal.objects.order_by("position"):
        event = seal.event
        before, after = fetch("SELECT before::text, after::text FROM core_auditevent WHERE id = %s", [event.pk])[0]
        plain = [event.pk, f"{event.time:%Y-%m-%dT%H:%M:%S.%f}", event.user, event.channel, event.reason]
        plain += [event.table_name, event.row_id, event.action]
        text = f"{json.dumps(plain, ensure_ascii=False)[:-1]}, {before or 'null'}, {after or 'null'}]"
        digest = hashlib.sha256(digest + text.encode()).digest()
    assert audit.head().hash == digest.hex()


MIDDLE = f"(SELECT id FROM core_auditevent WHERE table_name = '{TABLE}' ORDER BY id OFFSET 1 LIMIT 1)"
TAMPERING = {
    "altered": (f"UPDATE core_auditevent SET \"user\" = 'other' WHERE id = {MIDDLE}", "altered"),
    "redated": (f"UPDATE core_auditevent SET time = time - interval '1 us' WHERE id = {MIDDLE}", "altered"),
    "removed": (f"DELETE FROM core_auditevent WHERE id = {MIDDLE}", "was removed"),
    "removed with its seal": (
        f"DELETE FROM core_auditseal WHERE event_id = {MIDDLE}; DELETE FROM core_auditevent WHERE id = {MIDDLE}",
        "chain jumps",
    ),
    "reordered": (
        "UPDATE core_auditseal SET position = -position WHERE position IN (3, 4);"
        " UPDATE core_auditseal SET position = 7 + position WHERE position < 0",
        "reordered",
    ),
    "forged": (
        'INSERT INTO core_auditevent (time, "user", channel, reason, table_name, row_id, action)'
        " VALUES (now(), 'x', 'web', '', 'y', 1, 'insert')",
        "not in the chain",
    ),
    "live row changed": (f"UPDATE {TABLE} SET latitude = 60", "differs from its history in: latitude"),
    "live row deleted": (f"DELETE FROM {TABLE}", "deleted with no record"),
    "live row inserted": ("INSERT INTO core_organisation (name, kind) VALUES ('X', 'operator')", "inserted with no"),
}


@pytest.mark.parametrize(("sql", "finding"), TAMPERING.values(), ids=TAMPERING)
def test_verify_finds_tampering(edited, sql, finding):
    with superuser_tampering():
        fetch(sql)
    assert any(finding in each for each in verify().findings)


def test_a_later_honest_edit_does_not_hide_tampering(edited):
    with superuser_tampering():
        Installation.objects.update(latitude=60)
    Installation.objects.update(kind="jacket")
    assert any("changed with no record" in each for each in verify().findings)


def test_only_an_outside_head_shows_a_cleanly_cut_trail(edited):
    head = audit.head()
    assert verify(anchors=[str(head), head.hash[:12].upper()]).ok
    with superuser_tampering():
        fetch("DELETE FROM core_auditevent WHERE id = (SELECT max(id) FROM core_auditevent)")
        fetch("DELETE FROM core_auditseal WHERE position = %s", [head.position])
        Installation.objects.update(water_depth_m=51)
    assert verify().ok
    assert "not in the chain" in verify(anchors=[str(head)]).findings[0]
    with pytest.raises(InputError, match="not a chain head"):
        verify(anchors=["abc"])


def test_verify_finds_a_changed_source_file():
    load_text("organisations", "name,kind\nA,operator\n")
    FileChunk.objects.update(data=b"name,kind\nB,operator\n")
    assert "no longer matches" in verify().findings[0]


def test_verify_finds_a_trigger_that_is_off(edited):
    with transaction.atomic():
        fetch(f"ALTER TABLE {TABLE} DISABLE TRIGGER audit_record")
        assert "switched off" in verify().findings[0]
        transaction.set_rollback(True)


def test_an_upgrade_records_new_columns_and_launders_nothing(edited):
    with transaction.atomic():
        fetch("SET CONSTRAINTS ALL IMMEDIATE")
        fetch(f"ALTER TABLE {TABLE} ADD COLUMN crew integer DEFAULT 7")
        schema.install()
        fetch("SET CONSTRAINTS ALL IMMEDIATE")
        assert audit.changes(audit.history(edited).first()) == [audit.Change("crew", None, 7)]
        assert verify().ok
        fetch("SET LOCAL session_replication_role = replica")
        Installation.objects.update(latitude=60)
        fetch(f"SET LOCAL session_replication_role = origin; ALTER TABLE {TABLE} DROP COLUMN crew")
        schema.install()
        assert any("latitude" in each for each in verify().findings)
        transaction.set_rollback(True)


def test_concurrent_writers_leave_one_whole_chain():
    def write(number):
        for step in range(10):
            with transaction.atomic():
                make_organisation(f"{number}-{step}-a")
                make_organisation(f"{number}-{step}-b")
        connection.close()

    start = audit.head().position
    threads = [threading.Thread(target=write, args=[number]) for number in range(6)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert (verify().findings, audit.head().position) == ([], start + 120)


def test_the_audit_table_names_records_and_is_scoped():
    make_installation("Mine")
    make_installation("Theirs", make_organisation("Other"))
    rows = export_rows("audit", actor=make_user(), table="installations")
    assert [(row["key"], row["action"]) for row in rows] == [("Mine", "insert")]
    assert [row["after"]["name"] for row in export_rows("audit", key="theirs")] == ["Theirs"]


def test_every_model_is_audited_or_is_known_machinery():
    machinery = {"AuditEvent", "AuditSeal", "DispatchCursor", "FileChunk", "Job", "Message", "Part"}
    machinery |= {"BackgroundJob", "CacheEntry", "Confirmation", "ConfirmationCursor", "Failure", "Pulse"}
    ours = [model for model in apps.get_models() if not model.__module__.startswith(("django.", "allauth."))]
    assert {model.__name__ for model in ours if not issubclass(model, Audited)} == machinery
    assert schema.missing_triggers() == []
