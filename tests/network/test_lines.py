"""Parts of lines, against Shapely."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely.ops import substring
from support import line, on_earth

from floodroute.network.geometry.lines import Lines

shapes = st.lists(st.tuples(st.integers(0, 200), st.integers(0, 200)), min_size=2, max_size=6).filter(
    lambda points: len(set(points)) > 1
)
fractions = st.sampled_from([0, 1, 0.5]) | st.floats(0, 1)


@given(st.lists(st.tuples(shapes, fractions, fractions), min_size=1, max_size=4))
def test_cut_lines_equal_shapelys(asked):
    flat, (start, end) = [line(*points) for points, *_ in asked], np.array([ends for _, *ends in asked], float).T
    lines, backwards = Lines.of_shapes(np.array([on_earth(each) for each in flat[::-1]])), np.arange(len(flat))[::-1]
    cut = lines.cut(backwards, start, end)
    for at, whole in enumerate(flat):
        part = substring(whole, start[at], end[at], normalized=True)
        ends = shapely.get_coordinates(on_earth(part))[[0, -1]]
        assert np.array([cut.starts[at], cut.ends[at]]) == pytest.approx(ends, abs=1e-7)
        assert cut.metres[at] == pytest.approx(part.length, abs=0.02)
    assert lines.point_at(backwards, start).tolist() == cut.starts.tolist()
