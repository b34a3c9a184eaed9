"""The backups that are taken unasked, before an upgrade and before a restore overwrites a register."""

from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path

from django.conf import settings

from riskregister.embedded import Home

BEFORE_UPGRADE, BEFORE_RESTORE = "before-upgrade", "before-restore"
KEPT = 3  # Of each kind.


def folder() -> Path:
    return Path(settings.RISKREGISTER_HOME, "backups")


def take(kind: str, say: Callable[[str], None]) -> Path:
    from riskregister.backup.writing import back_up  # Slow to import, and most commands never get here.

    home = Home(settings.RISKREGISTER_HOME)
    home.create()
    with home._writing():
        folder().mkdir(mode=0o700, exist_ok=True)
    path = folder() / f"{kind}-{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}.zip"
    back_up(path, say)
    return path


def prune(kind: str, latest: Path) -> None:
    """Call it only after a success, so that repeated failures cannot push out the last good copy."""
    earlier = sorted((path for path in folder().glob(f"{kind}-[0-9]*Z.zip") if path != latest), reverse=True)
    for path in earlier[KEPT - 1 :]:
        path.unlink(missing_ok=True)
