"""Holds a Python to the 260 characters that Windows allows a path as it comes. Wine has no such limit."""

import errno
import genericpath
import os
import sys
from urllib.parse import unquote

PATHS_IN = {"os.rename": 2, "shutil.copyfile": 2, "open": 1, "sqlite3.connect": 1}
PATHS_IN |= dict.fromkeys(("os.mkdir", "os.listdir", "os.scandir", "os.remove", "os.rmdir", "os.chmod"), 1)


def check(path, longest=259):
    if isinstance(path, (str, os.PathLike)):
        text = os.fspath(path)
        text = unquote(text[5:].partition("?")[0]) if text.startswith("file:") else text
        if not text.startswith("\\\\?\\") and len(os.path.abspath(text)) > longest:  # noqa: PTH100
            raise FileNotFoundError(errno.ENOENT, "The path is too long for Windows", text)


def audit(event, arguments):
    for path in arguments[: PATHS_IN.get(event, 0)]:
        check(path, 247 if event == "os.mkdir" else 259)


def checked(function):
    return lambda path, **settings: check(path) or function(path, **settings)


sys.addaudithook(audit)
os.stat, os.lstat = checked(os.stat), checked(os.lstat)
os.path.exists, os.path.isfile, os.path.isdir = genericpath.exists, genericpath.isfile, genericpath.isdir
