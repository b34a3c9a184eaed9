"""Runs a native parser in a child process, under a cap on time and memory.

On a damaged file such a parser may spin for ever, abort, or take all memory, and a thread cannot be stopped. The child
is a program that passes one function to `serve`. It sets its own timers, so it ends even if its parent was killed.
"""

import contextlib
import os
import pickle
import resource
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from typing import IO, Any

from riskregister_compat._shadowing import ROOT, _without_users_folders

# The cap is on processor time, so that a busy machine or a slow disk refuses no sound file. The clock only ends a child
# that waits for ever.
CLOCK_TIMES_CAP = 30


class Failed(RuntimeError):
    """The function raised an error, whose text this has."""


class Stopped(Exception):
    """The child ended without an answer: it crashed, unless a subclass says otherwise."""


class OutOfTime(Stopped):
    pass


class OutOfMemory(Stopped):
    pass


class Child:
    """Starts at the first call, and again after it was stopped. For one thread at a time."""

    def __init__(self, program: str, memory_bytes: int) -> None:
        self._program, self._memory_bytes = program, memory_bytes
        self._process: subprocess.Popen[bytes] | None = None
        self._errors: IO[bytes]

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def call(self, *arguments: object, cpu_s: float) -> Any:
        """What the program's function returns. Raises `Failed` or `Stopped`."""
        if not self.is_running:
            self.close()
            self._process = self._start()
        process = self._process
        assert process and process.stdin and process.stdout
        try:
            pickle.dump((self._memory_bytes, cpu_s, arguments), process.stdin)
            process.stdin.flush()
            result, error = pickle.load(process.stdout)  # written by our own program, from plain values
        except (EOFError, BrokenPipeError, pickle.UnpicklingError):
            failure = self._failure(process.wait())
            self.close()
            raise failure from None
        except BaseException:  # Such as Ctrl-C. The answer must not reach the next call.
            self.close()
            raise
        if error:
            self.close()  # The parser may be left in a state that would spoil the next file.
            raise error
        return result

    def close(self) -> None:
        if self._process:
            process, self._process = self._process, None
            process.kill()
            with contextlib.suppress(BrokenPipeError), self._errors, process:  # Closes the pipes, and waits.
                pass

    def _start(self) -> subprocess.Popen[bytes]:
        kept = _without_users_folders(sys.path)
        path = [entry for entry in sys.path if entry in kept or entry == ROOT]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join([*path, ROOT]), "OPENBLAS_NUM_THREADS": "1"}
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lives as long as the process)
        return subprocess.Popen(
            [sys.executable, "-P", "-W", "ignore", self._program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=environment,
        )

    def _failure(self, status: int) -> Exception:
        self._errors.seek(0)
        said = self._errors.read().decode(errors="replace")
        if -status in (signal.SIGPROF, signal.SIGALRM):
            return OutOfTime()
        if -status == signal.SIGKILL or "memory allocation" in said or "MemoryError" in said:
            return OutOfMemory()
        if "ModuleNotFoundError" in said or "ImportError" in said:  # The installation's fault, not the file's.
            return ImportError(said)
        return Stopped()


def serve(function: Callable[..., object]) -> None:
    """In the child: answer calls until the parent closes the pipe."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints is no part of an answer.
    for number in (signal.SIGINT, signal.SIGTERM):  # Sent to a whole group, they let the parent finish its work.
        signal.signal(number, signal.SIG_IGN)
    for number in (signal.SIGPROF, signal.SIGALRM):  # Their default ends the process, even inside native code.
        signal.signal(number, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [number])
    calls = os.fdopen(0, "rb")
    while calls.peek(1):
        memory_bytes, cpu_s, arguments = pickle.load(calls)
        for limit, size in ((resource.RLIMIT_AS, memory_bytes), (resource.RLIMIT_CORE, 0)):
            with contextlib.suppress(ValueError, OSError):  # a lower limit is in force already
                resource.setrlimit(limit, (size, size))
        _set_timers(cpu_s)
        answer = _answer(function, arguments)
        _set_timers(0)
        pickle.dump(answer, answers, protocol=5)
        answers.flush()
        del answer


def _answer(function: Callable[..., object], arguments: tuple[object, ...]) -> tuple[object, Exception | None]:
    try:
        return function(*arguments), None
    except MemoryError:
        return None, OutOfMemory()
    except ImportError as error:
        return None, ImportError(str(error))
    except Exception as error:
        return None, Failed(getattr(error, "strerror", None) or str(error))


def _set_timers(cpu_s: float) -> None:
    signal.setitimer(signal.ITIMER_PROF, cpu_s)
    signal.setitimer(signal.ITIMER_REAL, CLOCK_TIMES_CAP * cpu_s)
