"""Junctions, stretches, streets and addresses by name, in every kind of file.

North Street  5---6---7---8     Mill Lane, Kiln Lane, Ferry Lane and Quay Lane run south from 5, 6, 7 and 8
              |   |   |   |
South Street  1---2---3---4     Crescent leaves South Street at 3 and joins it again at 4
"""

import json
from pathlib import Path

import benchmark_names
import pandas
import pytest
from support import city, client_of, graphml, latlon, lonlat, osm, write

import floodroute as fr

NODES = {n + 1: (500 * (n % 4), 500 * (n // 4)) for n in range(8)} | {9: (1250, -300)}
ENGLISH = ("South Street", "North Street", "Mill Lane", "Kiln Lane", "Ferry Lane", "Quay Lane", "Crescent")
CHINESE = ("长安路", "永乐路", "春风街", "夏雨街", "和平街", "冬雪街", "月牙巷")


def town(names=ENGLISH):
    south, north, *lanes, crescent = names
    roads = [(n, n + 1, {"name": south, "ref": "B 12"}) for n in (1, 2, 3)] + [
        (n, n + 1, {"name": north}) for n in (5, 6, 7)
    ]
    roads += [(n, n + 4, {"name": lane}) for n, lane in enumerate(lanes, 1)]
    return fr.load_network(graphml(city(NODES, [*roads, (3, 9, {"name": crescent}), (9, 4, {"name": crescent})])))


def shut(planner):
    roads = planner.overlay().to_geodataframe()
    return sorted(tuple(sorted(pair)) for pair in roads[~roads.passable][["u", "v"]].to_numpy().tolist())


def closed(text, names=ENGLISH):
    return shut(fr.Planner(town(names), close=write("closed.csv", text)))


AT_2 = [(1, 2), (2, 3), (2, 6)]


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        *((text, AT_2) for text in ("South Street & Kiln Lane", "kiln ln / SOUTH ST", "South St at Kiln")),
        *((text, AT_2) for text in ("Corner of South Street and Kiln Lane", "B12 and Kiln Lane junction")),
        ("South Street from Mill Lane to Ferry Lane", [(1, 2), (2, 3)]),
        ("South Street between Ferry Lane and Kiln Lane", [(2, 3)]),
        ("South Street (Kiln Lane - Quay Lane)", [(2, 3), (3, 4)]),
        ("North Street", [(5, 6), (6, 7), (7, 8)]),
        ("B 12", [(1, 2), (2, 3), (3, 4)]),
        ("200 m north of South Street & Kiln Lane", [(2, 6)]),
    ],
)
def test_english_forms(place, expected):
    assert closed(f"location\n{place}\n") == expected


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        *(
            (text, AT_2)
            for text in ("长安路与夏雨街交叉口", "长安路夏雨街口", "夏雨街长安路口", "长安路、夏雨街交汇处附近")
        ),
        *((text, AT_2) for text in ("郑州市金水区长安路和夏雨街十字路口东北角", "长安路/夏雨街")),
        ("长安路和和平街交叉口", [(2, 3), (3, 4), (3, 7), (3, 9)]),
        *(
            (text, [(2, 3)])
            for text in ("长安路（夏雨街至和平街）", "长安路夏雨街至和平街段", "长安路（夏雨街—和平街段）")
        ),
        ("长安路从夏雨街到和平街", [(2, 3)]),
        ("长安路与夏雨街交叉口向东200米", [(2, 3)]),
    ],
)
def test_chinese_forms(place, expected):
    assert closed(f"序号,封闭路段\n1,{place}\n", CHINESE) == expected


def test_a_street_and_its_ends_in_columns_with_a_whole_street_last():
    text = "street,from,to\nSouth Street,Kiln Lane,Ferry Lane\nNorth Street,Quay Lane,\nMill Lane,,\n"
    assert closed(text) == [(1, 5), (2, 3), (4, 8), (7, 8)]


def test_rows_in_doubt_are_listed_with_candidates_that_can_be_written_back_and_raise_the_alarm(cli):
    town()
    places = ["South Street & Crescent", "Kiln Lane & Mill Lane", "Sooth Street", "South Road & Kiln Lane", "Quay Lane"]
    write("closed.csv", "place\n" + "\n".join(places) + "\n")
    run = cli("plan --network roads.graphml --close closed.csv --origin 1 --dest 4 --json -o map.html")
    reasons = [each["reason"] for each in run.json["skipped"]]
    assert [each["row"] for each in run.json["skipped"]] == [2, 3, 4, 5] and "Like it are: South Street" in reasons[2]
    assert run.json["warnings"][0].startswith("NOT ON THE MAP: 4 rows of closed.csv")
    assert next(line for line in run.err.splitlines() if line.startswith("warning")).startswith("warning: NOT ON")
    labels = reasons[0].partition(": ")[2].rstrip(".").split("; ")
    assert sorted(closed(f'place\n"{label}"\n')[0] for label in labels) == [(2, 3), (3, 4)]


