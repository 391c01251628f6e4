"""Who did what, undo, and the log as Python and the command line reach it."""

import csv
import json
from pathlib import Path

import pytest
from relief import LOG, SHIPMENTS, filed, lay_out, mark, send, standing, start
from support import write

import floodroute as fr
from floodroute.disk.files import DATA_FOLDER

ANA = {"Floodroute-Who": "An%C3%A1"}


@pytest.fixture
def client():
    lay_out()
    return start()


def last(client):
    return client.get("/api/events").json()[-1]


def undo(client, seq):
    return client.post(f"/api/events/{seq}/undo")


def closures(client):
    return client.get("/api/closures").json()["features"]


def picture(client):
    shipments = [client.get(f"/api/shipments/{each['id']}").json() for each in client.get("/api/shipments").json()]
    alive = [(each["status"], each["amount"], each["edges"]) for each in shipments if each["status"] != "cancelled"]
    return standing(client), alive, closures(client)


def test_every_change_is_undone_after_a_restart_and_says_what_it_was(client):
    steps = [
        ("Sent: Store → School, 30, <b>Lorry 1.", lambda: send(client, ANA)),
        ("New route from Store", lambda: client.post(f"{path()}/route", json={"edges": ["1-3-0", "3-4-0", "4-2-0"]})),
        ("from 30 to 20", lambda: client.post(f"{path()}/amount", json={"amount": 20})),
        ("Delivered", lambda: client.post(f"{path()}/status", json={"status": "delivered"})),
        ("Need of Farm: 50 → 5.", lambda: client.post("/api/sites/Farm/need", json={"amount": 5})),
        ("Booked in at Store: 7.", lambda: client.post("/api/sites/Store/stock", json={"amount": 7})),
        ("Site added: Mill, 3.", lambda: client.post("/api/sites", json={"name": "Mill", "place": 4, "amount": 3})),
        ("Closed: Mill Lane (tree).", lambda: client.post("/api/closures", json={"edge": "1-2-0", "note": "tree"})),
        ("Reopened: Mill Lane (tree).", lambda: client.delete(f"/api/closures/{closures(client)[0]['id']}")),
    ]

    def path():
        return f"/api/shipments/{client.get('/api/shipments').json()[0]['id']}"

    done = []
    for text, step in steps:
        before = picture(client)
        assert step().status_code < 300
        done.append((last(client)["seq"], text, before))
    assert client.get(f"/api/events?since={done[0][0] - 1}&limit=1").json()[0]["who"] == "Aná"
    for seq, text, before in reversed(done):
        restarted = start()
        for _ in range(2):
            assert text in undo(restarted, seq).json()["text"] and picture(client) == before
        assert last(client)["undoes"] == seq


def test_an_undo_can_be_undone_but_not_what_has_changed_since_or_came_from_a_file(client):
    name = send(client).json()["id"]
    sent = last(client)["seq"]
    mark(client, name, "delivered")
    assert undo(client, sent).json()["code"] == "changed_since" and undo(client, 2).json()["code"] == "from_a_file"
    undo(client, sent + 1), undo(client, sent + 2)
    assert standing(client)["School"] == (50, 0, 30, 20) and undo(client, 999).status_code == 404
    undo(client, sent + 1)
    assert standing(client)["School"] == (50, 30, 0, 20)


def test_stock_that_has_left_cannot_be_unbooked(client):
    for amount in (20, 5):
        client.post("/api/sites/Store/stock", json={"amount": amount})
    seq = last(client)["seq"]
    send(client, amount=50), send(client, dest="Farm", edges=None, amount=30)
    assert undo(client, seq - 1).json()["code"] == "no_stock"
    client.post("/api/sites/Store/stock", json={"amount": 5})
    assert undo(client, seq - 1).status_code == 200 and standing(client)["Store"] == (80, 80, 0, 0)


def test_a_repeated_closure_is_stored_once(client):
    body = {"edge": "1-2-0", "note": "x", "hours": 2}
    replies = [server.post("/api/closures", json=body).json() for server in (client, start())]
    assert replies[0] == replies[1] and len(closures(client)) == 1
    assert client.post("/api/closures", json=body | {"hours": 9}).json()["id"] != replies[0]["id"]
    keyed = {"json": {"edge": "3-4-0"}, "headers": {"Idempotency-Key": "k"}}
    first = client.post("/api/closures", **keyed).json()
    client.delete(f"/api/closures/{first['id']}")
    assert start().post("/api/closures", **keyed).json() == first and len(closures(client)) == 2


