"""A sewer model's nodes. Three lie under three roads, A, B and C."""

from pathlib import Path

import pytest
from gauge_basin import gauge, on_the_road
from support import city, latlon, lonlat, write

import floodroute as fr
from floodroute.reading.formats.catalogue import companions

PLACES = {"A": (0, 0), "B": (0, 500), "C": (0, 1000)}
CLOSED = "closed"


def water(*files, **options):
    """Return each road's depth, or that it is closed without one, and the warnings."""
    nodes = {f"{name}{end}": (x + end, y) for name, (x, y) in PLACES.items() for end in (-20, 20)}
    roads = fr.Network.from_networkx(city(nodes, [(f"{name}-20", f"{name}20", {"name": name}) for name in PLACES]))
    flood = fr.load_flood(list(files), **{"radius": 50} | options)
    rows = fr.Planner(roads, flood).overlay().to_geodataframe().drop_duplicates("name").sort_values("name")
    found = [round(row.max_depth_m, 3) or (0 if row.passable else CLOSED) for row in rows.itertuples()]
    return found, "\n".join(flood.warnings)


def model(junctions, *, options="ALLOW_PONDING YES", more="", name="run.inp"):
    places = "".join("{} {:.8f} {:.8f}\n".format(node, *lonlat(*place)) for node, place in PLACES.items())
    text = f"[OPTIONS]\n{options}\n[JUNCTIONS]\n;;Name Invert MaxDepth\n{junctions}\n{more}\n"
    text += f"[MAP]\nUnits Degrees\n[COORDINATES]\n{places}"
    return write(name, text)


def section(title, heading, rows):
    stars = "*" * len(title)
    return f"\n  {stars}\n  {title}\n  {stars}\n\n  {'-' * 40}\n  {heading}\n  {'-' * 40}\n" + "".join(rows)


def report(depths, flooding, *, unit="Meters", ponded_in=None, invert=8):
    text = section(
        "Node Depth Summary",
        f"Node Type {unit} {unit} {unit} days hr:min {unit}",
        [
            f"  {node}  JUNCTION  0.10  {depth:.2f}  {depth + invert:.2f}  0  01:00  0.1\n"
            for node, depth in depths.items()
        ],
    )
    text += section(
        "Node Flooding Summary",
        f"Node Flooded {'CMS' if unit == 'Meters' else 'CFS'} days hr:min 10^6 ltr {ponded_in or unit}",
        [f"  {node}  1.20  0.800  0  00:40  4.200  {ponded:.3f}\n" for node, ponded in flooding.items()],
    )
    return write("run.rpt", text + section("Outfall Loading Summary", "", []), "latin-1")


JUNCTIONS = "A 8 2 0 0 500\nB 8 2 0 0 500 ; it ponds\nC 8 2"


def test_only_water_above_the_rim_is_on_the_street_and_an_overflow_closes():
    model(JUNCTIONS)
    found, warnings = water(report({"A": 1.9, "B": 2.6, "C": 2}, {"B": 0.6, "C": 0}))
    assert found == [0, 0.6, CLOSED] and "1 node overflows with no depth of ponding (C)" in warnings


def test_feet_and_an_input_of_another_name_in_either_order():
    files = report({"A": 1.9, "B": 3, "C": 1}, {"B": 1}, unit="Feet"), model(JUNCTIONS, name="town.inp")
    assert water(*files) == water(*files[::-1], radius="town.inp:50") == ([0, 0.305, 0], "")
    assert water(*files, depth_unit="cm")[0] == [0, 0.305, 0]


def test_a_ponded_area_counts_only_where_ponding_is_allowed():
    model(JUNCTIONS, options="ALLOW_PONDING NO")
    assert water(report({"A": 1, "B": 2, "C": 1}, {"B": 0}))[0] == [0, CLOSED, 0]


def test_pressure_under_a_sealed_cover_is_no_depth():
    model("A 8 2 0 5 0\nB 8 2 0 0.1 0\nC 8 2")
    found, warnings = water(report({"A": 4, "B": 2.1, "C": 1}, {"B": 0.1}))
    assert found == [0, CLOSED, 0] and "sealed node (A)" in warnings


def test_the_kinematic_wave_reports_a_volume():
    model(JUNCTIONS)
    assert water(report({"A": 1, "B": 2, "C": 1}, {"B": 0.2}, ponded_in="1000 m³")) == ([0, 0.4, 0], "")


@pytest.mark.parametrize(("mode", "offset"), [("DEPTH", 0.5), ("ELEVATION", 8.5)])
def test_a_node_without_a_depth_has_its_rim_at_the_highest_crown_even_in_a_report_cut_short(mode, offset):
    pipes = f"[CONDUITS]\nP A B 9 0.01 {offset} *\nQ B C 9 0.01 * *\n[XSECTIONS]\nP CIRCULAR 1 0\nQ CIRCULAR 0.3 0"
    model("A 8 0 0 0 500\nB 8 0 0 0 500\nC 8 0", options=f"ALLOW_PONDING YES\nLINK_OFFSETS {mode}", more=pipes)
    text = report({"A": 1.4, "B": 1.4, "C": 0.3}, {}).read_text()
    found, warnings = water(write("run.rpt", text[: text.index("Node Flooding")]))
    assert found == [0, 0.4, CLOSED] and "breaks off" in warnings


