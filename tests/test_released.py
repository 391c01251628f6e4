"""What has been released keeps working: flags, names, JSON fields and stored files. Add to these; never take away."""

import inspect
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import relief
from measuring import JAKARTA_ROADS
from support import across, city, client_of, geojson, graphml, line, lonlat, ponds, square, write

import floodroute as fr
from floodroute.cli.main import COMMANDS
from floodroute.cli.options import Command
from floodroute.scenarios.schema import load_scenario

SITUATION = (
    "--network --nodes --network-crs --network-layer --two-way --close --close-crs --encoding --flood --flood-crs "
    "--flood-layer --flood-times --depth-column --depth-unit --depth-classes --depth --radius --flood-bridges "
    "--trust-bridges --at --vehicle=car --max-depth --cost=time --strict --worse --nodata --ground --velocity "
    "--height --width --weight --ignore-turn-bans --avoid-unknown --column --where --speed-factor --contraflow "
    "--spread --reach --estimate-depths --rise"
)
MAP = "--tiles=none --lang=en --credit= --open"
SEARCH = (
    "--k --method=arsa --h --tiers --no-widen --max-stretch=1.4 --ignore-flood --max-snap=1000.0 --pond-radius=150.0 "
    "--pond-density=0.15"
)
SITES = "--supply --demand --sites-crs --fleet --load-minutes=30.0 --stop-minutes=15.0"
FLAGS = {
    "plan": f"--origin --dest -k=20 -o --output --json --explain -v --verbose --route --steps --via --backups "
    f"{SITUATION} {MAP} {SEARCH}",
    "dispatch": f"-k=3 -o --output --sheets --json -v --verbose --steps {SITES} {SITUATION} {MAP} {SEARCH}",
    "overlay": f"-o --output {SITUATION} {MAP}",
    "access": f"--people --facilities --people-column --within=15.0 --sites-crs --max-snap=1000.0 -o --output --json "
    f"{SITUATION} {MAP}",
    "evacuate": f"--people --shelters --at-risk --people-a-car=2.5 --lane-flow=600.0 --fleet --depots --people-column "
    f"--stop-minutes=15.0 --sites-crs --max-snap=1000.0 -o --output --sheets --json -v --verbose {SITUATION} {MAP}",
    "matrix": f"--from --to --sites-crs --max-snap=1000.0 -o=times.csv --output=times.csv {SITUATION}",
    "log": "--shipments=shipments.geojson --table=events -o --output --json",
    "fetch": "place -o --output --bbox --major-roads --refresh --timeout=600.0 --overpass-url --nominatim-url",
    "run": "scenario -o --output --scheduler --fresh",
    "serve": f"--host=127.0.0.1 --port=8000 --token --allow-host --closures=closures.geojson -k=20 "
    f"--shipments {SITES} {SITUATION} {MAP} {SEARCH}",
}
SIGNATURES = {
    fr.load_network: lambda path, crs=None, two_way=False, *, nodes=None, layer=None, encoding=None: 0,
    fr.load_flood: lambda path, depth_unit=None, *, crs=None, depth_column=None, depth_classes=None, depth=None,
    radius=None, times=None, layer=None, encoding=None: 0,
    fr.Planner: lambda network, flood=None, vehicle="car", max_depth=None, cost="time", flood_bridges=False, *,
    trust_bridges=False, close=None: 0,
    fr.Planner.plan: lambda self, origin, dest, k=20, method="arsa", *, at=None, h=None, tiers=None, widen=True,
    max_stretch=1.4, ignore_flood=False, max_snap=1000.0, pond_radius=150.0, pond_density=0.15, via=(): 0,
    fr.Planner.dispatch: lambda self, supply, demand, k=3, method="arsa", *, at=None, crs=None, encoding=None,
    strict=False, max_snap=1000.0, fleet=None, load_minutes=30.0, stop_minutes=15.0: 0,
    fr.Planner.access: lambda self, people, facilities="hospital", *, at=None, within=15.0, people_column=None,
    max_snap=1000.0, crs=None, encoding=None, strict=False: 0,
    fr.Planner.evacuate: lambda self, people, shelters="shelter", *, at=None, fleet=None, depots=None, at_risk=False,
    people_a_car=2.5, lane_flow=600.0: 0,
    fr.Planner.matrix: lambda self, origins, dests, *, at=None, max_snap=1000.0, crs=None, encoding=None,
    strict=False: 0,
    fr.Planner.overlay: lambda self, *, at=None: 0,
    fr.Operation: lambda shipments="shipments.geojson", planner=None, *, supply=None, demand=None, who=None: 0,
    fr.Operation.send: lambda self, offer=None, *, origin=None, dest=None, amount=None, driver="", at=None,
    key=None: 0,
    fr.Operation.add_site: lambda self, name, place, amount=None, *, priority=0, role="demand": 0,
    fr.Operation.save: lambda self, path, table="events": 0,
    fr.Plan.to_map: lambda self, *, tiles="none", lang="en": 0,
    fr.Plan.to_dict: lambda self, *, explain=False: 0,
    fr.Plan.to_geodataframe: lambda self: 0,
    fr.Plan.save: lambda self, path: 0,
    fr.k_shortest_paths: lambda G, orig, dest, k, weight="length": 0,
    fr.Network.from_edges: lambda u, v, length: 0,
    fr.Network.from_networkx: lambda graph: 0,
}  # fmt: skip
ROUTE = "rank nodes edges length_m time_s max_depth_m wet_length_m unknown_length_m passable leave_by"
PLACE = "node lat lon snap_m"


