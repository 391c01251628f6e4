"""Needs that come again each day."""

import pytest
from support import graphml, square, write

from floodroute.network.load import load_network
from floodroute.options.inputs import NetworkOptions, SiteOptions
from floodroute.supply.sites import load_sites


def listed(header, *rows, role="demand", **options):
    """Load a list. A row that begins with "+" is another row of the site before it."""
    lines, site = [f"name,node,{header}"], 0
    for row in rows:
        site += not row.startswith("+")
        lines.append(f"Site {site},{site},{row.removeprefix('+')}")
    network = load_network(NetworkOptions(graphml(square())))
    return load_sites(write("list.csv", "\n".join(lines) + "\n"), role, network, SiteOptions(**options))


def needs(sites):
    """List the first day's and the daily need of each site, in a list of one good."""
    return list(zip(sites.amounts[:, 0].tolist(), sites.per_day[:, 0].tolist(), strict=True))


def goods(sites):
    return [(good.name, good.unit) for good in sites.goods]


@pytest.mark.parametrize(
    "header",
    [
        "per_day",
        "Per day",
        "daily",
        "Daily need",
        "每日需求",
        "amount per day",
        "Need/day",
        "Cantidad por día",
        "perDay",
    ],
)
def test_the_first_day_needs_the_greater_of_the_two(header):
    sites = listed(f"amount,{header}", "800,500", "100,500", ",500", "70,")
    assert needs(sites) == [(800, 500), (500, 500), (500, 500), (70, 0)]
    assert sites.notices.warnings == []


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("per_day (l)", "500"),
        ("per_day", "500 l"),
        ("per_day,unit", "500,litres"),
        ("amount,per_day,unit", ",500,l"),
        ("l/d", "500"),
        ("Litres a day", "500"),
        ("amount (l per day)", "500"),
        ("amount,unit", "500,l/d"),
        ("amount,unit", "500,litres each day"),
        ("amount (l),unit", "500,per day"),
        ("amount,frequency", "500 l,every day"),
        *(
            ("amount", cell)
            for cell in (
                *("500 l/day", "500 l a day", "500 L daily", "500 l/24h", "每天500升", "500升/天"),
                *("500 litros por día", "500 litres par jour", "500 liter per hari"),
            )
        ),
    ],
)
def test_a_header_a_unit_or_a_cell_may_say_so(header, row):
    sites = listed(header, row)
    assert (goods(sites), needs(sites), sites.notices.warnings) == ([(None, "l")], [(500, 500)], [])


@pytest.mark.parametrize(
    ("header", "good"),
    [
        ("Water (l per day)", ("Water", "l")),
        ("water_l_per_day", ("water", "l")),
        ("Food (boxes/day)", ("Food", "boxes")),
        ('"Food (boxes a day, 12 kg each)"', ("Food", "boxes")),
        ("Daily water (l)", ("Water", "l")),
        ("Water needed per day (m3)", ("Water", "m3")),
        ("Water l/d", ("Water", "l")),
        ("Rice (kg/day)", ("Rice", "kg")),
        ("Agua (litros por día)", ("Agua", "l")),
        ("Eau par jour (l)", ("Eau", "l")),
        ("Beras (kg per hari)", ("Beras", "kg")),
        ("饮用水（升/天）", ("饮用水", "l")),
        ("每日饮用水(升)", ("饮用水", "l")),
    ],
)
def test_an_items_name_and_unit_come_out_clean(header, good):
    assert goods(listed(header, "500")) == [good]
    sites = listed(f"{header},Blankets", "500,40")
    assert goods(sites) == [good, ("Blankets", None)]
    assert (sites.amounts.tolist(), sites.per_day.tolist()) == ([[500, 40]], [[500, 0]])
    assert sites.notices.warnings == []


@pytest.mark.parametrize(
    ("yes", "no"), [("yes", "no"), ("Y", ""), ("TRUE", "FALSE"), ("x", ""), ("daily", "once"), ("是", "否"), ("1", "0")]
)
def test_a_mark_says_whether_the_amount_is_daily(yes, no):
    assert needs(listed("amount,per_day", f"80,{yes}", f"30,{no}")) == [(80, 80), (30, 0)]


def test_a_one_is_an_amount_where_it_can_be_no_mark():
    assert needs(listed("per_day", "1", "0")) == [(1, 1), (0, 0)]
    assert needs(listed("amount,per_day", "80,1", "30,2", "9,yes")) == [(80, 1), (30, 2), (9, 9)]
    assert needs(listed("amount (kg),per_day (t)", "1500,1")) == [(1500, 1000)]


