"""The fuzzy inference, and the rules on tier caps."""

from itertools import pairwise, product

import numpy as np
import pytest
import skfuzzy
from hypothesis import given
from hypothesis import strategies as st

import floodroute as fr
from floodroute.search import fuzzy, tiers

TRIANGLES = ([0, 0, 0.5], [0, 0.5, 1], [0.5, 1, 1])
inputs = st.tuples(*[st.integers(1, 997).map(lambda n: n / 997)] * 4)


def caps_for(k, h, nodes, links, sizes):
    return tiers.inferred_caps(k, h, sizes[0], [fuzzy.infer_tier(k, h, nodes, links, size) for size in sizes])


def test_memberships_of_the_papers_example():
    assert fuzzy.memberships(np.array([0.8]))[0] == pytest.approx([0, 0.4, 0.6])


@given(inputs)
def test_agrees_with_scikit_fuzzy(values):
    universe = np.linspace(0, 1, 1001)
    sets = [skfuzzy.trimf(universe, corners) for corners in TRIANGLES]
    grades = [[skfuzzy.interp_membership(universe, shape, value) for shape in sets] for value in values]
    fired = [
        np.fmin(min(grade[level] for grade, level in zip(grades, levels, strict=True)), sets[fuzzy.RULES[levels]])
        for levels in product(range(3), repeat=4)
    ]
    assert fuzzy.infer(*values).output == pytest.approx(
        skfuzzy.defuzz(universe, np.max(fired, axis=0), "mom"), abs=1e-3
    )


@pytest.mark.parametrize(("axis", "sign"), [(0, 1), (1, -1), (2, -1), (3, -1)])
def test_moves_in_the_papers_four_directions(axis, sign):
    assert (sign * np.diff(fuzzy.RULES, axis=axis) >= 0).all()
    others = np.random.default_rng(0).uniform(0, 1, (300, 3))
    means = [
        np.mean([fuzzy.infer(*np.insert(rest, axis, value)).output for rest in others]) for value in (0.05, 0.5, 0.95)
    ]
    assert all(sign * (later - earlier) > 0 for earlier, later in pairwise(means))


@given(
    st.integers(1, 500), st.floats(0, 1), st.integers(2, 10**6), st.lists(st.integers(1, 300), min_size=3, max_size=3)
)
def test_keeps_the_three_rules(k, share, nodes, sizes):
    h = max(1, round(share * k))
    caps = caps_for(k, h, nodes, 2 * nodes, sizes)
    assert sizes[0] * caps[0] >= k >= caps[0] >= caps[1] >= caps[2] >= h


def test_lands_near_the_papers_case_study():
    assert np.abs(np.subtract(caps_for(20, 3, 556, 971, [4, 8, 12]), [9, 6, 5])).max() <= 3


def test_hand_set_caps():
    assert tiers.hand_set_caps(100, 5, [500, 20, 0]) == [100, 20, 5]
    for bad in ([5, 6, 9], [9, 2, 2], [9, 0, 6], [-1]):
        with pytest.raises(fr.InputError, match="rules"):
            tiers.hand_set_caps(20, 3, bad)


def test_default_h():
    assert [tiers.default_h(k) for k in (1, 2, 20, 31, 1000)] == [1, 2, 3, 4, 100]
