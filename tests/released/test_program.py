import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def test_a_program_written_for_the_first_release_still_works(tmp_path):
    command = [sys.executable, HERE / "program.py", HERE.parents[1] / "examples", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, cwd=tmp_path)
    assert done.stdout == "worked\n", done.stderr
