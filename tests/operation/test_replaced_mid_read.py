"""A log that is replaced between any two reads of a running server loses nothing, and lets nothing foreign in."""

import os
import shutil
import sqlite3
import time
from contextlib import chdir, closing
from itertools import count
from pathlib import Path

import pytest
from relief import BACKUPS, LOG, SHIPMENTS, lay_out, slow
from support import moves_an_open_file

import floodroute as fr
from floodroute.operation.store.log import Log
from floodroute.operation.store.restoring import restore

STEPS = {
    "backup": lambda day: day._folder.back_up(),
    "reading": lambda day: day.events(),
    "booking": lambda day: day.book_stock("Store", 4),
}


@pytest.fixture(autouse=True)
def logs(monkeypatch):
    """Make an operation with bookings of 1 and 2, and the files that may take the place of its log."""
    monkeypatch.setattr("floodroute.operation.store.event_store.SETTLE_S", 0)
    monkeypatch.setattr("floodroute.operation.store.shipments_file._PAUSE_S", 60)
    for name in ("ours", "another"):
        Path(name).mkdir()
        with chdir(name):
            lay_out()
            roads = fr.Planner(fr.load_network("roads.graphml"))
            fr.Operation(SHIPMENTS, roads, supply="depots.csv", demand="sites.csv").close()
    book("ours", 1)
    shutil.copytree("ours", "older")
    shutil.copytree("ours", "elsewhere")
    book("ours", 2)
    book("elsewhere", 10, 20, 30, 40)
    book("another", 100, 200, 300, 400, 500)
    for name, text in (("emptied", ""), ("damaged", "not a database, but long enough to be taken for one" * 9)):
        Path(name).mkdir()
        (name / LOG).write_text(text)
    for snapshot in ("ours" / BACKUPS).glob("*-*-*-*.sqlite"):  # so that one is due
        snapshot.unlink()


def book(folder, *amounts):
    with fr.Operation(folder / SHIPMENTS) as day:
        for amount in amounts:
            day.book_stock("Store", amount)


def stock(day):
    return day.balances()["stock"][0]["listed"]


def events_in(path):
    with closing(sqlite3.connect(path)) as log:
        return log.execute("SELECT seq, id, at, body FROM events").fetchall()


def replacing_before(moment, log, content, patch):
    """Have the log's file replaced before one of its reads, outside a write. Give what counts the reads."""
    reads = count()
    read = Log._rows

    def interrupted(self, *query):
        if self is log and not log.is_writing and next(reads) == moment:
            log.path.write_bytes(content)
        return read(self, *query)

    patch.setattr(Log, "_rows", interrupted)
    return reads


def is_answered(step, day):
    try:
        STEPS[step](day)
    except fr.FloodrouteError:
        return False
    return True


@pytest.mark.parametrize("backups", [pytest.param("deleted", marks=moves_an_open_file), *slow("kept")])
@pytest.mark.parametrize("step", ["backup", "booking", *slow("reading")])
@pytest.mark.parametrize("file", ["older", "another", *slow("emptied", "elsewhere", "damaged")])
def test_a_log_that_is_replaced_at_any_moment_loses_nothing(file, step, backups):
    ours, content = events_in("ours" / LOG), (file / LOG).read_bytes()
    for moment in count():
        folder = Path(shutil.copytree("ours", f"moment {moment}"))
        with fr.Operation(folder / SHIPMENTS) as day:
            if backups == "deleted":
                shutil.rmtree(folder / BACKUPS)
            with pytest.MonkeyPatch.context() as patch:
                reads = replacing_before(moment, day._folder.store.log, content, patch)
                booked = 4 if is_answered(step, day) and step == "booking" else 0
            if next(reads) <= moment:
                break
            assert stock(day) == 73 + booked, moment
            assert len(day.events()) >= len(ours) + bool(booked), moment
        for backup in (folder / BACKUPS).glob("*.sqlite"):
            assert events_in(backup)[: len(ours)] == ours, (moment, backup.name)
        if file not in ("older", "emptied"):
            assert (folder / LOG).read_bytes() == content, moment
            restore(folder / SHIPMENTS, "latest", time.time())
        with fr.Operation(folder / SHIPMENTS) as day:
            assert stock(day) == 73 + booked, moment
    assert moment > 1


@moves_an_open_file
def test_a_file_that_is_deleted_as_it_is_opened_anew_stays_open_and_is_not_made_again(monkeypatch):
    path = "ours" / LOG
    events = len(events_in(path))
    connect = sqlite3.connect

    def too_late(*arguments, **options):
        path.unlink()
        return connect(*arguments, **options)

    with closing(Log(path)) as log:
        log.look_again()
        monkeypatch.setattr(sqlite3, "connect", too_late)
        assert not log.reconnect_if_changed() and log.last_seq == events and not path.exists()


@pytest.mark.parametrize("name", ["50% of 郑州 #2", "a&mode=memory"])
def test_a_log_is_opened_anew_whatever_its_folder_is_called(name):
    folder = Path(shutil.copytree("ours", name)).resolve()
    with closing(Log(folder / LOG)) as log:
        if os.name == "nt":  # where an open file can only be written over
            shutil.copyfile("another" / LOG, log.path)
        else:
            Path(shutil.copyfile("another" / LOG, "moved")).replace(log.path)
        assert log.reconnect_if_changed() and log.last_seq == len(events_in("another" / LOG))
