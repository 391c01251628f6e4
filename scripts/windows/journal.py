"""A pytest plugin that notes each test in a file, so that a run can go on after a crash or a hang.

The file is named by $FLOODROUTE_TEST_JOURNAL. A test that it already has is not run again.
"""

import json
import os
from pathlib import Path
from typing import NamedTuple

import pytest

VARIABLE = "FLOODROUTE_TEST_JOURNAL"
STARTED = "started"


class Entry(NamedTuple):
    test: str
    outcome: str
    detail: str = ""


def read(journal: Path) -> dict[str, Entry]:
    """Give the last word on each test."""
    lines = journal.read_bytes().split(b"\n")[:-1] if journal.exists() else []
    entries = (Entry(*json.loads(line)) for line in lines)
    return {entry.test: entry for entry in entries}


def append(journal: Path, entry: Entry) -> None:
    with journal.open("ab") as file:
        file.write(json.dumps(entry).encode() + b"\n")


class _Recorder:
    def __init__(self, journal: Path) -> None:
        self._journal = journal
        self._reports: list[pytest.TestReport] = []

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        if not report.passed:
            append(self._journal, _entry_of(report))

    @pytest.hookimpl(trylast=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        done = read(self._journal)
        items[:] = [item for item in items if item.nodeid not in done]

    def pytest_runtest_logstart(self, nodeid: str) -> None:
        self._reports = []
        append(self._journal, Entry(nodeid, STARTED))

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self._reports.append(report)

    def pytest_runtest_logfinish(self) -> None:
        worst = max(self._reports, key=lambda report: (report.failed, report.skipped))
        append(self._journal, _entry_of(worst))


def _entry_of(report: pytest.TestReport | pytest.CollectReport) -> Entry:
    if isinstance(report.longrepr, tuple):  # where the test was skipped, and why
        return Entry(report.nodeid, report.outcome, report.longrepr[2].removeprefix("Skipped: "))
    return Entry(report.nodeid, report.outcome, report.longreprtext)


def pytest_configure(config: pytest.Config) -> None:
    config.pluginmanager.register(_Recorder(Path(os.environ[VARIABLE])))
