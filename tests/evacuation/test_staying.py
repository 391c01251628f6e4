"""An order to stay never seems to hold for a place that floods, and says who will be cut off."""

import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import shapely
from support import across, latlon, lonlat, osm, ponds, write

CAP = {"": "urn:oasis:names:tc:emergency:cap:1.2"}
EVACUATE = "evacuate --network roads.osm --people people.csv --shelters shelters.csv --at-risk --worse"


def mill_lane(*, has_numbers=True):
    """Mill Lane has 20 houses, 30 m apart. Creek Road leaves its western end."""
    houses = {
        100 + number: (30 * number, 15, f"addr:street='Mill Lane' addr:housenumber={number}") for number in range(1, 21)
    }
    nodes = {1: (0, 0), 2: (700, 0), 3: (2000, 0), 4: (0, -200)}
    osm(nodes | (houses if has_numbers else {}), [([1, 2], "name='Mill Lane'"), ([2, 3], ""), ([1, 4], "name=Creek")])
    write("shelters.csv", f"name,lat,lon,capacity\nHall,{latlon(2000, 0)},9000")


def words_of(zone):
    return " ".join(text for each in zone["instructions"] for text in (each["text"], *each["details"]))


def test_a_wet_address_that_is_not_listed_is_in_no_street_or_outline_of_those_who_stay(cli):
    mill_lane()
    rows = (f"Town,{latlon(30 * number, 15)},3" for number in range(1, 21) if number not in (7, 20))
    write("people.csv", "district,lat,lon,people\n" + "\n".join(rows))
    flood = ponds((shapely.box(205, 10, 215, 20), 1.0), (shapely.box(595, 10, 605, 20), 2.0), (across(9, 10), 0))
    plan = cli(EVACUATE, flood, "--json", "--cap", "cap.zip").json
    (zone,) = plan["zones"]
    assert (zone["kind"], zone["streets"]) == ("stay", ["Mill Lane (1–6; 8–19)"])
    assert "UNLESS" in words_of(zone) and "Mill Lane (7; 20)" in words_of(zone)
    assert "not counted and have no place: Mill Lane" in " ".join(plan["warnings"])
    alert = ElementTree.fromstring(zipfile.ZipFile("cap.zip").read("zone-0001.xml"))
    rings = (re.findall(r"(\S+),(\S+)", each.text) for each in alert.iterfind(".//polygon", CAP))
    area = shapely.union_all([shapely.Polygon([(float(lon), float(lat)) for lat, lon in ring]) for ring in rings])
    assert [number for number in range(1, 21) if not area.covers(shapely.Point(lonlat(30 * number, 15)))] == [7, 20]


def test_a_district_is_not_called_dry_for_its_one_point(cli):
    mill_lane(has_numbers=False)
    write("people.csv", f"district,lat,lon,people\nTown,{latlon(500, 15)},4000")
    flood = ponds((shapely.box(-20, -190, 20, -20), 1.0))
    assert "NOT ALL CAN STAY: 4,000 people" in cli(EVACUATE, flood).out
    words = words_of(cli(EVACUATE, flood, "--json").json["zones"][0])
    assert "streets: Creek (by Mill Lane" in words and "Only one point" in words and "homes dry" not in words


def test_one_home_far_from_the_water_simply_stays(cli):
    mill_lane(has_numbers=False)
    write("people.csv", f"district,lat,lon,people\nTown,{latlon(500, 15)},4")
    flood = ponds((shapely.box(-20, -190, 20, -20), 1.0))
    assert cli(EVACUATE, flood, "--json").json["zones"][0]["instructions"][0]["text"] == "You may stay at home."


def test_those_whose_only_shelter_is_on_their_island_are_told_however_large_that_is(evacuate):
    lists = "name,node,people\nHigh,1,70", "name,node,capacity\nHall,2,100"
    more = "--at-risk", "--exits", write("x.csv", "name,node\nOut,5"), "--worse"
    flood = ponds((across(4400, 4600), 1.0))
    assert "70 of those who stay will be CUT OFF" in evacuate(*lists, *more, flood).out
    plan = evacuate(*lists, *more, flood, "--json").json
    assert plan["shelters"][0]["cut_off"] and "CUT OFF this part of town" in words_of(plan["zones"][0])
    assert "CUT OFF" not in evacuate(*lists, *more, ponds((across(100, 200), 1.0))).out


def test_the_map_of_those_who_stay_has_the_water_of_now_and_of_every_flood_that_may_come(cli):
    mill_lane()
    rows = (f"Town,{latlon(30 * number, 15)},3" for number in range(1, 21))
    write("people.csv", "district,lat,lon,people\n" + "\n".join(rows))
    now, first, second = (
        ponds((shapely.box(-5, south, 5, south + 20), 1.0), name=f"flood{south}.geojson") for south in (-190, -140, -90)
    )
    run = cli(EVACUATE, first, "--worse", second, "--flood", now, "--sheets", "notices.html", "--json")
    assert [zone["kind"] for zone in run.json["zones"]] == ["stay"]
    tiles = re.search('<svg class="tiles".*?</svg>', Path("notices.html").read_text("utf-8"))[0]
    assert max(path.count("m") for path in re.findall('class="closed" d="(.*?)"', tiles)) == 3
