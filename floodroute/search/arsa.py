"""ARSA: capped ripples under a terminal strategy, widened when the caps starve the search."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from floodroute.search.compiled import Ints
from floodroute.search.exact import shortest_paths
from floodroute.search.fuzzy import Inference, infer_tier
from floodroute.search.ripples import spread
from floodroute.search.tiers import TIER_COUNT, default_h, find_tiers, hand_set_caps, inferred_caps, most_arrivals
from floodroute.search.trains import spread_in_trains
from floodroute.search.workspace import Target

# Starved ripples can fill every node to its cap. Past this many, the exact search is far cheaper.
RIPPLE_BUDGET = 1 << 20


@dataclass(frozen=True)
class Round:
    """One spread of ripples: its caps, why they were chosen, and what came of it. A skipped one has no ripples."""

    h: int
    caps: list[int]
    tier_sizes: list[int]
    inferences: list[Inference]
    ripples: int
    found: int


@dataclass(frozen=True)
class Outcome:
    """The paths that a search found, and how."""

    paths: list[Ints]
    rounds: list[Round] = field(default_factory=list)
    exact: bool = False


def arsa(
    target: Target,
    origin: int,
    k: int,
    *,
    size: tuple[int, int],
    h: int | None = None,
    caps: Sequence[int] | None = None,
    widen: bool = True,
    guided: bool = True,
) -> Outcome:
    """Find up to k short simple paths. `size` is the network's count of nodes and of links.

    Without `caps`, fuzzy inference sets them. While fewer than k paths arrive, widening doubles h; when
    h = k starves too, or the budget of ripples is spent, the exact search takes over. So with widening,
    fewer than k paths means that no more exist. Without it, the caps may have starved the search. Only then can
    the ripples be unguided, as the paper has them.
    """
    h = default_h(k) if h is None else h
    hand_set = None if caps is None else hand_set_caps(k, h, caps)
    tiers = find_tiers(target.graph, origin, target.node, TIER_COUNT if caps is None else len(caps))
    sizes = [len(tier) for tier in tiers]
    rounds: list[Round] = []
    while True:
        if hand_set is None:
            inferences = [infer_tier(k, h, *size, tier_size) for tier_size in sizes]
            used = inferred_caps(k, h, sizes[0], inferences)
        else:
            inferences, used = [], [max(cap, h) for cap in hand_set]
        tier_caps = list(zip(tiers, used, strict=True))
        if not widen:
            paths, ripples = spread(target, origin, k, h, tier_caps, guided=guided)
        elif h < k and most_arrivals(target.graph, origin, target.node, k, h, tier_caps) < k:
            rounds.append(Round(h, used, sizes, inferences, 0, 0))
            h = min(2 * h, k)
            continue
        else:
            budget = RIPPLE_BUDGET - sum(each.ripples for each in rounds)
            paths, ripples = spread_in_trains(target, origin, k, h, tier_caps, budget)
        rounds.append(Round(h, used, sizes, inferences, ripples, len(paths)))
        if len(paths) == k or not widen:
            return Outcome(paths, rounds)
        if h == k or not paths:
            return Outcome(shortest_paths(target, origin, k), rounds, exact=True)
        h = min(2 * h, k)


def rsa(target: Target, origin: int, k: int) -> Outcome:
    """Spread ripples with a cap of k at every node. This can miss a path: see docs/method.md."""
    paths, ripples = spread(target, origin, k, k, [])
    return Outcome(paths, [Round(k, [], [], [], ripples, len(paths))])
