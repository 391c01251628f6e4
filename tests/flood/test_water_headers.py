"""Whatever is done to a header or to its numbers, the water is the same, or a message names the column."""

import csv

import pytest
from gauge_basin import MILL, WEIR, terrain
from hypothesis import given, settings
from hypothesis import strategies as st
from profiles import examples

import floodroute as fr

TIMES = ["2024-05-01 10:00", "2024-05-01 11:00"]
TABLES = [
    {"depth_m": [0.45, 1.25], "radius_m": [1200, 80], "time": TIMES},
    {"water depth (mm)": [1250, 2400], "radius_km": [1.25, 0.5], "reported_at": TIMES},
    {"depth": [45.5, 120], "depth_unit": ["cm", "cm"], "hour": [1, 2]},
    {"level_m": [11.125, 10.875], "time": TIMES},
    {"stage_mm": [3200, 2750], "gauge_zero_m": [8.125, 8.25], "time": TIMES},
    {"gage height (ft)": [10.5, 9.25], "gage datum (ft)": [26.25, 26.5]},
]
WORDS = [
    "snow", "rain", "sensor", "battery", "alert", "record", "previous", "max", "min", "error", "change", "well", "pipe",
    "ground", "fuel", "zero", "level", "depth", "time", "unit", "code", "flow", "2", "xyzzy", "警戒", "über", "manhole",
]  # fmt: skip
OTHER_UNITS = ["kg", "m3/s", "m/s", "km/h", "%", "m2", "litres", "°C", "people", "mm/h"]
LOCALES = [(",", "."), (".", ","), (" ", ","), ("'", "."), ("", ",")]
tables = st.sampled_from(TABLES)


def read(columns, delimiter=","):
    """Return all that was read, and the warnings; or None and the refusal."""
    with open("water.csv", "w", newline="", encoding="utf-8") as file:  # noqa: PTH123
        whole = {"lat": [MILL[1], WEIR[1]], "lon": [MILL[0], WEIR[0]]} | columns
        csv.writer(file, delimiter=delimiter).writerows([whole, *zip(*whole.values(), strict=True)])
    is_of_gauges = any(word in " ".join(columns) for word in ("level_m", "stage", "gage"))
    options = {"ground": "dtm.tif", "spread": True} if is_of_gauges else {}
    try:
        flood = fr.load_flood("water.csv", radius=50, **options)
    except fr.InputError as error:
        return None, str(error)
    series = flood.series[0]
    layer = series.timed_layers[0].layer
    measures = (layer.depth, layer.may_be_deeper, layer.level.round(6), layer.radius_m)
    return (series.moments, str([each.tolist() for each in measures])), "\n".join(flood.warnings)


def renamed(columns, old, new):
    return {new if name == old else name: cells for name, cells in columns.items()}


@pytest.fixture(autouse=True)
def ground(isolated):
    terrain()


@pytest.mark.parametrize("columns", TABLES)
def test_the_plain_tables_give_no_warning(columns):
    found, warnings = read(columns)
    assert found is not None and all("is an estimate" in line for line in warnings.splitlines())


@settings(max_examples=examples(120))
@given(tables, st.data(), st.sampled_from(WORDS), st.sampled_from(["{0} {1}", "{1}_{0}"]), st.booleans())
def test_another_word_or_a_decoy(columns, data, word, form, is_a_decoy):
    old = data.draw(st.sampled_from(list(columns)))
    new = form.format(word, old)
    decoys = [cell.replace("05-01", "06-07") if isinstance(cell, str) else cell * 0.5 for cell in columns[old]]
    found, said = read({new: decoys} | columns if is_a_decoy else renamed(columns, old, new))
    assert found == read(columns)[0] or new in said


@settings(max_examples=examples(50))
@given(tables, st.data(), st.sampled_from(LOCALES), st.sampled_from(",;\t"))
def test_numbers_in_another_locales_style(columns, data, locale, delimiter):
    name = data.draw(st.sampled_from([name for name, cells in columns.items() if not isinstance(cells[0], str)]))
    marks = {ord(","): locale[0], ord("."): locale[1]}
    found, said = read(columns | {name: [f"{cell:,}".translate(marks) for cell in columns[name]]}, delimiter)
    assert found == read(columns)[0] or name in said


@settings(max_examples=examples(60))
@given(tables, st.data(), st.sampled_from(OTHER_UNITS), st.sampled_from(["header", "cells", "suffix"]))
def test_a_unit_of_another_dimension_is_never_passed_over(columns, data, unit, where):
    old = data.draw(st.sampled_from([name for name, cells in columns.items() if not isinstance(cells[0], str)]))
    if where == "cells":
        new = old
        changed = columns | {old: [f"{cell} {unit}" for cell in columns[old]]}
    else:
        stem = old.rpartition(" (")[0] or old.rpartition("_")[0] or old
        new = f"{stem} ({unit})" if where == "header" else f"{stem}_{unit}"
        changed = renamed(columns, old, new)
    said = read(changed)[1]
    assert new in said or (where == "cells" and "line 2" in said)
