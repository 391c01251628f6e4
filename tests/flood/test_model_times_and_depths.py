"""When a model's steps are, and which of its variables is the flood's depth."""

import pytest
from models import DEPTHS, depths, in_xarray, regular, rows

import floodroute as fr

METRES = {"units": "m"}
DRY, WET = [0, 0, 0], [1, 1, 1]


def run(units, numbers=(0, 1, 2), about=None, **attributes):
    """A run that is wet at its second step alone."""
    clock = ("time", [float(each) for each in numbers], {"units": units} | (about or {}))
    return regular({"time": clock, "depth": ("time y x", rows(DRY, WET, DRY), METRES)}, **attributes)


def wet_only_at(flood, time):
    """Tell whether the wet step is at this time of 20 July in UTC, and the dry ones an hour before and after."""
    flood = fr.load_flood(flood)
    hour, minute = time.split(":")
    found = [depths(flood, at=f"2021-07-20T{int(hour) + shift:02}:{minute}Z") for shift in (-1, 0, 1)]
    return found == [DRY, WET, DRY]


# The times are those that UDUNITS 2 gives for one of each unit, but for the last two, which it refuses.
@pytest.mark.parametrize(
    ("units", "time"),
    [
        ("hours since 2021-07-20 12", "13:00"),
        ("hours since 2021-07-20T12Z", "13:00"),
        ("hours since 2021-07-20 12 +8", "05:00"),
        ("hours since 2021-07-20 1230", "13:30"),
        ("hours since 20210720T1230", "13:30"),
        ("hours since 20210720", "01:00"),
        ("hr since 2021-7-20 3:4 -6:00", "10:04"),
        ("hours since 2021-07-20  12:00:00 +530", "07:30"),
        ("hours after 2021-07-20 12:00", "13:00"),
        ("Hours @ 2021-07-20 12:00", "13:00"),
        ("60 minutes SINCE 2021-07-20 12:00", "13:00"),
        ("hours since 2021-07-20_12:00:00", "13:00"),
        ("hours since 2021/07/20 12:00:00", "13:00"),
    ],
)
def test_the_forms_of_a_time_unit(units, time):
    assert wet_only_at(run(units), time)


def test_a_month_alone_begins_on_its_first_day():
    assert wet_only_at(run("hours since 2021-07", [19 * 24 + hour for hour in (4, 5, 6)]), "05:00")


@pytest.mark.parametrize("zone", ["Beijing time", "+25"])
def test_a_zone_that_is_not_understood_is_not_utc(zone):
    with pytest.raises(fr.InputError, match="without a time zone"):
        depths(run(f"hours since 2021-07-20 12:00 {zone}"), at="2021-07-20T13:00Z")


@pytest.mark.parametrize(
    ("start", "about", "attributes", "time"),
    [
        ("T12:00:00-08", {"base_date": " 2021  7 20      12.00      -8.00"}, {}, "05:00"),  # Beijing
        ("T12:00:00+05", {"base_date": " 2021  7 20      12.00       5.00"}, {}, "18:00"),  # Virginia
        ("T12:00:00-05", {"base_date": " 2021  7 20      12.25      -5.50"}, {}, "07:45"),  # Mumbai, from 12:15
        (" 12:00:00", {"base_date": "2021 7 20 12.00 -8.00"}, {}, "05:00"),
        ("T12:00:00-08", {}, {"source": "SCHISM model output version v10"}, "05:00"),
        ("T12:00:00-08", {}, {"source": "another model"}, "21:00"),
    ],
)
def test_schism_counts_its_zone_westwards(start, about, attributes, time):
    path = run(f"seconds since 2021-07-20{start}", (0, 3600, 7200), about, **attributes)
    assert wet_only_at(path, time)
    with in_xarray(path) as opened:
        assert wet_only_at(opened, time)


def test_an_hour_alone_through_xarray():
    with in_xarray(run("hours since 2021-07-20 12")) as opened:
        assert depths(opened, at="2021-07-20T13:00") == WET


def moving(cells, long_name):
    return "time y x", rows(cells), METRES | {"long_name": long_name}


@pytest.mark.parametrize(
    ("name", "long_name", "is_named"),
    [
        ("snapwavedepth", "Interpolated water depth in Snapwave", False),
        ("wtd", "water table depth", False),
        ("dsw", "Water depth in SWAN", True),
        ("critical_water_depth", "", True),
        ("h", "mixed layer depth", True),
        ("sewer", "depth of water in the pipes", True),
    ],
)
@pytest.mark.parametrize("other", [[0, 0, 0], [9, 9, 9]])
def test_another_depth_does_not_take_the_place_of_the_level_less_the_bed(name, long_name, is_named, other):
    variables = {"zs": moving(DEPTHS, "Water level"), "zb": ("y x", rows(DRY)[0], METRES)}
    flood = fr.load_flood(regular(variables | {name: moving(other, long_name)}, hours=[0]))
    assert depths(flood) == DEPTHS
    assert [f"{name} may be a depth" in each for each in flood.warnings] == [True] * is_named


def test_one_guess_is_read_with_a_warning_and_of_two_neither_is():
    variables = {"first": moving(DEPTHS, "street water depth"), "roughness": moving(WET, "")}
    flood = fr.load_flood(regular(variables, hours=[0]))
    assert depths(flood) == DEPTHS
    assert "first was read only because" in flood.warnings[0]
    path = regular(variables | {"second": moving(DRY, "roof water depth")}, hours=[0])
    with pytest.raises(fr.InputError, match=r"first, roughness, second.*`layer`"):
        fr.load_flood(path)
    flood = fr.load_flood(path, layer="first")
    assert (depths(flood), flood.warnings) == (DEPTHS, [])


@pytest.mark.parametrize(
    "long_name", ["Instantaneous water depth", "depth of flood water above ground", "water depth in each cell"]
)
def test_a_name_that_is_known_whole_needs_no_warning(long_name):
    flood = fr.load_flood(regular({"first": moving(DEPTHS, long_name), "roughness": moving(WET, "")}, hours=[0]))
    assert (depths(flood), flood.warnings) == (DEPTHS, [])
