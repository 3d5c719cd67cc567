"""A helper process that runs this same Python, from both sides of its pipes."""

from __future__ import annotations

import json
import os
import subprocess  # nosec B404  # it starts only this same Python, without a shell
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO

_GRACE_S = 2.0


class Helper:
    """Calls a module's `serve(orders, answers, *arguments)`, whose first two are pipes from and to this process.

    `listen` gets the answers in a thread of its own, and must return when they end. Ctrl-C reaches every process in the
    terminal, but is left to this one.
    """

    def __init__(
        self, module: str, *arguments: str, listen: Callable[[IO[bytes]], None], is_quiet: bool = False
    ) -> None:
        program = (
            "import json, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
            f"sys.path[:] = json.loads(sys.argv[1]); from {__name__} import own_pipes; pipes = own_pipes(); "
            f"from {module} import serve; serve(*pipes, *sys.argv[2:])"
        )
        self.process = subprocess.Popen(  # nosec B603  # a fixed program, and no text of the user's
            [sys.executable, "-c", program, json.dumps([str(folder) for folder in sys.path]), *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if is_quiet else None,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._listener = threading.Thread(target=self._listen, args=(listen, self.process.stdout), daemon=True)
        self._listener.start()

    @staticmethod
    def _listen(listen: Callable[[IO[bytes]], None], answers: IO[bytes]) -> None:
        with answers:
            listen(answers)

    @property
    def is_heard(self) -> bool:
        """Whether its answers have not ended."""
        return self._listener.is_alive()

    def last_status(self) -> int | None:
        """The exit status of a helper whose answers have ended. None if it runs on all the same."""
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(_GRACE_S)
        return self.process.returncode

    def end(self) -> None:
        self.process.kill()
        self.last_status()
        self._listener.join(_GRACE_S)
        if self.process.stdin is not None:
            with suppress(OSError):
                self.process.stdin.close()


def own_pipes() -> tuple[IO[bytes], IO[bytes]]:
    """Takes the pipes away from standard input and output, before any library is loaded.

    None can then print into them. And on Windows, a library that looks at standard input as it loads, as those of SciPy
    do, would wait for ever behind a thread that reads it.
    """
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nothing = os.open(os.devnull, os.O_RDWR)
    for standard in (0, 1):
        os.dup2(nothing, standard)
    return pipes