def missing(record, fields):
    """Of `fields`, a mapping from a path in the record to the names there."""

    def at(path):
        found = record
        for step in path.split():
            found = found[step][0] if isinstance(found[step], list) else found[step]
        return found

    return [(path, name) for path, names in fields.items() for name in names.split() if name not in at(path)]


@pytest.mark.parametrize("command", FLAGS)
def test_flags_and_their_defaults(command):
    parameters = Command(COMMANDS[command]).params
    present = {text for each in parameters for flag in each.opts for text in (flag, f"{flag}={each.default}")}
    assert set(FLAGS[command].split()) - present == set()


@pytest.mark.parametrize("function", SIGNATURES, ids=lambda function: function.__qualname__)
def test_arguments_their_order_and_their_defaults(function):
    now, then = (inspect.signature(each).parameters for each in (function, SIGNATURES[function]))
    positional = [name for name, each in then.items() if each.kind != each.KEYWORD_ONLY]
    assert [name for name, each in now.items() if each.kind != each.KEYWORD_ONLY][: len(positional)] == positional
    assert [name for name in then if (now[name].default or None) != (then[name].default or None)] == []
    assert [name for name in now.keys() - then.keys() if now[name].default is inspect.Parameter.empty] == []


def test_names():
    network, flood = fr.Network.from_networkx(square()), fr.load_flood(ponds((across(0, 9), 0.1)))
    plan = fr.Planner(network, flood, close=None).plan(1, 2, k=2)
    assert network.warnings == flood.warnings == plan.warnings == [] and isinstance(flood, fr.Flood)
    assert all(hasattr(plan.routes[0], name) for name in [*ROUTE.split(), "geometry"])
    assert isinstance(plan.routes[0], fr.Route) and fr.NoRouteError("", least_depth_m=1).least_depth_m == 1
    assert issubclass(fr.InputError, fr.FloodrouteError) and issubclass(fr.NoRouteError, fr.FloodrouteError)


def test_json_fields(cli):
    plan = {
        "": "origin destination vehicle at flood_steps search routes dry_time_s shared survival advice warnings notes",
        "origin": PLACE,
        "vehicle": "name limit_m",
        "search": "method k h tiers widened exact ripples seconds",
        "routes": f"{ROUTE} shared_with_first delay_s",
        "shared": "edges streets length_m",
        "survival": "any_route first_route by_count pond_radius_m ponds_per_km2 draws",
        "explain": "rounds true_best_found true_best",
    }
    dispatch = {
        "": "vehicle at warnings notes",
        "shipments": "supply demand amount time_s length_m routes shared survival",
        "shipments routes": ROUTE,
        "unmet": "demand amount reason detail least_depth_m vehicle nearest_reachable opens_at",
        "reopen": "rank edges streets length_m max_depth_m sites amount",
        "depots": f"name {PLACE} amount shipped",
        "sites": f"name {PLACE} amount shipped",
    }
    assert missing(cli("plan --origin 97 --dest 195 -k 2 --explain --json").json, plan) == []
    assert missing(cli("dispatch --json").json, dispatch) == []
    drowned = cli(
        "plan --json --origin 1 --dest 2 --network", graphml(square()), "--flood", ponds((across(-9, 9), 2.5))
    )
    assert drowned.code == 3
    assert missing(json.loads(drowned.out), {"": "routes no_route least_depth_m warnings notes"}) == []


