"""What the scripts for Windows decide, apart from downloading and from Wine."""

import os
import subprocess
import sys
from importlib.metadata import Distribution
from pathlib import Path

import build_windows
import platformdirs
import pytest
import run_under_wine
from support import write
from windows import journal, licences, start
from windows.python_folder import place_in_folder

HASH = "0123456789abcdef" * 2


def test_only_what_runs_is_taken_from_conda_and_dlls_lie_beside_their_modules():
    kept = ["python.exe", "vcruntime140.dll", "DLLs/_ssl.pyd", "Lib/json/tool.py"]
    assert [str(place_in_folder(name)) for name in kept] == kept
    assert str(place_in_folder("Library/bin/sqlite3.dll")) == "DLLs/sqlite3.dll"
    for name in ("python.pdb", "Library/bin/openssl.exe", "Lib/tkinter/ttk.py", "DLLs/_tkinter.pyd", "include/a.h"):
        assert place_in_folder(name) is None


def test_a_bundled_dll_is_known_whatever_its_version_or_else_stops_the_build():
    names = [f"geos_c-{HASH}.dll", f"libcrypto-3-x64-{HASH}.dll", f"proj_9-{HASH}.dll", "zstd.dll", f"Lerc-{HASH}.dll"]
    assert licences.packages_of_dlls(names) == {"geos", "openssl", "proj", "zstd", "lerc"}
    with pytest.raises(SystemExit, match="zopfli"):
        licences.packages_of_dlls([f"zopfli-{HASH}.dll"])


def wheel_with(name, *files):
    about = Path(f"{name}-1.dist-info")
    for file in (about / "METADATA", *map(Path, files)):
        file.parent.mkdir(parents=True, exist_ok=True)
        write(file, f"Name: {name}\nVersion: 1\n")
    write(about / "RECORD", "".join(f"{file},,\n" for file in files))
    return licences.of_wheel(Distribution.at(about))


def test_licences_are_gathered_and_a_missing_one_stops_the_build():
    whole = wheel_with("maps", "maps-1.dist-info/licenses/terms.txt", "maps/fonts/LICENSE_SANS", "maps/draw.py")
    licences.gather({"Libraries": [whole]}, Path("out"))
    gathered = {path.as_posix() for path in Path("out").rglob("*") if path.is_file()}
    assert gathered == {
        "out/Contents.txt",
        "out/Libraries/maps/terms.txt",
        "out/Libraries/maps/maps/fonts/LICENSE_SANS",
    }
    with pytest.raises(SystemExit, match="found for bare"):
        licences.gather({"Libraries": [whole, wheel_with("bare", "bare/license.py")]}, Path("other"))


def test_the_launchers_have_the_line_ends_of_windows():
    Path("python").mkdir()
    build_windows.add_launchers(Path())
    for name in ("Start floodroute.cmd", "floodroute.cmd", "Read me.txt"):
        content = Path(name).read_bytes()
        assert content.count(b"\n") == content.count(b"\r\n") > 1


def test_the_launcher_opens_the_dropped_folder_or_one_in_the_documents():
    usual = str(platformdirs.user_documents_path() / "floodroute job")
    assert start.command_line(["--from-the-launcher"]) == ["open", usual]
    assert start.command_line(["--from-the-launcher", "--no-browser"]) == ["open", usual, "--no-browser"]
    assert start.command_line(["--from-the-launcher", r"D:\郑州 7"]) == ["open", r"D:\郑州 7"]
    assert start.command_line(["plan", "--json"]) == ["plan", "--json"]


def test_the_settings_of_other_programs_are_dropped_and_our_own_are_kept():
    foreign = ["PROJ_LIB", "Gdal_Data", "PYTHONPATH", "MPLBACKEND", "TZ"]
    assert start.foreign_settings([*foreign, "PATH", "PROJECT", "FLOODROUTE_TOKEN", "HTTPS_PROXY"]) == foreign


TESTS = """
import os, pytest
def test_good(): pass
def test_bad(): assert False
def test_skipped(): pytest.skip("no browser")
def test_crash(): os._exit(9)
def test_last(): pass
"""


def test_a_run_goes_on_after_a_crash_and_repeats_only_what_is_forgotten():
    notes = Path("journal.jsonl").resolve()
    environment = os.environ | {
        journal.VARIABLE: str(notes),
        "PYTHONPATH": str(Path(run_under_wine.__file__).parent),
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    }

    def outcomes_after_a_run():
        line = [sys.executable, "-m", "pytest", "-p", "windows.journal", "--rootdir", ".", "test_some.py"]
        subprocess.run(line, env=environment, capture_output=True, check=False)
        return [entry.outcome for entry in journal.read(notes).values()]

    write("test_some.py", TESTS)
    assert outcomes_after_a_run() == ["passed", "failed", "skipped", "started"]
    journal.append(notes, journal.Entry("test_some.py::test_crash", "crashed"))
    assert outcomes_after_a_run() == ["passed", "failed", "skipped", "crashed", "passed"]
    assert run_under_wine.summary(journal.read(notes).values()).splitlines() == [
        "skipped 1: no browser",
        "failed: test_some.py::test_bad",
        "crashed: test_some.py::test_crash",
        "2 passed, 1 failed, 1 skipped, 1 crashed",
    ]
    write("test_some.py", TESTS.replace("False", "True").replace("os._exit(9)", "pass"))
    run_under_wine.keep_only(notes, ["passed", "skipped"])
    assert outcomes_after_a_run() == ["passed", "skipped", "passed", "passed", "passed"]
