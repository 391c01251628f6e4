"""The backups of the log: how they are taken, thinned out, listed and restored."""

import os
import shutil
import sqlite3
import time
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from relief import BACKUPS, LOG, SHIPMENTS, filed, lay_out, send, slow, standing, start
from support import moves_an_open_file, needs_links, write

import floodroute as fr


@pytest.fixture(autouse=True)
def town():
    lay_out()


def operation():
    return fr.Operation(
        SHIPMENTS, fr.Planner(fr.load_network("roads.graphml")), supply="depots.csv", demand="sites.csv"
    )


def sent(*amounts):
    """Send loads in a run of their own, at whose end a snapshot is taken if one is due."""
    with operation() as day:
        for amount in amounts:
            day.send(origin="Store", dest="School", amount=amount)


def amounts():
    with operation() as day:
        return [each["amount"] for each in day.shipments()]


def mirror():
    (path,) = BACKUPS.glob("*-latest.sqlite")
    return path


def snapshots():
    return sorted(BACKUPS.glob("????????????-2*.sqlite"))


def an_hour_later():
    for path in snapshots():
        os.utime(path, (time.time() - 3601,) * 2)


def rows_of(path):
    with closing(sqlite3.connect(path)) as log:
        return [log.execute(f"SELECT * FROM {table}").fetchall() for table in ("events", "tracks", "answers")]


def spoil_the_tracks(path):
    """Damage a page that is not read when a log is opened."""
    with closing(sqlite3.connect(path)) as log:
        (page,) = log.execute("SELECT rootpage FROM sqlite_master WHERE name = 'tracks'").fetchone()
        (size,) = log.execute("PRAGMA page_size").fetchone()
    with path.open("r+b") as file:
        file.seek((page - 1) * size)
        file.write(b"\xff" * size)


def warnings(client):
    return " ".join(client.get("/api/status").json()["warnings"])


def test_the_mirror_has_each_change_before_it_is_answered():
    client = start()
    send(client, {"Idempotency-Key": "a"})
    assert rows_of(mirror()) == rows_of(LOG) and [len(each) for each in rows_of(LOG)] == [5, 1, 1]


def test_a_snapshot_is_taken_once_an_hour_if_anything_has_changed(cli):
    sent(1), sent(2)
    (first,) = snapshots()
    an_hour_later(), sent()
    assert len(snapshots()) == 2 and rows_of(snapshots()[1]) == rows_of(LOG)
    an_hour_later(), sent()
    listed = {row["file"]: row["events"] for row in cli("log --table backups --json").json}
    assert listed == {mirror().name: 6, first.name: 5, snapshots()[1].name: 6}


def test_twelve_snapshots_are_kept_and_the_last_of_fourteen_days():
    sent(1)
    (first,) = snapshots()
    name = first.name.split("-")[0]
    hours = [datetime(2021, 7, 1) + timedelta(hours=each) for each in range(20 * 24)]
    for hour in hours:
        (BACKUPS / f"{name}-{hour:%Y%m%d-%H%M%S}-1.sqlite").touch()
    others = [BACKUPS / each for each in ("aaaaaaaaaaaa-19990101-000000-1.sqlite", f"{name}-mine.sqlite")]
    [each.touch() for each in others], first.unlink(), an_hour_later(), sent(2)
    kept = [path.name[13:24] for path in snapshots()[:-1]]
    assert kept == [*(f"202107{day:02}-23" for day in range(8, 20)), *(f"20210720-{hour}" for hour in range(13, 24))]
    assert all(each.exists() for each in others)


def test_a_named_backup_puts_the_operation_back_and_that_can_be_taken_back(cli):
    sent(1)
    (first,) = snapshots()
    sent(2), an_hour_later(), sent(3)
    run = cli("log --restore", first.name)
    assert run.code == 0 and run.out.count("Set aside") == 3
    assert [each["properties"]["amount"] for each in filed()] == amounts() == [1]
    LOG.unlink(), mirror().unlink()
    assert amounts() == [1]  # and not those of the snapshot that was given up
    (aside,) = BACKUPS.glob("set-aside-*-shipments-old.sqlite")
    assert cli("log --shipments shipments.sqlite --restore", aside).code == 0
    assert amounts() == [1, 2, 3] and warnings(start()) == ""


@moves_an_open_file
def test_a_server_stops_writing_when_a_backup_is_restored_under_it(cli):
    sent(1)
    (first,) = snapshots()
    client = start()
    send(client, amount=2), send(client, amount=3)
    assert cli("log --restore", first.name).code == 0
    assert "start the server again" in send(client, amount=4).json()["detail"] and amounts() == [1]