def test_routes_of_the_server():
    client = client_of(graphml(square()), (), Path("closures.geojson"))
    assert missing(client.get("/api/status").json(), {"": "revision flood_age_s times vehicles warnings"}) == []
    trip = {"origin": 1, "dest": "2", "k": 2, "method": "exact", "vehicle": "4wd", "at": "1h", "lang": "zh"}
    paths = ("plan", "export/html", "export/geojson", "export/gpx")
    assert [client.post(f"/api/{path}", json=trip).status_code for path in paths] == [200] * 4
    feature = client.post("/api/closures", json={"edge": "1-2-0", "kind": "closure", "note": "x"}).json()
    assert client.get("/api/closures").json() == {"type": "FeatureCollection", "features": [feature]}
    path = f"/api/closures/{feature['id']}"
    assert client.delete(path).json() == client.post(f"{path}/restore").json() == feature


def test_a_closures_file_of_version_1(cli):
    def feature(name, point=None, **properties):
        geometry = point and {"type": "Point", "coordinates": list(lonlat(*point))}
        stamped = {"kind": "closure", "reported": "2021-07-20T08:00:00+00:00"} | properties
        return {"type": "Feature", "id": name, "properties": stamped, "geometry": geometry}

    features = [
        feature("a", (50, 0)),
        feature("b", edge="2-3-0"),
        feature("c", (450, 0), kind="depth", depth_m=0.9, radius_m=30.0, note="積水"),
        feature("d", (650, 5), edge="6-7-0"),
    ]
    path = write(
        "closures.geojson", json.dumps({"type": "FeatureCollection", "floodroute_format": 1, "features": features})
    )
    roads = graphml(city({n: (100 * n, 0) for n in range(9)}, [(n, n + 1) for n in range(8)]))
    assert cli("overlay -o o.geojson --network", roads, "--close", path).code == 0
    rows = [each["properties"] for each in json.loads(Path("o.geojson").read_bytes())["features"]]
    assert [row["edge"] for row in rows if not row["passable"]] == ["0-1-0", "2-3-0", "4-5-0", "6-7-0"]
    client = client_of(roads, (), path)
    client.post("/api/closures", json={"edge": "7-8-0"})
    assert json.loads(path.read_bytes())["features"][:4] == features


def test_a_scenario_of_version_1_with_every_key(cli):
    write("edges.csv", "u,v,length\n1,2,1000\n2,3,500\n")
    write(
        "nodes.csv",
        "node,lon,lat\n" + "".join("{},{},{}\n".format(n, *lonlat(x, 0)) for n, x in enumerate((0, 1000, 1500), 1)),
    )
    write("depots.csv", "node\n1\n"), write("sites.csv", "node\n2\n3\n"), write("close.csv", "edge\n2-3-0\n")
    geojson("f.geojson", (across(400, 600), {"code": 2}))
    write(
        "s.toml",
        """version = 1
        vehicles = ["car", { name = "lorry", max_depth = 0.9 }]
        times = ["1h"]
        close = ["close.csv"]
        close_crs = "EPSG:4326"
        network = { file = "edges.csv", nodes = "nodes.csv", crs = 4326, two_way = true, layer = "x", encoding = "gbk" }
        sites = { supply = "depots.csv", demand = "sites.csv", crs = "EPSG:4326", encoding = "utf-8" }
        outputs = { folder = "out", lang = "zh", each_case = ["html", "sheets", "json", "geojson", "gpkg", "gpx"] }
        [[floods]]
        name = "coded"
        files = ["f.geojson"]
        crs = 4326
        depth_column = "code"
        depth_unit = "m"
        depth_classes = { 1 = 0.1, 2 = "50 cm" }
        depth = 1
        radius = 10
        times = ["1h"]
        layer = "x"
        encoding = "utf-8"
        [search]
        k = 2
        method = "arsa"
        cost = "length"
        h = 2
        tiers = [2, 2]
        widen = false
        max_stretch = 1.5
        ignore_flood = false
        max_snap = 500
        pond_radius = 100
        pond_density = 0.2
        flood_bridges = true
        trust_bridges = false
        """,
    )
    assert cli("run s.toml").code == 0
    served = [len(json.loads(Path(f"out/coded-{name}-1h.json").read_bytes())["shipments"]) for name in ("car", "lorry")]
    assert served == [0, 1]


