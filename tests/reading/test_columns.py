"""One way to read every kind of list: each column is read, or named as unread."""

import json
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas
import pytest
import relief
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples
from support import across, geojson, geotiff, graphml, lonlat, planner, square, write

import floodroute as fr
from floodroute.closures.load import load_closures
from floodroute.options.inputs import ClosureOptions

LON, LAT = (round(each, 6) for each in lonlat(1000, 0))
HERE, MIDDLE, NORTH = (
    ",".join(f"{each:.6f}" for each in lonlat(*spot)[::-1]) for spot in ((1000, 0), (500, 0), (500, 500))
)
DISPATCH = "dispatch --network roads.graphml -k 1 --json --supply depots.csv --demand sites.csv"


@pytest.fixture(autouse=True)
def town():
    graphml(square()), write("depots.csv", "name,node,amount\nStore,1,100\n")


def sent(text, name="sites.csv", **options):
    """Each site's load, and the warnings."""
    result = planner(square()).dispatch("depots.csv", write(name, text), k=1, **options)
    return {each["demand"]: each["amount"] for each in result.to_dict()["shipments"]}, " ".join(result.warnings)


def counted(text, facilities=(1,), name="people.csv", **options):
    people = write(name, text) if isinstance(text, str) else text
    result = planner(square()).access(people, facilities, **options)
    return result.to_dict()["totals"]["people"], " ".join(result.warnings)


def wet(path, **options):
    """The depth on the direct road, whether a car gets through, and the warnings."""
    result = fr.Planner(fr.Network.from_networkx(square()), fr.load_flood(path, **options)).overlay()
    road = result.to_geodataframe().iloc[0]
    return road.max_depth_m, road.passable, " ".join(result.warnings)


@pytest.mark.parametrize(
    "header",
    [
        "nombre,latitud,longitud,cantidad,prioridad",
        "Nome do abrigo,Latitude,Longitude,Quantidade necessária,Prioridade",
        "Nom du site,latitude,longitude,Quantité,Priorité",
        "nama_posko,lintang,bujur,jumlah_kebutuhan,prioritas",
        "安置点名称,北纬,东经,需求数量,优先级",
        "避難所名,緯度,経度,必要数,優先度",
        "Title,Location.lat,Location.lon,Amount requested,Urgency",
        "site/name,site/_gps_latitude,site/_gps_longitude,needs/amount,needs/priority",
        "a,b,c,d,e\n#loc +name,#geo+lat,#geo+lon,#item+num,#priority",
        "#loc+name,#geo+lat,#geo+lon,#item+qty,#severity",
    ],
)
def test_common_headers(header):
    assert sent(f"{header}\nShop,{MIDDLE},80,1\nSchool,{HERE},70,2\n") == ({"Shop": 30, "School": 70}, "")


@pytest.mark.parametrize(
    "header", ["Profundidad (cm)", "altura da água cm", "Hauteur d'eau (cm)", "ketinggian_air_cm", "浸水深(cm)"]
)
def test_common_headers_of_depths(header):
    assert wet(write("f.csv", f"lat,lon,{header}\n{MIDDLE},25\n"), radius=50) == (0.25, True, "")


def test_the_exports_of_forms_and_their_apis():
    kobo = "start;name;GPS;_GPS_latitude;_GPS_longitude;_GPS_altitude;amount;_id;_status\n"
    kobo += f"2024-05-01T10:00;School;{LAT} {LON} 0 5;{LAT};{LON};0;40;9;submitted\n"
    odk = "SubmissionDate,site-name,site-Latitude,site-Longitude,site-Accuracy,amount,KEY\n"
    odk += f"2024-05-01T10:00Z,School,{LAT},{LON},4,40,uuid:1\n"
    assert (
        sent(kobo)
        == sent(odk)
        == sent(f"name,where is it,amount\nSchool,{LAT} {LON} 12.0 4.5,40\n")
        == ({"School": 40}, "")
    )
    answers = {"count": 1, "next": None, "results": [{"name": "School", "amount": "40", "_geolocation": [LAT, LON]}]}
    odata = {"value": [{"name": "School", "amount": 40, "gps": {"type": "Point", "coordinates": [LON, LAT, 3]}}]}
    assert sent(json.dumps(answers), "a.json") == sent(json.dumps(odata), "a.json") == ({"School": 40}, "")
    corners = (lonlat(*each)[::-1] for each in ((400, -50), (600, -50), (600, 50), (400, 50), (400, -50)))
    assert (
        wet(write("f.csv", "depth_m,area\n0.2," + ";".join(f"{lat} {lon} 0 0" for lat, lon in corners) + "\n"))[0]
        == 0.2
    )


