"""What the set-up page takes each file to be, and that a bad one leaves the job as it was."""

import io
import re
import zipfile
from itertools import permutations
from pathlib import Path

import geopandas
import numpy as np
import openpyxl
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from jobs import at, contents, lists, opened, town, water, workbook
from support import PLANE, geojson, geotiff, line, write

from floodroute.errors import InputError
from floodroute.job_folder import incoming
from floodroute.job_folder.recognising import recognise
from floodroute.options.columns import Choice, TableOptions, choices_of
from floodroute.options.per_file import split_scope
from floodroute.output.blank_workbook import blank_workbook
from floodroute.reading.list_forms import FORMS
from floodroute.scenarios.situation import DEMO_CITY

POND = shapely.box(150, -50, 250, 50)
ROAD = line((0, 0), (100, 0))


@pytest.mark.parametrize(
    ("make", "use", "is_sure"),
    [
        (town, "roads", True),
        (lambda: town(name="export.xml"), "roads", True),
        (lambda: write("a.csv", "u,v,length\n1,2,5\n"), "roads", True),
        (lambda: write("nodes.csv", "id,x,y\n1,2,5\n"), "nodes", True),
        (lambda: geojson("a.geojson", (ROAD, {"highway": "primary"})), "roads", True),
        (lambda: geojson("a.geojson", *[(ROAD, {})] * 60), "roads", False),
        (lambda: geojson("a.geojson", (ROAD, {})), "closures", False),
        (lambda: geojson("closed_roads.geojson", (ROAD, {"highway": "primary"})), "closures", True),
        (lambda: geojson("flooded_roads.geojson", (ROAD, {"highway": "primary"})), "water", False),
        (lambda: geojson("flooded_streets.geojson", *[(ROAD, {"highway": "primary"})] * 60), "water", False),
        (lambda: write("a.csv", "edge,note\n1-2-0,Tree\n"), "closures", False),
        (lambda: write("a.csv", "road,from,to\nOak Street,Elm Avenue,Ash Avenue\n"), "closures", False),
        (lambda: geojson("a.geojson", (POND, {"depth_m": 1})), "water", True),
        (lambda: geojson("a.geojson", (POND, {})), "water", False),
        (lambda: geojson("a.geojson", (POND, {"population": 100})), "people", True),
        (water, "water", True),
        (lambda: water("run7.tif"), "water", False),
        (lambda: water("dem.tif"), "terrain", True),
        (lambda: water("flood_on_dem.tif"), "water", True),
        (lambda: water("ahn4.tif"), "terrain", False),
        (lambda: water("velocity.tif"), "current", True),
        (lambda: water("pop_2020.tif"), "people", False),
        (lambda: geotiff("a.tif", [[1]], crs=None), "water", False),
        (lambda: write("a.csv", "lat,lon,depth_cm\n34.7,113.6,30\n"), "water", True),
        (lambda: write("a.csv", "station,lat,lon,level_m\nA,34.7,113.6,30\n"), "water", True),
        (lambda: write("a.csv", "name,place,stock\nA,B,3\n"), "supply", True),
        (lambda: write("a.csv", "name,place,need\nA,B,3\n"), "demand", True),
        (lambda: write("a.csv", "name,place,amount\nA,B,3\n"), "demand", False),
        (lambda: write("a.csv", "name,depot,payload\nA,B,3 t\n"), "fleet", True),
        (lambda: write("a.csv", "name,place,capacity\nA,B,300\n"), "shelters", True),
        (lambda: write("a.csv", "name,place,population\nA,B,300\n"), "people", True),
        (lambda: write("求救.csv", "地点,人数\nA,3\n", "gbk"), "rescues", True),
        (lambda: write("hospitals.csv", "name,place\nA,B\n"), "facilities", True),
        (lambda: write("a.csv", "name,place\nA,B\n"), "", False),
    ],
)
def test_what_a_file_is_taken_for(make, use, is_sure):
    assert [(each.use, each.is_sure) for each in recognise(make())] == [(use, is_sure)]


