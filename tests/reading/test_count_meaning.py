"""What the headers and cells of people, stock and needs mean. The right values here are worked out on paper."""

from pathlib import Path

import numpy as np
import openpyxl
import pytest
import xlwt
from kinds_of_list import NETWORK, outcome
from support import geotiff, write
from typed_lists import people, sites

import floodroute as fr
from floodroute.options.inputs import SiteOptions
from floodroute.supply.sites import load_sites


@pytest.mark.parametrize(
    ("header", "cells", "carless"),
    [
        ("without_car", ['"1,200"', "3"], [1200, 3]),
        ("no car", ["25%", "100%"], [1250, 400]),
        ("no car", ["0.25", "1"], [1250, 400]),
        ("% without a car", ["25", "1"], [1250, 4]),
        ("share without car", ["0.25", "1"], [1250, 400]),
        ("carless", ["1", "0"], [5000, 0]),
        ("households,households_no_vehicle", ["2000,100", "100,10"], [250, 40]),
        ("families without a car", ["100", "100"], [500, 400]),
    ],
)
def test_the_people_without_a_car(header, cells, carless):
    assert people(f"name,node,people,{header}\nA,1,5000,{cells[0]}\nB,2,400,{cells[1]}\n")[1] == carless


def test_a_spreadsheets_percentages():
    rows = [("name", "node", "people", "no car"), ("A", 1, 4000, 1), ("B", 2, 400, 1)]
    book = openpyxl.Workbook()
    old_book = xlwt.Workbook()
    old_sheet = old_book.add_sheet("People")
    for at, row in enumerate(rows):
        book.active.append(row)
        book.active.cell(at + 1, 4).number_format = "0%"
        for column, cell in enumerate(row):
            old_sheet.write(at, column, cell, xlwt.easyxf(num_format_str="0%" if column == 3 else "General"))
    book.save("people.xlsx")
    old_book.save("people.xls")
    assert people(Path("people.xlsx"))[1] == people(Path("people.xls"))[1] == [4000, 400]


def test_head_counts():
    assert people("name,node,人口(万人)\nA,1,1.5\n")[0] == [15_000]
    assert "hard to believe" in people("name,node,people\nA,1,0.4\nB,2,0.6\n")[2]
    for header in ("households", "population (ha)", "In need,Reached\n#loc+name,#meta+x,#inneed+hh,#reached"):
        with pytest.raises(fr.InputError, match="not clear that one of"):
            people(f"name,node,{header}\nA,1,400{',20' * ('Reached' in header)}\n")


@pytest.mark.parametrize(
    ("name", "options", "total"),
    [
        ("idn_pph_2020.tif", {}, 80),
        ("people per hectare.tif", {}, 80),
        ("p.tif", {"descriptions": ["people/km2"]}, 0.8),
    ],
)
def test_a_raster_of_densities_is_multiplied_by_its_cells(name, options, total):
    counts, _, said = people(geotiff(name, np.full((1, 2), 10), 0, 200, size=200, **options))  # of 4 ha each
    assert sum(counts) == pytest.approx(total, rel=0.01) and "density" in said


def test_a_warehouses_size_is_not_its_stock():
    assert sites("name,node,capacity_kg,on_hand_kg\nStore,1,100000,2000\n", "supply")[1:] == ([2000], "")
    assert "capacity_kg as amount" in sites("name,node,capacity_kg,lagerbestand\nStore,1,100000,2000\n", "supply")[2]
    assert "stock as amount" in sites("name,node,stock\nSchool,2,20\n")[2]


def test_a_depot_that_is_shut_has_no_stock():
    names, stock, said = sites("name,node,amount,status\nOld,1,900,closed\nNew,3,50,open\n", "supply")
    assert (names, stock) == (["Old", "New"], [0, 50]) and "Old are left out" in said
    assert sites("name,node,status\nOld,1,closed\nNew,3,open\n", "supply")[0] == ["New"]


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [("ReviewState", "approved", "rejected"), ("_validation_status", "Approved", "Not Approved")],
)
def test_a_rejected_form_is_no_need_but_is_still_water(header, good, bad):
    text = f"name,node,amount,{header}\nSchool,2,10,{good}\nTest,3,9000,{bad}\n"
    assert sites(text)[1] == [10] and "1 form was rejected" in sites(text)[2]
    assert sites(text, column=[f"ignore={header}"])[1] == [10, 9000]
    closed = outcome("closures", {"lat": [34.7], "lon": [113.605], header: [bad]})
    assert closed.answer[0] == [0] and f"{header}!={bad}" in closed.said


@pytest.mark.parametrize(
    ("cells", "amounts", "is_sure"),
    [
        (["1.200", "2,5"], [1200, 2.5], True),
        (["1,200", "2,5"], [1.2, 2.5], True),
        (["1,200", "1,234,567"], [1200, 1_234_567], True),
        (["1.234,5", "7.000"], [1234.5, 7000], True),
        (["1,125", "3"], [1125, 3], False),
        (["2.500", "3000"], [2500, 3000], False),
        (["1.125", "3"], [1.125, 3], False),
    ],
)
def test_separators_are_decided_for_the_whole_column(cells, amounts, is_sure):
    _, read, said = sites('name,lat,lon,amount\nA,34.7,113.6,"{}"\nB,34.7,113.61,"{}"\n'.format(*cells))
    assert read == amounts and (said == "") == is_sure


def test_totals_are_not_added_to_their_parts():
    assert people("name,node,sex,people\nA,1,M,400\nA,1,F,450\nA,1,Total,850\n")[0] == [850]
    assert sites("name,node,amount\nA,1,5\nB,2,6\nTotaal,,11\n")[:2] == (["A", "B"], [5, 6])
    assert "very same row twice for A" in sites("name,node,item,amount\nA,1,rice,5\nA,1,rice,5\n")[2]


@pytest.mark.parametrize("header", ["amount (x1000)", "amount in thousands", "Quantity ('000 l)"])
def test_amounts_in_thousands(header):
    assert sites(f"name,node,{header}\nA,1,5\n")[1:] == ([5000], "")


def test_a_need_in_words_or_by_a_tick_is_told():
    _, amounts, said = sites("name,node,Needs/food,water_litres,Insulin,Other needs\nA,1,1,500,urgent,oxygen\n")
    assert amounts == [500] and "none of it is counted or sent: Needs/food, Insulin, Other needs." in said


def test_coordinates_under_unknown_headers_are_found_by_their_numbers():
    rows = "\nMill Lane,34.7045,113.6001,5\n"
    read = load_sites(write("s.csv", "location,szerokosc,dlugosc,amount" + rows), "demand", NETWORK, SiteOptions())
    assert read.places[0].asked[1] == pytest.approx(34.7045, abs=1e-4)
    assert "szerokosc as lat, dlugosc as lon" in " ".join(read.notices.warnings)
    with pytest.raises(fr.InputError, match=r"--column sites\.csv:lat=szerokosc --column sites\.csv:lon=dlugosc"):
        sites("nazwa,szerokosc,dlugosc,amount" + rows)


def test_a_place_called_nan():
    assert sites("name,node\nNan,1\nnan,2\n")[0] == ["Nan", "sites line 3"]


@pytest.mark.parametrize("mark", ["# ", "#", "// "])
def test_comment_lines_before_the_header(mark):
    comments = "".join(f'{mark}field {at}, 6" pipe; name, node\n' for at in range(80))
    assert sites(f"{comments}name;node;amount\nSchool;2;5\n") == (["School"], [5], "")
