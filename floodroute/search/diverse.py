"""Backup paths, chosen so that one of them is likely to stay open."""

from collections.abc import Callable, Sequence
from itertools import accumulate, cycle, islice
from typing import NamedTuple

import numpy as np

from floodroute.search.compiled import Bits, Floats, Ints, int64, kernel
from floodroute.search.corridor import Corridor
from floodroute.search.exact import shortest_paths
from floodroute.search.graph import Adjacency
from floodroute.search.packed_heap import drop_least, item_mask, push
from floodroute.search.workspace import Target, scratch

# What it costs a candidate, in best paths, to be blocked in all the draws that no path yet survives.
AVERSIONS = (1.0, 4.0, 20.0, 2.0, 8.0)
FEWEST_STEERING_DRAWS = 64  # fewer would steer a candidate by chance, so their price stops rising
TRIES = (4, 2, 2, 2)  # new candidates for each of the first backups, which matter most; the rest get one
PATIENCE = 3  # rounds in a row without a useful candidate
_VITAL_STARTS, _FEW_PATHS = 4, 8


class Damage(NamedTuple):
    """Says which draws block which arcs.

    `blocked(arcs)` gives a table and each arc's row in it. Bit d of a row says that draw d blocks the arc.

    The draws in the last `vital_words` of a row are not random ones: surviving one counts for more than all the rest.
    """

    blocked: Callable[[Ints], tuple[Bits, Ints]]
    vital_words: int = 0

    def failures(self, paths: Sequence[Ints]) -> Bits:
        """Return for each path the draws that block it."""
        every = np.concatenate(paths)
        if len(paths) > _FEW_PATHS:  # they share most of their arcs
            table, row = self.blocked(arcs := np.unique(every))
            row = row[arcs.searchsorted(every)]
        else:
            table, row = self.blocked(every)
        failed = np.empty((len(paths), table.shape[1]), np.uint64)
        _gather(table, row.astype(np.int64), np.array([0, *accumulate(map(len, paths))]), failed)
        return failed

    def vital(self, draws: Bits) -> Bits:
        """Keep those of the draws that matter."""
        kept = draws.copy()
        kept[: len(draws) - self.vital_words] = 0
        return kept


class _Labels(NamedTuple):
    weight: Floats
    cost: Floats
    arc: Ints
    heap: Ints
    mask: int
    trail: Ints


class _Draws(NamedTuple):
    """For each chain, the draws that block it; and how many avoided ones it adds after the chain `after`."""

    blocked: Bits
    avoided: Bits
    added: Ints
    after: Ints


class _Scout:
    """Searches the corridor for paths that avoid chosen draws."""

    def __init__(self, corridor: Corridor, damage: Damage) -> None:
        self.corridor = corridor
        table, row = damage.blocked(corridor.chains.arcs)
        nodes, chains, words = corridor.graph.node_count, len(corridor.graph.tail), table.shape[1]
        self._draws = _Draws(
            scratch("blocked chains", chains * words, np.uint64).reshape(chains, words),
            np.zeros(words, np.uint64),
            np.zeros(chains, np.int64),
            np.full(chains, -1),
        )
        _gather(table, row.astype(np.int64), corridor.chains.start, self._draws.blocked)
        self._labels = _Labels(
            np.empty(nodes), np.empty(nodes), np.empty(nodes, np.int64),
            np.empty(chains + 4, np.int64), item_mask(nodes), np.empty(nodes, np.int64),
        )  # fmt: skip

    def avoid(self, draws: Bits) -> None:
        self._draws.avoided[:], self._draws.after[:] = draws, -1

    def failures(self, path: Ints) -> Bits:
        """Return the draws in which the path is blocked."""
        failed: Bits = np.bitwise_or.reduce(self._draws.blocked[path], axis=0)
        return failed

    def cheapest(self, price: float, banned: Bits) -> Ints | None:
        """Return a cheap path within the bound that pays `price` for each avoided draw and survives the banned ones."""
        corridor = self.corridor
        begin = _cheapest(
            corridor.graph.forward, corridor.graph.tail, corridor.left, corridor.origin, corridor.dest,
            corridor.bound, self._draws, price, banned, np.flatnonzero(banned), self._labels,
        )  # fmt: skip
        return None if begin < 0 else self._labels.trail[begin:].copy()

    def through_most(self, draws: Bits) -> Bits:
        """Return as many of these draws as one path is found to survive, trying all and then adding one at a time."""
        if not draws.any() or self.cheapest(0.0, draws) is not None:
            return draws
        left, singles = draws.copy(), []
        while left.any():
            if self.cheapest(0.0, one := _take_one(left)) is not None:
                singles.append(one)
        best = np.zeros_like(draws)
        for first in singles[:_VITAL_STARTS]:
            kept = first
            for one in singles:
                if not (kept & one).any() and (path := self.cheapest(0.0, kept | one)) is not None:
                    kept = draws & ~self.failures(path)
            best = max(best, kept, key=_count)
        return best


