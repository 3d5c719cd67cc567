"""Starts this same Python as a helper, with pipes to its input and from its output."""

from __future__ import annotations

import json
import subprocess  # nosec B404  # it starts only this same Python, without a shell
import sys


def start_serving(module: str, *arguments: str, stderr: int | None = None) -> subprocess.Popen[bytes]:
    """It calls the module's `serve`. Ctrl-C reaches every process in the terminal, but is left to this one."""
    program = (
        "import json, signal, sys; signal.signal(signal.SIGINT, signal.SIG_IGN); "
        f"sys.path[:] = json.loads(sys.argv[1]); from {module} import serve; serve(*sys.argv[2:])"
    )
    return subprocess.Popen(  # nosec B603  # a fixed program, and no text of the user's
        [sys.executable, "-c", program, json.dumps([str(folder) for folder in sys.path]), *arguments],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
