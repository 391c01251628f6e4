"""A job with its desk open: what is in force, what the folder keeps, and who else can use it."""

import os
import re
import shutil
import signal
import subprocess
import threading
import time
from pathlib import Path

import httpx
import pandas
import pytest
from jobs import at, contents, lists, opened, town, water, workbook
from support import COMMAND, closed_port, opening, osm, write

import floodroute as fr
from floodroute.job_folder.sources import RoadServers
from floodroute.messages import progress
from floodroute.web.guard import Admission
from floodroute.web.job import desk, live_job


@pytest.fixture
def officer():
    with opened() as her:
        her.add(town(), water(), *lists())
        her.go_to_the_desk()
        yield her


def people():
    return [
        write("people.csv", f'name,position,people\nQuay,"{at(5, 5)}",40\nMill,"{at(2, 0)}",25\n'),
        write("shelters.csv", f'name,position,capacity\nHall,"{at(0, 1)}",50\n'),
        write("hospitals.csv", f'name,position\nClinic,"{at(0, 2)}"\n'),
    ]


def needed(officer):
    return sorted(each["name"] for each in officer.client.get("/api/operation").json()["need"])


def send_the_tour(client):
    (tour,) = client.get("/api/allocation").json()["tours"]
    answer = client.post("/api/shipments", json={"offer": tour["offer"], "driver": "Ann"})
    assert answer.status_code == 201, answer.text


def test_an_empty_folder_opens_on_the_set_up_page_and_has_no_desk():
    with opened() as officer:
        assert officer.client.get("/").url.path == "/setup"
        assert officer.client.get("/api/status").json()["code"] == "no_desk"
        assert "needs roads" in officer.do("apply")["refusals"][0]
    assert list(Path("job").iterdir()) == []


def test_a_dropped_forecast_is_in_force_at_once_and_the_driver_on_its_water_is_to_be_called(officer):
    send_the_tour(officer.client)
    assert officer.route_length() == 500
    work = officer.add(water(wet=[(2, 0)]))
    assert work["remarks"] == [
        "depth.tif is in force at the desk: water on 3 roads, of which 3 are closed to the car.",
        "Roads closed at the worst: 3; by the water before it: 0.",
    ]
    told = [each["text"] for each in officer.client.get("/api/events").json() if each["type"] == "water_chosen"]
    assert told == ["The water is now that of depth.tif. Roads that it closes: 3."]
    assert officer.route_length() == 700
    assert [each["call"] is not None for each in officer.client.get("/api/shipments").json()] == [True]


def test_a_forecast_under_another_name_adds_unless_it_is_said_to_replace(officer):
    officer.add(water("depth_noon.tif", [(2, 0)]))
    officer.add(water("depth_night.tif", [(4, 4)]))
    assert officer.route_length() == 700
    work = officer.add(water("depth_dawn.tif"), replaces=["depth.tif", "depth_noon.tif", "depth_night.tif"])
    assert "far fewer" in work["alarms"][0]
    assert officer.route_length() == 500
    assert [each["name"] for each in officer.status["water"]] == ["depth_dawn.tif"]


@pytest.mark.parametrize(
    "make",
    [
        lambda: water("depth_2.tif", [(x, y) for x in range(6) for y in range(6)], depth=250),
        lambda: water("dem.tif"),
        lambda: write("more_needs.csv", "name,place,need\nA,B,3\n"),
        lambda: write("depth_2.tif", "no raster"),
        lambda: write("depth_2.dbf", "a part alone"),
    ],
)
def test_the_water_stays_if_its_replacement_cannot_be_used(officer, make):
    officer.add(water(wet=[(2, 0)]))
    in_force = Path("job/job.toml").read_text()
    assert officer.add(make(), replaces=["depth.tif"])["refusals"]
    assert officer.route_length() == 700 and Path("job/job.toml").read_text() == in_force


def test_a_changed_list_waits_until_it_is_put_in_force_but_holds_up_no_forecast(officer):
    officer.add(write("needs.csv", f'name,position,need (l)\nMill,"{at(3, 3)}",9\n'))
    officer.add(water(wet=[(2, 0)]))
    assert (needed(officer), officer.route_length()) == (["Farm", "School"], 700)
    assert officer.status["has_changes_to_apply"]
    officer.go_to_the_desk()
    assert (needed(officer), officer.route_length()) == (["Mill"], 700)
    assert not officer.status["has_a_draft"] and officer.client.get("/api/status").json()["warnings"] == []