def test_the_closures_file_is_the_authority_and_the_log_follows_it(client):
    feature = client.post("/api/closures", json={"edge": "1-2-0", "note": "tree"}, headers=ANA).json()
    by_hand = {"type": "Feature", "id": "p", "geometry": {"type": "Point"}, "properties": {"edge": "3-4-0"}}
    write("closures.geojson", json.dumps({"type": "FeatureCollection", "features": [by_hand]}))
    told = [(each["who"], each["type"], each["closure"]) for each in client.get("/api/events").json()[-3:]]
    assert told == [
        ("Aná", "road_reported", feature["id"]),
        ("closures.geojson", "road_reported", "p"),
        ("closures.geojson", "road_withdrawn", feature["id"]),
    ]
    assert start().post(f"/api/closures/{feature['id']}/restore").json() == feature == closures(client)[1]


def test_the_tables_keep_names_as_they_were_and_text_as_text(client, cli):
    mark(client, send(client, ANA, driver="=cmd()").json()["id"], "delivered")
    write("sites.csv", "name,node,amount\nSchule,2,50\n"), standing(client)
    assert "Delivered: Store → School, 30, =cmd()." in cli("log").out

    def rows(table):
        assert cli(f"log --table {table} -o t.csv").code == 0
        return list(csv.DictReader(Path("t.csv").read_text("utf-8-sig").splitlines()))

    sent = next(row for row in rows("events") if row["type"] == "sent")
    assert [sent[key] for key in ("who", "site", "amount", "driver", "status")] == [
        "Aná",
        "School",
        "30.0",
        "'=cmd()",
        "sent",
    ]
    assert [(row["demand"], row["status"]) for row in rows("shipments")] == [("Schule", "delivered")]
    assert [(row["name"], row["left"]) for row in rows("balances")] == [("Store", "40.0"), ("Schule", "20.0")]
    assert cli(f"log --json --shipments {LOG}").json[-1]["type"] == "site_removed"


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("log --shipments x.geojson", "no operation here"),
        ("log --table x", "Unknown table"),
        ("log -o x.pdf", "End the name in"),
    ],
)
def test_bad_use_of_the_command(client, cli, line, phrase):
    run = cli(line)
    assert run.code == 2 and phrase in run.err and not Path("x.sqlite").exists()


def test_the_demos_log_says_that_it_is_synthetic_and_warns_a_real_operation(cli):
    demo = DATA_FOLDER / "demo"
    planner = fr.Planner(fr.load_network(demo / "city.graphml"))
    with fr.Operation(planner=planner, supply=demo / "depots.csv", demand=demo / "sites.csv") as day:
        day.send(origin="East Depot", dest="Central Hospital", amount=30)
    run = cli("log --json")
    assert "synthetic" in run.err and all(row["synthetic"] for row in run.json)
    lay_out()
    assert "synthetic roads" in " ".join(start().get("/api/status").json()["warnings"])


def test_python_shares_the_operation_with_a_server(client):
    planner = fr.Planner(fr.load_network("roads.graphml"), fr.load_flood("flood.geojson"))
    with fr.Operation(SHIPMENTS, planner, who="script") as day:
        offer = day.allocate()["shipments"][0]["offer"]
        name = day.send(offer, amount=10, key="a")
        assert day.send(offer, amount=10, key="a") == name
        with pytest.raises(fr.ConflictError, match="script has sent") as refusal:
            day.send(offer)
        assert refusal.value.code == "offer_taken" and last(client)["who"] == "script"
        day.add_site("Mill", 4, 9), day.set_need("Farm", 1), day.book_stock("Store", 5)
        assert day.undo(day.events()[-1]["seq"]) == "Booked in at Store: 5."
        assert (
            day.balances() == client.get("/api/operation").json()
            and day.shipments() == client.get("/api/shipments").json()
        )
        with pytest.raises(fr.InputError, match="cannot be an amount"):
            day.set_need("Farm", float("nan"))
    with fr.Operation() as day:
        day.set_status(name, "delivered"), day.save("log.csv")
        with pytest.raises(fr.InputError, match="planner"):
            day.allocate()
    assert filed()[0]["properties"]["status"] == "delivered" and "Delivered" in Path("log.csv").read_text("utf-8")
