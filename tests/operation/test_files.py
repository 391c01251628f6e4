"""The log and the shipments file, and what people and other programs do to them."""

import json
import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest
from relief import BACKUPS, LOG, SHIPMENTS, allocated, eventually, filed, lay_out, mark, relist, send, standing, start
from support import lonlat, moves_an_open_file, needs_links, write

import floodroute as fr
from floodroute.disk.files import replacing, write_bytes


@pytest.fixture(autouse=True)
def town():
    lay_out()


def released(name, status="sent", amount=30.0, demand="School", **route):
    """A shipment as 74b9a55 wrote it, with members of somebody's own at every level."""
    depot, site = (
        {"name": own, "node": node, "lon": lonlat(x, 0)[0], "lat": lonlat(x, 0)[1], "gate": 2}
        for own, node, x in (("Store", "1", 0), (demand, "2", 1000))
    )
    water = {"max_depth_m": 0.05, "wet_length_m": 50.0, "unknown_length_m": 0.0, "has_way_back": True}
    properties = {"status": status, "supply": "Store", "demand": demand, "dest": site, "amount": amount, "unit": None}
    properties |= {"driver": "卡车", "vehicle": "car", "at": None, "phone": "555"}
    properties |= {"sent": "2021-07-20T08:00:00+00:00", "changed": "2021-07-20T09:00:00+00:00"}
    properties["route"] = {"origin": depot, "edges": ["1-2-0"], "to_handover": False, "toll": 0} | water | route
    geometry = {"type": "LineString", "coordinates": [list(lonlat(x, 0)) for x in (0, 1000)], "bbox": [0, 0, 1, 1]}
    return {"type": "Feature", "id": name, "properties": properties, "geometry": geometry, "mine": [1]}


def store(*features):
    return write(
        SHIPMENTS,
        json.dumps({"type": "FeatureCollection", "floodroute_shipments": 1, "name": "July", "features": features}),
    )


def edit(change):
    document = json.loads(SHIPMENTS.read_bytes())
    change(document["features"])
    write(SHIPMENTS, json.dumps(document))


def statuses(client):
    return [each["status"] for each in client.get("/api/shipments").json()]


def test_version_1_is_imported_whole_and_once():
    old = [released("a"), released("b", "delivered", 10), released("c", "cancelled"), released("d", amount=None)]
    store(*old)
    with start() as client:
        assert standing(client)["School"] == (50, 30, 10, 10) and client.get("/api/shipments").json()[0]["call"] is None
        assert client.get("/api/shipments/d").json()["flags"] == ["no_amount"]
        send(client, amount=5)
    document = json.loads(SHIPMENTS.read_bytes())
    assert document["features"][:4] == old and (document["name"], document["floodroute_shipments"]) == ("July", 1)
    with start() as client:
        count = len(client.get("/api/events").json())
    os.utime(SHIPMENTS, (1e9, 1e9))  # as a copy of the folder has it
    assert len(start().get("/api/events").json()) == count


def test_an_import_finds_a_respelled_site_and_keeps_one_that_is_gone():
    store(released("a", demand="Shcool"), released("b", "delivered", 5, to_handover=True))
    with start() as client:
        assert standing(client)["School"] == (50, 30, 0, 20) and allocated(client)["School"] == 15
    LOG.unlink(), store(released("a")), relist("sites.csv", "name,node,amount\nFarm,3,50\n")
    with start() as client:
        assert client.get("/api/shipments/a").json()["flags"] == ["site_gone"]
    relist("sites.csv", "name,node,amount\nSchool,2,50\n")
    assert allocated(start()) == {"School": 20}


def test_the_log_command_reads_a_file_that_has_no_log_and_changes_nothing(cli):
    text = store(released("a")).read_text()
    assert cli("log --json --table shipments").json[0]["driver"] == "卡车"
    assert not LOG.exists() and SHIPMENTS.read_text() == text


def test_the_file_follows_the_log_by_itself_and_comes_back_if_removed():
    with start() as client:
        name = send(client).json()["id"]
        eventually(lambda: SHIPMENTS.exists() and filed()[0]["id"] == name)
        mark(start(), name, "delivered")
        eventually(lambda: filed()[0]["properties"]["status"] == "delivered")
        SHIPMENTS.unlink()
        eventually(SHIPMENTS.exists)


