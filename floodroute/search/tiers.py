"""The terminal strategy: tiers of nodes around the destination, and their caps."""

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.search.compiled import Ints
from floodroute.search.fuzzy import Inference
from floodroute.search.graph import Graph

TIER_COUNT = 3
TierCaps = list[tuple[Ints, int]]  # the nodes of each tier, and their cap


def default_h(k: int) -> int:
    """Return the cap of ordinary nodes when none is given."""
    return min(k, max(3, math.ceil(k / 10)))


def find_tiers(graph: Graph, origin: int, dest: int, count: int) -> list[Ints]:
    """Find the tiers. Tier 1 has an arc into `dest`, tier 2 into tier 1, and so on. Neither end is in a tier."""
    first, last, before, *_ = graph.backward
    taken, tier, tiers = {origin, dest}, {dest}, []
    for _ in range(count):
        tier = {node for at in tier for node in before[first[at] : last[at]].tolist()} - taken
        taken |= tier
        tiers.append(np.array(sorted(tier), np.int64))
    return tiers


def inferred_caps(k: int, h: int, first_tier_size: int, inferences: Sequence[Inference]) -> list[int]:
    """Turn the fuzzy outputs into caps under three rules: tier 1 can carry k, none is below h, and none grows."""
    caps = [round(h + inference.output * (k - h)) for inference in inferences]
    caps[0] = max(caps[0], math.ceil(k / max(first_tier_size, 1)))
    return [min(caps[: tier + 1]) for tier in range(len(caps))]


def hand_set_caps(k: int, h: int, asked: Sequence[int]) -> list[int]:
    """Return the caps as a user set them, where 0 stands for h and none exceeds k."""
    caps = [min(cap or h, k) for cap in asked]
    if not caps or min(caps) < h or any(near < far for near, far in pairwise(caps)):
        raise InputError(
            phrase(
                "The tier caps {asked} break the rules: each must be at least h = {h} (or 0, for h), and none may "
                "exceed the one before it.[[ Change {option.tiers} or {option.h}.]]",
                asked=list(asked),
                h=h,
            )
        )
    return caps


def most_arrivals(graph: Graph, origin: int, dest: int, k: int, h: int, tier_caps: TierCaps) -> int:
    """Return a bound on how many ripples can reach `dest`, counting up to k.

    An ordinary node passes on at most h, and a node of a tier no more than reach it by the ways that are still free.
    """
    first, last, before, *_ = graph.backward
    cap_of = {node: cap for tier, cap in tier_caps for node in tier.tolist()}

    def most_at(node: int, cap: int, ahead: tuple[int, ...]) -> int:
        total = 0
        for each in before[first[node] : last[node]].tolist():
            if each == origin:
                total += 1
            elif each not in ahead:
                is_followed = each in cap_of and len(ahead) <= TIER_COUNT
                total += most_at(each, cap_of[each], (*ahead, each)) if is_followed else cap_of.get(each, h)
            if total >= cap:
                return cap
        return total

    return most_at(dest, k, (dest,))