def test_the_demo_s_files_are_recognised_without_being_told():
    uses = {path.stem: recognise(path)[0].use for path in DEMO_CITY.parent.iterdir()}
    assert uses == {
        **dict.fromkeys(("buses", "crews", "fleet"), "fleet"),
        **dict.fromkeys(("depots", "stock"), "supply"),
        **dict.fromkeys(("needs", "sites"), "demand"),
        **dict.fromkeys(("homes", "people"), "people"),
        **dict.fromkeys(("reports", "storm"), "water"),
        **{
            "calls": "rescues",
            "city": "roads",
            "hospitals": "facilities",
            "shelters": "shelters",
            "terrain": "terrain",
        },
    }


def test_the_order_of_the_files_changes_nothing():
    files = [town(), water(wet=[(2, 0)]), lists()[1]]
    told = []
    for number, order in enumerate(permutations(files)):
        with opened(f"job{number}") as officer:
            for path in order:
                officer.add(path)
                assert officer.client.get("/page/job/drawing").status_code == 200, "each is drawn at once"
            told.append({each["option"]: each["summary"] for each in officer.page["job"]["inputs"]})
    assert told == [told[0]] * 6
    assert told[0]["flood"] == "water on 3 roads, of which 3 are closed to the car"
    assert told[0]["demand"] == "2 sites that need 70 l"


def test_every_sheet_of_the_filled_in_workbook_is_used_with_no_choice_and_no_warning():
    book = openpyxl.load_workbook(io.BytesIO(blank_workbook()))
    for form in FORMS:
        examples = [[column.examples[row] for column in form.columns] for row in (0, 1)]
        for row, cells in enumerate(examples):
            cells[0] = cells[0].removeprefix("(example) ")
            for number, column in enumerate(form.columns):
                if column.header == "Place":
                    cells[number] = at(1.5, 2) if form.sheet == "Depots" else at(3.5, row)
            book[form.sheet].append(cells)
    book.save("lists.xlsx")
    with opened() as officer:
        officer.add(town(), "lists.xlsx")
        job = officer.page["job"]
        assert [(part["use"], part["guess"]) for part in job["parts"]] == [
            (use, None)
            for use in (
                "supply",
                "demand",
                "fleet",
                "shelters",
                "people",
                "rescues",
                "exits",
                "facilities",
                "water",
                "closures",
                "roads",
            )
        ]
        assert [text for each in (job, *job["inputs"]) for text in each["problems"] + each["warnings"]] == []
        unread = [
            column["header"]
            for each in job["inputs"]
            for table in each["tables"]
            for column in table["columns"]
            if not column["role"]
        ]
        assert unread == []
        assert officer.read("demand")["summary"] == "2 sites that need 600 l water, 200 pieces blankets"
        officer.go_to_the_desk()


def test_the_blank_workbook_itself_adds_nothing():
    Path("blank.xlsx").write_bytes(blank_workbook())
    with opened() as officer:
        assert officer.add("blank.xlsx")["refusals"] == [
            "blank.xlsx holds no list. Fill it in, save it, and add it again."
        ]
        assert contents("job") == {}


def shapefile(name="flood", depth=1.0):
    geopandas.GeoDataFrame({"depth_m": [depth]}, geometry=[POND], crs=PLANE).to_file(f"{name}.shp")
    return [f"{name}.{ending}" for ending in ("shp", "shx", "dbf", "prj")]


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 2, 1, 0), (2, 0, 3, 1)])
def test_the_parts_of_a_shapefile_come_one_by_one(order):
    parts = shapefile()
    with opened() as officer:
        officer.add(town())
        for number in order:
            assert officer.add(parts[number])["refusals"] == []
        assert officer.uses == {"town.osm": "roads", "flood.shp": "water"}
        assert officer.read("flood")["summary"] == "water on 3 roads, of which 3 are closed to the car"
        assert not officer.status["has_a_draft"]


def test_a_new_main_file_does_not_take_the_depths_of_the_old_one():
    with opened() as officer:
        officer.add(town(), *shapefile(depth=0.1))
        officer.go_to_the_desk()
        parts = shapefile(depth=2.0)
        officer.add(parts[0])
        assert officer.part("flood.shp")["waits_for"] == "Add its other parts too: .shx .dbf."
        assert officer.status["has_changes_to_apply"] and officer.route_length() == 500
        officer.add(*parts[1:])
        assert officer.route_length() == 700


