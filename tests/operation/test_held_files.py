"""Windows lets nobody move a file that is open, and nobody read one that a program has to itself."""

import errno
import os
import shutil
import sqlite3
from contextlib import suppress
from pathlib import Path

import pytest
from relief import BACKUPS, LOG, SHIPMENTS, flood, lay_out, send, standing, start
from support import across, write

import floodroute as fr
from floodroute.job_folder.incoming import Batch

SPOILT = "not a database, but long enough to be taken for one" * 9


@pytest.fixture(autouse=True)
def town():
    lay_out()


@pytest.fixture
def still_open(monkeypatch, tmp_path):
    """Give a function that lists this test's databases which were opened from now on, and not closed."""
    connections = []
    connect = sqlite3.connect

    def noted(where, *arguments, **options):
        connection = connect(where, *arguments, **options)
        if tmp_path.name in str(where):  # an earlier test's server may still be writing in the background
            connections.append((where, connection))
        return connection

    def listed():
        assert connections
        found = []
        for where, connection in connections:
            with suppress(sqlite3.ProgrammingError):  # it is closed
                found.append((where, connection.in_transaction))
        return found

    monkeypatch.setattr(sqlite3, "connect", noted)
    return listed


def hold(monkeypatch, name, *functions, times=None):
    """Deny some functions of Path the files whose names end so: always, or the first few times."""
    denied = []
    for function in functions:

        def guarded(path, *arguments, _call=getattr(Path, function), **options):  # noqa: B008
            if path.name.endswith(name) and len(denied) != times:
                denied.append(path)
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
            return _call(path, *arguments, **options)

        monkeypatch.setattr(Path, function, guarded)


def one_load_was_sent():
    with start() as client:
        send(client)


def another_operations_file():
    SHIPMENTS.rename("kept.geojson")
    LOG.unlink()
    one_load_was_sent()
    Path("kept.geojson").replace(SHIPMENTS)


def only_a_spoilt_file():
    LOG.unlink()
    shutil.rmtree(BACKUPS)
    write(SHIPMENTS, SPOILT)


@pytest.mark.parametrize("harm", [lambda: write(LOG, SPOILT), another_operations_file, only_a_spoilt_file])
def test_an_operation_that_is_refused_holds_no_file(harm, still_open, cli):
    one_load_was_sent()
    harm()
    with pytest.raises(fr.FloodrouteError):
        fr.Operation(SHIPMENTS)
    assert cli("log").code == 2
    assert still_open() == []


@pytest.mark.parametrize("line", ["log", "log --report", "log --restore latest"])
def test_a_command_that_falls_back_on_a_backup_holds_no_file(line, still_open, cli):
    one_load_was_sent()
    LOG.write_bytes(b"")
    assert cli(line).code == 0
    assert still_open() == []


def test_nothing_is_set_aside_while_any_file_that_a_backup_replaces_is_held(cli, monkeypatch):
    one_load_was_sent()
    (snapshot,) = BACKUPS.glob("????????????-2*.sqlite")
    before = LOG.read_bytes()
    hold(monkeypatch, "-latest.sqlite", "rename")
    run = cli("log --restore", snapshot.name)
    assert run.code == 2 and "Stop the server" in run.err
    assert LOG.read_bytes() == before and not list(BACKUPS.glob("set-aside-*"))


def test_water_that_came_while_its_file_was_held_counts_once_that_is_let_go(monkeypatch):
    client = start()
    flood((across(300, 350), 2.0))
    with monkeypatch.context() as patch:
        hold(patch, "flood.geojson", "open")
        for _ in range(2):
            assert "such as Excel" in " ".join(client.get("/api/status").json()["warnings"])
    assert client.get("/api/status").json()["warnings"] == []
    assert send(client).status_code == 409 and standing(client)["School"][1] == 0


@pytest.mark.parametrize("name", [".unfinished", "needs.csv"])
def test_an_upload_waits_for_a_virus_scanner(name, monkeypatch):
    hold(monkeypatch, name, "replace", times=2)
    batch = Batch(Path("job"), "key")
    with batch.receiving("needs.csv", 4) as file:
        file.write(b"name")
    assert [path.read_bytes() for path in batch.move_in(named=())] == [b"name"]
