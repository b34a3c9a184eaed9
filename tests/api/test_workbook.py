"""An installation's workbook through the API."""

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.api.support import Api, refusal
from tests.installations.workbooks import workbook


def send(api, failures):
    data = workbook(
        installations=[["name", "kind", "latitude", "longitude"], ["Gamma", "jacket", 57, 2]],
        barrier_tests=[["element", "year", "tests", "failures"], ["Valve", 2020, 10, failures]],
    )
    return api.upload("workbook/load", file=SimpleUploadedFile("gamma.xlsx", data))


def test_it_loads_whole_or_not_at_all_within_the_tokens_tables(desk, editor):
    (error,) = send(editor, 11).json()["errors"]
    assert (error["sheet"], error["row"], error["field"]) == ("barrier-tests", 2, "failures")
    assert refusal(send(Api(desk.editor, ["write"], tables=["installations"]), 1)) == (403, "insufficient_scope")
    assert editor.rows("installations", name="Gamma") == []
    sheets = send(editor, 1).json()["sheets"]
    assert [(each["table"], each["created"]) for each in sheets] == [("installations", 1), ("barrier-tests", 1)]
