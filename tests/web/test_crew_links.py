"""What a crew's link opens and what it does not, its bounds, and the plan as a short text and on a sheet."""

import io
import re
import subprocess
import time
import zipfile
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest
import trustme
from fastapi.testclient import TestClient
from relief import flood, relist
from support import COMMAND, across, city, client_of, graphml, lonlat, write

from floodroute.options.inputs import RescueOptions
from floodroute.output.crew.qr_code import qr_path
from floodroute.output.crew.short_text import sms_parts
from floodroute.web import allowance, phone_address
from floodroute.web.guard import MAX_CREW_BODY_BYTES, Admission

ANN, BOB = "+44 7700 900111", "+44 7700 900222"
PUBLIC = "https://flood.example.org"
_tap_numbers = count()


@pytest.fixture(autouse=True)
def town(monkeypatch):
    """The bus at the hall is next to 2, and the coach at the gym, far to the east, is next to 6."""
    nodes = {1: (0, 0), 2: (1000, 0), 3: (0, 500), 4: (1000, 500), 5: (9000, 0), 6: (9000, 500)}
    names = {(1, 2): "Mill Lane", (1, 3): "West Road", (3, 4): "High Street", (4, 2): "East Road"}
    graphml(city(nodes, [*((*ends, {"name": name}) for ends, name in names.items()), (2, 5), (5, 6)]))
    flood()
    relist("shelters.csv", "name,node,capacity\nHall,1,100\nGym,5,100\n")
    relist("fleet.csv", "name,depot,vehicle,seats\nBus,Hall,lorry,20\nCoach,Gym,lorry,20\n")
    monkeypatch.setattr(phone_address, "_own_address", lambda: "192.168.1.20")


def start(host="127.0.0.1", public_url=None):
    """The desk of a server that has a call for each vehicle."""
    desk = client_of(
        Path("roads.graphml"),
        (Path("flood.geojson"),),
        Path("closures.geojson"),
        Admission.for_address(host, "desk", [], public_url),
        fleet=Path("fleet.csv"),
        people=RescueOptions(shelters=Path("shelters.csv")),
    )
    desk.headers["authorization"] = "Bearer desk"
    if not desk.get("/api/rescues").json():
        desk.post("/api/rescues", json={"place": "2", "people": 3, "contact": ANN, "note": "On the roof"})
        desk.post("/api/rescues", json={"place": "6", "people": 2, "contact": BOB, "note": "Deaf"})
    return desk


class Phone:
    """Has a vehicle's link, and not the token."""

    def __init__(self, desk, vehicle="Bus"):
        self.secret = desk.get(f"/api/vehicles/{vehicle}/link").json()["url"].rpartition("/")[2]
        self.path = f"/crew/{self.secret}"
        self.client = TestClient(desk.app, desk.base_url)

    def sync(self, **body):
        return self.client.post(f"{self.path}/sync", json=body)

    def view(self):
        return self.sync().json()["view"]

    def tap(self, kind, view=None, **more):
        """Tap on the next stop of a view."""
        view = view or self.view()
        about = {"tour": view["tour"], "seen": view["seen"], "stop": view["stops"][0]["index"]}
        return self.sync(taps=[new_tap(kind, **about, **more)]).json()


def new_tap(kind, **more):
    return {"id": f"tap{next(_tap_numbers)}", "kind": kind, "at": time.time(), **more}


def at(x, y):
    return lonlat(x, y)[::-1]


def statuses(desk):
    return [each["status"] for each in desk.get("/api/rescues").json()]


def routes_of(routes):
    """Give each method and path, also of routers that are included in others."""
    for route in routes:
        if hasattr(route, "original_router"):
            yield from routes_of(route.original_router.routes)
        else:
            yield from ((method, route.path) for method in route.methods)


