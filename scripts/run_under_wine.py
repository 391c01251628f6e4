"""Run the tests, or a folder of cases, with Windows builds of Python and of every library, under Wine.

    python scripts/run_under_wine.py tests [--resume | --failed] [PYTEST ARGUMENTS]
    python scripts/run_under_wine.py cases FOLDER [ARGUMENTS]

It needs wine, micromamba and uv. Each test works in a folder with Chinese and a space in its name. A folder of cases
has a Python script `run`, which tries them on the program that $FLOODROUTE names.
"""

import argparse
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import IO

import platformdirs
import pytest
from windows import journal
from windows.python_folder import ROOT, SITE_PACKAGES, install_floodroute, install_interpreter
from windows.wine import Wine, windows_path

_GOOD = ("passed", "skipped")
_FINISHED = (pytest.ExitCode.OK, pytest.ExitCode.TESTS_FAILED, pytest.ExitCode.NO_TESTS_COLLECTED)
_TEMPORARY_FOLDER = r"C:\洪水 tests"


def prepared_python(work: Path) -> Path:
    """Give the python.exe that has the dependencies. It is made anew when pyproject.toml changes."""
    folder = work / "python"
    made_from = folder / "pyproject.toml"
    wanted = (ROOT / "pyproject.toml").read_bytes()
    if not made_from.exists() or made_from.read_bytes() != wanted:
        print(f"Installing Python for Windows in {folder}", flush=True)
        shutil.rmtree(folder, ignore_errors=True)
        install_interpreter(folder)
        install_floodroute(folder, extra="test")
        shutil.rmtree(folder / SITE_PACKAGES / "floodroute")  # the checkout is what is tested
        made_from.write_bytes(wanted)
    return folder / "python.exe"