def test_what_others_write_in_the_file_is_taken_in_but_an_old_copy_reverts_nothing():
    with start() as client:
        name = send(client).json()["id"]
    shutil.copy(SHIPMENTS, "old.geojson")
    with start() as client:
        edit(lambda features: (features[0]["properties"].update(amount=25), features.append(released("b", amount=5))))
        eventually(lambda: standing(client)["School"] == (50, 30, 0, 20) and len(statuses(client)) == 2)
        mark(client, name, "delivered")
    shutil.copy("old.geojson", SHIPMENTS)
    with start() as client:
        assert statuses(client) == ["delivered", "sent"]
    assert [each["properties"]["amount"] for each in filed()] == [25, 5]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text.replace('"floodroute_shipments":1', '"floodroute_shipments":4'), "later floodroute"),
        (lambda text: text.replace('"sent",', '"lost",'), "has a bad status"),
        (lambda _: '{"type": "FeatureCollection", "features": []}', "does not hold shipments"),
        (lambda text: text[:90], "cannot be read"),
    ],
)
def test_a_file_that_cannot_be_read_is_never_overwritten(spoil, cause):
    with start() as client:
        send(client)
    text = write(SHIPMENTS, spoil(SHIPMENTS.read_text())).read_text()
    with start() as client:
        assert send(client, amount=1).status_code == 201
        eventually(lambda: cause in " ".join(client.get("/api/status").json()["warnings"]))
    assert SHIPMENTS.read_text() == text
    LOG.unlink()
    with start() as client:
        assert [each["amount"] for each in client.get("/api/shipments").json()] == [30, 1]
    LOG.unlink(), shutil.rmtree(BACKUPS)
    with pytest.raises(fr.InputError, match=cause):
        start()
    assert SHIPMENTS.read_text() == text


def test_the_log_can_only_be_added_to_and_keeps_no_write_ahead_file():
    send(start())
    with closing(sqlite3.connect(LOG)) as database:
        assert database.execute("PRAGMA journal_mode").fetchone() == ("delete",)
        for statement in ("DELETE FROM events", "UPDATE events SET who = 'x'", "DELETE FROM tracks"):
            with pytest.raises(sqlite3.IntegrityError, match="only be added to"):
                database.execute(statement)


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("PRAGMA user_version = 3", "later floodroute"),
        ("PRAGMA application_id = 7", "not an operation's log"),
        (
            "INSERT INTO events SELECT max(seq) + 1, 'x', '', '', '{}', NULL, NULL, 0, NULL, NULL, 2 FROM events",
            "damaged",
        ),
        ("DROP TRIGGER no_delete_events; DELETE FROM events WHERE seq = 2", "damaged"),
        (None, "damaged"),
    ],
)
def test_a_log_that_cannot_be_read_stops_the_start_and_is_left_alone(cli, monkeypatch, script, cause):
    monkeypatch.setattr("floodroute.web.server.run", lambda *_, **__: pytest.fail("the server started"))
    with start():
        pass  # writes the log, and lets go of it
    if script:
        sqlite3.connect(LOG).executescript(script).connection.close()
    else:
        write(LOG, "not a database, but long enough to be taken for one" * 9)
    content, run = LOG.read_bytes(), cli("serve --port 0 --network roads.graphml")
    assert run.code == 2 and cause in run.err and LOG.name in run.err and LOG.read_bytes() == content


@moves_an_open_file
def test_while_the_log_is_away_nothing_is_sent_but_roads_are_closed():
    client = start()
    LOG.rename("away.sqlite")
    assert "moved or deleted" in send(client).json()["detail"] and client.get("/api/shipments").json() == []
    assert client.post("/api/closures", json={"edge": "3-4-0"}).status_code == 201
    Path("away.sqlite").rename(LOG)
    assert send(client).status_code == 201
    assert "road_reported" in [each["type"] for each in client.get("/api/events").json()]


@needs_links
def test_where_no_log_can_be_made_trips_are_still_planned():
    LOG.symlink_to("nowhere/log.sqlite")
    client = start()
    assert allocated(client) == {"School": 50, "Farm": 20} and send(client).json()["code"] == "not_stored"
    assert "Nothing can be sent" in client.get("/api/status").json()["warnings"][0]


@needs_links
def test_servers_that_reach_the_file_by_different_names_share_one_log():
    Path("desk").mkdir(), Path("desk/shipments.geojson").symlink_to(SHIPMENTS.resolve())
    send(start())
    with fr.Operation("desk/shipments.geojson") as day:
        assert len(day.shipments()) == 1


def test_python_leaves_the_file_current_at_exit():
    name = send(start()).json()["id"]
    script = f"import floodroute; floodroute.Operation().set_status({name!r}, 'cancelled')"
    subprocess.run([sys.executable, "-c", script], check=True)
    assert filed()[0]["properties"]["status"] == "cancelled"


def test_the_draft_of_a_killed_writer_is_removed_and_that_of_a_living_one_is_not():
    script = "import pathlib; from floodroute.disk.files import replacing\n"
    script += "with replacing(pathlib.Path('a.csv')): print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        write_bytes(Path("b.csv"), b"")
        assert len(list(Path().glob(".floodroute-*"))) == 1
        writer.kill()
    if os.name == "nt":  # where a process cannot be asked after, and a draft's age decides
        os.utime(next(Path().glob(".floodroute-*")), (1e9, 1e9))
    start()
    assert list(Path().glob(".floodroute-*")) == []


def test_a_draft_that_is_being_written_stays_though_the_drives_clock_is_hours_behind():
    with replacing(Path("a.csv")) as draft:
        draft.write_text("whole")
        os.utime(draft, (0, 0))
        write_bytes(Path("b.csv"), b"")
    assert Path("a.csv").read_text() == "whole"