def test_a_links_secret_opens_no_other_route():
    desk = start()
    phone = Phone(desk)
    routes = set(routes_of(desk.app.routes))
    own = {(method, path) for method, path in routes if path.startswith("/crew/")}
    assert own == {
        ("GET", "/crew/{secret}"),
        ("GET", "/crew/{secret}/{version}/{name}"),
        ("POST", "/crew/{secret}/sync"),
    }
    assert {("GET", "/"), ("GET", "/page/shipments"), ("POST", "/api/rescues")} < routes
    events = desk.get("/api/events").json()
    ways = [
        {"headers": {"authorization": f"Bearer {phone.secret}"}},
        {"headers": {"cookie": f"floodroute_token={phone.secret}"}},
        {"params": {"token": phone.secret, "secret": phone.secret}},
    ]
    with phone.client as client:
        for method, template in sorted(routes - own):
            path = re.sub(r"\{[^}]+\}", "Bus", template)
            for way in ways:
                assert client.request(method, path, **way).status_code == 401, (method, path, way)
            for prefix in (phone.path, f"{phone.path}/%2e%2e/%2e%2e"):
                answer = client.request(method, prefix + path)
                is_its_page = prefix + path == f"{phone.path}/"
                assert is_its_page or answer.status_code in (401, 404, 405), (method, prefix + path)
        assert desk.get("/api/events").json() == events
        assert client.get("/crew/desk").status_code == 404


def test_a_link_shows_and_changes_only_its_own_tour():
    desk = start()
    bus, coach = Phone(desk), Phone(desk, "Coach")
    seen = bus.sync().text + bus.client.get(bus.path).text
    theirs = coach.view()
    assert ANN in seen
    assert theirs["stops"][0]["contacts"] == [BOB]
    assert not any(each in seen for each in (BOB, "Deaf", "Coach", theirs["tour"], coach.secret))
    for kind in ("acknowledged", "arrived", "done", "refused"):
        answer = bus.tap(kind, theirs)
        assert (answer["taken"], len(answer["refused"])) == ([], 1)
    assert statuses(desk) == ["assigned", "assigned"]
    assert all(each["call"] for each in desk.get("/api/shipments").json())

    bus.tap("done")
    assert ANN not in bus.sync().text  # they are on board, and need not be rung


def test_a_link_outlasts_a_restart_until_it_is_replaced():
    old = Phone(start())
    desk = start()
    bus, coach = Phone(desk), Phone(desk, "Coach")
    assert bus.secret == old.secret
    view = bus.view()
    url = desk.post("/api/vehicles/Bus/link").json()["url"]
    new = Phone(desk)
    assert url.endswith(new.path)
    assert "replaced" in bus.tap("done", view)["detail"]
    assert statuses(desk) == ["assigned", "assigned"]
    page = bus.client.get(bus.path)
    assert (page.status_code, page.headers["content-type"]) == (404, "text/html; charset=utf-8")
    assert [each.sync().status_code for each in (bus, old, new, coach)] == [404, 404, 200, 200]


def test_a_link_is_the_author_of_its_events():
    desk = start()
    phone = Phone(desk)
    known = len(desk.get("/api/events").json())
    phone.client.headers["floodroute-who"] = "The mayor"
    phone.tap("acknowledged")
    phone.tap("done")
    phone.tap("depth", place=at(500, 500), depth_m=0.15)
    events = desk.get("/api/events").json()[known:]
    authors = [each["who"] for each in events if each["who"] != "floodroute"]
    assert authors == ["Bus (crew)"] * 3