def test_a_draft_with_a_problem_outlasts_a_restart_and_can_be_discarded():
    with opened() as officer:
        officer.add(town(), *lists())
        officer.go_to_the_desk()
        before = contents("job")
        officer.add(write("vehicles.csv", "name,depot,vehicle,capacity\nVan,Elsewhere,car,100 l\n"))
        assert officer.do("apply")["refusals"]
    with opened() as officer:
        assert "Elsewhere" in officer.page["job"]["problems"][0]
        send_the_tour(officer.client)
        officer.do("discard")
        assert contents("job") == before


def rising(times):
    """Reports that are dry at first, and deep at the last of these times."""
    rows = (f'"{at(2, 0)}",{int(time == times[-1])},40,{time}\n' for time in times)
    return write("depths.csv", "position,depth_m,radius_m,time\n" + "".join(rows))


def days(*numbers):
    return [f"2020-05-0{number}T00:00Z" for number in numbers]


@pytest.mark.parametrize(
    ("first", "chosen", "then", "is_kept"),
    [
        (days(1, 2, 3, 4), "2020-05-01T06:00Z", days(1, 2, 3, 5), True),
        (days(1, 2, 3, 4), "2020-05-01T06:00Z", days(2, 3, 4, 5), False),
        (["0h", "5h", "10h"], "1h", days(1, 2, 3), False),
        (["0h", "5h", "10h"], "1h", ["0h", "6h", "12h"], False),
    ],
)
def test_a_time_is_kept_only_if_it_means_the_same_in_the_new_forecast(officer, first, chosen, then, is_kept):
    officer.add(rising(first), replaces=["depth.tif"])
    officer.do("change", change={"kind": "options", "at": chosen})
    officer.go_to_the_desk()
    assert officer.route_length() == 500
    work = officer.add(rising(then))
    assert (officer.route_length(), len(work["alarms"])) == ((500, 0) if is_kept else (700, 1))


@pytest.mark.parametrize(("depth", "alarms"), [(2, 1), (200, 0)])
def test_a_forecast_of_the_same_name_keeps_its_unit_only_if_it_cannot_be_metres(officer, depth, alarms):
    officer.add(water(wet=[(4, 4)], depth=150))
    officer.change("depth.tif", "setting", name="depth_unit", value="cm")
    officer.go_to_the_desk()
    work = officer.add(water(wet=[(2, 0)], depth=depth))
    assert (officer.route_length(), len(work["alarms"]), work["refusals"]) == (700, alarms, [])


def test_a_list_from_two_files_serves_every_front_and_what_a_draft_would_lose_is_told(officer, cli):
    officer.add(write("south.csv", f'naam,position,need (l)\nMühle,"{at(3, 3)}",9\n', "cp1252"))
    officer.change("south.csv", "use", use="demand")
    assert officer.page["losses"] == []
    officer.go_to_the_desk()
    everybody = ["Farm", "Mühle", "School"]
    with fr.JobFolder("job").operation() as operation:
        assert needed(officer) == sorted(each["name"] for each in operation.balances()["need"]) == everybody
    assert sorted(each["demand"] for each in cli("dispatch --job job --json").json["shipments"]) == everybody
    assert "is an input" in cli("dispatch --job job -o job/files/south.csv").err
    officer.change("needs.csv", "use", use="")
    assert officer.page["losses"] == [
        "These sites are no longer among the needs, and get nothing more: School, Farm.",
        "These no longer count: needs.csv.",
    ]


def test_a_closure_that_is_put_beside_its_road_stays_an_alarm_and_the_desk_lists_its_file(officer):
    corners = {1: (0, 0), 2: (500, 0), 3: (500, 500), 4: (0, 500)}
    ring = osm(corners, [([1, 2],), ([2, 3],), ([3, 4], "name='Lime Street'"), ([4, 1],)], name="town.osm")
    officer.add(ring, write("closures.csv", "place\nTown Bridge\nLime Street\n"))
    officer.change("closures.csv", "place", row="Town Bridge", place=at(2.5, 0.82))
    officer.go_to_the_desk()
    warnings = officer.client.get("/api/status").json()["warnings"]
    assert any(text.startswith("NOT ON THE MAP") and "Town Bridge" in text for text in warnings)
    assert officer.client.get("/page/job/status?is_at_the_desk=true").json()["unplaced"] == 1
    assert officer.client.get("/api/closures").json()["listed"].startswith("From closures.csv: roads closed: 1;")


