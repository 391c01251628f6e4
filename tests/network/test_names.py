"""Places by name."""

import pytest
from support import latlon, osm, write

import floodroute as fr
from floodroute.network.places.names.gazetteer import Gazetteer

STREETS = {
    "Jalan Durian": (0, 0), "Sudirman": (0, 600), "Jalan Melati 2": (0, 1200), "Kerkstraat": (0, 1800),
    "Kerkweg": (0, 2400), "Rua São João": (0, 3000), "金水路": (0, 3600), "Mill Road": (0, 4200),
}  # fmt: skip
MARKS = [
    (100, 1900, "place=village name=Wilsum"),
    (9100, 1900, "place=village name=Zalk"),
    (200, 20, "amenity=hospital 'name=St Anna'"),
    (210, 30, "amenity=hospital 'name=St Anna'"),
    (300, 20, "amenity=fire_station"),
    (50, 1810, "addr:street=Kerkstraat addr:housenumber=12a"),
    (150, 1810, "addr:street=Kerkstraat addr:housenumber=120"),
]


@pytest.fixture
def network():
    streets = [*STREETS.items(), ("Kerkstraat", (9000, 1800))]
    nodes = {10 * at + end + 1: (x + 400 * end, y) for at, (_, (x, y)) in enumerate(streets) for end in (0, 1)}
    ways = [([10 * at + 1, 10 * at + 2], f"'name={name}'") for at, (name, _) in enumerate(streets)]
    ways += [([10 * at + 1 for at in range(len(STREETS))], "name=Spine"), ([32, 81],)]
    return fr.load_network(osm(nodes | dict(enumerate(MARKS, 1000)), ways))


@pytest.mark.parametrize(
    ("text", "taken"),
    [
        ("jalan durian", "Jalan Durian"),
        ("Jl. Durian", "Jalan Durian"),
        ("durian", "Jalan Durian"),
        ("Jalan Sudirman", "Sudirman"),
        ("rua sao joao", "Rua São João"),
        ("金水路", "金水路"),
        ("Mill Rd", "Mill Road"),
        ("Kerkstraat, Zalk", "Kerkstraat, Zalk"),
        ("wilsum kerk straat", "Kerkstraat, Wilsum"),
        ("Kerkstraat 12A", "Kerkstraat 12a"),
        ("12a Kerkstraat", "Kerkstraat 12a"),
        ("Saint Anna", "St Anna"),
        ("Zalk", "Zalk"),
    ],
)
def test_a_name_that_is_taken(network, text, taken):
    sure = Gazetteer(network).find(text).sure
    assert sure.label == taken


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("Kerkstraat", ["Kerkstraat, Wilsum", "Kerkstraat, Zalk"]),
        ("Jalan Durain", ["Jalan Durian"]),
        ("Jalan Melati", ["Jalan Melati 2"]),
        ("Jalan Melati 3", ["Jalan Melati 2"]),
        ("Mill Street", ["Mill Road"]),
        ("Sudir", ["Sudirman"]),
        ("金水东路", ["金水路"]),
        ("hospital", ["St Anna"]),
        ("Jalan Thamrin", []),
        ("Oak Road", []),
        ("Molenstraat", []),
        ("花园路", []),
    ],
)
def test_a_weak_or_ambiguous_one_is_only_offered_and_generic_words_find_nothing(network, text, first):
    offered, sure = Gazetteer(network).find(text)
    assert sure is None and [match.label for match in offered][: len(first) or None] == first


@pytest.mark.parametrize("text", ["Kerkstraat 12", "Kerkstraat, Kampen", "Zalk hospital", "Zalk Road"])
def test_another_number_or_place_is_never_taken(network, text):
    assert Gazetteer(network).find(text).sure is None


def test_namesakes_without_places_go_by_a_street_nearby():
    nodes = {1: (0, 0), 2: (200, 0), 3: (200, 200), 4: (5000, 0), 5: (5200, 0), 6: (5200, 200)}
    ways = [([1, 2], "name=Melati"), ([2, 3], "name=Tomang"), ([4, 5], "name=Melati"), ([5, 6], "name=Ampera")]
    names = Gazetteer(fr.load_network(osm(nodes, ways)))
    offered = names.find("Melati").offered
    assert [match.label for match in offered] == ["Melati, near Tomang", "Melati, near Ampera"]
    assert [names.find(match.label).sure.entry for match in offered] == [match.entry for match in offered]


def test_in_the_command_and_in_python(network, cli):
    write("sites.csv", f"name,lat,lon\nKerkstraat,{latlon(0, 600)}\n")
    line = "plan --json -k 1 --network roads.osm --origin"
    plan = cli(line, "Jalan Durian", "--dest", "Jalan Sudirman").json
    assert (plan["destination"]["name"], round(plan["routes"][0]["length_m"])) == ("Sudirman", 1000)
    refused = cli(line, "Jalan Durian", "--dest", "Kerkstraat")
    assert refused.code == 2 and "Kerkstraat, Wilsum; Kerkstraat, Zalk" in refused.err
    own = cli(line, "Jalan Durian", "--dest", "Kerkstraat", "--demand", "sites.csv").json
    assert round(own["routes"][0]["length_m"]) == 800
    assert round(fr.Planner(network).plan("Fire station", "Jalan Durian").routes[0].length_m) == 100


def test_the_demo_has_sites_districts_and_a_river(cli):
    plan = cli("plan --json -k 1 --origin", "south-west depot", "--dest", "Eastwood").json
    assert (plan["origin"]["node"], plan["destination"]["name"]) == ("97", "Eastwood")
