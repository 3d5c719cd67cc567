"""A child process with all that it starts, such as a batch's workers, which are ended together."""

from __future__ import annotations

import ctypes
import os
import signal
import subprocess  # nosec B404  # the planner must run outside QGIS, and no shell is used
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress

GRACE_S = 0.5


class Family:
    """A process group; or on Windows a job, which the system also ends when QGIS does."""

    def __init__(self, command: Sequence[str], environ: Mapping[str, str]) -> None:
        self.child = subprocess.Popen(  # nosec B603  # a list of arguments, so the user's text stays text
            command,
            env=environ,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=sys.platform != "win32",
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        if sys.platform == "win32":
            self._job = _job_of(self.child.pid)

    def end(self) -> None:
        """Call it once."""
        if sys.platform == "win32":
            _KERNEL.CloseHandle(self._job)
            self.child.kill()
            self._wait()
        else:
            for request in (signal.SIGTERM, signal.SIGKILL):
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(self.child.pid, request)
                self._wait()

    def _wait(self) -> None:
        with suppress(subprocess.TimeoutExpired):
            self.child.wait(GRACE_S)


if sys.platform == "win32":
    _KERNEL = ctypes.WinDLL("kernel32")
    _KERNEL.CreateJobObjectW.restype = _KERNEL.OpenProcess.restype = ctypes.c_void_p
    _EXTENDED_LIMITS, _KILL_ON_CLOSE, _MAY_SET_QUOTA_AND_TERMINATE = 9, 0x2000, 0x0101

    class _Limits(ctypes.Structure):
        """JOBOBJECT_EXTENDED_LIMIT_INFORMATION of 64-bit Windows, of which only the flags are set."""

        _fields_ = (("times", ctypes.c_int64 * 2), ("flags", ctypes.c_uint32), ("rest", ctypes.c_uint64 * 15))

    def _job_of(pid: int) -> ctypes.c_void_p:
        job, limits = ctypes.c_void_p(_KERNEL.CreateJobObjectW(None, None)), _Limits(flags=_KILL_ON_CLOSE)
        _KERNEL.SetInformationJobObject(job, _EXTENDED_LIMITS, ctypes.byref(limits), ctypes.sizeof(limits))
        process = ctypes.c_void_p(_KERNEL.OpenProcess(_MAY_SET_QUOTA_AND_TERMINATE, False, pid))
        _KERNEL.AssignProcessToJobObject(job, process)
        _KERNEL.CloseHandle(process)
        return job
