"""Lists that change while the operation runs, and changes by hand."""

from pathlib import Path

import pytest
from relief import DEPOTS, SITES, allocated, lay_out, mark, offers, relist, send, standing, start
from support import client_of, latlon


@pytest.fixture
def client():
    lay_out()
    return start()


def warnings(client):
    return " ".join(client.get("/api/status").json()["warnings"])


def need(client, name):
    return next(row for row in client.get("/api/operation").json()["need"] if row["name"] == name)


def test_a_changed_list_counts_at_once_and_a_bad_one_does_not(client):
    revision = client.get("/api/status").json()["shipments_revision"]
    relist("sites.csv", "name,node,amount\nSchool,2,10\nFarm,3,20\nMill,4,5\n")
    assert allocated(client) == {"School": 10, "Farm": 20, "Mill": 5}
    assert client.get("/api/status").json()["shipments_revision"] != revision
    assert client.post("/api/plan", json={"origin": "Store", "dest": "Mill"}).json()["destination"]["node"] == "4"
    relist("sites.csv", "")
    assert len(allocated(client)) == 3 and "last good version" in warnings(client)
    relist("sites.csv", "name,node,amount\nSchool,2,10\nFarm,3,lots\n")
    assert allocated(client) == {"School": 10} and "line 3" in warnings(client)


@pytest.mark.parametrize("restarts", [False, True])
@pytest.mark.parametrize(
    ("before", "after", "name", "remark"),
    [
        ("name,node\nSchool,2\nFarm,3", "name,node\nFarm,3\nSchule,2", "Schule", "Formerly School."),
        ("name,node\nSchool,2\nFarm,3", "name,node\nSCHOOL,2\nFarm,3", "SCHOOL", ""),
        ("name,node\nSchool,2\nFarm,3", "name,node\nSchool,4\nFarm,3", "School", "Moved by 500 m."),
        (
            "id,name,node\na,School,2\nb,Farm,3",
            "id,name,node\nb,Farm,3\na,Gym,4",
            "Gym",
            "Formerly School. Moved by 500 m.",
        ),
        ("id,name,node\n1,School,2\n2,Farm,3", "id,name,node\n1,Farm,3\n2,School,2", "School", ""),
        ("name,node\nSchool,3\nSchool,2", "name,node\nSchool,2", "School", ""),
        ("node\n2\n3", "node\n4\n3\n2", "sites line 4", ""),
        ("name,node\nSchool,2", f"name,lat,lon\nSchule,{latlon(1000, 0)}", "Schule", "Formerly School."),
    ],
)
def test_a_site_is_known_by_id_or_name_or_place(before, after, name, remark, restarts):
    def with_amounts(text):
        header, *rows = text.split("\n")
        return "\n".join([f"{header},amount", *(f"{row},50" for row in rows)])

    lay_out(), relist("sites.csv", with_amounts(before))
    client = start()
    assert send(client, dest=2).status_code == 201
    relist("sites.csv", with_amounts(after))
    client = start() if restarts else client
    sent_to = {own: row[1] for own, row in standing(client).items() if row[1] and own != "Store"}
    assert sent_to == {name: 30} and " ".join(need(client, name)["remarks"]) == remark
    assert client.get("/api/shipments").json()[0]["demand"] == name


@pytest.mark.parametrize("after", ["name,node,amount\nGym,4,50\n", "name,node,amount\nGym,2,50\nHall,2,50\n"])
def test_where_that_is_in_doubt_no_need_is_met_and_the_shipment_is_flagged(client, after):
    send(client), relist("sites.csv", after)
    assert standing(client)["Gym"] == (50, 0, 0, 50) and need(client, "School")["is_listed"] is False
    assert client.get("/api/shipments").json()[0]["flags"] == ["site_gone"] and "no longer listed: School" in warnings(
        client
    )
    assert "no longer listed: School" in " ".join(client.get("/api/allocation").json()["warnings"])
    relist("sites.csv", SITES)
    assert standing(client)["School"] == (50, 30, 0, 20) and warnings(client) == ""


