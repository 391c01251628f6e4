"""More layers, or the same reports in more files, never make a road shallower. They may be refused."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from hypothesis import event, given, settings
from hypothesis import strategies as st
from profiles import examples
from support import geojson, geotiff, latlon, lattice, write

import floodroute as fr
from floodroute.reading.values.units import METRES_IN
from floodroute.routing.road_depths import road_depths

NETWORK = fr.Network.from_networkx(lattice(4))
DEPTHS = [0.0, 0.0, 0.12, 0.25, 0.45, 0.9, 2.3]
HOURS = [14, 15, 16, 17]
AT = st.sampled_from([None, "2021-07-20T13:00", "2021-07-20T15:00", "2021-07-20T15:30", "2021-07-20T19:00"])


class Layer(NamedTuple):
    form: str
    unit: str
    unit_by: str  # its header, an option for its files, a bare option, or nothing
    timed: bool
    seed: int


LAYERS = st.builds(
    Layer,
    st.sampled_from(["raster", "polygons", "reports", "mask", "classes", "extent"]),
    st.sampled_from(["m", "cm", "mm", "ft"]),
    st.sampled_from(["header", "header", "scoped", "scoped", "bare", "nothing"]),
    st.booleans(),
    st.integers(0, 10**6),
)


def in_unit(metres, unit):
    return np.round(np.asarray(metres) / METRES_IN[unit], 3)


def report_rows(layer):
    random = np.random.default_rng(layer.seed)
    spots = [latlon(*point) for point in np.random.default_rng(0).uniform(0, 900, (5, 2))]
    cells = [*in_unit(DEPTHS, layer.unit), "0.9", "35 cm", "deep", ">0.2"]
    return [(random.choice(spots), random.choice(cells), random.choice(HOURS)) for _ in range(random.integers(2, 12))]


def write_reports(path, layer, rows, *, with_times):
    header = f"depth_{layer.unit}" if layer.unit_by == "header" else "depth"
    lines = [f"{spot},{cell}" + f",2021-07-20 {hour}:00" * with_times for spot, cell, hour in rows]
    return write(path, "\n".join([f"lat,lon,{header}" + ",time" * with_times, *lines, ""]))


def write_layer(stem, layer):
    """Its files, and the options that it needs."""
    random, files, stated = np.random.default_rng(layer.seed), [], layer.unit_by == "header"
    if layer.form == "reports":
        files = [write_reports(f"{stem}.csv", layer, report_rows(layer), with_times=layer.timed)]
    for name in [] if files else [f"{stem}_20210720_{hour}00" for hour in HOURS[::2]] if layer.timed else [stem]:
        if layer.form in ("polygons", "extent"):
            column = "name" if layer.form == "extent" else f"depth_{layer.unit}" if stated else "depth"
            shapes = shapely.buffer(shapely.points(random.uniform(0, 900, (4, 2))), 200, quad_segs=2)
            values = in_unit(random.choice(DEPTHS, 4), layer.unit).tolist()
            files.append(geojson(f"{name}.geojson", *((s, {column: v}) for s, v in zip(shapes, values, strict=True))))
        else:
            kinds = {"raster": in_unit(DEPTHS, layer.unit), "mask": [0, 1], "classes": [0, 1, 2]}[layer.form]
            tags = {"units": layer.unit} if stated and layer.form == "raster" else {}
            cells = random.choice([*kinds, np.nan], (5, 5))
            files.append(geotiff(f"{name}.tif", cells, random.uniform(-200, 200), 1000, 230, tags=tags))
    return files, options_of(stem, layer)


def options_of(stem, layer):
    own = {"mask": ("depth", 0.2), "extent": ("depth", 0.2), "classes": ("depth_classes", "1=0.1,2=0.2")}
    if layer.form not in own and layer.unit_by in ("header", "nothing"):
        return []
    name, value = own.get(layer.form, ("depth_unit", layer.unit))
    return [(name, value if layer.unit_by == "bare" else f"{Path(stem).name}*:{value}")]


def water(files, options, at):
    """The depth that each road asks a vehicle to wade, and its wet length; or None if the flood is refused."""
    grouped = {name: [value for other, value in options if other == name] for name, _ in options}
    try:
        router = fr.Planner(NETWORK, fr.load_flood(files, radius=250, **grouped))._router
    except fr.InputError:
        event("refused")
        return None
    roads = router.conditions(road_depths(router, at).window).roads
    return roads.need_m, roads.wet_m


def assert_no_shallower(before, after):
    if before is not None and after is not None:
        event("compared")
        assert (after[0] >= before[0]).all() and (after[1] >= before[1] - 1e-4).all()


@settings(max_examples=examples(150))
@given(st.lists(LAYERS, min_size=2, max_size=4), AT, st.booleans())
def test_adding_a_layer(layers, at, goes_first):
    folder = tempfile.mkdtemp(dir=".")
    *old, (files, options) = [
        write_layer(f"{folder}/{name}", layer) for name, layer in zip("abcd", layers, strict=False)
    ]
    old_files, old_options = ([item for part in parts for item in part] for parts in zip(*old, strict=True))
    # A bare option that comes with the new layer is the dangerous one. Feet for metres cannot be told from the numbers.
    bare = {name for name, value in old_options if "*" not in str(value)}
    options = [(name, value) for name, value in options if value != "ft" and ("*" in str(value) or name not in bare)]
    both = [*files, *old_files] if goes_first else [*old_files, *files]
    assert_no_shallower(water(old_files, old_options, at), water(both, [*old_options, *options], at))


@settings(max_examples=examples(150))
@given(LAYERS, st.lists(LAYERS, max_size=1), AT, st.sampled_from(["crew", "hour", "hour in the name"]), st.randoms())
def test_splitting_a_report_file(layer, others, at, by, random):
    folder, layer = tempfile.mkdtemp(dir="."), layer._replace(form="reports", timed=layer.timed or by != "crew")
    (whole,), options = write_layer(f"{folder}/r", layer)
    rest, more = write_layer(f"{folder}/other", others[0]) if others else ([], [])
    groups = {}
    for row in report_rows(layer):
        groups.setdefault(random.choice("xyz") if by == "crew" else f"20210720_{row[2]}00", []).append(row)
    with_times = layer.timed and by != "hour in the name"
    parts = [
        write_reports(f"{folder}/r_{name}.csv", layer, rows, with_times=with_times) for name, rows in groups.items()
    ]
    assert_no_shallower(water([whole, *rest], options + more, at), water([*parts, *rest], options + more, at))
