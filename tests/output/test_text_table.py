"""Tables for the terminal."""

from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from floodroute.output.text_table import table_lines


def test_columns_line_up_with_wide_characters_and_wrap_between_words():
    lines = table_lines(["Street", "Time\nin min"], [["金水路", "3.5"], ["Old Mill Lane", "12.0"]], [0], 16)
    assert list(lines) == [
        "            Time",
        "Street    in min",
        "────────────────",
        "金水路       3.5",
        "Old Mill    12.0",
        "Lane",
    ]


@given(st.lists(st.lists(st.text("ab 路é", max_size=60), min_size=3, max_size=3), max_size=4), st.integers(25, 90))
def test_a_table_fits_and_loses_nothing(rows, room):
    lines = list(table_lines("XYZ", rows, [0], room))
    assert max(map(cell_len, lines)) <= room
    assert sorted("".join(lines[2:]).replace(" ", "")) == sorted("".join(map("".join, rows)).replace(" ", ""))
