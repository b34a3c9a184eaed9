"""A real terminal for standard error."""

import os
import pty
import subprocess
import threading
from contextlib import suppress

from tests.support.processes import COMMAND


class Terminal:
    """`stream` writes to it. `raw` is all that was written, and `screen` what a user would be left looking at."""

    def __enter__(self):
        self._reader, writer = pty.openpty()
        self.stream, self._pieces = open(writer, "w"), []
        self._thread = threading.Thread(target=self._read, daemon=True)
        self._thread.start()
        return self

    def __exit__(self, *_):
        self.stream.close()
        self._thread.join()
        os.close(self._reader)

    def _read(self):
        with suppress(OSError):  # Linux ends a terminal with an error.
            while piece := os.read(self._reader, 4096):
                self._pieces.append(piece)

    @property
    def raw(self):
        return b"".join(self._pieces).decode(errors="replace")

    @property
    def screen(self):
        lines = []
        for written in self.raw.split("\n"):
            line = ""
            for part in written.split("\r"):
                line = part + line[len(part) :]
            lines.append(line.rstrip())
        return "\n".join(lines).strip()


def run_in_terminal(*arguments, **options):
    """As `riskregister ARGUMENTS > FILE`. The result's `stderr` is what stays on the screen."""
    with Terminal() as terminal:
        done = subprocess.run(
            [*COMMAND, *map(str, arguments)],
            stdout=subprocess.PIPE,
            stderr=terminal.stream,
            text=True,
            timeout=180,
            env=os.environ | {"TERM": "xterm"},
            **options,
        )
    done.stderr = terminal.screen
    return done
