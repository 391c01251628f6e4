"""A start from a checkpoint gives what a replay of the whole log gives."""

import shutil
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import pytest
from crews import Phone
from relief import BACKUPS, LOG, SHIPMENTS, lay_out, mark, relist, slow
from support import client_of

from floodroute.operation.store import checkpoint, event_store
from floodroute.operation.store.log import Log
from floodroute.operation.store.opening import read_only_store
from floodroute.options.inputs import RescueOptions

CHECKPOINT = BACKUPS / "checkpoint.jsonl"


def start(**more):
    lists = Path("depots.csv"), Path("sites.csv")
    return client_of(Path("roads.graphml"), (), Path("closures.geojson"), sites=lists, fleet=Path("fleet.csv"), **more)


@pytest.fixture(autouse=True)
def day(monkeypatch):
    """An upgraded log goes on with a part drop, an undo, a closure and a breakdown."""
    monkeypatch.setattr(event_store, "_EVENTS_A_CHECKPOINT", 2)
    lay_out(), relist("depots.csv", "name,node,amount,unit\nStore,1,100,kg\n")
    relist("sites.csv", "name,node,amount,unit\nSchool,2,50,kg\nFarm,3,30,kg\n")
    relist("fleet.csv", "name,depot,vehicle,capacity\nVan,Store,car,80 kg\n")
    with closing(sqlite3.connect(LOG)) as log:
        log.executescript((Path(__file__).parents[1] / "stored/log-1-fleet.sql").read_text("utf-8"))
    with start() as client:
        tour = client.get("/api/vehicles").json()[0]["shipment"]
        assert mark(client, tour, "delivered", stop=2, amount=0.1).is_success
        assert client.post("/api/events/9/undo").is_success
        assert client.post("/api/closures", json={"edge": "1-3-0", "note": "倒\n树"}).is_success
        assert client.post("/api/vehicles/Van/status", json={"status": "out_of_service"}).is_success


def replayed_on_opening(monkeypatch):
    """Count the events that opening replays, after checking that it gives all that a whole replay does."""
    whole = event_store.EventStore(Log(LOG))
    expected = whole.state(), list(whole.events())
    applied, apply = [], event_store.apply
    with monkeypatch.context() as patch:
        patch.setattr(event_store, "apply", lambda state, event: applied.append(event) or apply(state, event))
        store = read_only_store(SHIPMENTS)
        assert (store.state(), list(store.events())) == expected
    return len(applied)


def test_calls_shelters_and_what_crews_report_are_in_it(monkeypatch):
    relist("fleet.csv", "name,depot,vehicle,capacity,seats\nVan,Store,car,80 kg,\nBus,Store,car,,8\n")
    relist("shelters.csv", "name,node,capacity\nHall,1,50\n")
    with start(people=RescueOptions(Path("shelters.csv"))) as client:
        client.post("/api/rescues", json={"place": 2, "people": 3, "contact": "0611"})
        client.post("/api/shelters/Hall", json={"arrived": 4})
        client.post("/api/vehicles/Bus/link")
        phone = Phone(lambda: client, "Bus")
        phone.report(phone.view["stops"][0], time.time(), [2])
        phone.tap("passable", time.time(), place=phone.view["here"][::-1])
        phone.send()
        assert client.get("/api/rescues").json()[0]["on_board"] == 2
    replayed_on_opening(monkeypatch)
    assert replayed_on_opening(monkeypatch) == 0


def test_only_the_events_after_the_checkpoint_are_replayed(monkeypatch):
    assert replayed_on_opening(monkeypatch) == 0
    with start() as client:
        client.post("/api/sites/Store/stock", json={"amount": 5})
    assert replayed_on_opening(monkeypatch) == 1


@pytest.mark.parametrize(
    "spoil",
    [lambda text: text.replace(b"School", b"Skhool"), *slow(lambda text: text[:-200], lambda _: b"[]", lambda _: b"")],
)
def test_a_damaged_checkpoint_is_passed_over(monkeypatch, spoil):
    CHECKPOINT.write_bytes(spoil(CHECKPOINT.read_bytes()))
    assert replayed_on_opening(monkeypatch) == Log(LOG).last_seq


def test_the_checkpoint_of_another_release_is_passed_over(monkeypatch):
    monkeypatch.setattr(checkpoint, "_code", lambda: 0)
    assert replayed_on_opening(monkeypatch) == Log(LOG).last_seq


def test_the_checkpoint_of_changes_that_were_given_up_is_passed_over(monkeypatch, cli):
    shutil.copyfile(CHECKPOINT, "earlier")
    assert cli("log --restore", *BACKUPS.glob("*-version-1-*")).code == 0
    with start() as client:
        for _ in range(9):
            client.post("/api/sites/Store/stock", json={"amount": 5})
    shutil.copyfile("earlier", CHECKPOINT)
    assert replayed_on_opening(monkeypatch) == Log(LOG).last_seq