def test_a_secret_is_in_no_file_export_report_or_output():
    inputs = "--network roads.graphml --flood flood.geojson --fleet fleet.csv --shelters shelters.csv"
    command = [*COMMAND, "serve", "--port", "0", "--token", "desk", "--public-url", PUBLIC, *inputs.split()]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as server:
        try:
            url = next(line for line in server.stdout if line.startswith("Serving on")).split()[2]
            with httpx.Client(base_url=url, headers={"authorization": "Bearer desk"}, trust_env=False) as desk:
                desk.timeout = 60
                desk.post("/api/rescues", json={"place": "2", "people": 3})
                links = [desk.get("/api/vehicles/Bus/link")]
                links.append(desk.post("/api/vehicles/Bus/link", headers={"idempotency-key": "once"}))
                secrets = [each.json()["url"].rpartition("/")[2] for each in links]
                for secret in secrets:
                    desk.get(f"/crew/{secret}")
                    desk.post(f"/crew/{secret}/sync", content="not JSON")
                    desk.post(f"/crew/{secret}/sync", json={"taps": [new_tap("closure", place=at(500, 500))]})
                tables = ("events", "shipments", "balances", "vehicles", "rescues", "shelters")
                paths = [f"/page/tables/{each}" for each in tables]
                paths += [f"/api/{each}" for each in ("events", "vehicles", "shipments", "vehicles/Bus/text")]
                paths += ["/", "/page/history", "/page/shipments", "/page/report/html"]
                written = {path: desk.get(path).raise_for_status().content for path in paths}
                with zipfile.ZipFile(io.BytesIO(desk.get("/page/report/xlsx").content)) as book:
                    written |= {name: book.read(name) for name in book.namelist()}
        finally:
            server.terminate()
        written["output"] = server.stdout.read().encode()
    written |= {str(path): path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    assert all(b"Bus (crew)" in written[each] for each in ("/page/tables/events", "closures.geojson"))
    assert [name for name, content in written.items() if any(each.encode() in content for each in secrets)] == []


def test_requests_are_bounded_in_size():
    phone = Phone(start())
    assert phone.client.post(f"{phone.path}/sync", content=b" " * (MAX_CREW_BODY_BYTES + 1)).status_code == 413
    assert phone.sync(taps=[new_tap("arrived") for _ in range(26)]).status_code == 422
    for wrong in ({"depth_m": -1}, {"place": [91, 0]}, {"amounts": [-1]}, {"id": "x" * 41}, {"who": "The mayor"}):
        assert phone.sync(taps=[new_tap("depth") | wrong]).status_code == 422


def test_requests_taps_and_guesses_are_bounded_in_rate_and_slow_no_other_crew(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(allowance, "time", SimpleNamespace(monotonic=lambda: clock.now))
    desk = start()
    bus, coach = Phone(desk), Phone(desk, "Coach")
    assert [bus.client.get("/crew/wrong").status_code for _ in range(31)] == [404] * 30 + [429]
    assert [bus.client.get(bus.path).status_code for _ in range(121)] == [200] * 120 + [429]
    assert bus.sync().headers["retry-after"] == "10"
    taps = [new_tap("arrived")] * 25
    assert [coach.sync(taps=taps).status_code for _ in range(9)] == [200] * 8 + [429]
    assert coach.sync().status_code == 200
    clock.now += 10
    assert bus.sync().status_code == 200


def test_a_crews_shallow_water_opens_no_flooded_road():
    flood((across(400, 600), 0.8))
    phone = Phone(start())
    closed = phone.view()["map"]["closed"]
    view = phone.tap("depth", place=at(500, 0), depth_m=0.15)["view"]
    assert view["map"]["closed"] == closed != []
    assert "Mill Lane" not in [step["street"] for step in view["stops"][0]["way"]["steps"]]


def test_the_map_of_a_crew_without_stops_follows_the_water():
    desk = start()
    phone = Phone(desk)
    phone.tap("done")
    view = phone.tap("done")["view"]
    assert (view["stops"], view["map"]["closed"]) == ([], [])
    flood((across(400, 600), 0.8))
    assert phone.sync(have=view["stamp"]).json()["view"]["map"]["closed"]


def test_a_crew_goes_on_from_a_stop_whose_report_waits_for_the_desk():
    desk = start()
    phone = Phone(desk)
    view = phone.tap("part", amounts=[1, 1])["view"]
    assert [stop["name"] for stop in view["stops"]] == ["Hall"]
    assert view["notes_waiting"] == 1
    assert statuses(desk) == ["assigned", "assigned"]
    (report,) = desk.get("/api/crew-reports").json()
    desk.post(f"/api/crew-reports/{report['id']}/dismiss")
    assert phone.view()["stops"][0]["contacts"] == [ANN]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--tls-key key.pem", "Name that with --tls-cert"),
        ("--tls-cert lost.pem --tls-key key.pem", "lost.pem does not exist"),
        ("--tls-cert cert.pem --tls-key lost.pem", "lost.pem does not exist"),
        ("--tls-cert cert.pem", "cert.pem and its key cannot be used"),
        ("--tls-cert cert.pem --tls-key other.pem", "the key that belongs to it"),
        ("--tls-cert key.pem --tls-key cert.pem", "key.pem and its key cannot be used"),
        ("--tls-cert words.pem --tls-key key.pem", "in PEM"),
        (f"--public-url {PUBLIC}", "needs a token"),
        ("--token desk --public-url flood.example.org", "--public-url must be an address"),
        (f"--token desk --public-url {PUBLIC}/crews", "without a path"),
        (f"--token desk --public-url {PUBLIC}:port", "--public-url must be an address"),
        ("--token desk --public-url ftp://flood.example.org", "--public-url must be an address"),
    ],
)
def test_a_bad_certificate_or_address_is_refused_with_its_cause(cli, options, cause):
    authority = trustme.CA()
    own = authority.issue_cert("flood.example.org")
    own.cert_chain_pems[0].write_to_path("cert.pem")
    own.private_key_pem.write_to_path("key.pem")
    authority.private_key_pem.write_to_path("other.pem")
    write("words.pem", "not a certificate")
    run = cli(f"serve --port 0 --network absent.graphml {options}")
    assert run.code != 0
    assert cause in " ".join(run.err.split())