def run_tests(wine: Wine, python: Path, notes: Path, arguments: list[str], timeout_s: float) -> bool:
    """Start pytest, and again after each test that hangs or crashes it. Say whether it came to the end."""
    # The tests take UTF-8 for granted. Where floodroute itself does, the warning fails them: see pyproject.toml.
    command = [wine.program, str(python), "-X", "utf8", "-X", "warn_default_encoding"]
    command += ["-m", "pytest", "-p", "windows.journal", "-p", "no:cacheprovider"]
    command += ["-q", "-rN", "--tb=short", "--continue-on-collection-errors", f"--basetemp={_TEMPORARY_FOLDER}"]
    command += ["-o", f"faulthandler_timeout={0.9 * timeout_s}"]  # shows where a test hangs
    environment = wine.environment | {journal.VARIABLE: windows_path(notes)}
    while True:
        # Python under Wine cannot take a plain file as a standard stream, so all three are pipes.
        with subprocess.Popen(
            [*command, *arguments],
            cwd=ROOT,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as process:
            echo = threading.Thread(target=_echo, args=(process.stdout,))
            echo.start()
            try:
                has_ended = _wait_while_it_advances(process, notes, timeout_s)
            finally:
                wine.shut_down()
                echo.join()
        unfinished = [entry.test for entry in journal.read(notes).values() if entry.outcome == journal.STARTED]
        if not unfinished:
            return has_ended and process.returncode in _FINISHED
        if has_ended:
            journal.append(notes, journal.Entry(unfinished[0], "crashed", f"exit code {process.returncode}"))
        else:
            journal.append(notes, journal.Entry(unfinished[0], "hung", f"no end in {timeout_s:g} s"))


def _echo(stream: IO[bytes]) -> None:
    while byte := stream.read(1):
        sys.stdout.buffer.write(byte)
        sys.stdout.buffer.flush()


def _wait_while_it_advances(process: subprocess.Popen[bytes], notes: Path, timeout_s: float) -> bool:
    """Wait for the process, unless the journal stands still for too long. Say whether it ended."""
    started = time.time()
    while process.poll() is None:
        if time.time() - max(started, notes.stat().st_mtime) > timeout_s:
            return False
        time.sleep(1)
    return True


def keep_only(notes: Path, outcomes: Iterable[str]) -> None:
    """Forget the tests that ended otherwise, so that they are run again."""
    kept = [entry for entry in journal.read(notes).values() if entry.outcome in outcomes]
    notes.write_bytes(b"")
    for entry in kept:
        journal.append(notes, entry)


def summary(entries: Iterable[journal.Entry]) -> str:
    """Give the reasons for skipping, each test that went wrong, and the totals."""
    entries = list(entries)
    reasons = Counter(entry.detail for entry in entries if entry.outcome == "skipped")
    lines = [f"skipped {count}: {reason}" for reason, count in reasons.most_common()]
    lines += [f"{entry.outcome}: {entry.test}" for entry in entries if entry.outcome not in _GOOD]
    totals = Counter(dict.fromkeys(("passed", "failed", "skipped"), 0))
    totals.update(entry.outcome for entry in entries)
    return "\n".join([*lines, ", ".join(f"{count} {outcome}" for outcome, count in totals.items())])


def run_cases(wine: Wine, python: Path, folder: Path, arguments: list[str]) -> int:
    """Let the folder's own script try its cases, and give its exit code."""
    if not (folder / "run").is_file():
        sys.exit(f"{folder} has no script named run. Name the folder of the cases.")
    with tempfile.TemporaryDirectory() as scratch:
        floodroute = Path(scratch, "floodroute")
        command = shlex.join([wine.program, str(python), "-m", "floodroute"])
        floodroute.write_text(f'#!/bin/sh\n: | {command} "$@"\n', "utf-8")
        floodroute.chmod(0o755)
        environment = wine.environment | {"FLOODROUTE": str(floodroute)}
        try:
            # -E keeps this Python from the paths that are meant for the other.
            return subprocess.run([sys.executable, "-E", folder / "run", *arguments], env=environment).returncode
        finally:
            wine.shut_down()


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    work = platformdirs.user_cache_path("floodroute") / "wine"
    parser.add_argument("--work", type=Path, default=work, help="where Wine, Python and the results are kept")
    commands = parser.add_subparsers(dest="command", required=True)
    tests = commands.add_parser("tests", allow_abbrev=False)
    tests.add_argument("--resume", action="store_true", help="run only what the last run did not get to")
    tests.add_argument("--failed", action="store_true", help="resume, and also repeat what went wrong")
    tests.add_argument("--timeout", type=float, default=600, help="seconds after which a test counts as hung")
    commands.add_parser("cases").add_argument("folder", type=Path)
    return parser


def main() -> int:
    options, passed_on = _parser().parse_known_args()
    work = options.work.absolute()
    python = prepared_python(work)
    wine = Wine(work / "prefix")
    wine.environment["PYTHONPATH"] = f"{windows_path(ROOT)};{windows_path(ROOT / 'scripts')}"
    wine.environment["NUMBA_CACHE_DIR"] = windows_path(work / "kernels")  # or they would displace Linux's
    if options.command == "cases":
        return run_cases(wine, python, options.folder, passed_on)

    if data := wine.environment.get("FLOODROUTE_TEST_DATA"):
        wine.environment["FLOODROUTE_TEST_DATA"] = windows_path(Path(data))
    notes = work / "journal.jsonl"
    if options.failed:
        keep_only(notes, _GOOD)
    else:
        keep_only(notes, (*_GOOD, "failed", "crashed", "hung") if options.resume else ())
    is_complete = run_tests(wine, python, notes, passed_on, options.timeout)
    entries = journal.read(notes).values()
    print(f"\n{summary(entries)}\nThe details are in {notes}")
    if not is_complete:
        print("pytest stopped before the end, so some tests were not run.")
    return 0 if is_complete and entries and all(entry.outcome in _GOOD for entry in entries) else 1


if __name__ == "__main__":
    sys.exit(main())
