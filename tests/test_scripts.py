"""The scripts that need no real data."""

from pathlib import Path

import make_demo
import numpy as np
import pandas
import pytest
import reproduce_paper
import scenario_case_study
import scenario_rising_water
from paper_networks import FAMILIES, instance

import floodroute as fr
from floodroute.disk.files import DATA_FOLDER


def test_the_shipped_demo_is_what_its_script_makes():
    make_demo.main(Path("demo"))
    made, shipped = (fr.load_network(folder / "demo/city.graphml") for folder in (Path(), DATA_FOLDER))
    assert np.array_equal(made.head, shipped.head) and made.positions == pytest.approx(shipped.positions, abs=2e-6)
    times = [
        fr.Planner(made, fr.load_flood(folder / "demo/storm.geojson")).plan(97, 195, at="10h").routes[0].time_s
        for folder in (Path(), DATA_FOLDER)
    ]
    assert times[0] == pytest.approx(times[1], rel=1e-3)
    assert Path("demo/reports.csv").read_text() == (DATA_FOLDER / "demo/reports.csv").read_text()


@pytest.mark.parametrize("family", FAMILIES)
def test_the_papers_families_have_about_six_links_a_node(family):
    graph, origin, dest = instance(family, 400, 0)
    assert 5.5 < len(graph.tail) / graph.node_count <= 6 and origin != dest


def test_the_paper_is_reproduced_and_guidance_changes_no_result(capsys):
    reproduce_paper.main(1, Path("out"))
    results = pandas.read_csv("out/measurements.csv")
    assert len(results) == 2 * 4 * 2 * 11 and (results.NOPF <= results.NPO).all() and (results.APL > 1 - 1e-9).all()
    untied = results[results.family != "grid"].set_index("ripples")[["NPO", "NOPF"]]
    assert untied.loc["guided"].to_numpy().tolist() == untied.loc["unguided"].to_numpy().tolist()
    assert "(f)" in capsys.readouterr().out and Path("out/paper-large.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("script", "phrases"),
    [(scenario_case_study, ["hand-set", "our FIS"]), (scenario_rising_water, ["leave by", "no route"])],
)
def test_scenario_scripts(capsys, script, phrases):
    script.main()
    printed = capsys.readouterr().out
    assert all(phrase in printed for phrase in ("synthetic", *phrases))
