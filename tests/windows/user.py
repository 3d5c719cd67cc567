"""Runs Python and the command as on a user's Windows: with its code page, and its limit on a path's length."""

import os
import subprocess
import sys
from pathlib import Path

import psutil
from cli.command import wait_until

ROOT = Path(__file__).parents[2]
NAME = "Łąka przy młynie"
"""No code page of western Europe has its letters."""


def environ():
    usual = {name: value for name, value in os.environ.items() if name not in ("PYTHONUTF8", "PYTHONIOENCODING")}
    return {**usual, "PYTHONPATH": f"{ROOT};{Path(__file__).with_name('usual_limit')}"}


def python(*arguments, status=0):
    """What it prints, on both streams."""
    command = [sys.executable, *map(str, arguments)]
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    own_console = subprocess.CREATE_NO_WINDOW
    done = subprocess.run(command, env=environ(), timeout=500, creationflags=own_console, **streams)
    printed = done.stdout.decode("utf-8", "replace")
    assert done.returncode == status, printed
    return printed


def fieldroute(*arguments, status=0):
    return python("-m", "arp_core", *arguments, status=status)


def descendants():
    return [each.pid for each in psutil.Process().children(recursive=True)]


def all_end(pids):
    return wait_until(lambda: not set(pids) & set(psutil.pids()), 30)