@pytest.mark.parametrize("spoil", [spoil_the_tracks, *slow(Path.unlink, lambda path: write(path, "spoilt" * 99))])
@pytest.mark.parametrize("is_restored", [False, True])
def test_without_a_sound_mirror_a_snapshot_and_the_shipments_file_serve(cli, spoil, is_restored):
    with operation() as day:
        day.book_stock("Store", 100)
    sent(2)
    spoil(mirror())
    if is_restored:
        write(LOG, "spoilt" * 99)
        assert snapshots()[0].name in cli("log --restore latest").out
    else:
        LOG.unlink()
    client = start()
    assert standing(client)["Store"] == (170, 2, 0, 168) and "may be lost" in warnings(client)
    assert rows_of(mirror()) == rows_of(LOG)


@pytest.mark.parametrize("spoil", [spoil_the_tracks, lambda path: os.truncate(path, 5000)])
def test_a_damaged_mirror_is_set_aside_and_begun_anew(cli, spoil):
    sent(1)
    spoil(mirror())
    assert len(cli("log --json").json) == 5
    sent(2)
    assert rows_of(mirror()) == rows_of(LOG) and len(list(BACKUPS.glob("set-aside-*"))) == 1


def test_damage_deep_in_the_log_is_not_passed_on_to_a_snapshot(cli):
    sent(1)
    with operation() as day:
        day.book_stock("Store", 100)
    an_hour_later(), spoil_the_tracks(LOG)
    with pytest.raises(fr.FloodrouteError, match="damaged"), operation() as day:
        day.send(origin="Store", dest="School", amount=2)
    assert len(snapshots()) == 1
    assert cli("log --restore latest").code == 0 and standing(start())["Store"] == (170, 1, 0, 169)


def test_what_cannot_be_restored_changes_nothing(cli):
    sent(1)
    spoil_the_tracks(Path(shutil.copyfile(LOG, "spoilt.sqlite")))
    sent(2), mirror().unlink()
    before = LOG.read_bytes(), SHIPMENTS.read_bytes()
    causes = {"nothing": "--table backups", "spoilt.sqlite": "damaged", "sites.csv": "damaged", "latest": "is later"}
    for name, cause in causes.items():
        run = cli("log --restore", name)
        assert run.code == 2 and cause in run.err
    shutil.rmtree(BACKUPS)
    assert "holds no backup" in cli("log --restore latest").err
    assert (LOG.read_bytes(), SHIPMENTS.read_bytes()) == before


@needs_links
def test_a_log_behind_a_link_is_set_aside_and_not_overwritten(cli):
    Path("disk").mkdir(), Path("stick").mkdir()
    LOG.symlink_to("disk/real.sqlite"), BACKUPS.symlink_to("stick")
    sent(1)
    (first,) = snapshots()
    sent(2)
    before = LOG.read_bytes()
    assert cli("log --restore", first.name).code == 0
    assert LOG.is_symlink() and amounts() == [1]
    assert [path.read_bytes() for path in Path("stick").glob("set-aside-*-real-old.sqlite")] == [before]


def test_a_journal_that_a_killed_server_left_is_not_played_into_the_restored_log(cli):
    sent(1)
    with closing(sqlite3.connect(LOG, isolation_level=None)) as log:
        log.executescript("PRAGMA synchronous = OFF; BEGIN; INSERT INTO tracks VALUES ('a', '', '')")
        shutil.copyfile(f"{LOG}-journal", "journal")
    with operation() as day:
        day.send(origin="Store", dest="Farm", amount=2)
    rows = rows_of(LOG)
    LOG.unlink(), shutil.copyfile("journal", f"{LOG}-journal")
    assert cli("log --restore latest").code == 0
    assert rows_of(LOG)[1] == rows[1] and amounts() == [1, 2]


@needs_links
def test_backups_that_cannot_be_written_are_named_and_stop_nothing():
    BACKUPS.symlink_to("stick")
    client = start()
    assert send(client).status_code == 201 and "is not being backed up" in warnings(client)
    Path("stick").mkdir()
    assert send(client, amount=1).status_code == 201 and warnings(client) == ""
    assert rows_of(mirror()) == rows_of(LOG)


def test_no_snapshot_takes_the_last_room_on_the_disk(monkeypatch):
    usage = shutil.disk_usage(".")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=2 * LOG.stat().st_size))
    with operation() as day:
        day._folder.back_up()
        assert "has room" in day._folder.store.backups.problem and snapshots() == []


def test_a_program_that_reads_the_mirror_stops_no_change_and_loses_none():
    sent(1)
    an_hour_later()
    with closing(sqlite3.connect(mirror(), isolation_level=None)) as outsider:
        outsider.execute("BEGIN"), outsider.execute("SELECT * FROM events").fetchone()
        with start() as client:
            assert client.post("/api/sites/Store/stock", json={"amount": 100}).is_success
            assert "Another program holds" in warnings(client)
    LOG.unlink()
    assert standing(start())["Store"] == (170, 1, 0, 169)
