"""The child's entry point: `python -m arp_core`, with the plugin's own copy ahead of any that is installed."""

import os
import runpy
import signal
import sys
import threading
import time
from pathlib import Path


def end_with_qgis(parent: int) -> None:
    """In a process group of its own, the planner would otherwise outlive a QGIS that was killed."""
    while os.getppid() == parent:
        time.sleep(0.5)
    os.killpg(0, signal.SIGKILL)


if __name__ == "__main__":
    if sys.version_info < (3, 10):
        raise ImportError("this Python is too old")
    sys.path[0] = str(Path(__file__).resolve().parents[2])
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        threading.Thread(target=end_with_qgis, args=(os.getppid(),), daemon=True).start()
    runpy.run_module("arp_core", run_name="__main__", alter_sys=True)
