"""`Prefer: respond-async`, and the operations on jobs."""

from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from api.models import Token
from api.services import revoke_token
from core import audit
from core._background import running
from spills.scenarios.models import Scenario
from tests.api.support import Api, content, refusal
from tests.jobs.support import AS_JOB, BLOWOUT
from tests.pages.support import csv_file


def load_as_job(api, text):
    form = encode_multipart(BOUNDARY, {"file": csv_file(text)})
    return api.send("POST", "tables/scenarios/load", form, MULTIPART_CONTENT, headers=AS_JOB)["Location"]


def test_a_report_as_a_job(desk, rendered):
    api = Api(desk.viewer, ["read"])
    asked = api.get("reports/summary", installation="Alpha", headers=AS_JOB)
    job = asked.json()
    assert (asked.status_code, job["state"], job["lacks_worker"], job["file"]) == (202, "waiting", True, None)
    assert refusal(api.get(f"{job['url']}/file")) == (409, "conflict")

    running.run_next()
    assert content(api.get(api.json(asked["Location"])["file"])).decode() == rendered[0]
    assert [each["state"] for each in api.json("background-jobs")] == ["done"]
    assert refusal(api.post(f"{job['url']}/cancel")) == (409, "conflict")


def test_a_load_as_a_job_gives_its_report_or_its_faults(desk):
    api = Api(desk.editor, ["write"], tables=["scenarios"])
    good, bad = load_as_job(api, BLOWOUT), load_as_job(api, BLOWOUT.replace(",9,9,", ",9,soon,"))
    running.run_next()
    running.run_next()
    assert api.json(good)["report"]["created"] == 1
    assert audit.history(Scenario.objects.get(code="B2")).get().channel == "api"
    failed = api.json(bad)
    assert (failed["state"], failed["code"], failed["report"]) == ("failed", "invalid_rows", None)
    assert [(each["row"], each["field"], each["value"]) for each in failed["errors"]] == [(2, "duration_h", "soon")]


def test_a_large_load_answers_as_a_small_one_does(desk, monkeypatch):
    def answers():
        texts = (BLOWOUT, BLOWOUT.replace("B2", "L1"), BLOWOUT.replace(",9,9,", ",9,soon,"), "\0")
        return [api.upload("tables/scenarios/load", file=csv_file(text), dry_run="true").json() for text in texts]

    api = Api(desk.editor)
    small = answers()
    assert api.json("background-jobs") == []
    monkeypatch.setattr("api.v1.loads.LARGE_FILE_BYTES", 0)
    assert answers() == small
    assert len(api.json("background-jobs")) == 4


def test_a_revoked_token_s_job_does_not_run(desk):
    address = load_as_job(Api(desk.editor), BLOWOUT)
    revoke_token(number=Token.objects.get().pk, actor=desk.editor)
    running.run_next()
    assert Api(desk.editor).json(address)["code"] == "forbidden"
    assert not Scenario.objects.filter(code="B2").exists()


def test_a_limited_token_reaches_only_its_own_jobs(desk):
    wide, narrow = Api(desk.editor), Api(desk.editor, ["read"], tables=["oils"])
    address = wide.get("tables/scenarios/export", headers=AS_JOB)["Location"]
    running.run_next()
    assert b"L1" in content(wide.get(f"{address}/file"))
    assert refusal(narrow.get(f"{address}/file")) == (403, "insufficient_scope")
    assert narrow.json("background-jobs") == []
