"""The folder that holds a register's state, and the short folder that holds its sockets."""

import errno
import fcntl
import hashlib
import os
import secrets
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import platformdirs

from core.errors import InputError


class ServiceError(InputError):
    """A server cannot be started, reached or stopped. The message says what to do."""


@dataclass(frozen=True)
class Home:
    path: Path

    @classmethod
    def from_environment(cls) -> "Home":
        path = os.environ.get("RISKREGISTER_HOME") or platformdirs.user_data_dir("riskregister")
        return cls(Path(path).expanduser().resolve())

    @property
    def services(self) -> Path:
        """The servers' data, logs and locks."""
        return self.path / "services"

    @property
    def sockets(self) -> Path:
        """A socket's path is limited to about 100 bytes, so it cannot lie in the home.

        TMPDIR is not used: it may be long, closed to the database's user, or differ between two terminals.
        """
        digest = hashlib.sha256(os.fsencode(self.path)).hexdigest()[:12]
        return Path(f"/tmp/riskregister-{os.geteuid()}-{digest}")

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            causes = {errno.EEXIST: "it is not a folder", errno.EROFS: "its disk is read-only"}
            cause = causes.get(error.errno or 0, error.strerror)
            advice = "Set RISKREGISTER_HOME to a folder of your own."
            if os.path.isdir(self.services):  # Another folder would be another, empty register.
                advice = "Even a command that only reads must be able to write there."
            raise ServiceError(f"Cannot keep the register in {self.path}: {cause}. {advice}") from None

    def create(self) -> None:
        with self._writing():
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
            if not self.services.exists():
                # A folder that holds other things keeps its mode: the key and the data are private in themselves.
                if self.path.stat().st_uid == os.geteuid() and not any(self.path.iterdir()):
                    self.path.chmod(0o700)
                self.services.mkdir(mode=0o700, exist_ok=True)
        if self.services.stat().st_uid != os.geteuid():
            raise ServiceError(
                f"The register in {self.path} belongs to another user. "
                "Run the command as that user, or set RISKREGISTER_HOME to a folder of your own."
            )

    def create_sockets(self) -> None:
        """Its name is predictable and its parent is open to all, so an existing one is trusted only if it is ours."""
        try:
            self.sockets.mkdir(mode=0o700)
        except FileExistsError:
            pass
        except OSError as error:
            raise ServiceError(f"Cannot create the socket folder {self.sockets}: {error.strerror}.") from None
        found = self.sockets.lstat()
        open_to_others = stat.S_IMODE(found.st_mode) & ~0o710  # under root, the database's group may pass through
        if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.geteuid() or open_to_others:
            raise ServiceError(f"{self.sockets} is not a private folder of yours. Remove it and try again.")

    @contextmanager
    def lock(self, name: str) -> Iterator[None]:
        """Wait until no other process holds the lock of this name. The system releases it if its holder dies."""
        self.create()
        with self._writing():
            file = (self.services / f"{name}.lock").open("a")
        with file:
            fcntl.flock(file, fcntl.LOCK_EX)
            yield

    def secret_key(self) -> str:
        """The key that signs sessions, generated on first use."""
        file = self.path / "secret-key"
        if not file.exists():
            with self.lock("secret-key"), self._writing():
                if not file.exists():
                    with tempfile.NamedTemporaryFile("w", dir=self.services, delete=False) as draft:  # mode 0600
                        draft.write(secrets.token_urlsafe(50))
                        draft.flush()
                        os.fsync(draft.fileno())
                    os.replace(draft.name, file)
        return file.read_text().strip()