def test_the_ids_of_a_line_layer():
    roads = geojson("r.geojson", (line((200, 0), (100, 0), (0, 0)), {}), (line((100, 0), (100, 90)), {}))
    planner = fr.Planner(fr.load_network(roads))
    assert planner.plan(lonlat(0, 0)[::-1], lonlat(100, 90)[::-1]).routes[0].edges == ["0-1-0", "1-2-0"]


def test_a_repeated_one_way_line_adds_no_node():
    first, second = (line((0, 0), (100, 0)), {"oneway": "yes"}), (line((100, 0), (200, 0)), {"oneway": "yes"})
    planner = fr.Planner(fr.load_network(geojson("r.geojson", first, first, second)))
    assert planner.plan(0, 1).routes[0].edges == ["0-1-0"] and round(planner.plan(0, 1).routes[0].length_m) == 200


def test_a_shipments_file_of_version_1():
    ends = [
        dict(zip(("lon", "lat"), lonlat(x, 0), strict=True)) | {"name": "", "node": n}
        for x, n in ((0, "1"), (1000, "2"))
    ]
    known = {"max_depth_m": 0, "wet_length_m": 0, "unknown_length_m": 0, "has_way_back": True}
    properties = dict.fromkeys(("supply", "demand", "amount", "unit", "at")) | {"status": "sent", "dest": ends[1]}
    properties |= {"driver": "7", "vehicle": "car"} | dict.fromkeys(("sent", "changed"), "2021-07-20T08:00:00+00:00")
    properties["route"] = {"origin": ends[0], "edges": ["1-2-0"], "to_handover": False} | known
    path = geojson("shipments.geojson", (line((0, 0), (1000, 0)), properties))
    write(path, json.dumps(json.loads(path.read_bytes()) | {"floodroute_shipments": 1}))
    (sent,) = client_of(graphml(square()), (), Path("closures.geojson")).get("/api/shipments").json()
    assert (sent["driver"], sent["call"]) == ("7", None)


def test_a_log_of_version_1():
    relief.lay_out(), relief.relist("sites.csv", "name,node,amount\nSchool,2,50\n")
    with closing(sqlite3.connect(relief.LOG)) as log:
        log.executescript((Path(__file__).parent / "stored/log-1.sql").read_text("utf-8"))
    with relief.start() as client:
        assert relief.standing(client) == {"Store": (75, 0, 25, 50), "School": (50, 0, 25, 25)}
        old, new = client.get("/api/shipments").json()
        assert (old["driver"], old["status"], new["driver"], new["status"]) == ("卡车", "cancelled", "7", "delivered")
        assert client.get(f"/api/shipments/{new['id']}").json()["edges"] == ["3-4-0", "4-2-0"]
        assert relief.allocated(client) == {"School": 25}


@pytest.fixture
def half_driven():
    """A van has loaded 80 kg and dropped 25 of the school's 50. The farm's 30 are to come, and Ben has 4 on the way."""
    relief.lay_out(), relief.relist("depots.csv", "name,node,amount,unit\nStore,1,100,kg\n")
    relief.relist("sites.csv", "name,node,amount,unit\nSchool,2,50,kg\nFarm,3,30,kg\n")
    relief.relist("fleet.csv", "name,depot,vehicle,capacity\nVan,Store,car,80 kg\n")
    with closing(sqlite3.connect(relief.LOG)) as log:
        log.executescript((Path(__file__).parent / "stored/log-1-fleet.sql").read_text("utf-8"))
    lists = Path("depots.csv"), Path("sites.csv")
    roads, flood = Path("roads.graphml"), (Path("flood.geojson"),)
    return lambda: client_of(roads, flood, Path("closures.geojson"), sites=lists, fleet=Path("fleet.csv"))