def diverse_paths(
    target: Target, origin: int, k: int, max_stretch: float, damage: Damage, beside: Sequence[Ints] = ()
) -> list[Ints]:
    """Return the best path, then up to k - 1 backups that cost at most `max_stretch` times as much.

    Each backup is the candidate that survives the most draws that block all the paths before it, and those
    `beside` them (greedy maximum cover), straightened into the cheapest path that survives those same draws.
    The list ends early when no candidate adds a draw. It takes O(k) searches of the corridor.
    """
    chosen = shortest_paths(target, origin, 1)
    if not chosen or k == 1:
        return chosen
    best = target.distance_from(origin)
    lost = np.bitwise_and.reduce(damage.failures([*chosen, *beside]), axis=0)
    bound = best * max_stretch * (1 + 1e-12)
    scout = _Scout(Corridor(target, origin, bound), damage)
    untried, aversions = lost.copy(), cycle(AVERSIONS)
    pool: list[Ints] = []
    failures = np.empty((0, len(lost)), np.uint64)
    idle = 0
    while len(chosen) < k and lost.any() and idle < PATIENCE:
        vital = scout.through_most(damage.vital(lost))
        if not vital.any():
            lost ^= damage.vital(lost)  # no path survives those
        scout.avoid(lost)
        price = max(best, 1e-9) / max(_count(lost), FEWEST_STEERING_DRAWS)
        tries = len(AVERSIONS) if idle == 1 else TRIES[len(chosen) - 1] if len(chosen) <= len(TRIES) else 1
        found = [scout.cheapest(price * aversion, vital) for aversion in islice(aversions, tries)]
        found += [scout.cheapest(0.0, vital)] if vital.any() else []
        # When steering finds nothing new, look for a way through single draws that are still lost.
        for _ in range(4 * idle):
            untried &= lost
            if untried.any():
                found.append(scout.cheapest(price, _take_one(untried)))
        candidates = [path for path in found if path is not None]
        pool += candidates
        failures = np.vstack([failures, *map(scout.failures, candidates)])
        saved = np.where((failures & vital).any(axis=1, keepdims=True), np.uint64(0), lost & ~failures)
        if not saved.any():
            idle += 1
            continue
        winner = int(np.bitwise_count(saved).sum(axis=1).argmax())
        straightened = scout.cheapest(0.0, saved[winner])
        path = pool[winner] if straightened is None else straightened
        chosen.append(scout.corridor.expand(path))
        lost &= scout.failures(path)
        idle = 0
    return chosen


def _count(draws: Bits) -> int:
    return int(np.bitwise_count(draws).sum())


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
def _gather(table: Bits, row: Ints, start: Ints, blocked: Bits) -> None:
    """Join each run of a table's rows, from `row[start[run]]` on, into one row of `blocked`."""
    for run in range(len(blocked)):
        joined = blocked[run]
        for word in range(len(joined)):
            joined[word] = 0
        for at in range(start[run], start[run + 1]):
            part = table[row[at]]
            for word in range(len(joined)):
                joined[word] |= part[word]


@kernel
def _count_added(here: Bits, before: Bits, avoided: Bits, is_first: bool) -> int:
    """Count the avoided draws that block a chain but not the one before it, whose ponds are paid for already."""
    count, paid = np.uint64(0), np.uint64(0) if is_first else ~np.uint64(0)
    for word in range(len(here)):
        count += _count_bits(here[word] & avoided[word] & ~(before[word] & paid))
    return int(count)


@kernel
def _cheapest(
    forward: Adjacency,
    tail: Ints,
    left: Floats,
    origin: int,
    dest: int,
    bound: float,
    draws: _Draws,
    price: float,
    banned: Bits,
    banned_words: Ints,
    labels: _Labels,
) -> int:
    """Run A* on cost plus penalties. Write the path at the end of the trail, and return where it begins, or -1."""
    first, last, neighbour, chain_cost, chain_of = forward
    (blocked, avoided, added, after), (weights, costs, via, heap, mask, trail) = draws, labels
    for node in range(len(left)):
        weights[node] = np.inf
    weights[origin], costs[origin] = 0.0, 0.0
    size = push(heap, int64(0), left[origin], origin, mask)
    while size > 0 and heap[0] & mask != dest:
        node, size = heap[0] & mask, drop_least(heap, size)
        if weights[node] < 0:
            continue
        so_far, cost_so_far, way_in, weights[node] = weights[node], costs[node], via[node], -1.0  # settled
        for slot in range(np.uint64(first[node]), np.uint64(last[node])):
            ahead, cost, weight = np.uint64(neighbour[slot]), cost_so_far + chain_cost[slot], so_far + chain_cost[slot]
            if (weight >= weights[ahead]) | (cost + left[ahead] > bound):
                continue
            chain = np.uint64(chain_of[slot])
            for word in banned_words:
                if blocked[chain, word] & banned[word]:
                    weight = np.inf
                    break
            if price > 0 and weight < np.inf:
                before = np.int64(chain) if node == origin else way_in
                if after[chain] != before:
                    added[chain] = _count_added(blocked[chain], blocked[before], avoided, node == origin)
                    after[chain] = before
                weight += price * added[chain]
            if weight < weights[ahead]:
                weights[ahead], costs[ahead], via[ahead] = weight, cost, chain
                size = push(heap, size, weight + left[ahead], int64(neighbour[slot]), mask)
    if size == 0:
        return -1
    at, node = len(trail), dest
    while node != origin:
        at -= 1
        trail[at], node = via[node], tail[via[node]]
    return at
