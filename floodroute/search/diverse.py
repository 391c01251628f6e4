"""Backup paths, chosen so that one of them is likely to stay open."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from floodroute.search.compiled import Bits, Floats, Ints, int64, kernel
from floodroute.search.exact import shortest_paths
from floodroute.search.graph import Adjacency, Graph
from floodroute.search.heap import drop_least, push
from floodroute.search.tree import NO_NODE, grow
from floodroute.search.workspace import Target, plant

# What it costs a candidate, in best paths, to be blocked in all the draws that no path yet survives.
AVERSIONS = (0.4, 1.5, 5.0)
# Draws that block the fewest chosen paths steer candidates; so few as these would steer them by chance.
FEWEST_STEERING_DRAWS = 64
RESCUES = 2  # candidates a round that are built to survive one particular draw
PATIENCE = 2  # rounds in a row without a useful candidate


class _Labels(NamedTuple):
    weight: Floats
    cost: Floats
    arc: Ints
    settled: Ints
    keys: Floats
    items: Ints


class _Corridor:
    """The arcs that lie on some walk within the cost bound, renumbered as a small graph of their own."""

    def __init__(self, target: Target, origin: int, bound: float, hazards: Callable[[Ints], tuple[Bits, Ints]]):
        whole = target.graph
        grow(whole.backward, target.tree, bound, NO_NODE)
        outward = plant("outward", whole.forward, [origin])
        grow(whole.forward, outward, bound, NO_NODE)
        through = outward.distance[whole.tail] + whole.cost + target.tree.distance[whole.head]
        self.arcs = np.flatnonzero(through <= bound)
        used = np.zeros(whole.node_count, bool)
        used[whole.tail[self.arcs]] = used[whole.head[self.arcs]] = True
        number = np.cumsum(used) - 1
        count = int(used.sum())
        self.graph = Graph(count, number[whole.tail[self.arcs]], number[whole.head[self.arcs]], whole.cost[self.arcs])
        self.origin, self.dest, self.bound = int(number[origin]), int(number[target.node]), bound
        self.left = target.tree.distance[used]
        self.blocked, self.row = hazards(self.arcs)
        entries = len(self.arcs) + 1
        self._labels = _Labels(
            np.empty(count), np.empty(count), np.empty(count, np.int64), np.empty(count, np.int64),
            np.empty(entries), np.empty(entries, np.int64),
        )  # fmt: skip
        self._trail = np.empty(count, np.int64)

    def failures(self, path: Ints) -> Bits:
        """The draws in which the path is blocked."""
        failed: Bits = np.bitwise_or.reduce(self.blocked[self.row[path]], axis=0)
        return failed

    def cheapest(self, feared: Bits, price: float, banned: Bits) -> Ints | None:
        """A cheap path within the bound that pays `price` a feared draw and survives the banned ones."""
        begin = _cheapest(
            self.graph.forward, self.graph.tail, self.left, self.origin, self.dest, self.bound,
            self.blocked, self.row, feared, price, banned, np.flatnonzero(banned), self._labels, self._trail,
        )  # fmt: skip
        return None if begin < 0 else self._trail[begin:].copy()


def diverse_paths(
    target: Target,
    origin: int,
    k: int,
    max_stretch: float,
    hazards: Callable[[Ints], tuple[Bits, Ints]],
) -> list[Ints]:
    """The best path, then up to k - 1 backups that cost at most `max_stretch` times as much.

    `hazards(arcs)` gives a table and each arc's row in it; bit d of a row says that the arc is blocked in
    draw d of some random damage. Each backup is the candidate that survives the most draws that block all
    the paths before it (greedy maximum cover), straightened into the cheapest path that survives those
    same draws. The list ends early when no candidate adds a draw. It takes O(k) searches of the corridor.
    """
    chosen = shortest_paths(target, origin, 1)
    if not chosen or k == 1:
        return chosen
    best = target.distance_from(origin)
    corridor = _Corridor(target, origin, best * max_stretch * (1 + 1e-12), hazards)
    lost = corridor.failures(np.searchsorted(corridor.arcs, chosen[0]))
    nothing, untried = np.zeros_like(lost), lost.copy()
    pool: list[Ints] = []
    pool_failures: list[Bits] = []
    idle = 0
    while len(chosen) < k and lost.any() and idle < PATIENCE:
        price = best / max(int(np.bitwise_count(lost).sum()), FEWEST_STEERING_DRAWS)
        candidates = [corridor.cheapest(lost, price * aversion, nothing) for aversion in AVERSIONS]
        for _ in range(RESCUES * (1 + 4 * idle)):
            untried &= lost
            if untried.any():
                candidates.append(corridor.cheapest(lost, price, _take_one(untried)))
        for path in candidates:
            if path is not None:
                pool.append(path)
                pool_failures.append(corridor.failures(path))
        saved = lost & ~np.array(pool_failures, np.uint64).reshape(len(pool), len(lost))
        if not saved.any():
            idle += 1
            continue
        winner = int(np.bitwise_count(saved).sum(axis=1).argmax())
        straightened = corridor.cheapest(nothing, 0.0, saved[winner])
        path = pool[winner] if straightened is None else straightened
        chosen.append(corridor.arcs[path])
        lost &= corridor.failures(path)
        idle = 0
    return chosen


def _take_one(draws: Bits) -> Bits:
    """Move the first draw out of the set, into a set of its own."""
    word = int(np.flatnonzero(draws)[0])
    one = np.zeros_like(draws)
    one[word] = int(draws[word]) & -int(draws[word])
    draws ^= one
    return one


@kernel
def _count_bits(word: np.uint64) -> np.uint64:
    # LLVM recognises this form, and emits the processor's own instruction.
    word -= (word >> np.uint64(1)) & np.uint64(0x5555555555555555)
    word = (word & np.uint64(0x3333333333333333)) + ((word >> np.uint64(2)) & np.uint64(0x3333333333333333))
    word = (word + (word >> np.uint64(4))) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return (word * np.uint64(0x0101010101010101)) >> np.uint64(56)


@kernel
def _cheapest(
    forward: Adjacency,
    tail: Ints,
    left: Floats,
    origin: int,
    dest: int,
    bound: float,
    blocked: Bits,
    row: Ints,
    feared: Bits,
    price: float,
    banned: Bits,
    banned_words: Ints,
    labels: _Labels,
    trail: Ints,
) -> int:
    """A* on cost plus penalties. Writes the path at the end of `trail`; returns where it begins, or -1."""
    for node in range(len(left)):
        labels.weight[node], labels.settled[node] = np.inf, 0
    labels.weight[origin], labels.cost[origin] = 0.0, 0.0
    size = push(labels.keys, labels.items, int64(0), left[origin], origin)
    while size > 0 and labels.items[0] != dest:
        node = labels.items[0]
        size = drop_least(labels.keys, labels.items, size)
        if labels.settled[node]:
            continue
        labels.settled[node] = 1
        for slot in range(forward.first[node], forward.first[node + 1]):
            ahead, here = forward.node[slot], row[forward.arc[slot]]
            cost, weight = labels.cost[node] + forward.cost[slot], labels.weight[node] + forward.cost[slot]
            if labels.settled[ahead] or weight >= labels.weight[ahead] or cost + left[ahead] > bound:
                continue
            for word in banned_words:
                if blocked[here, word] & banned[word]:
                    weight = np.inf
                    break
            if price > 0 and weight < np.inf:
                # A pond that also blocks the arc before is paid for already.
                before = here if node == origin else row[labels.arc[node]]
                fresh = np.uint64(0)
                for word in range(len(feared)):
                    fresh += _count_bits(blocked[here, word] & feared[word] & ~blocked[before, word])
                weight += price * fresh
            if weight < labels.weight[ahead]:
                labels.weight[ahead], labels.cost[ahead], labels.arc[ahead] = weight, cost, forward.arc[slot]
                size = push(labels.keys, labels.items, size, weight + left[ahead], int64(ahead))
    if size == 0:
        return -1
    at, node = len(trail), dest
    while node != origin:
        at -= 1
        trail[at], node = labels.arc[node], tail[labels.arc[node]]
    return at