def test_a_tour_in_a_log_of_version_1_is_carried_on_and_its_changes_are_undone(half_driven):
    before = relief.LOG.read_bytes()
    with half_driven() as client:
        assert relief.standing(client)["Store"] == (600, 59, 25, 516)
        (van,) = client.get("/api/vehicles").json()
        assert (van["place"], van["cargo"][0]["amount"]) == ("School", 55)
        assert client.post("/api/events/8/undo").is_success and client.post("/api/events/9/undo").is_success
        assert relief.standing(client)["Store"] == (100, 34, 50, 16)
        assert all(relief.mark(client, van["shipment"], "delivered", stop=stop).is_success for stop in (2, 3))
    with half_driven() as client:
        assert (
            relief.standing(client)["Store"] == (100, 4, 80, 16)
            and client.get("/api/vehicles").json()[0]["cargo"] == []
        )
    (kept,) = relief.BACKUPS.glob("*-version-1-12.sqlite")
    write("before.sqlite", "").write_bytes(before)
    with closing(sqlite3.connect(kept)) as copy, closing(sqlite3.connect("before.sqlite")) as original:
        assert list(copy.iterdump()) == list(original.iterdump())
    with closing(sqlite3.connect(relief.LOG)) as log:
        assert log.execute("PRAGMA user_version").fetchone() == (2,)  # by which release 7a732cb refuses it


def test_the_keys_in_a_log_of_version_1_still_mark_a_repeated_request(half_driven):
    with half_driven() as client:
        tour = f"/api/shipments/{client.get('/api/vehicles').json()[0]['shipment']}"
        seq = client.get("/api/operation").json()["seq"]
        for key, path, body in (
            ("loaded", f"{tour}/status", {"status": "delivered", "was": "sent", "stop": 0}),
            ("dropped", f"{tour}/status", {"status": "delivered", "stop": 1}),
            ("less", f"{tour}/amount", {"amount": 25, "stop": 1}),
            ("booked", "/api/sites/Store/stock", {"amount": 500}),
            ("site", "/api/sites", {"name": "Mill", "place": "4", "amount": 9, "priority": 2}),
            (
                "load",
                "/api/shipments",
                {"origin": "Store", "dest": "Mill", "amount": 4, "driver": "Ben", "vehicle": "4wd"},
            ),
            ("closed", "/api/closures", {"edge": "3-4-0", "note": "Tree", "hours": 2}),
        ):
            assert client.post(path, json=body, headers={"Idempotency-Key": key}).is_success, key
        assert client.get("/api/operation").json()["seq"] == seq


def test_a_log_of_version_1_is_upgraded_even_where_it_cannot_be_backed_up(half_driven):
    write(relief.BACKUPS, "a file in the folder's place")
    with half_driven() as client:
        assert relief.standing(client)["Store"] == (600, 59, 25, 516)
        assert "is not being backed up" in " ".join(client.get("/api/status").json()["warnings"])


def test_a_fleets_tours_are_read_back_from_the_shipments_file(half_driven):
    with half_driven() as client:
        events = len(client.get("/api/events").json())
    relief.settled(relief.SHIPMENTS)  # as a copy of the folder has it
    with half_driven() as client:
        assert len(client.get("/api/events").json()) == events
    relief.LOG.unlink(), shutil.rmtree(relief.BACKUPS)
    with half_driven() as client:
        assert relief.standing(client)["Store"] == (100, 59, 25, 16)
        (van,) = client.get("/api/vehicles").json()
        assert (van["place"], van["cargo"][0]["amount"]) == ("School", 55)


def test_cargo_that_version_1_counted_back_stays_at_its_depot_once_the_vehicle_has_loaded_again(half_driven):
    """The van's tour is cancelled with 55 kg from the store on board, and its next one begins at another depot."""
    with closing(sqlite3.connect(relief.LOG)) as log, log:
        bodies = dict(log.execute("SELECT seq, body FROM events"))
        store, tour = json.loads(bodies[2])["site"]["id"], json.loads(bodies[5])["tour"]["id"]
        cancelled = json.loads(bodies[8]) | {"change": "cancelled", "stop": None}
        cancelled["stops"][2:] = [stop | {"status": "cancelled"} for stop in cancelled["stops"][2:]]
        barn = json.loads(bodies[2].replace(store, "barn").replace("Store", "Barn"))
        barn["site"]["is_from_list"] = False
        again = [bodies[seq].replace(store, "barn").replace(tour, "again") for seq in (5, 6)]
        for seq, body in enumerate([json.dumps(cancelled), json.dumps(barn), *again], 13):
            log.execute(
                "INSERT INTO events SELECT ?, ?, at, who, ?, NULL, NULL, 0 FROM events WHERE seq = 12", (seq, seq, body)
            )
    standing = relief.standing(half_driven())
    assert (standing["Store"], standing["Barn"]) == ((600, 4, 25, 571), (100, 80, 0, 20))


