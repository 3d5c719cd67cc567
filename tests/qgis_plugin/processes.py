"""A child that never finishes by itself, and a way to tell that a process has ended."""

import os
import time
from pathlib import Path


def sleeper(folder):
    """A stand-in for Python that ignores a polite request to end, and the file in which it states its process id."""
    python, pid_file = folder / "python", folder / "pid"
    python.write_text(
        f'#!/bin/sh\ntrap \'\' TERM\necho \'{{"stage": "Searching", "done": 0.4}}\' >&2\n'
        f"echo $$ > '{pid_file}.new'; mv '{pid_file}.new' '{pid_file}'\nexec sleep 60\n"
    )
    python.chmod(0o755)
    return python, pid_file


def runs(pid):
    try:
        os.kill(int(pid), 0)
        stat = Path(f"/proc/{int(pid)}/stat")
        return not (stat.exists() and ") Z " in stat.read_text())
    except (ProcessLookupError, FileNotFoundError):
        return False


def ends(pid):
    for _ in range(200):
        if not runs(pid):
            return True
        time.sleep(0.05)
    return False