def test_one_line_says_what_was_read_as_what(cli):
    write("sites.csv", f"Nombre,lat,lon,cantidad,Teléfono,zip\nSchool,{HERE},40,555,9\n")
    line = (
        "sites.csv: lat from 'lat'; lon from 'lon'; name from 'Nombre'; amount from 'cantidad'; contact from "
        "'Teléfono'; not read: 'zip'."
    )
    assert line in cli(DISPATCH).json["notes"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("item", "rice"),
        ("status", "delivered"),
        ("date", "2024-05-01"),
        ("kolejnosc", "3"),
        ("home_lat,home_lon", "1.5,2.5"),
    ],
)
def test_a_column_that_may_matter_is_named_until_the_user_has_spoken(header, cells):
    text = f"name,lat,lon,amount,{header}\nSchool,{HERE},40,{cells}\n"
    assert header.split(",")[0] in sent(text)[1]
    assert sent(text, column=[f"ignore={each}" for each in header.split(",")]) == ({"School": 40}, "")


def test_a_refusal_shows_the_option_that_mends_it(cli):
    write("sites.csv", f"Bedarf\nOrt,Breite Nord,Ost,demand,stock\nSchule,{HERE},40,5\n")
    assert "--column sites.csv:lat=HEADER --column sites.csv:lon=HEADER" in cli(DISPATCH).err
    place = ["--column", "sites.csv:lat=breite nord", "--column", "sites.csv:lon=Ost", "--column", "*es.csv:name=Ort"]
    assert "demand, stock. Name one, as in --column sites.csv:amount=demand" in cli(DISPATCH, *place).err
    (shipment,) = cli(DISPATCH, *place, "--column", "sites.csv:amount=demand").json["shipments"]
    assert (shipment["demand"], shipment["amount"]) == ("Schule", 40)


@pytest.mark.parametrize(
    ("option", "said"),
    [
        ("--column=site.csv:name=x", "site.csv', which is not among its files"),
        ("--column=sites.csv:depth=name", "knows no role 'depth'"),
        ("--column=sites.csv:name=x", "no column 'x', which --column names"),
        ("--column=name", "Write it like --column"),
        ("--where=sites.csv:name=Scool", "whose values are: School"),
        ("--where=roads.graphml:name=x", "is no table"),
    ],
)
def test_a_mistaken_option_is_refused(cli, option, said):
    write("sites.csv", "name,node\nSchool,2\n")
    run = cli(DISPATCH, option)
    assert run.code == 2 and said in run.err


def test_where_keeps_rows_of_every_kind_of_file(cli):
    text = f"name,lat,lon,amount,state\nA,{HERE},5,Open\nB,{HERE},5,done\nC,{HERE},5,\n"
    assert (
        sent(text, where={"sites.csv": {"state": ["open", ""]}})
        == sent(text, where="sites.csv:state!=DONE")
        == ({"A": 5, "C": 5}, "")
    )
    wards = geojson(
        "wards.geojson", (across(400, 600), {"affected": 0}), (shapely.box(400, 450, 600, 550), {"affected": 1})
    )
    assert not wet(wards, depth=1)[1] and 'where="wards.geojson:affected=' in wet(wards, depth=1)[2]
    assert wet(wards, depth=1, where="affected=1") == (0, True, "")
    write("fords.csv", f"lat,lon,status\n{MIDDLE},Open\n{NORTH},Closed\n")
    plan = "plan --origin 1 --dest 2 --json --network roads.graphml --close fords.csv"
    assert "column status (Open, Closed) was not read" in cli(plan).err and cli(plan).code == 3
    assert cli(plan, "--where", "fords.csv:status=closed").json["routes"][0]["nodes"] == ["1", "2"]
    write("edges.csv", "a,b,length,grade\n1,2,10,x\n1,3,10,y\n3,2,10,y\n")
    network = fr.load_network("edges.csv", column={"edges.csv": {"u": "a", "v": "b"}}, where="edges.csv:grade=y")
    assert fr.Planner(network).plan(1, 2).routes[0].nodes == [1, 3, 2]


