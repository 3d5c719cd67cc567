"""Running and ending the child, with small scripts in the planner's place."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from qgis_plugin import plugin_source  # noqa: F401
from qgis_plugin.processes import ends

# isort: split
from fieldroute.processing.bridge import child, planner
from fieldroute.processing.bridge.child import Cancelled, Listener, PluginError, run_child
from fieldroute.processing.bridge.platforms import Host, Interpreter

STUBBORN_WITH_WORKER = """
import os, signal, time
signal.signal(signal.SIGTERM, signal.SIG_IGN)
os.fork()
os.write(1, b"%d\\n" % os.getpid())
time.sleep(60)
"""


class Recorder(Listener):
    def __init__(self):
        self.heard = []
        self.progress = lambda *news: self.heard.append(news)
        self.note = self.warn = self.detail = self.heard.append


@pytest.fixture
def run(tmp_path, monkeypatch):
    def run(script, listener=None):
        monkeypatch.setattr(planner, "LAUNCHER", tmp_path / "stand_in.py")
        Path(planner.LAUNCHER).write_text(f"import os, sys\n{script}", encoding="utf-8")
        return planner.run_planner(Host.current(), Interpreter(sys.executable), [], listener or Recorder())

    return run


def test_cancel_ends_a_child_that_ignores_the_request_and_its_workers():
    pids, listener = [], Listener()
    listener.cancelled = lambda: len(pids) == 2
    with pytest.raises(Cancelled):
        run_child([sys.executable, "-c", STUBBORN_WITH_WORKER], os.environ, listener, pids.append)
    assert all(map(ends, pids))


def test_a_worker_that_outlives_the_child_is_ended():
    script = "import os, time\nif pid := os.fork(): print(pid)\nelse: time.sleep(600)"
    assert ends(run_child([sys.executable, "-c", script], os.environ, Listener()).stdout[0])


def test_a_child_that_closes_its_output_and_hangs_is_ended_at_the_limit():
    script = "import os, time; os.close(1); os.close(2); time.sleep(600)"
    with pytest.raises(TimeoutError):
        run_child([sys.executable, "-c", script], os.environ, Listener(), limit_s=0.5)


def test_a_stranger_that_holds_the_pipes_is_not_waited_for(monkeypatch):
    monkeypatch.setattr(child, "GRACE_S", 0.05)
    script = "import subprocess; print(subprocess.Popen(['sleep', '600'], start_new_session=True).pid)"
    [pid] = run_child([sys.executable, "-c", script], os.environ, Listener()).stdout
    os.kill(int(pid), signal.SIGKILL)
    assert ends(pid)


def test_the_planner_ends_when_qgis_is_killed(tmp_path):
    launcher = tmp_path / "processing" / "bridge" / "launch.py"
    launcher.parent.mkdir(parents=True)
    launcher.write_bytes(planner.LAUNCHER.read_bytes())
    (tmp_path / "arp_core.py").write_text("import os, time; print(os.getpid(), flush=True); time.sleep(60)")
    script = "import subprocess, sys; subprocess.run([sys.executable, sys.argv[1]], start_new_session=True)"
    with subprocess.Popen([sys.executable, "-c", script, launcher], stdout=subprocess.PIPE) as qgis:
        pid = qgis.stdout.readline()
        qgis.kill()
        assert ends(pid)


def test_news_is_passed_on_and_stray_lines_are_not(run):
    recorder = Recorder()
    lines = '{"stage": "Reading", "done": 0.5}\nGDAL says\n[1]\n{"warning": "Mühlacker is skipped"}\n{"note": "Hm"}'
    assert run(f"print({lines!r}, file=sys.stderr); print('{{\"tours\": 2}}')", recorder) == {"tours": 2}
    assert recorder.heard == [("Reading", 0.5), "Mühlacker is skipped", "Hm"]


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("""print('{"error": "Too narrow."}', file=sys.stderr); sys.exit(2)""", r"^Too narrow\.$"),
        ("1 / 0", r"^The planner stopped unexpectedly \(ZeroDivisionError: division by zero\)\. Please report"),
        ("import no_such_package", "cannot load the planner: No module named 'no_such_package'"),
        ("os.kill(os.getpid(), 9)", "ended from outside .* lack of memory"),
    ],
)
def test_every_failure_is_a_sentence(run, script, message):
    with pytest.raises(PluginError, match=message) as caught:
        run(script)
    assert "Traceback" not in str(caught.value)