def test_work_is_cancelled_at_once_even_in_a_step_that_cannot_be_stopped(officer, monkeypatch):
    has_begun, may_go_on = threading.Event(), threading.Event()
    read = live_job.read_job

    def slowly(*arguments):
        progress.report("Reading slowly")
        has_begun.set()
        may_go_on.wait(30)
        return read(*arguments)

    before = contents("job")
    monkeypatch.setattr(live_job, "read_job", slowly)
    number = officer.client.post("/page/job/take", json={"batch": officer.upload(water(wet=[(2, 0)]))}).json()["number"]
    assert has_begun.wait(30)
    thread = next(each for each in threading.enumerate() if each.name == "job")
    assert officer.status["work"]["doing"] == "Reading slowly"
    assert officer.client.post("/page/job/apply", json={}).json()["code"] == "busy"
    officer.client.post("/page/job/cancel", json={"number": number})
    assert officer.wait_for(number)["is_cancelled"]
    may_go_on.set()
    thread.join()
    assert contents("job") == before and officer.route_length() == 500


def test_the_desk_stays_if_the_next_one_cannot_be_opened(officer, monkeypatch):
    def refuse(*_):
        raise fr.InputError("The log is locked.")

    before = contents("job")
    monkeypatch.setattr(desk, "LiveOperation", refuse)
    assert officer.add(water(wet=[(2, 0)]))["refusals"] == ["The log is locked."]
    assert contents("job") == before and officer.route_length() == 500


def test_a_copied_folder_opens_as_it_was_and_its_water_is_no_younger(monkeypatch):
    with opened() as officer:
        officer.add(town(), water(wet=[(2, 0)]), *lists())
        officer.go_to_the_desk()
        send_the_tour(officer.client)
        officer.client.post("/api/closures", json={"edge": "13-14-0"})
        was = [officer.client.get(f"/api/{name}").json() for name in ("shipments", "closures")]
    text = Path("job/job.toml").read_text()
    assert str(Path.cwd()) not in text
    Path("job/job.toml").write_text(re.sub("arrived = .*", "arrived = 2020-01-01T00:00:00Z", text))
    shutil.copytree("job", "另一台 电脑", copy_function=shutil.copyfile)
    shutil.rmtree("job")
    with opened("另一台 电脑") as officer:
        assert [officer.client.get(f"/api/{name}").json() for name in ("shipments", "closures")] == was
        assert officer.client.get("/api/status").json()["flood_age_s"] == pytest.approx(
            time.time() - 1577836800, abs=600
        )


def test_a_file_that_is_gone_is_told_of_and_can_be_added_again():
    with opened() as officer:
        officer.add(town(), water(wet=[(2, 0)]))
        officer.go_to_the_desk()
    Path("job/files/depth.tif").unlink()
    with opened() as officer:
        assert officer.client.get("/").url.path == "/setup" and "depth.tif" in officer.status["trouble"][0]
        officer.add("depth.tif")
        officer.go_to_the_desk()
        assert officer.route_length() == 700 and officer.status["trouble"] == []