def test_a_scenario_has_the_same_options(cli):
    write("sites.csv", "name,node,ile,stan\nA,2,5,x\nB,3,7,y\n")
    write(
        "s.toml",
        """version = 1
        network = { file = "roads.graphml" }
        floods = [{ name = "dry" }]
        outputs = { each_case = "json" }
        search = { speed_factor = 0.5 }
        [sites]
        supply = "depots.csv"
        demand = "sites.csv"
        column = "sites.csv:amount=ile"
        where = ["sites.csv:stan=y"]""",
    )
    assert cli("run s.toml").code == 0
    (shipment,) = json.loads(Path("results/dry-car.json").read_bytes())["shipments"]
    assert (shipment["amount"], round(shipment["time_s"])) == (7, 100)


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Households,Total individuals,People with disabilities", "100,500,12"),
        ("Capacity (people),Evacuees", "900,500"),
        ("pop_density,Población,Población femenina mujeres", "9,500,260"),
        ("jumlah_kk,jumlah_jiwa", "100,500"),
        ("収容人数,避難者数", "900,500"),
        ("idn_general_2020", "500"),
    ],
)
def test_the_head_count_is_no_part_and_no_capacity(header, cells):
    assert counted(f"name,lat,lon,{header}\nCamp,{HERE},{cells}\n")[0] == 500


@pytest.mark.parametrize("header", ["People with disabilities,TOTAL", "POP_SQMI,x", "residents,evacuees", "ludnosc,x"])
def test_a_head_count_in_doubt_is_asked_for(header):
    text = f"name,lat,lon,{header}\nCamp,{HERE},12,500\n"
    with pytest.raises(fr.InputError, match=r'column="people\.csv:people=.*`people_column`'):
        counted(text)
    assert [counted(text, column=f"people={each}")[0] for each in (header.split(",")[1], "")] == [500, 1]


def test_dots_for_thousands():
    total, said = counted(f"name;lat;lon;população\nA;{LAT};{LON};1.200\nB;{LAT};{LON};850\n")
    assert total == 2050 and "1.200 in column população" in said
    assert counted(f"lat,lon,people\n{HERE},1.25\n{HERE},1.755\n") == (3.005, "")
    assert "1.200 in column amount" in sent(f"name,lat,lon,amount\nA,{HERE},1.200\n")[1]


def test_snapshots_of_a_place_are_not_summed_but_requests_are():
    rows = f"\nCamp,{HERE},2024-02-01,40\nCamp,{HERE},2024-01-01,30\nHall,{MIDDLE},2024-01-01,5\n"
    total, said = counted("name,lat,lon,date,people" + rows)
    assert total == 45 and "only the latest" in said
    day_first = rows.replace("2024-02-01", "13/02/2024").replace("2024-01-01", "01/01/2024")
    assert counted("name,lat,lon,date,people" + day_first + "Lost,,,,1\n")[0] == 45
    assert counted("name,lat,lon,date,people" + rows, column="ignore=date")[0] == 75
    loads, said = sent("name,lat,lon,date,amount" + rows)
    assert sum(loads.values()) == 75 and 'where="sites.csv:date=2024-02-01"' in said
    write("depots.csv", "name,node,date,stock\nStore,1,2024-01-01,90\nStore,1,2024-01-02,20\n")
    assert sent(f"name,lat,lon,amount\nA,{HERE},100\n")[0] == {"A": 20}


