"""Drivers' sheets, and a file of one route."""

import re
from datetime import UTC, datetime
from pathlib import Path

import pytest
from support import city, graphml

DEMO = "plan --origin 97 --dest 195 -k 3 --method diverse"


def test_a_page_for_each_shipment_that_also_fits_a_phone(cli, visit):
    shipments = cli("dispatch --json -o d.html --method diverse").json["shipments"]
    page = visit(Path("d-sheets.html"), phone=True)
    assert page.locator("article svg.map").count() == len(shipments) == 10
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 1 + 10
    issued = datetime.fromisoformat(re.search(r"Issued (\S+ \S+)", page.inner_text("article"))[1])
    assert abs((datetime.now(UTC) - issued).total_seconds()) < 300


def test_the_backup_is_told_only_where_it_differs(cli, visit):
    nodes = {1: (0, 0), 2: (500, 0), 3: (500, 500), 4: (900, 500), 5: (1300, 500), 6: (1300, 900), 7: (900, 800)}
    names = {(1, 2): "First", (2, 3): "Second", (3, 4): "Main", (4, 5): "Main", (5, 6): "Last", (4, 7): "Side"}
    roads = [(*pair, {"name": name}) for pair, name in names.items()]
    roads += [(7, 6, {"name": "Back", "maxspeed": "10"}), (6, 8, {"name": "End"})]
    cli("plan --origin 1 --dest 8 --sheets s.html --network", graphml(city(nodes | {8: (1300, 1500)}, roads)))
    backup = visit(Path("s.html")).locator(".backup:has(h2)")
    assert backup.locator("h3").inner_text() == "During step 3, after 400 m of it:"
    assert [text.split()[-1] for text in backup.locator("li div > span").all_inner_texts()] == [
        "Side",
        "Back",
        "End",
        "Arrive",
    ]


def test_one_route_alone(cli):
    routes = cli(DEMO, "--json", "--route", "2", "-o", "r.gpx", "--sheets", "s.html").json["routes"]
    assert re.findall("<trk><name>(.*?)<", Path("r.gpx").read_text()) == ["SYNTHETIC: Route 2"] and len(routes) == 3
    assert f'"facts">{routes[1]["length_m"] / 1000:.1f} km' in Path("s.html").read_text()
    assert "Choose one from 1 to 3" in cli(DEMO, "--route", "4").err


@pytest.mark.parametrize("command", [DEMO, "dispatch"])
def test_the_terminal_says_synthetic_once_and_names_no_folder(cli, command):
    run = cli(command)
    assert (run.out + run.err).lower().count("synthetic") == 1 and "/" not in run.err
