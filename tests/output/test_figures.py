"""Still figures: what is drawn where, in which colour, and what is said of it."""

from pathlib import Path

import numpy as np
import pandas
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from PIL import Image
from support import across, geojson, geotiff, graphml, lonlat, planner, ponds, square

import floodroute as fr
from floodroute.output.figure import lettering


def drawn(result, **options):
    figure = Figure((8, 6), layout="constrained")
    assert result.plot(figure.add_subplot(), **options) == (figure, figure.axes[0])
    return figure.axes[0]


def legend_of(ax):
    legend = ax.get_legend()
    return {text.get_text(): sample for text, sample in zip(legend.get_texts(), legend.legend_handles, strict=True)}


def words_of(ax):
    return " ".join([ax.get_title("left"), ax.get_xlabel(), *(text.get_text() for text in ax.texts)]).replace("\n", " ")


def points_of(ax, label):
    """The points of the lines that have the colour of this line of the legend."""
    colour = legend_of(ax)[label].get_color()
    return np.concatenate([each.get_xydata() for each in ax.lines if each.get_color() == colour])


def band_at(ax, x, y):
    (image,), (lon, lat) = ax.images, lonlat(x, y)
    (west, east, south, north), pixels = image.get_extent(), image.get_array()
    rows, columns, _ = pixels.shape
    colour = pixels[int((north - lat) / (north - south) * rows), int((lon - west) / (east - west) * columns)]
    patches = {label: each for label, each in legend_of(ax).items() if hasattr(each, "get_facecolor")}
    return next(
        (label for label, each in patches.items() if np.allclose(each.get_facecolor(), colour / 255, 0, 0.01)), None
    )


def test_roads_have_the_colour_of_their_depth_and_the_route_goes_round():
    flood = ponds((across(100, 200), 0.1), (across(300, 400), 0.2), (across(500, 600), 0.7), (across(800, 900), 2))
    ax = drawn(planner(square(), flood).plan(1, 2, k=1))
    for label, start in [("Wet, under 0.15 m", 100), ("Wet, under 0.3 m", 300), ("Closed: 0.6 m or more", 500)]:
        assert points_of(ax, label) == pytest.approx(np.array([lonlat(start, 0), lonlat(start + 100, 0)]), abs=1e-6)
    corners = [lonlat(*corner) for corner in [(0, 0), (0, 500), (1000, 500), (1000, 0)]]
    assert points_of(ax, "Route 1: 3.3 min") == pytest.approx(np.array(corners), abs=1e-6)
    assert [band_at(ax, x, 30) for x in (150, 250, 550, 850)] == [
        "Water under 0.15 m", None, "Water under 1.5 m", "Deeper, or of unknown depth",
    ]  # fmt: skip
    assert band_at(ax, 550, 70) is None and "Closed: 0.3 m or more" not in legend_of(ax)


def test_water_of_unknown_depth_and_unobserved_road_are_never_drawn_as_shallow_or_dry():
    flood = [
        geojson("extent.geojson", (across(400, 600), {"depth_m": ">0.1"})),
        geotiff("south.tif", [[0.1] + [0] * 11] * 2, -100, 100),
    ]
    ax = drawn(planner(square(), flood).overlay())
    assert points_of(ax, "Closed: depth unknown")[:, 0] == pytest.approx([lonlat(x, 0)[0] for x in (400, 600)])
    assert np.nanmax(points_of(ax, "No flood data: unknown")[:, 1]) == pytest.approx(lonlat(0, 500)[1])
    assert "unknown, not dry" in words_of(ax)
    assert "No flood data: every road is taken as dry" in words_of(drawn(planner(square()).overlay()))