def test_a_mark_serves_every_item_of_its_row():
    assert listed("Water (l),Food (kg),daily", "5,6,yes", "7,8,").per_day.tolist() == [[5, 6], [0, 0]]


def test_an_item_may_have_a_column_for_the_first_day_and_one_for_the_rest():
    sites = listed("Water (l),Water (m3 per day)", "800,0.5", "100,0.5", "70,")
    assert (goods(sites), needs(sites)) == ([("Water", "l")], [(800, 500), (500, 500), (70, 0)])


def test_the_rows_of_a_site_are_summed_and_told_back():
    rows = "Water,100,l", "+Water,2,m3/day", "+Water (daily),50,l", "+Tents,4,", "Daily necessities,9,"
    sites = listed("item,amount,unit", *rows)
    assert sites.amounts.tolist() == [[2150, 4, 0], [0, 0, 9]]
    assert sites.per_day.tolist() == [[2050, 0, 0], [0, 0, 0]]
    assert "list.csv: needed again each day: 2,050 l Water a day, at Site 1." in sites.notices.notes[-1]


def test_the_user_may_name_the_column():
    assert needs(listed("amount,Bedarf", "80,30", column=["per_day=Bedarf"])) == [(80, 30)]
    assert needs(listed("Bedarf", "30", column=["per_day=Bedarf"])) == [(30, 30)]


@pytest.mark.parametrize(
    ("header", "row"), [("amount", "5"), ("amount,per_day", "5,no"), ('"Rice (bags, 25 kg per sack)"', "5")]
)
def test_a_list_with_no_daily_need_has_none(header, row):
    sites = listed(header, row)
    assert (sites.per_day, sites.notices.warnings) == (None, [])


@pytest.mark.parametrize("cell", ["maybe", "weekly", "-5", "3 boxes", "15 l per person"])
def test_a_cell_that_cannot_be_used_is_warned_of(cell):
    sites = listed("amount,per_day", "80 l,20", f"30 l,{cell}")
    assert needs(sites) == [(80, 20), (30, 0)]
    assert "column per_day cannot be used in line 3" in sites.notices.dangers[0]


@pytest.mark.parametrize(("header", "row"), [("Water (l),Food (kg),per_day", "5,6,7"), ("per_day", "yes")])
def test_so_is_one_that_belongs_to_no_single_amount(header, row):
    sites = listed(header, row)
    assert sites.per_day is None
    assert "column per_day" in sites.notices.warnings[0]


@pytest.mark.parametrize(
    ("header", "row", "rate"),
    [
        ("Water (l per person per day)", "15", "per person"),
        ("Water (l/p/d)", "15", "/p"),
        ("Weekly water (l)", "15", "Weekly"),
        ("water_l_per_hour", "15", "per_hour"),
        ("amount", "15 l every 2 days", "every 2 days"),
        ("amount", "15 l twice a day", "twice"),
        ("amount", "每人每天15升", "每人"),
        ("amount,unit", "15,l/week", "/week"),
        ("amount,unit", "15,l/trip", "/trip"),
        ("amount,daily", "15 l per person,yes", "per person"),
    ],
)
def test_another_rate_is_named(header, row, rate):
    sites = listed(header, row)
    assert (sites.amounts.tolist(), sites.goods[0].unit, sites.per_day) == ([[15]], "l", None)
    assert f"is a rate ({rate})" in sites.notices.dangers[0]


@pytest.mark.parametrize(
    "header", ["amount,Daily water (l)", "amount,Need per week", "Water (l),Water (l per person per day)"]
)
def test_so_is_a_rate_that_was_not_read(header):
    sites = listed(header, "80,15")
    assert (sites.amounts.tolist(), sites.per_day) == ([[80]], None)
    assert f"are rates, and were not read: {header.split(',')[1]}" in sites.notices.warnings[0]


@pytest.mark.parametrize(
    ("header", "row"), [("Water (l per day)", "80"), ("amount per day", "80"), ("amount,per_day", "80,500")]
)
def test_stock_does_not_come_again(header, row):
    depots = listed(header, row, role="supply")
    assert (depots.amounts.tolist(), depots.per_day) == ([[80]], None)
    assert "stock does not come again by itself" in depots.notices.warnings[0]


def test_a_row_of_units_may_say_so():
    network = load_network(NetworkOptions(graphml(square())))
    path = write("list.csv", "name,node,Water\n,,l/day\nSchool,2,500\n")
    sites = load_sites(path, "demand", network, SiteOptions())
    assert (goods(sites), needs(sites)) == ([("Water", "l")], [(500, 500)])