def test_the_short_text_has_the_stops_the_streets_and_the_water_and_no_link():
    desk = start()
    short = desk.get("/api/vehicles/Bus/text").json()
    assert re.sub(r"\d\d:\d\d", "T", short["text"]).splitlines()[1:] == [
        "2) T #1 Mill Lane ({:.5f},{:.5f}). ".format(*at(1000, 0))
        + f"Pick up 3 people. {ANN}. On the roof. Via Mill Lane; water up to 0.05 m",
        "3) T Hall. Set down 3 people. Via Mill Lane; water up to 0.05 m",
    ]
    assert (short["sms_parts"], short["is_told"]) == (2, False)
    desk.post(f"/api/shipments/{short['shipment']}/told", json={"seen": short["seen"]})
    assert desk.get("/api/vehicles/Bus/text").json()["is_told"]

    desk.post("/api/closures", json={"edge": "1-2-0"})
    changed = desk.get("/api/vehicles/Bus/text").json()
    assert re.match(r"Bus \S+ NEW PLAN\n.*Via West Road > High Street > East Road", changed["text"])
    assert not changed["is_told"]
    assert not re.search(r"://|geo:|www\.", short["text"] + changed["text"])

    desk.post("/api/rescues/1/status", json={"status": "cancelled"})
    assert desk.get("/api/vehicles/Bus/text").json()["text"].endswith("Wait for the desk.")


@pytest.mark.parametrize(
    ("text", "parts"),
    [("a" * 160, 1), ("a" * 161, 2), ("a" * 307, 3), ("€" * 81, 2), ("水" * 70, 1), ("水" + "a" * 70, 2)],
    ids=range(6),
)
def test_a_text_is_counted_in_messages(text, parts):
    assert sms_parts(text) == parts


@pytest.mark.parametrize(
    ("options", "base", "note"),
    [
        ({}, "http://127.0.0.1:8000", "No phone can open"),
        ({"host": "0.0.0.0"}, "http://192.168.1.20:8000", "plain http"),
        ({"public_url": f"{PUBLIC}/"}, PUBLIC, "use https"),
    ],
)
def test_the_sheet_has_the_links_code_when_phones_can_reach_the_server(options, base, note):
    desk = start(**options)
    link = desk.get("/api/vehicles/Bus/link").json()
    assert re.fullmatch(re.escape(base) + "/crew/[a-z2-7]{24}", link["url"])
    assert note in link["notes"][0]
    code = qr_path(link["url"])[1]
    assert code in link["qr_svg"]
    sheets = {
        each["tour"]: desk.get(f"/page/shipments/{each['id']}/sheet").text for each in desk.get("/api/shipments").json()
    }
    assert (code in sheets["Bus"]) == bool(options)
    assert code not in sheets["Coach"]