@pytest.mark.parametrize("has_water_now", [False, True])
def test_an_evacuation_is_drawn_over_the_flood_that_may_come(has_water_now):
    now = geojson("now.geojson", (across(100, 200), {"depth_m": 0.1})) if has_water_now else None
    worse = geojson("worse.geojson", (across(500, 600), {"depth_m": 0.7}))
    people = pandas.DataFrame({"name": ["Mill"], "node": [1], "people": [10]})
    shelters = pandas.DataFrame({"name": ["Hall"], "node": [2], "capacity": [50]})
    ax = drawn(planner(square(), now, worse=worse).evacuate(people, shelters))
    assert band_at(ax, 550, 30) == "Water under 1.5 m"
    assert band_at(ax, 150, 30) == ("Water under 0.15 m" if has_water_now else None)
    assert points_of(ax, "Closed: 0.6 m or more") == pytest.approx(np.array([lonlat(500, 0), lonlat(600, 0)]), abs=1e-6)
    assert "With the water that may come" in words_of(ax) and "every road is taken as dry" not in words_of(ax)


def test_an_evacuations_exit_is_no_shelter_and_its_title_has_the_rows_that_were_not_counted():
    people = pandas.DataFrame({"name": ["Mill", "Farm", "Inn"], "node": [1, 4, 4], "people": ["10", "5", "many"]})
    ax = drawn(planner(square()).evacuate(people, exits=pandas.DataFrame({"name": ["Out"], "node": [2]})))
    assert "Exits" in legend_of(ax) and "Shelters" not in legend_of(ax)
    assert "could not be counted and have no place: 1." in ax.get_title("left").replace("\n", " ")


def test_a_site_that_gets_only_part_of_its_need_is_unmet_and_names_stay_text():
    depots = pandas.DataFrame({"name": ["$x^$ depot"], "node": [1], "amount": [10]})
    sites = pandas.DataFrame({"name": ["Near", "Far"], "node": [3, 4], "amount": [6, 6]})
    ax = drawn(planner(square()).dispatch(depots, sites))
    depot, served, unmet = (np.asarray(each.get_offsets()) for each in ax.collections)
    assert np.vstack([depot, served, unmet]) == pytest.approx(
        np.array([lonlat(0, 0), lonlat(0, 500), lonlat(1000, 500)])
    )
    assert "Sites with unmet need: 1 of 2" in words_of(ax) and "$x^$ depot" in words_of(ax)


def test_without_a_font_for_its_letters_a_figure_is_in_english_and_says_so(monkeypatch):
    monkeypatch.setattr(lettering, "_installed", list)
    dispatch = planner(square()).dispatch({"仓库": 1}, {"School": 2})
    ax = drawn(dispatch, lang="zh")
    assert "Depots" in legend_of(ax) and "School" in words_of(ax) and "仓库" not in words_of(ax)
    assert "No installed font" in dispatch.warnings[-1]


def test_plot_makes_its_own_figure_unless_there_is_nothing_to_draw():
    with pytest.raises(fr.InputError, match="no coordinates"):
        fr.Planner(fr.Network.from_edges([1], [2], [5])).plan(1, 2).plot()
    assert not pyplot.get_fignums()
    figure, _ = planner(square()).plan(1, 2).plot()
    assert pyplot.get_fignums() == [figure.number]
    pyplot.close(figure)


@pytest.mark.parametrize("command", ["access", "evacuate --at-risk"])
def test_each_command_writes_a_figure_that_is_called_synthetic(cli, command, monkeypatch):
    said, save = [], Figure.savefig
    monkeypatch.setattr(
        Figure, "savefig", lambda self, *a, **k: (said.append(words_of(self.axes[0])), save(self, *a, **k))
    )
    assert cli(f"{command} -o figure.png").code == 0
    assert Image.open("figure.png").width > 1500 and "Synthetic data" in said[0]


def test_a_trip_without_a_route_has_a_figure_too(cli):
    flood = ponds((across(900, 1100), 0.8))
    assert cli(f"plan --network {graphml(square())} --flood {flood} --origin 1 --dest 2 -o none.pdf").code == 3
    assert Path("none.pdf").read_bytes().startswith(b"%PDF") and b"/Type3" not in Path("none.pdf").read_bytes()