def test_a_facility_that_is_shut_or_of_another_kind():
    def facilities(header, first, second, **options):
        path = write("care.csv", f"name,node,{header}\nWest,1,{first}\nEast,2,{second}\n")
        result = planner(square()).access([4], path, **options)
        return [each["name"] for each in result.to_dict()["facilities"]], " ".join(result.warnings)

    for cells in (
        ("operational_status", "operational", "non_operational"),
        ("Functional", "yes", "no"),
        ("estado", "", "Cerrado"),
    ):
        names, said = facilities(*cells)
        assert names == ["West"] and "East are left out" in said
    assert "amenity (hospital, pharmacy)" in facilities("amenity", "hospital", "pharmacy")[1]
    assert facilities("amenity", "hospital", "pharmacy", where="amenity=hospital") == (["West"], "")
    assert (
        facilities("status", "open", "open") == (["West", "East"], "") and "capacity" in facilities("capacity", 5, 9)[1]
    )


def test_a_raster_of_densities_or_with_an_undeclared_fill():
    with pytest.raises(fr.InputError, match="seems to hold a density"):
        counted(geotiff("people.tif", np.full((5, 10), 15000), 0, 500))
    total, said = counted(geotiff("people.tif", [[10, 65535, 20]], 0, 50, dtype="uint16"))
    assert total == 30 and "65,535" in said
    assert counted(geotiff("people.tif", [[240, 255, 20]], 0, 50)) == (515, "")


def test_reports_without_a_depth_can_be_given_one():
    path = write("f.csv", f"lat,lon,depth_cm\n{MIDDLE},\n{NORTH},80\n")
    assert wet(path, radius=50)[:2] == (0, False)
    depth, is_open, said = wet(path, radius=50, depth=0.2)
    assert (depth, is_open) == (0.2, True) and "1 report gives no depth" in said and "not used" not in said
    extent = geojson("e.geojson", (shapely.box(400, 450, 600, 550), {}))
    assert [wet([path, extent], radius=50, depth=each)[1] for each in (0.2, [1, "f.csv:0.2"])] == [False, True]
    assert not wet(write("f.csv", f"lat,lon,depth_cm\n{MIDDLE},waist deep\n{NORTH},80\n"), radius=50, depth=0.2)[1]


def test_an_expiry_in_either_order_holds_until_both_have_passed():
    def is_open(date):
        closures = write("c.csv", f"lat,lon,expires\n{MIDDLE},{date}\n")
        network, now = fr.Network.from_networkx(square()), datetime(2024, 5, 1, tzinfo=UTC).timestamp()
        return load_closures(ClosureOptions(close=[closures]), network, now).is_empty

    assert list(map(is_open, ["03/04/2024", "13/04/2024", "03/06/2024", "06/03/2024"])) == [True, True, False, False]


def test_a_citys_reports_over_one_district():
    far = "".join(f"{LAT + 0.1 * step},{LON},50\n" for step in (-1, 1, 2))
    assert wet(write("f.csv", f"lat,lon,depth_cm\n{MIDDLE},25\n{far}"), radius=50)[0] == 0.25
    with pytest.raises(fr.InputError, match="outside the network"):
        wet(write("f.csv", f"lat,lon,depth_cm\n{far}"), radius=50)


def test_contacts_and_notes_reach_sheets_and_gis_files_as_text():
    text = "name,node,amount,Phone,Notes\nSchool,2,60,=1+1,<b>Side gate\nFarm,3,60,,Dog\n"
    result = planner(square()).dispatch("depots.csv", write("sites.csv", text), k=1)
    result.save("sheets.html", sheet=True), result.save("routes.csv")
    assert "School – Phone: =1+1 · Notes: &lt;b&gt;Side gate" in Path("sheets.html").read_text("utf-8")
    assert "'=1+1" in Path("routes.csv").read_text("utf-8") and result.to_geodataframe("unmet").Notes.tolist() == [
        "<b>Side gate"
    ]
    relief.lay_out(), relief.relist("sites.csv", text)
    with relief.start() as client:
        assert "Side gate" in client.get(f"/page/shipments/{relief.send(client).json()['id']}/sheet").text


def _positions(*spots):
    return dict(zip(("lon", "lat"), np.round([lonlat(*each) for each in spots], 6).T.tolist(), strict=True))


def _two(values):
    return st.lists(values, min_size=2, max_size=2)


def _answer_of_dispatch(role):
    def answer(frame):
        others = {"supply": "depots.csv", "demand": write("need.csv", "name,node,amount\nSchool,2,500\n")}
        result = planner(square()).dispatch(**others | {role: frame}, k=1)
        return [(each["supply"], each["demand"], each["amount"]) for each in result.to_dict()["shipments"]], result

    return answer