def test_the_desk_the_command_line_and_python_give_the_same_answers(cli):
    book = workbook(
        "book.xlsx",
        Blad1=[
            ["wie", "waar", "hoeveel", "stand"],
            ["School", at(5, 0), 0.03, "open"],
            ["Farm", "Nowhere", 0.04, "open"],
            ["Mill", at(1, 1), 1, "klaar"],
        ],
    )
    with opened() as officer:
        officer.add(town(), water(wet=[(2, 0)]), book, lists()[0], *people())
        sheet = "book.xlsx [Blad1]"
        officer.change(sheet, "use", use="demand")
        for header, role in (("wie", "name"), ("waar", "place"), ("hoeveel", "amount")):
            officer.change(sheet, "role", header=header, role=role)
        officer.change(sheet, "unit", header="hoeveel", unit="m3")
        officer.change(sheet, "filter", header="stand", left_out=["klaar"])
        officer.change(sheet, "place", row="Farm / Nowhere", place=at(0, 4))
        officer.go_to_the_desk()
        officer.client.post("/api/closures", json={"edge": "13-19-0"})
        at_the_desk = officer.client.get("/api/allocation").json()
        assert officer.do("study", kind="access", within=1)["refusals"] == []
        assert officer.do("study", kind="evacuation")["refusals"] == []
        evacuation, access = officer.page["studies"]

    def loads(record):
        return sorted(
            (each["demand"], round(each["routes"][0]["length_m"], -1), each["amount"], each["unit"])
            for each in record["shipments"]
        )

    job = fr.JobFolder("job")
    with job.operation() as operation:
        others = [cli("dispatch --job job --json").json, job.dispatch().to_dict(), operation.allocate()]
    assert [row[:2] for row in loads(at_the_desk)] == [("Farm", 600), ("School", 700)]
    assert list(map(loads, others)) == [loads(at_the_desk)] * 3
    assert round(job.planner().plan(at(0, 0), at(0, 4), k=1).routes[0].length_m, -1) == 600

    totals = cli("access --job job --json").json["totals"]
    assert totals == job.access().to_dict()["totals"] and (totals["within_minutes"], totals["cut_off"]) == (1, 25)
    assert access["headline"] == "Cut off by the flood: 25 of 65 people"
    totals = cli("evacuate --job job --json").json["totals"]
    assert totals == job.evacuate().to_dict()["totals"] and totals["without_a_place"] == 25
    assert evacuation["headline"] == "25 of 65 people are left without a place"

    assert cli("run job/job.toml").code == 0
    results = {name: pandas.read_csv(f"job/results/{name}/results.csv") for name in ("sites", "access", "evacuation")}
    assert (results["access"].cut_off[0], results["evacuation"].without_a_place[0]) == (25, 25)
    assert results["sites"].served[0] == pytest.approx(0.07)
    assert cli("run job --check").code == 0 and cli("log --job job --json").json


def test_flags_outrank_a_job_and_closures_add_to_it(officer, cli):
    officer.add(water(wet=[(2, 0)], depth=0.4))

    def length(*flags):
        return round(
            cli("plan --job job --origin Store --dest School --json", *flags).json["routes"][0]["length_m"], -1
        )

    assert (length(), length("--max-depth", "0.5", "--cost", "length")) == (700, 500)
    assert length("--close", write("shut.csv", "place\nElm Street\n")) == 900
    assert length("--depth-unit", "depth.tif:cm") == 500


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("dispatch --job nowhere", "is no job"),
        ("access --job job", "has no list for --people"),
        ("run job", "has nothing to run"),
        ("open town.osm", "is a file, and a job is a folder"),
    ],
)
def test_a_command_that_cannot_use_a_job_says_why(cli, line, phrase):
    with opened() as officer:
        officer.add(town())
    done = cli(line)
    assert done.code == 2 and phrase in done.err


def test_a_key_that_was_written_by_hand_is_kept_and_counts(cli):
    with opened() as officer:
        officer.add(town(), water(wet=[(2, 0)], depth=0.4))
        scenario = Path("job/job.toml")
        scenario.write_text(
            'vehicles = [{ name = "car", max_depth = 0.5 }]\n' + scenario.read_text() + '\n[search]\ncost = "length"\n'
        )
        officer.add(*lists())
        officer.go_to_the_desk()
        assert officer.route_length() == 500
        scenario.write_text("colour = 3\n" + scenario.read_text())
        assert "Unknown key 'colour'" in officer.client.get("/page/job/status").json()["detail"]
        assert officer.route_length() == 500


def test_a_study_has_its_files_and_says_when_it_is_out_of_date(officer):
    officer.add(*people())
    assert "not in force yet" in officer.do("study", kind="evacuation")["refusals"][0]
    officer.go_to_the_desk()
    officer.do("study", kind="evacuation", ready_minutes=10)
    (study,) = officer.page["studies"]
    assert study["basis"] == officer.status["basis"] and not officer.status["has_changes_to_apply"]
    folder = f"/page/job/results/{study['name']}"
    assert "Hall" in officer.client.get(f"{folder}/notices.html").text
    assert [officer.client.get(f"{folder}/{name}").status_code for name in (*study["files"], "summary.json")] == [
        200
    ] * 5 + [404]
    assert officer.client.get("/page/job/results/%2E%2E/job.toml").status_code == 404
    officer.do("study", kind="access", within=5)
    assert officer.status["basis"] == study["basis"], "another study's choices do not bear on this one"
    officer.client.post("/api/closures", json={"edge": "13-19-0"})
    after_a_closure = officer.status["basis"]
    officer.add(water(wet=[(2, 0)]))
    assert len({study["basis"], after_a_closure, officer.status["basis"]}) == 3


