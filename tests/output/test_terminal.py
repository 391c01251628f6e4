"""The terminal leads with the answer, and is short."""

import shlex
import subprocess

import pytest
import shapely
from support import COMMAND, city, graphml, lattice, ponds, write

from floodroute.cli.help_text import example_of
from floodroute.cli.main import COMMANDS
from floodroute.cli.options import Command


def sixty_sites():
    rows = "".join(f"Community Hall {node},{node},100\n" for node in range(20, 140, 2))
    (
        write("sites.csv", f"name,node,amount\n{rows}"),
        write("depots.csv", "name,node,amount\nNorth,143,1500\nSouth,0,1500\n"),
    )
    flood = ponds((shapely.box(1300, 900, 2700, 2400), 1))
    return f"dispatch --network {graphml(lattice(12))} --flood {flood} --supply depots.csv --demand sites.csv -o m.csv"


def test_a_dispatch_to_sixty_sites_leads_with_its_totals_and_keeps_the_rest_for_v(cli):
    line = sixty_sites()
    printed = subprocess.run(
        [*COMMAND, *line.split()], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
    ).stdout
    lines = [each for each in printed.splitlines() if "Compiling" not in each]
    assert lines[0] == "30 of 60 sites fully served; 3,000 of 6,000 allocated (50%)" and len(printed.split()) <= 600
    assert cli(line, "--json").json["totals"] | {"vehicle_hours": 0} == {
        "need": 6000,
        "delivered": 3000,
        "departures": 30,
        "vehicle_hours": 0,
    }
    whole = cli(line, "-v").out
    assert all(f"Community Hall {node} " in whole for node in range(20, 140, 2))


def test_warnings_come_in_the_order_of_their_harm(cli):
    graph = city({1: (0, 0), 2: (1000, 0)}, [(1, 2)]).to_directed()
    graph.remove_edge(2, 1)
    write("f.csv", "lat,lon,depth\n34.7,113.605,0.1\n")
    said = cli(f"plan --network {graphml(graph)} --flood f.csv --radius 9 --origin 1 --dest 2").err
    warnings = [each for each in said.splitlines() if each.startswith("warning")]
    assert "no way back" in warnings[0] and "without a unit" in warnings[1] and "no more exist" in warnings[-1]


@pytest.mark.parametrize("name", COMMANDS)
def test_help_opens_with_an_example_that_the_command_takes(cli, name):
    text, (_, _, *arguments) = cli(f"{name} --help").out, shlex.split(example_of(name))
    assert text.index(example_of(name)) < text.index("--help")
    assert any(Command(COMMANDS[name]).make_context(name, arguments).params.values())
    assert ("What its files need" in text) == (name not in ("fetch", "log", "open"))