def test_a_conduit_that_is_a_street_has_water_below_the_rim():
    model(JUNCTIONS, more="[CONDUITS]\nS A B 9 0.01 1.5 1.5\n[XSECTIONS]\nS STREET kerbed")
    assert water(report({"A": 1.75, "B": 1.2, "C": 1.75}, {})) == ([0.25, 0, 0], "")


def test_files_that_cannot_be_used_are_refused_with_the_mend():
    with pytest.raises(fr.InputError, match=r"Put the model's input beside it, as run\.inp"):
        water(report({"A": 1, "B": 1, "C": 1}, {}, invert=5))
    with pytest.raises(fr.InputError, match=r"holds no results.*run\.rpt"):
        water(model(JUNCTIONS))
    with pytest.raises(fr.InputError, match=r"was not made from run\.inp.*A, B, C"):
        water("run.rpt")
    with pytest.raises(fr.InputError, match=r"The run failed \(ERROR 115"):
        water(write("run.rpt", "  ERROR 115: adverse slope for Conduit P.\n"))
    model("A eight")
    with pytest.raises(fr.InputError, match="cannot be read as a SWMM input"):
        water(report({"A": 1}, {}))


def test_a_flooded_node_without_coordinates_is_named():
    model(JUNCTIONS + "\nD 8 2\nE 8 2")
    warnings = water(report({"A": 1, "B": 1, "C": 1, "D": 2, "E": 1}, {"D": 0}))[1]
    assert "NOT ON THE MAP" in warnings and "water: D." in warnings


def test_the_input_is_a_part_of_the_report_and_so_is_watched_and_never_overwritten():
    assert companions(report({}, {})) == [Path("run.rpt")]
    assert model(JUNCTIONS) in companions(Path("run.rpt"))


def exported(header, *rows):
    lines = (f"{name},{latlon(*place)},{row}\n" for (name, place), row in zip(PLACES.items(), rows, strict=True))
    return write("nodes.csv", f"Node ID,lat,lon,{header}\n{''.join(lines)}")


@pytest.mark.parametrize(
    ("header", "rows", "expected", "warning"),
    [
        ("Hours Flooded,Maximum Ponded Depth Meters", ["0,0", "1.2,0.6", "1.2,0.000"], [0, 0.6, CLOSED], "overflow"),
        ("Flood Volume (m3),Flood Depth (m)", ["-3,-1.6", "40,0.6", "40,0"], [0, 0.6, CLOSED], "overflow"),
        ("溢流量(m3),积水深度(m)", ["0,0", "40,0.6", "40,0"], [0, 0.6, CLOSED], "overflow"),
        ("Total Flood Volume 10^6 ltr", ["0", "-9999", "4.2"], [0, CLOSED, CLOSED], "overflow"),
        ("Type,Maximum Depth Meters", ["JUNCTION,0.9"] * 3, [0.9] * 3, "inside a manhole"),
        ("Max Depth (m),Max HGL (m),Rim Elev", ["1.9,9.9,11", "2.6,10.6,10", "2,10,10"], [0, 0.6, CLOSED], "overflow"),
        ("Depth (ft),Invert (ft),Rim (ft)", ["3,20,30", "11,20,30", "9,20,30"], [0, 0.305, 0], ""),
        ("Ground Level (m AD),Max Level (m AD)", ["11,9.9", "10,10.6", "11,10"], [0, 0.6, 0], ""),
        ("Max Flood Depth (m)", ["-1.6", "0.6", "-9999"], [0, 0.6, CLOSED], "no readable depth"),
        ("Max Flood Depth (m)", ["-1", "0.6", "0"], [CLOSED, 0.6, 0], "no readable depth"),
        ("Ground Level (m),Max Level (m),Flood Depth (m)", ["11,10,-1", "10,10.6,0.6", "10,10.6,-1"],
         [0, 0.6, CLOSED], "line 4"),
    ],
)  # fmt: skip
def test_an_exported_table(header, rows, expected, warning):
    found, warnings = water(exported(header, *rows))
    assert found == expected and (warning in warnings if warning else not warnings)


def test_a_negative_depth_in_a_report_is_still_unknown():
    assert water(write("reports.csv", f"lat,lon,depth_m\n{latlon(0, 0)},-0.4\n"))[0] == [CLOSED, 0, 0]


def test_a_manhole_that_holds_its_water_does_not_stop_a_gauges_flood():
    nodes = "".join(f"J{y},{latlon(x, y)},JUNCTION,0\n" for x in range(105, 300, 20) for y in (175, 185))
    sewer = write("nodes.csv", f"Node,lat,lon,Type,Flood Depth (m)\n{nodes}")
    assert on_the_road(gauge("level_m", 11.2), sewer)[0] == 1.2
    seen_dry = write("seen.csv", f"name,lat,lon,note,depth_m\n{nodes}")
    assert on_the_road(gauge("level_m", 11.2), seen_dry)[0] < 1.2


@pytest.mark.parametrize("header", ["manhole", "manhole id", "type"])
def test_levels_keep_their_water_beside_a_word_of_sewers(header):
    rows = Path(gauge("level_m", 11.2)).read_text().splitlines()
    worded = write("levels.csv", f"{rows[0]},{header}\n{rows[1]},manhole\n")
    assert on_the_road(worded)[0] == 1.2