def test_the_demo_is_called_synthetic_and_gets_into_no_real_job(officer):
    assert "needs an empty job" in officer.do("demo")["refusals"][0]
    with opened("demo") as other:
        other.do("demo")
        job = other.page["job"]
        assert job["is_usable"] and job["is_synthetic"] and other.status["undecided"] == []
        assert other.read("flood")["summary"] == "water on 257 roads at 10h, of which 100 are closed to the car"


def test_a_crew_s_link_and_a_stranger_s_page_cannot_upload_or_change_anything():
    with opened(admission=Admission("secret")) as officer:
        client = officer.client
        client.headers["authorization"] = "Bearer secret"
        officer.add(town(), *lists())
        officer.go_to_the_desk()
        vehicle = client.get("/api/vehicles").json()[0]["id"]
        link = httpx.URL(client.post(f"/api/vehicles/{vehicle}/link").json()["url"]).path
        officer.add(water())
        before = contents("job")
        query = {"batch": "0" * 16, "name": "depth.tif"}
        foreign = client.put("/page/job/upload", params=query, content=b"x", headers={"origin": "http://example.org"})
        del client.headers["authorization"]
        assert client.get(link).status_code == 200, "a link outlasts a new forecast"
        paths = ["/page/job/upload", f"{link}/page/job/upload", f"{link}/%2E%2E/%2E%2E/page/job/upload"]
        as_a_token = {"authorization": f"Bearer {link.rsplit('/')[-1]}"}
        answers = [client.put(path, params=query, content=b"x", headers=as_a_token) for path in paths]
        answers += [
            client.post("/page/job/discard", json={}),
            client.get("/setup"),
            client.get("/page/job/view"),
            foreign,
        ]
        assert [each.status_code in (401, 403, 404, 405) for each in answers] == [True] * 7
        assert contents("job") == before


def test_with_the_internet_down_a_download_says_so_and_changes_nothing():
    with closed_port() as port, opened(servers=RoadServers(*[f"http://127.0.0.1:{port}"] * 2)) as officer:
        (refusal,) = officer.do("download", place="Town")["refusals"]
        assert "127.0.0.1" in refusal and "--" not in refusal and contents("job") == {}


def test_a_second_start_shows_the_job_that_is_open_already(cli):
    with opening("job") as url:
        done = cli("open job --no-browser")
    assert (done.code, done.out) == (0, f"This job is open already, on {url}\n")


def test_a_choice_on_a_list_does_not_read_the_water_again_but_a_change_on_disk_does(officer):
    flood = officer.job.reading.flood
    officer.change("needs.csv", "unit", header="need (l)", unit="m3")
    assert officer.job.reading.flood is flood
    water("job/files/depth.tif", wet=[(2, 0), (4, 4)])
    assert officer.read("flood")["summary"].startswith("water on 7 roads")