def test_an_offer_follows_a_renamed_depot_and_ends_with_its_site(client):
    known = offers(client)
    relist("depots.csv", DEPOTS.replace("Store", "Barn")), relist("sites.csv", "name,node,amount\nSchool,2,50\n")
    codes = [
        client.post("/api/shipments", json={"offer": known[name]["offer"]}).status_code for name in ("School", "Farm")
    ]
    assert codes == [201, 409] and standing(client)["Barn"] == (70, 50, 0, 20)


def test_a_change_by_hand_holds_until_the_list_changes_that_amount(client):
    (
        client.post("/api/sites/school/need", json={"amount": 80}),
        client.post("/api/sites/Store/stock", json={"amount": 100}),
    )
    relist("sites.csv", SITES.replace("Farm,3,50", "Farm,3,60"))
    assert (
        allocated(start()) == {"School": 80, "Farm": 60} and "the list says 50" in need(client, "School")["remarks"][0]
    )
    relist("sites.csv", SITES.replace("School,2,50", "School,2,55"))
    assert allocated(client) == {"School": 55, "Farm": 50}
    assert any("80 → 55. That replaces a change by hand." in each["text"] for each in client.get("/api/events").json())


def test_a_site_added_by_hand_outlasts_the_list_and_can_join_it(client):
    mill = {"name": "Mill", "place": latlon(500, 500), "amount": 15, "priority": 9}
    assert [client.post("/api/sites", json=mill).status_code for _ in range(2)] == [201, 409]
    assert client.post("/api/sites", json={"name": "Hall", "place": 4}).status_code == 422
    relist("sites.csv", "name,node,amount\nSchool,2,50\n")
    client.post("/api/shipments", json={"offer": offers(start())["Mill"]["offer"]})
    relist("sites.csv", "name,node,amount\nSchool,2,50\nMill,4,40\n")
    assert standing(client)["Mill"] == (40, 15, 0, 25)


def test_an_operation_can_be_made_by_hand_alone():
    lay_out()
    client = client_of(Path("roads.graphml"), (), Path("closures.geojson"))
    assert "nothing to allocate" in client.get("/api/allocation").json()["detail"]
    client.post("/api/sites", json={"name": "A/1", "place": 1, "role": "supply", "amount": 5})
    client.post("/api/sites", json={"name": "B", "place": 2, "amount": 9})
    client.post("/api/sites/A%2F1/stock", json={"amount": 2})
    assert allocated(client) == {"B": 7}


def test_a_list_that_is_lowered_below_what_went_says_so_and_takes_stock_again(client):
    mark(client, send(client).json()["id"], "delivered"), relist("depots.csv", DEPOTS.replace("70", "20"))
    assert client.get("/api/operation").json()["stock"][0]["remarks"] == ["10 more has gone than is listed."]
    client.post("/api/sites/Store/stock", json={"amount": 5})
    assert standing(client)["Store"][3] == 5


def test_units_are_converted_and_those_that_cannot_be_count_as_nothing(client):
    (
        relist("depots.csv", "name,node,amount (t)\nStore,1,1\n"),
        relist("sites.csv", "name,node,amount (kg)\nSchool,2,900\n"),
    )
    send(client, amount=300)
    assert standing(client)["Store"] == (1, 0.3, 0, 0.7) and allocated(client) == {"School": 600}
    relist("sites.csv", "name,node,amount (t)\nSchool,2,0.5\n")
    assert allocated(client) == {"School": 0.2}
    (
        relist("depots.csv", "name,node,amount (boxes)\nStore,1,9\n"),
        relist("sites.csv", "name,node,amount (boxes)\nSchool,2,5\n"),
    )
    assert allocated(client) == {"School": 5} and client.get("/api/shipments").json()[0]["flags"] == ["other_unit"]


def test_servers_with_different_lists_say_so_and_do_not_fight(client):
    relist("other.csv", "name,node,amount\nSchool,2,5\n")
    other = client_of(
        Path("roads.graphml"), (), Path("closures.geojson"), sites=(Path("depots.csv"), Path("other.csv"))
    )
    count = len(other.get("/api/events").json())
    assert "different list" in warnings(client) and warnings(other) == "" and allocated(client) == {"School": 5}
    assert len(client.get("/api/events").json()) == count
