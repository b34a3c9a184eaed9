import pytest

from reports.submissions import freezing
from tests.reports.submissions.support import Desk
from tests.support.sharing import filled_once

_new_desk = filled_once(Desk)


@pytest.fixture
def packed(monkeypatch):
    """Stands in for the slow, signed files where they are not the point, and lists each call."""
    calls = []

    def pack(submission, reading, actor, at):
        calls.append(submission.pk)
        return freezing.Package(b"bundle %d" % submission.pk, b"%PDF-" + b"%d" % submission.pk, "f" * 64, {})

    monkeypatch.setattr(freezing, "pack", pack)
    return calls


@pytest.fixture
def desk(db, packed):
    return _new_desk()