def test_the_alarm_is_on_the_map_the_sheet_and_the_live_page(visit):
    reports = write("reports.csv", "place,depth_cm,radius\nNowhere,50,50\nMill Lane,10,\n")
    plan = fr.Planner(town(), fr.load_flood(reports)).plan(1, 4, k=1)
    plan.save("map.html"), plan.save("sheet.html", sheet=True)
    assert "NOT ON THE MAP" in visit(Path("map.html")).get_by_role("alert").first.inner_text()
    assert "NOT ON THE MAP" in Path("sheet.html").read_text("utf-8")
    client = client_of(Path("roads.graphml"), (reports,), Path("closures.geojson"))
    assert "its water: Nowhere" in client.get("/api/status").json()["warnings"][0]


def test_a_list_of_which_nothing_is_found_is_refused():
    with pytest.raises(fr.InputError, match=r"closed\.csv, line 2: 'Nowhere' was not found"):
        closed("place\nNowhere\nElsewhere\n")


def test_reports_by_name_and_by_position_add_up_and_a_street_stays_wet():
    named = pandas.DataFrame({"location": ["Quay Lane", "Mill Lane", latlon(750, 500)], "depth_m": 0.8})
    named["time"] = ["2021-07-20T10:00", "2021-07-20T11:00", "2021-07-20T11:00"]
    other = write("more.csv", "积水点,depth_m\nCrescent & Ferry Lane,0.1\n")
    flood = fr.load_flood(other, radius=20) + fr.load_flood(named, radius=1)
    roads = fr.Planner(town(), flood).overlay(at="2021-07-20T11:00").to_geodataframe()
    assert roads.groupby("name").wet_length_m.sum().round()[["Quay Lane", "Mill Lane", "Ferry Lane"]].tolist() == [
        500,
        500,
        20,
    ]
    assert (6, 7) in shut(fr.Planner(town(), flood))


def test_addresses_places_and_namesakes_in_a_list_of_sites():
    nodes = {1: (0, 0), 2: (300, 0), 3: (9000, 0), 4: (9300, 0)}
    nodes[5] = (200, 20, "'addr:street=Church Road' addr:housenumber=12")
    nodes |= {6: (100, 90, "place=village name=Weston"), 7: (9100, 90, "place=village name=Easton")}
    ways = [([1, 2], "'name=Church Road'"), ([2, 3],), ([3, 4], "'name=Church Road'")]
    sites = write("sites.csv", 'name,address\nA,12 Church Rd\nB,Easton\nC,"Church Road, Easton"\nD,Church Road\n')
    record = fr.Planner(fr.load_network(osm(nodes, ways))).dispatch([1], sites, k=1).to_dict()
    assert [each["lon"] for each in record["sites"]] == pytest.approx(
        [lonlat(x, 0)[0] for x in (200, 9100, 9150)], abs=1e-5
    )
    assert "Church Road, Weston; Church Road, Easton" in record["skipped"][0]["reason"]


def test_both_carriageways_and_an_underpass():
    nodes = {1: (0, 0), 2: (500, 0), 3: (1000, 0), 4: (0, 30), 5: (500, 30), 6: (1000, 30), 7: (500, 300)}
    nodes |= {8: (0, 300), 9: (800, -100), 10: (800, 200)}
    avenue = "name=Avenue oneway=yes"
    ways = [([1, 2, 3], avenue), ([6, 5, 4], avenue), ([2, 5, 7], "name=Elm"), ([1, 4, 8], "name=Oak"), ([3, 6],)]
    network = fr.load_network(osm(nodes, [*ways, ([9, 10], "name=Flyover bridge=yes")]))

    def closing(place):
        return shut(fr.Planner(network, close=write("closed.csv", f"place\n{place}\n")))

    assert closing("Avenue from Oak to Elm") == [(1, 2), (4, 5)]
    assert closing("Avenue & Elm") == [(1, 2), (2, 3), (2, 5), (4, 5), (5, 6), (5, 7)]
    assert closing("Avenue & Flyover") == [(2, 3), (5, 6), (9, 10)]


def test_a_junction_as_an_end_and_in_the_search_box():
    assert fr.Planner(town()).plan("South Street & Kiln Lane", "North St / Quay Lane", k=1).routes[0].nodes[::3] == [
        2,
        8,
    ]
    client = client_of(Path("roads.graphml"), (), Path("closures.geojson"))
    (sure,) = client.get("/page/search", params={"q": "kiln lane and north street"}).json()
    assert (sure["sure"], sure["kind"], sure["label"]) == (True, "junction", "Kiln Lane & North Street")
    offered = client.get("/page/search", params={"q": "South Street & Crescent"}).json()
    ends = [client.post("/api/plan", json={"origin": 1, "dest": each["label"]}).json() for each in offered]
    assert sorted(each["destination"]["node"] for each in ends) == ["3", "4"] and not json.dumps(offered).count(
        'sure": true'
    )


@pytest.mark.parametrize("city_name", benchmark_names.CITIES)
def test_real_junctions(real, city_name):
    score = benchmark_names.score(fr.load_network(real / benchmark_names.CITIES[city_name]), seed=1)
    assert score.wrong == 0 and score.unique_found >= 0.95 * score.unique > 100