def _answer_of_access(role):
    def answer(frame):
        result = planner(square()).access(**{"people": [4], "facilities": [1]} | {role: frame})
        return result.to_geodataframe()[["name", "people", "facility"]].to_numpy().tolist(), result

    return answer


def _answer_of_roads(make):
    def answer(frame):
        result = make(fr.Network.from_networkx(square(name="Mill Lane")), frame).overlay(at="2021-07-20T12:00Z")
        return result.to_geodataframe()[["max_depth_m", "wet_length_m", "passable"]].to_numpy().tolist(), result

    return answer


_PLACES = {"name": st.just(["Hall", "Barn"])} | {
    name: st.just(cells) for name, cells in _positions((1000, 0), (0, 500)).items()
}
_ON_ROADS = {name: st.just(cells) for name, cells in _positions((500, 0), (500, 500)).items()}
_TIMES = _two(st.sampled_from(["2021-07-20T10:00Z", "2021-07-20T14:00Z", "2021-07-20T15:00Z"]))
_AMOUNTS = {"amount": _two(st.integers(0, 200)), "unit": _two(st.sampled_from(["kg", "t"]))}
LISTS = {
    "sites": (
        _answer_of_dispatch("demand"),
        _PLACES | _AMOUNTS | {"priority": _two(st.integers(0, 90)) | _two(st.sampled_from(["low", "alta", "P1"]))},
    ),
    "depots": (_answer_of_dispatch("supply"), {"name": _PLACES["name"], "node": st.just([1, 3])} | _AMOUNTS),
    "people": (
        _answer_of_access("people"),
        {name: cells.map(lambda own: own[:1] * 2) for name, cells in _PLACES.items()}
        | {"people": _two(st.integers(1, 900)), "date": _TIMES},
    ),
    "facilities": (
        _answer_of_access("facilities"),
        _PLACES
        | {"status": st.permutations(["open", "closed"]), "kind": _two(st.sampled_from(["hospital", "pharmacy"]))},
    ),
    "reports": (
        _answer_of_roads(lambda network, frame: fr.Planner(network, fr.load_flood(frame, radius=30, depth=1))),
        _ON_ROADS
        | {
            "depth": _two(st.floats(0.05, 2).map(lambda depth: round(depth, 2))),
            "unit": _two(st.sampled_from(["m", "ft"])),
        }
        | {"radius": _two(st.integers(10, 200)), "time": _TIMES},
    ),
    "closures": (
        _answer_of_roads(lambda network, frame: fr.Planner(network, close=frame)),
        _ON_ROADS
        | {"kind": _two(st.sampled_from(["closure", "depth"])), "depth_m": _two(st.sampled_from([0.1, 0.9]))}
        | {"radius_m": _two(st.integers(10, 600)), "expires": _two(st.sampled_from(["2001-01-01", "2999-01-01"]))},
    ),
    "closures by name and by edge": (
        _answer_of_roads(lambda network, frame: fr.Planner(network, close=frame)),
        {"place": st.just(["Mill Lane", "", ""]), "edge": st.just(["", "3-4-0", "1-3-0"])},
    ),
}


@pytest.mark.parametrize("kind", LISTS)
@settings(max_examples=examples(50))
@given(data=st.data())
def test_a_column_renamed_to_nonsense_changes_nothing_or_is_named(kind, data):
    answer, columns = LISTS[kind]
    frame = pandas.DataFrame(data.draw(st.fixed_dictionaries(columns)))
    column, nonsense = (
        data.draw(st.sampled_from(list(frame))),
        "zq" + data.draw(st.text("bjkqvwxz", min_size=2, max_size=5)),
    )
    frame.to_csv("list.csv", index=False)
    expected, _ = answer(Path("list.csv"))
    frame.rename(columns={column: nonsense}).to_csv("list.csv", index=False)
    try:
        found, result = answer(Path("list.csv"))
    except fr.InputError as refusal:
        assert nonsense in str(refusal)
    else:
        assert found == expected or nonsense in " ".join(result.warnings)