@pytest.mark.skipif(os.name == "nt", reason="Windows sends Ctrl+C only to a whole console")
def test_ctrl_c_ends_it_without_a_traceback_and_lets_go_of_the_folder():
    command = [*COMMAND, "open", "new/job", "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        url = server.stdout.readline().split()[2]
        assert httpx.post(f"{url}page/job/demo", trust_env=False).status_code == 202
        server.send_signal(signal.SIGINT)
        assert "Traceback" not in server.communicate(timeout=60)[1]
    # A shell has its background jobs ignore the signal, and then the server ends as if by itself.
    is_ignored = signal.getsignal(signal.SIGINT) == signal.SIG_IGN
    assert server.returncode == (0 if is_ignored else 130) and not Path("new/job/.open.address").exists()


VERSION_2 = """
version = 2
closures = "desk-closures.geojson"
close = ["files/shut.csv"]
worksheet = ["book.xlsx:demand=Blad1"]
column = ["book.xlsx[Blad1]:name=wie", "book.xlsx[Blad1]:place=waar", "book.xlsx[Blad1]:amount=hoeveel"]
column_unit = ["book.xlsx[Blad1]:hoeveel=l"]
where = ["book.xlsx[Blad1]:stand!=klaar"]
row_place = ["book.xlsx[Blad1]:Farm / Nowhere=Oak Street & Lime Avenue"]
encoding = ["depots.csv:cp1252"]

[network]
file = "files/town.osm"

[[floods]]
files = ["files/2/depth.tif"]
depth_unit = ["depth.tif:cm"]

[lists]
supply = "files/depots.csv"
demand = "files/book.xlsx"
within = 10.0

[[files]]
path = "files/book.xlsx"
arrived = 2027-01-02 16:30:20+00:00
sha256 = "0"
sheets = ["Blad1", "Blad2"]
guesses = { Blad2 = "" }
"""


def test_a_job_as_this_release_stores_it(cli):
    Path("job/files/2").mkdir(parents=True)
    write("job/job.toml", VERSION_2)
    rows = [["wie", "waar", "hoeveel", "stand"], ["Farm", "Nowhere", 40, "open"], ["Mill", at(1, 1), 1, "klaar"]]
    workbook("job/files/book.xlsx", Blad1=rows, Blad2=[[1, 2], [3, 4]])
    write("job/files/shut.csv", "place\nElm Street\n")
    shutil.copy(lists()[0], "job/files")
    town(name="job/files/town.osm")
    water("job/files/2/depth.tif", [(2, 0)], depth=80)
    (load,) = cli("dispatch --job job --json").json["shipments"]
    assert (load["demand"], load["amount"], round(load["routes"][0]["length_m"], -1)) == ("Farm", 40, 900)
    with opened() as officer:
        assert officer.status["undecided"] == ["book.xlsx [Blad2]"]
        assert officer.read("demand")["summary"] == "1 site that needs 40 l"


def test_a_new_job_has_nothing_of_the_old_one_which_can_be_taken_up_again(officer, cli):
    send_the_tour(officer.client)
    officer.client.post("/api/closures", json={"edge": "2-3-0"})
    old_layout = officer.status["layout"]
    officer.do("another")
    assert (officer.uses, officer.page["lying"], officer.client.get("/").url.path) == ({}, [], "/setup")
    officer.add(town(), *lists())
    officer.go_to_the_desk()
    assert (officer.client.get("/api/shipments").json(), officer.route_length()) == ([], 500)
    assert officer.client.get("/api/status").json()["warnings"] == [] and officer.status["layout"] != old_layout
    (old,) = officer.page["earlier"]
    assert "sent" in [row["type"] for row in cli(f"log --json --job job/{old['name']}.toml").json]
    assert officer.do("another", name="../job")["refusals"]
    officer.do("another", name=old["name"])
    assert (len(officer.client.get("/api/shipments").json()), officer.route_length()) == (1, 700)
    assert ["depth.tif" in each["files"] for each in officer.page["earlier"]] == [False]


@pytest.mark.parametrize("has_shelters", [False, True])
def test_the_page_asks_for_the_weights_that_the_fleet_needs(cli, has_shelters):
    write("depots.csv", f'name,position,Water (l),Blankets,Rice (kg)\nStore,"{at(0, 0)}",900,90,90\n')
    write("needs.csv", f'name,position,Water (l),Blankets,Rice (kg)\nSchool,"{at(5, 0)}",100,20,10\n')
    write("vehicles.csv", "name,depot,vehicle,capacity,shift_h\nVan,Store,car,150 kg,8\n")

    def loads_with(blanket_kg):
        work = officer.do("change", change={"kind": "weights", "kg": [["Water", "1"], ["Blankets", blanket_kg]]})
        assert work["refusals"] == [] and officer.page["job"]["is_usable"]
        return cli("dispatch --job job --json").json["totals"]["departures"]

    with opened() as officer:
        officer.add(town(), "depots.csv", "needs.csv", "vehicles.csv", *people()[1:2] * has_shelters)
        job = officer.page["job"]
        assert [(each["item"], each["unit"]) for each in job["weights"]] == [("Water", "l"), ("Blankets", "")]
        assert (job["problems"], job["problem_count"], job["is_usable"]) == ([], 1, False)
        assert "no number" in officer.do("change", change={"kind": "weights", "kg": [["Water", "0"]]})["refusals"][0]
        assert (loads_with("2"), loads_with("2,5")) == (1, 2)
        assert [each["kg"] for each in officer.page["job"]["weights"]] == ["1", "2.5"]
        officer.go_to_the_desk()
        (tour,) = officer.client.get("/api/allocation").json()["tours"]
        assert sum(bool(stop["loaded"]) for stop in tour["stops"]) == 2
