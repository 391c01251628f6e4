"""A log that is deleted, emptied, damaged or replaced: it is noticed and named, and nothing is overwritten."""

import os
import shutil
import sqlite3
import threading
from contextlib import chdir, closing
from pathlib import Path

import pytest
from relief import BACKUPS, LOG, SHIPMENTS, eventually, filed, lay_out, mark, relist, send, slow, standing, start
from support import moves_an_open_file, write

import floodroute as fr

FIRST, SECOND = {"Idempotency-Key": "first"}, {"Idempotency-Key": "second"}
WHOLE = {"Store": (170, 5, 30, 135), "School": (50, 5, 30, 15), "Farm": (50, 0, 0, 50)}
UNBOOKED = WHOLE | {"Store": (70, 5, 30, 35)}


def between_writes(harm):
    """A server also writes in the background. What meets one of its writes leaves a damaged log, not a lost one."""

    def when_nobody_writes():
        with closing(sqlite3.connect(LOG, isolation_level=None)) as log:
            log.execute("BEGIN EXCLUSIVE")
            harm()

    return when_nobody_writes


LOSSES = {
    "deleted": lambda: LOG.unlink(),
    "emptied": between_writes(lambda: LOG.write_bytes(b"")),
    "copied over": between_writes(lambda: shutil.copyfile("older.sqlite", LOG)),
    "moved over": between_writes(lambda: Path(shutil.copyfile("older.sqlite", "moved.sqlite")).replace(LOG)),
}
MOVED_OVER = pytest.param("moved over", marks=[pytest.mark.slow, moves_an_open_file])
DELETED = pytest.param("deleted", marks=[pytest.mark.slow, moves_an_open_file])
DAMAGES = {
    "cut short": between_writes(lambda: os.truncate(LOG, LOG.stat().st_size // 2)),
    "text": between_writes(lambda: write(LOG, "not a database, but long enough to be taken for one" * 9)),
}


@pytest.fixture(autouse=True)
def town(monkeypatch):
    monkeypatch.setattr("floodroute.operation.store.event_store.SETTLE_S", 0.001)
    monkeypatch.setattr("floodroute.operation.store.shipments_file._PAUSE_S", 0.05)
    lay_out()


def work(client):
    """Deliver 30, keep a copy of the log, and then send 5 and book 100 in. Give the answer to the second send."""
    mark(client, send(client, FIRST).json()["id"], "delivered")
    copy_of_the_log("older.sqlite")
    answer = send(client, SECOND, amount=5).json()
    assert client.post("/api/sites/Store/stock", json={"amount": 100}).is_success
    return answer


def copy_of_the_log(name):
    with closing(sqlite3.connect(LOG)) as log, closing(sqlite3.connect(name)) as copy:
        log.backup(copy)


def delete_backups_in_use():
    """Take the folder away in one step, since a server may be adding a file to it."""
    shutil.rmtree(BACKUPS.rename("bin"), ignore_errors=True)


def warnings(client):
    return " ".join(client.get("/api/status").json()["warnings"])


def other_operation():
    Path("other").mkdir()
    with chdir("other"):
        lay_out()
        with start() as client:
            for amount in range(1, 5):
                send(client, dest="Farm", edges=None, amount=amount)
    return Path("other")


@pytest.mark.parametrize("loss", ["deleted", "copied over", *slow("emptied"), MOVED_OVER])
def test_a_log_that_was_lost_between_two_runs_is_made_whole(loss, cli):
    with start() as client:
        answer = work(client)
        events = client.get("/api/events").json()
    LOSSES[loss]()
    read = cli("log --json")
    assert len(read.json) == len(events) and "backup was read instead" in read.err
    with start() as client:
        lacked = 2 if "over" in loss else len(events)
        assert f"The {lacked} changes that it lacked were put back from shipments-backups/" in warnings(client)
        assert "move both shipments.sqlite and the shipments file away" in warnings(client)
        assert send(client, SECOND, amount=5).json() == answer and standing(client) == WHOLE
        *same, last = client.get("/api/events").json()
        assert same == events and last["type"] == "log_restored"
    assert warnings(start()) == ""


@pytest.mark.parametrize("loss", ["deleted", *slow("emptied", "copied over")])
def test_without_backups_the_shipments_are_kept_and_the_loss_is_named(loss, cli):
    with start() as client:
        answer = work(client)
    LOSSES[loss](), shutil.rmtree(BACKUPS)
    assert "has no backup that is later" in cli("log").err
    with start() as client:
        assert "bookings and other changes by hand may be lost" in warnings(client)
        assert send(client, SECOND, amount=5).json() == answer and standing(client) == UNBOOKED
        assert send(client, SECOND, amount=6).json()["code"] == "key_reused"
    LOG.unlink(), shutil.rmtree(BACKUPS)
    with start() as client:
        assert send(client, SECOND, amount=5).json() == answer and standing(client) == UNBOOKED


@pytest.mark.slow
def test_an_older_copy_that_lacks_only_a_booking_is_noticed_without_backups():
    with start() as client:
        send(client)
        copy_of_the_log("older.sqlite")
        client.post("/api/sites/Store/stock", json={"amount": 100})
    LOSSES["copied over"](), shutil.rmtree(BACKUPS)
    assert "may be lost" in warnings(start())


def test_an_older_copy_gets_back_the_answer_to_a_request_that_changed_nothing():
    with start() as client:
        name = send(client).json()["id"]
        mark(client, name, "delivered")
        copy_of_the_log("older.sqlite")
        again = {"url": f"/api/shipments/{name}/status", "json": {"status": "delivered"}, "headers": FIRST}
        client.post(**again)
        LOSSES["copied over"]()
        mark(client, name, "cancelled")
        client.post(**again)
        assert standing(client)["School"] == (50, 0, 0, 50)


@pytest.mark.parametrize("backups", ["kept", "impossible", DELETED])
@pytest.mark.parametrize("loss", ["copied over", *slow("emptied"), MOVED_OVER])
def test_a_running_server_mends_its_log(loss, backups):
    if backups == "impossible":
        write(BACKUPS, "a file in the folder's place")
    with start() as client:
        answer = work(client)
        if backups == "deleted":
            delete_backups_in_use()
        LOSSES[loss]()
        assert send(client, SECOND, amount=5).json() == answer and standing(client) == WHOLE
        assert "were put back from" in warnings(client)
        assert send(client, amount=1).status_code == 201
    assert [each["properties"]["amount"] for each in filed()] == [30, 5, 1]
    assert standing(start())["Store"] == (170, 6, 30, 134)


@pytest.mark.parametrize("with_its_backups", [True, *slow(False)])
@moves_an_open_file
def test_a_log_that_is_deleted_under_a_server_comes_back_at_the_next_start(with_its_backups):
    with start() as client:
        answer = work(client)
        LOG.unlink()
        if with_its_backups:
            delete_backups_in_use()
        assert send(client, amount=1).json()["code"] == "not_stored" and "moved or deleted" in warnings(client)
        assert send(client, SECOND, amount=5).json() == answer and standing(client) == WHOLE
    assert not LOG.exists()
    assert standing(start()) == WHOLE


def test_a_log_that_is_emptied_between_a_change_and_its_backup_is_mended(monkeypatch):
    roads = fr.Planner(fr.load_network("roads.graphml"))
    monkeypatch.setattr("floodroute.operation.store.shipments_file._PAUSE_S", 60)
    with fr.Operation(SHIPMENTS, roads, supply="depots.csv", demand="sites.csv") as day:
        day.send(origin="Store", dest="School", amount=30)
        store = day._folder.store
        LOSSES["emptied"]()
        store.backups.follow(store.log)
        day.send(origin="Store", dest="School", amount=5)
        assert [each["amount"] for each in day.shipments()] == [30, 5]


def test_a_server_notices_the_loss_of_what_only_another_has_seen():
    one, other = start(), start()
    send(one)
    copy_of_the_log("older.sqlite")
    assert standing(other)["School"][1] == 30
    send(one, amount=5)
    LOSSES["copied over"]()
    send(other, amount=1)
    assert standing(one)["School"][1] == standing(other)["School"][1] == 36


def test_two_servers_that_mend_one_log_at_once_do_so_once():
    clients = start(), start()
    work(clients[0]), standing(clients[1])
    LOSSES["emptied"]()
    threads = [
        threading.Thread(target=send, args=(each,), kwargs={"amount": amount}) for amount, each in enumerate(clients, 1)
    ]
    [each.start() for each in threads], [each.join() for each in threads]
    for client in clients:
        assert standing(client)["Store"] == (170, 8, 30, 132)
        assert [each["type"] for each in client.get("/api/events").json()].count("log_restored") == 1


@pytest.mark.slow
@moves_an_open_file
def test_a_second_server_brings_a_deleted_log_back_for_the_first():
    first = start()
    work(first)
    LOG.unlink()
    second = start()
    assert send(first, amount=1).status_code == 201 and standing(second)["Store"] == (170, 6, 30, 134)


@pytest.mark.parametrize("harm", ["another", *slow(*DAMAGES)])
def test_a_file_in_the_logs_place_is_left_alone_until_a_backup_is_restored(harm, cli):
    source = other_operation() / LOG if harm == "another" else None
    with start() as client:
        answer = work(client)
        events = client.get("/api/events").json()
        between_writes(lambda: shutil.copyfile(source, LOG))() if source else DAMAGES[harm]()
        content = LOG.read_bytes()
        assert "log --restore latest" in send(client, amount=1).json()["detail"] and "replaced" in warnings(client)
        assert standing(client) == WHOLE and client.get("/api/events").json() == events
        assert client.get("/page/shipments").is_success
        assert client.post("/api/closures", json={"edge": "3-4-0"}).status_code == 201
    cause = "another operation" if source else "damaged"
    with pytest.raises(fr.FloodrouteError, match=cause):
        start()
    assert cause in cli("log").err and LOG.read_bytes() == content
    assert cli("log --restore latest").code == 0
    assert [path.read_bytes() for path in BACKUPS.glob("set-aside-*")] == [content]
    with start() as client:
        assert send(client, SECOND, amount=5).json() == answer and standing(client) == WHOLE
        assert warnings(client) == ""


@pytest.mark.slow
def test_a_running_server_goes_on_when_the_right_log_is_put_back():
    source = other_operation() / LOG
    client = start()
    work(client)
    between_writes(lambda: shutil.copyfile(source, LOG))()
    assert send(client, amount=1).status_code == 409
    LOSSES["copied over"]()
    assert send(client, amount=1).status_code == 201 and standing(client)["Store"] == (170, 6, 30, 134)


@pytest.mark.slow
def test_the_shipments_file_of_another_operation_is_not_merged():
    source = other_operation() / SHIPMENTS
    with start() as client:
        work(client)
        eventually(lambda: len(filed()) == 2)
        shutil.copyfile(source, SHIPMENTS)
        eventually(lambda: "shipments file of another operation" in warnings(client))
        assert standing(client) == WHOLE
    with pytest.raises(fr.FloodrouteError, match="another operation"):
        start()
    assert SHIPMENTS.read_bytes() == source.read_bytes()
    SHIPMENTS.unlink()
    assert standing(start()) == WHOLE


@pytest.mark.slow
def test_another_log_is_named_even_where_the_shipments_file_is_gone():
    source = other_operation() / LOG
    with start() as client:
        work(client)
    SHIPMENTS.unlink(), shutil.copyfile(source, LOG)
    assert "is the log of another operation than the one in shipments-backups" in warnings(start())


@pytest.mark.slow
def test_a_copy_that_was_used_elsewhere_is_not_taken_for_the_log(cli):
    with start() as client:
        send(client)
    shutil.copytree(".", "laptop")
    with chdir("laptop"), start() as client:
        send(client, amount=1), send(client, amount=2)
    with start() as client:
        send(client, amount=5)
        between_writes(lambda: shutil.copyfile("laptop" / LOG, LOG))()
        assert send(client, amount=3).json()["code"] == "not_stored"
    with pytest.raises(fr.FloodrouteError, match="gone on in different ways"):
        start()
    assert LOG.read_bytes() == ("laptop" / LOG).read_bytes()
    assert cli("log --restore", LOG).code == 0
    assert standing(start())["School"][1] == 33


def test_moving_both_files_away_starts_afresh_and_says_how_to_go_back(cli):
    with start() as client:
        work(client)
    LOG.unlink(), SHIPMENTS.unlink()
    with start() as client:
        told = warnings(client)
        assert "a new operation begins" in told and standing(client)["Store"] == (70, 0, 0, 70)
        send(client, amount=7)
    LOG.unlink()
    with start() as client:
        assert standing(client)["Store"] == (70, 7, 0, 63)
    assert cli(told.split("run: floodroute ")[1]).code == 0
    assert standing(start()) == WHOLE


@pytest.mark.slow
def test_a_fresh_log_without_events_is_not_taken_for_an_emptied_one():
    with start() as client:
        work(client)
    LOG.unlink(), SHIPMENTS.unlink()
    fr.Operation().close()
    assert standing(start())["Store"] == (70, 0, 0, 70)


@moves_an_open_file
def test_a_folder_that_is_moved_under_a_server_is_not_made_again():
    Path("desk").mkdir()
    roads = fr.Planner(fr.load_network("roads.graphml"))
    with fr.Operation("desk/shipments.geojson", roads, supply="depots.csv", demand="sites.csv") as day:
        day.send(origin="Store", dest="School", amount=30)
        day.send(origin="Store", dest="School", amount=5)
        Path("desk").rename("moved")
        with pytest.raises(fr.FloodrouteError, match="moved or deleted"):
            day.send(origin="Store", dest="School", amount=1)
    assert not Path("desk").exists()
    with fr.Operation("moved/shipments.geojson") as day:
        assert [each["amount"] for each in day.shipments()] == [30, 5]


@pytest.mark.parametrize("begin", ["BEGIN", *slow("BEGIN IMMEDIATE")])
def test_the_page_is_read_while_another_program_holds_the_log(begin, monkeypatch):
    """The change is kept waiting until the page has been read, so a page that waited for it would never be."""
    monkeypatch.setattr("floodroute.operation.store.log._WAIT_FOR_AN_OUTSIDER_S", 60)
    client = start()
    send(client)
    replies = []
    sender = threading.Thread(target=lambda: replies.append(send(client, amount=5)))
    with closing(sqlite3.connect(LOG, isolation_level=None)) as outsider:
        outsider.execute(begin), outsider.execute("SELECT * FROM events").fetchone()
        sender.start()
        relist("depots.csv", "name,node,amount\nStore,1,80\n")
        assert client.post("/api/closures", json={"edge": "3-4-0"}).status_code == 201
        assert standing(client)["Store"] == (70, 30, 0, 40) and "do not count yet" in warnings(client)
        assert client.get("/page/shipments").is_success and client.get("/page/history").is_success
        assert replies == []
    sender.join()
    assert replies[0].status_code == 201 and standing(client)["Store"] == (80, 35, 0, 45)
    assert "road_reported" in [each["type"] for each in client.get("/api/events").json()]


def test_a_change_is_refused_while_another_program_reads_the_log(monkeypatch):
    monkeypatch.setattr("floodroute.operation.store.log._WAIT_FOR_AN_OUTSIDER_S", 0.05)
    client = start()
    with closing(sqlite3.connect(LOG, isolation_level=None)) as outsider:
        outsider.execute("BEGIN"), outsider.execute("SELECT * FROM events").fetchone()
        assert "another program holds" in send(client, FIRST).json()["detail"]
    assert send(client, FIRST).status_code == 201
