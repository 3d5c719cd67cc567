"""Where fiona has no wheel, pyogrio does its work."""

import os
import subprocess
import sys
from pathlib import Path

TESTS = Path(__file__).parent


def test_the_formats_are_read_and_written_all_the_same(tmp_path):
    (tmp_path / "fiona.py").write_text("raise ImportError('No wheel for this Python')")
    suites = ["read/test_formats.py", "read/test_untidy.py", "read/test_limits.py", "write/test_exports.py"]
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", f"--basetemp={tmp_path}/runs", *suites]
    done = subprocess.run(
        command, cwd=TESTS, env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
