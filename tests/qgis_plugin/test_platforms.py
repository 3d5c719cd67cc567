"""The search for a Python and the child's environment, against each platform's layout laid out on this disk."""

import pytest
from qgis_plugin import plugin_source  # noqa: F401

# isort: split
from fieldroute.processing.bridge.platforms import Host, Interpreter, candidates, child_environment, python_in


def lay_out(root, *files):
    for file in files:
        (root / file).parent.mkdir(parents=True, exist_ok=True)
        (root / file).touch()


@pytest.fixture
def windows(tmp_path):
    qgis = tmp_path / "Program Files" / "QGIS 3.40.6"
    lay_out(qgis, "bin/qgis-ltr-bin.exe", "bin/python.exe", "bin/python3.exe", "apps/Python312/python.exe")
    local = tmp_path / "Users" / "Søren Müller" / "AppData" / "Local"
    lay_out(local, "Programs/Python/Python313/python.exe", "Microsoft/WindowsApps/python.exe")
    path = [qgis / "apps/qgis-ltr/bin", qgis / "bin", tmp_path / "Windows/system32", local / "Microsoft/WindowsApps"]
    environ = {
        "PATH": ";".join(map(str, path)),
        "LOCALAPPDATA": str(local),
        "SYSTEMROOT": str(tmp_path / "Windows"),
        "HTTPS_PROXY": "http://proxy.example.org:8080",
        "OSGEO4W_ROOT": str(qgis),
        **dict.fromkeys(("PYTHONHOME", "PYTHONPATH", "PYTHONEXECUTABLE", "QT_PLUGIN_PATH"), str(qgis / "apps")),
        **dict.fromkeys(("PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH"), str(qgis / "share")),
    }
    return Host("win32", qgis / "bin/qgis-ltr-bin.exe", qgis / "apps/Python312", (3, 12), environ, tmp_path)


def test_windows_takes_the_python_in_the_prefix_and_then_an_installed_one(windows):
    assert candidates(windows) == [
        Interpreter(str(windows.prefix / "python.exe"), libraries=str(windows.executable.parent)),
        Interpreter(f"{windows.environ['LOCALAPPDATA']}/Programs/Python/Python313/python.exe"),
    ]


def test_a_child_on_windows_inherits_nothing_of_qgis(windows):
    environ = child_environment(windows, candidates(windows)[1])
    assert [name for name, value in environ.items() if "QGIS 3.40.6" in value] == []
    assert environ["PATH"].split(";") == windows.environ["PATH"].split(";")[2:]
    assert environ["PYTHONUTF8"] == "1"
    for name in ("SYSTEMROOT", "LOCALAPPDATA", "HTTPS_PROXY"):
        assert environ[name] == windows.environ[name]


def test_the_python_of_qgis_on_windows_keeps_its_libraries_last_on_the_path(windows):
    environ = child_environment(windows, candidates(windows)[0])
    assert environ["PATH"].split(";") == [*windows.environ["PATH"].split(";")[2:], str(windows.executable.parent)]
    assert "PYTHONHOME" not in environ


def test_conda_on_windows(tmp_path):
    lay_out(tmp_path, "envs/qgis/python.exe", "envs/qgis/Library/bin/qgis.exe")
    prefix = tmp_path / "envs/qgis"
    host = Host("win32", prefix / "Library/bin/qgis.exe", prefix, (3, 12), {}, tmp_path)
    assert candidates(host) == [Interpreter(str(prefix / "python.exe"), libraries=str(prefix / "Library/bin"))]


def test_an_environment_on_windows_has_its_python_in_scripts(tmp_path):
    assert python_in(tmp_path, "win32") == tmp_path / "Scripts" / "python.exe"


def test_the_older_macos_bundle_then_installed_pythons_but_not_apples_stub(tmp_path):
    app = "Applications/QGIS-LTR.app/Contents/MacOS"
    installed = ["Library/Frameworks/Python.framework/Versions/3.12/bin/python3", "opt/homebrew/bin/python3.13"]
    lay_out(tmp_path, f"{app}/QGIS", f"{app}/bin/python3.9", "usr/bin/python3", *installed)
    host = Host("darwin", tmp_path / app / "QGIS", tmp_path / app, (3, 9), {"PATH": f"{tmp_path}/usr/bin"}, tmp_path)
    found = list(dict.fromkeys(each.executable for each in candidates(host)))
    assert found == [str(tmp_path / file) for file in (f"{app}/bin/python3.9", *installed)]


def test_the_newer_macos_bundle_is_also_tried_with_its_home(tmp_path):
    contents = tmp_path / "Applications/QGIS-final-4_0_3.app/Contents"
    lay_out(contents, "MacOS/QGIS-final-4_0_3", "MacOS/python", "MacOS/python3.12", "Frameworks/lib/python3.12/os.py")
    environ = {"PATH": f"{contents}/MacOS:/bin", "PYTHONHOME": "inherited", "DYLD_LIBRARY_PATH": str(contents)}
    host = Host("darwin", contents / "MacOS/QGIS-final-4_0_3", contents / "Frameworks", (3, 12), environ, tmp_path)
    alone, at_home = candidates(host)[:2]
    assert alone.executable == at_home.executable == str(contents / "MacOS/python3.12")
    assert child_environment(host, alone) == {"PATH": "/bin", "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1"}
    assert child_environment(host, at_home)["PYTHONHOME"] == str(contents / "Frameworks")


def test_linux_takes_the_system_python_first_and_keeps_its_path(tmp_path):
    lay_out(tmp_path, "usr/bin/qgis", "usr/bin/python3.8", "usr/local/bin/python3.12")
    environ = {"PATH": f"{tmp_path}/usr/local/bin:{tmp_path}/usr/bin", "PYTHONPATH": "x", "PIP_TARGET": "x"}
    host = Host("linux", tmp_path / "usr/bin/qgis", tmp_path / "usr", (3, 8), environ, tmp_path)
    found = candidates(host)
    assert found == [Interpreter(f"{tmp_path}/usr/bin/python3.8"), Interpreter(f"{tmp_path}/usr/local/bin/python3.12")]
    assert child_environment(host, found[0]) == {"PATH": environ["PATH"], "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1"}
