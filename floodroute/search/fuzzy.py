"""The fuzzy inference that sets a tier's cap. Its inputs and rules are reconstructed: see docs/method.md.

The four inputs and the output each have the triangular sets small, medium and large. Inside one output set the mean
of the maxima wobbles, so the cap follows its inputs only as a trend.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from floodroute.search.compiled import Floats

SETS = ("small", "medium", "large")
SATURATION = 3.0  # a tier is ample once it can carry this many times k ripples at a cap of h

# The output set for each combination of input sets, written S, M and L.
# Blocks: v1. Rows: v4. Groups: v2. Letters: v3. Each runs small, medium, large.
RULE_TABLE = """
    MMS MSS SSS
    SSS SSS SSS
    SSS SSS SSS

    LMM MMS MSS
    MSS SSS SSS
    SSS SSS SSS

    LLM LMM MMS
    MMS MSS SSS
    SSS SSS SSS
"""
RULES = np.array(["SML".index(letter) for letter in "".join(RULE_TABLE.split())])
RULES = RULES.reshape(3, 3, 3, 3).transpose(0, 2, 3, 1)  # indexed by v1, v2, v3, v4
UNIVERSE = np.linspace(0, 1, 1001)


@dataclass(frozen=True)
class Inference:
    """One tier's inputs v1 to v4, how far each is small, medium and large, and the output in [0, 1]."""

    inputs: tuple[float, ...]
    memberships: tuple[tuple[float, ...], ...]
    output: float


def memberships(values: Floats) -> Floats:
    """Return a row for each value, with its membership of the triangles that peak at 0, 0.5 and 1."""
    return np.asarray(np.maximum(0.0, 1 - 2 * np.abs(values[:, None] - np.array([0.0, 0.5, 1.0]))))


_OUTPUT_SETS = memberships(UNIVERSE).T


@lru_cache(maxsize=1024)
def infer(*inputs: float) -> Inference:
    """Fire the rules by minimum, and take the mean of the maxima."""
    grades = memberships(np.array(inputs))
    firing = grades[0]
    for grade in grades[1:]:
        firing = np.minimum.outer(firing, grade)
    strength = np.array([firing[output == RULES].max() for output in range(3)])
    shape = np.minimum(strength[:, None], _OUTPUT_SETS).max(axis=0)
    output = float(UNIVERSE[shape == shape.max()].mean())
    return Inference(inputs, tuple(map(tuple, grades.tolist())), output)


def infer_tier(k: int, h: int, nodes: int, links: int, tier_size: int) -> Inference:
    """Run the fuzzy inference for a tier of `tier_size` nodes."""
    inputs = (k / nodes, h / k, h * links / (k * nodes), h * tier_size / (SATURATION * k))
    return infer(*(min(1.0, value) for value in inputs))