def zip_bomb():
    with zipfile.ZipFile("bomb.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(40 << 20))
    return "bomb.xlsx"


def zip_that_climbs():
    with zipfile.ZipFile("up.zip", "w") as archive:
        archive.writestr("../../climbed.csv", "name\n")
    return "up.zip"


def mosaic_of_a_file_outside():
    tile = water("outside.tif").resolve()
    source = f"<SimpleSource><SourceFilename>{tile}</SourceFilename><SourceBand>1</SourceBand></SimpleSource>"
    return write(
        "depth.vrt",
        f'<VRTDataset rasterXSize="6" rasterYSize="6"><VRTRasterBand band="1">{source}</VRTRasterBand></VRTDataset>',
    )


def cut_short(path):
    Path(path).write_bytes(Path(path).read_bytes()[:150])
    return path


@pytest.mark.parametrize(
    ("make", "phrase"),
    [
        (zip_bomb, "would unpack"),
        (zip_that_climbs, "holds no shapefile"),
        (mosaic_of_a_file_outside, "in or under its own folder"),
        (lambda: write("photo.jpg", "x"), "is a picture"),
        (lambda: write("job.toml", "version = 2"), "does not read .toml"),
        (lambda: write("needs.csv", ""), "is empty"),
        (lambda: cut_short(water()), "cannot be read"),
        (lambda: cut_short(town()), "cannot be read"),
        (lambda: cut_short(workbook("lists.xlsx", A=[[1, 2], [3, 4]])), "cannot be read"),
    ],
)
def test_a_bad_file_leaves_the_job_as_it_was(make, phrase):
    with opened() as officer:
        officer.add(town(), water(), *lists())
        before = contents("job")
        bad = make()
        (refusal,) = officer.add(bad)["refusals"]
        assert phrase in refusal and Path(bad).name in refusal
        assert contents("job") == before
        assert not list(Path().rglob("climbed.csv"))


def test_one_bad_file_does_not_keep_out_the_good_ones_beside_it():
    with opened() as officer:
        assert len(officer.add(town(), write("photo.jpg", "x"))["refusals"]) == 1
        assert set(contents("job")) == {"job.toml", "files/town.osm"}


@pytest.mark.parametrize(
    "name", ["../job.toml", "..", "..\\..\\x.csv", "/tmp/x.csv", "C:\\x.csv", "a/../../x.csv", "x\0.csv", "", ". ."]
)
def test_a_name_that_is_a_path_is_refused(name):
    with opened() as officer:
        answer = officer.client.put("/page/job/upload", params={"batch": "0" * 16, "name": name}, content=b"a,b\n")
        assert answer.status_code == 422 and "is not the name of a file" in answer.json()["detail"]
        assert [path for path in Path().rglob("*") if path.is_file()] == []


@pytest.mark.parametrize("batch", ["..", "../files", ""])
def test_a_batch_cannot_name_another_folder(batch):
    with opened() as officer:
        officer.add(town())
        before = contents("job")
        query = {"batch": batch, "name": "x.csv"}
        answers = [
            officer.client.request(method, "/page/job/upload", params=query, content=b"a")
            for method in ("PUT", "DELETE")
        ]
        assert [each.status_code for each in answers] == [422, 422] and contents("job") == before


@given(st.text(min_size=1, max_size=150) | st.sampled_from(["CON", "nul.tar", "a=b", "x[1]", "Com1 ", "水" * 120]))
def test_any_name_is_refused_or_fit_for_windows_and_for_an_option(stem):
    try:
        name = incoming.safe_name(f"{stem}.csv")
    except InputError:
        assert re.search(r"[/\\\x00-\x1f\x7f-\x9f\ud800-\udfff]", stem)
        return
    assert not re.search(r'[<>:"/\\|?*\x00-\x1f]', name) and len(name.encode()) <= 255
    assert name.split(".")[0].strip().upper() not in {"CON", "PRN", "AUX", "NUL", "COM1", "LPT1"}
    assert name.endswith(".csv") and not name.startswith(".")
    choice = Choice("column", name, "amount", "A=B", sheet="Day 1")
    assert choices_of(TableOptions(column=[choice.text])) == [choice]
    assert split_scope(f"{name}:cm") == (name, "cm")


def test_a_file_over_the_limit_is_refused_before_it_is_stored(monkeypatch):
    monkeypatch.setattr(incoming, "MAX_FILE_BYTES", 1000)
    with opened() as officer:
        query = {"batch": officer.upload(write("small.csv", "a,b\n")), "name": "large.csv"}
        stated = officer.client.put("/page/job/upload", params=query, content=bytes(1001))
        unstated = officer.client.put("/page/job/upload", params=query, content=iter([bytes(1001)]))
        assert (stated.status_code, unstated.status_code) == (413, 411) and "over the limit" in stated.text
        assert contents("job") == {}


@pytest.mark.parametrize(
    ("answer", "told"),
    [({"kind": "use", "use": "demand"}, "3 sites that need 79 l"), ({"kind": "supersede"}, "1 site that needs 9 l")],
)
def test_a_second_list_of_needs_waits_for_a_word_and_is_never_dropped_in_silence(answer, told):
    with opened() as officer:
        officer.add(town(), *lists())
        officer.add(write("south.csv", f'name,position,need (l)\nMill,"{at(3, 3)}",9\n'))
        assert (officer.part("south.csv")["rival"], officer.status["undecided"]) == ("needs.csv", ["south.csv"])
        officer.change("south.csv", **answer)
        assert (officer.read("demand")["summary"], officer.status["undecided"]) == (told, [])


def test_given_places_outlast_a_change_of_names_a_pause_and_a_file_under_another_name():
    def book(name, sheet):
        rows = [["wie", "Address", "Need (l)"], ["School", at(5, 0), 30], ["Farm", "Nowhere 3", 40]]
        return workbook(name, **{sheet: rows})

    def sites():
        points = officer.client.get("/page/job/drawing").json()["points"]
        assert officer.read("demand")["summary"] == "2 sites that need 70 l"
        return [point["row"].split(" / ")[0] for point in points if point["is_by_hand"]]

    with opened() as officer:
        officer.add(town(), book("a.xlsx", "Monday"))
        officer.change("a.xlsx [Monday]", "place", row="Nowhere 3", place=at(1, 1))
        assert sites() == ["Nowhere 3"]
        officer.change("a.xlsx [Monday]", "role", header="wie", role="name")
        assert sites() == ["Farm"]
        officer.change("a.xlsx [Monday]", "use", use="")
        officer.change("a.xlsx [Monday]", "use", use="demand")
        assert sites() == ["Farm"]
        officer.add(book("a (2).xlsx", "Tuesday"))
        officer.change("a (2).xlsx [Tuesday]", "supersede")
        assert sites() == ["Farm"] and list(officer.uses) == ["town.osm", "a (2).xlsx [Tuesday]"]


def test_two_sheets_of_needs_both_count():
    header = ["name", "position", "need (l)"]
    book = workbook(
        "b.xlsx", North=[header, ["A", at(1, 1), 5]], South=[header, ["B", at(2, 2), 6]], Notes=[["Ring Ann first."]]
    )
    with opened() as officer:
        officer.add(town(), book)
        assert officer.read("demand")["summary"] == "2 sites that need 11 l"
        officer.change("b.xlsx [North]", "use", use="")
        assert officer.read("demand")["summary"] == "1 site that needs 6 l"


def test_a_newer_version_of_a_list_keeps_its_choices_and_the_same_one_changes_nothing():
    def needs(amount):
        return write("wanted.csv", f'wie,waar,A,B\nSchool,"{at(5, 0)}",1,{amount}\nFarm,Nowhere,1,2\n')

    with opened() as officer:
        officer.add(town(), needs(30))
        officer.change("wanted.csv", "use", use="demand")
        for header, role in (("wie", "name"), ("waar", "place"), ("B", "amount"), ("A", "ignore")):
            officer.change("wanted.csv", "role", header=header, role=role)
        officer.change("wanted.csv", "place", row="Farm / Nowhere", place=at(1, 1))
        before = contents("job")
        assert officer.add("wanted.csv")["remarks"] == ["wanted.csv is in the job already, and has not changed."]
        assert contents("job") == before
        officer.add(needs(50))
        assert officer.read("demand")["summary"] == "2 sites that need 52"
        assert contents("job")["files/wanted.csv"] == before["files/wanted.csv"], "no copy is written over"


def test_another_forecast_does_not_inherit_the_unit_of_the_last():
    with opened() as officer:
        officer.add(town(), water("depth_a.tif", [(2, 0)], depth=2))
        officer.change("depth_a.tif", "setting", name="depth_unit", value="cm")
        assert officer.read("flood")["summary"].endswith("of which 0 are closed to the car")
        officer.add(water("depth_b.tif", [(2, 0)], depth=2), replaces=["depth_a.tif"])
        assert officer.read("flood")["summary"].endswith("of which 3 are closed to the car")


def test_a_problem_points_at_the_setting_that_mends_it():
    with opened() as officer:
        officer.add(town(), write("seen.csv", f'position,depth_cm\n"{at(2.5, 0)}",80\n'))
        flood = officer.read("flood")
        assert [each["name"] for each in flood["settings"][0]["settings"] if each["is_asked_for"]] == ["radius"]
        assert "“Reach of a report (m)”" in flood["problems"][0] and "--" not in flood["problems"][0]
        officer.change("seen.csv", "setting", name="radius", value="20,5")
        assert officer.read("flood")["summary"].endswith("water on 1 road, of which 1 are closed to the car")


def test_terrain_spreads_the_reports_and_can_be_taken_out_again():
    ground = geotiff(
        "dem.tif",
        np.tile([5, 5, 1, 5, 5, 5], (6, 1)).repeat(10, 0).repeat(10, 1) + 0.001 * np.arange(60),
        west=-50,
        north=550,
        size=10,
    )
    with opened() as officer:
        officer.add(town(), write("seen.csv", f'position,depth_cm,radius_m\n"{at(2, 0.5)}",80,10\n'))
        alone = officer.read("flood")["summary"]
        officer.add(ground)
        assert "water on 17 roads" in officer.read("flood")["summary"]
        officer.change("dem.tif", "remove")
        assert officer.read("flood")["summary"] == alone and not officer.status["has_a_draft"]


def test_files_that_lie_in_the_folder_are_offered_and_never_changed():
    Path("job").mkdir()
    own = [town(name="job/town.osm"), geojson("job/closures.geojson", (shapely.Point(250, 0), {}))]
    before = [path.read_bytes() for path in own]
    with opened() as officer:
        assert officer.page["lying"] == ["closures.geojson", "town.osm"]
        officer.do("lying")
        officer.go_to_the_desk()
        assert officer.client.post("/api/closures", json={"edge": "7-8-0"}).status_code == 201
        assert officer.page["lying"] == [] and officer.route_length() == 700
    assert [path.read_bytes() for path in own] == before


def test_every_row_with_a_bad_place_is_offered_once_and_its_label_moves_it():
    needs = f'name,position,need\nSchool,"{at(5, 0)}",3\nFar,"{at(60, 0)}",4\nBlank,,5\n'
    needs += f'Fine,"{at(1, 0)}",6\nBad,"{at(2, 0)}",x\n'
    closures = f'place\n"{at(2.5, 0)}"\n"{at(30, 30)}"\nElmstret\nOak Street & Elm Avenue\n'
    with opened() as officer:
        officer.add(town(), write("needs.csv", needs), write("closures.csv", closures))
        for option, file, numbers in (("demand", "needs.csv", [[3], [4]]), ("close", "closures.csv", [[3], [4]])):
            (table,) = officer.read(option)["tables"]
            assert [each["numbers"] for each in table["unplaced"]] == numbers
            assert not any("Skipped" in text for text in officer.read(option)["warnings"])
            for number, each in enumerate(table["unplaced"]):
                officer.change(file, "place", row=each["row"], place=at(3.5, 2 + number))
        assert [row["number"] for row in officer.read("demand")["tables"][0]["rows"] if row["problem"]] == [6]
        assert officer.read("close")["tables"][0]["problem_count"] == 0
        assert officer.read("close")["summary"] == "6 roads closed, 0 depth reports"


@pytest.mark.parametrize("order", [(0, 1), (1, 0)])
def test_a_guess_gives_way_to_a_file_that_says_what_it_is(order):
    files = [write("a.csv", f'name,position,amount\nStore,"{at(0, 0)}",500\n'), lists()[1]]
    with opened() as officer:
        for number in order:
            officer.add(files[number])
        assert officer.uses == {"a.csv": "supply", "needs.csv": "demand"}
        assert (officer.part("a.csv")["guess"], officer.part("needs.csv")["guess"]) == ("supply", None)
