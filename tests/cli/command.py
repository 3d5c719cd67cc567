"""Runs the command as a user does: in this process where that will do, or in one of its own."""

import signal
import subprocess
import sys
import time
from contextlib import contextmanager

MACHINE = ("--width", "6", "--radius", "6")


@contextmanager
def started(*arguments, module="arp_core", **settings):
    command = [sys.executable, "-m", module, *map(str, arguments)]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A test run that was started in the background ignores Ctrl-C, and its children would too.
    if sys.platform != "win32":
        streams["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, **streams | settings) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition, seconds=300):
    """The limit leaves time for a first compilation on a busy machine."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return result