@pytest.fixture
def samples(real):
    """A copy of the files that each release stored, which lie beside the real data."""
    if not (real.parent / "released").exists():
        pytest.skip("needs the folder `released` beside the real data")
    return Path(shutil.copytree(real.parent / "released", "released", copy_function=shutil.copyfile))


@pytest.mark.parametrize("release", ["fd66f3d", "74b9a55"])
def test_the_closures_and_scenarios_that_a_release_stored(real, samples, release):
    own = samples / release
    cities = {
        "demo": own / "demo/city.graphml",
        "kampen": real / "kampen/kampen.osm.pbf",
        "jakarta": real / JAKARTA_ROADS,
    }
    for city_name, roads in cities.items():
        path = own / f"closures-{city_name}.geojson"
        listed = client_of(roads, (), path).get("/api/closures").json()
        assert listed["features"] == json.loads(path.read_bytes())["features"] and "lost" not in listed
    assert [load_scenario(path).floods != [] for path in own.glob("scenarios/*.toml")] == [True, True]


def test_the_operation_that_a_release_stored(samples):
    demo, own = samples / "74b9a55/demo", samples / "74b9a55/operation"
    stored = json.loads((own / "shipments.geojson").read_bytes())["features"]
    lists = demo / "depots.csv", demo / "sites.csv"
    with client_of(demo / "city.graphml", (demo / "storm.geojson",), own / "closures.geojson", sites=lists) as client:
        assert relief.standing(client)["East Depot"][1:3] == (20, 50)
        assert len(client.get("/api/closures").json()["features"]) == 2
        assert client.post(
            "/api/shipments", json={"origin": "East Depot", "dest": "South Market", "at": "10h"}
        ).is_success
    assert json.loads((own / "shipments.geojson").read_bytes())["features"][:3] == stored


@pytest.mark.parametrize("name", ["operation-fleet", "operation-items"])
def test_the_logs_that_a_release_stored(samples, name):
    demo, own = samples / "7a732cb/demo", samples / "7a732cb" / name
    expected = json.loads((own / "expected.json").read_bytes())
    inputs = demo / "city.graphml", (demo / "storm.geojson",), own / "closures.geojson"
    lists = {"sites": (own / "stock.csv", own / "needs.csv"), "fleet": next(own.glob("fleet.csv"), None), "at": "10h"}

    def without(fields, rows):
        return [{name: value for name, value in row.items() if name not in fields.split()} for row in rows]

    def holds(new, old):
        """Tell whether an answer has all that the release's had."""
        if isinstance(old, dict):
            return all(name in new and holds(new[name], value) for name, value in old.items())
        return len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old

    with client_of(*inputs, **lists) as client:
        now = {path: client.get(path).json() for path in expected}
        for key in ("stock", "need"):
            assert holds(now["/api/operation"][key], without("remarks", expected["/api/operation"][key]))
        assert holds(now["/api/shipments"], without("flags warnings", expected["/api/shipments"]))
        assert now["/api/closures"] == expected["/api/closures"]
        count = len(expected["/api/events"])
        assert holds(now["/api/events"][:count], without("text depot", expected["/api/events"]))
        assert {each["type"] for each in now["/api/events"][count:]} <= {"vehicle_changed"}
        booking = next(each for each in now["/api/events"] if each["type"] == "stock_booked")
        assert client.post(f"/api/events/{booking['seq']}/undo").is_success
        for shipment in sorted(now["/api/shipments"], key=lambda each: each["vehicle"] == "boat"):
            ahead = [at for at, stop in enumerate(shipment.get("stops", ())) if stop["status"] == "sent"]
            for stop in ahead or [None] * (shipment["status"] == "sent"):
                assert relief.mark(client, shipment["id"], "delivered", stop=stop).is_success
            if shipment["awaits_boat"]:
                assert relief.mark(client, shipment["id"], "ferried").is_success
    with client_of(*inputs, **lists) as client:
        stock, need = (client.get("/api/operation").json()[key] for key in ("stock", "need"))
        listed = [sum(row["listed"] for row in rows) for rows in (expected["/api/operation"]["stock"], stock)]
        assert listed[0] - listed[1] == booking["amount"] and {row["sent"] for row in stock + need} == {0}
        assert [each for each in client.get("/api/vehicles").json() if each["cargo"]] == []
