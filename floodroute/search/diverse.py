"""Backup paths, chosen so that one of them is likely to stay open."""

from collections.abc import Callable, Sequence
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from floodroute.search.compiled import Bits, Floats, Ints, int64, kernel
from floodroute.search.corridor import Chains, Corridor
from floodroute.search.exact import shortest_paths
from floodroute.search.graph import Adjacency
from floodroute.search.heap import drop_least, push
from floodroute.search.workspace import Target, scratch

# What it costs a candidate, in best paths, to be blocked in all the draws that no path yet survives.
AVERSIONS = (1.0, 4.0, 20.0, 2.0, 8.0)
FEWEST_STEERING_DRAWS = 64  # fewer would steer a candidate by chance, so their price stops rising
TRIES = (4, 2, 2, 2)  # new candidates for each of the first backups, which matter most; the rest get one
PATIENCE = 3  # rounds in a row without a useful candidate
_VITAL_STARTS = 4


class Damage(NamedTuple):
    """Says which draws block which arcs.

    `blocked(arcs)` gives a table and each arc's row in it. Bit d of a row says that draw d blocks the arc.

    The draws in the last `vital_words` of a row are not random ones: surviving one counts for more than all the rest.
    """

    blocked: Callable[[Ints], tuple[Bits, Ints]]
    vital_words: int = 0

    def failures(self, paths: Sequence[Ints]) -> Bits:
        """Return for each path the draws that block it."""
        arcs, same = np.unique(np.concatenate(paths), return_inverse=True)
        table, row = self.blocked(arcs)
        ends = np.cumsum([len(path) for path in paths])
        return np.array([np.bitwise_or.reduce(table[own], axis=0) for own in np.split(row[same], ends[:-1])])

    def vital(self, draws: Bits) -> Bits:
        """Keep those of the draws that matter."""
        return np.where(np.arange(draws.shape[-1]) >= draws.shape[-1] - self.vital_words, draws, np.uint64(0))


class _Labels(NamedTuple):
    weight: Floats
    cost: Floats
    arc: Ints
    keys: Floats
    items: Ints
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
        _gather(table, row, corridor.chains, self._draws.blocked)
        self._labels = _Labels(
            np.empty(nodes), np.empty(nodes), np.empty(nodes, np.int64),
            np.empty(chains + 1), np.empty(chains + 1, np.int64), np.empty(nodes, np.int64),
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
def _gather(table: Bits, row: Ints, chains: Chains, blocked: Bits) -> None:
    for chain in range(len(blocked)):
        joined = blocked[chain]
        for word in range(len(joined)):
            joined[word] = 0
        for at in range(chains.start[chain], chains.start[chain + 1]):
            part = table[row[at]]
            for word in range(len(joined)):
                joined[word] |= part[word]


@kernel
def _added(draws: _Draws, chain: int, before: int) -> int:
    """Return how many avoided draws block this chain but not the one before it, whose ponds are paid for already."""
    if draws.after[chain] != before:
        here, there, count = draws.blocked[chain], draws.blocked[before], np.uint64(0)
        paid = ~np.uint64(0) if before != chain else np.uint64(0)
        for word in range(len(here)):
            count += _count_bits(here[word] & draws.avoided[word] & ~(there[word] & paid))
        draws.added[chain], draws.after[chain] = count, before
    return int(draws.added[chain])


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
    weights, costs, via, keys, items, trail = labels
    for node in range(len(left)):
        weights[node] = np.inf
    weights[origin], costs[origin] = 0.0, 0.0
    size = push(keys, items, int64(0), left[origin], origin)
    while size > 0 and items[0] != dest:
        node = items[0]
        size = drop_least(keys, items, size)
        so_far, weights[node] = weights[node], -1.0  # settled
        for slot in range(forward.first[node], forward.last[node] if so_far >= 0 else 0):
            ahead, chain = forward.node[slot], int64(forward.arc[slot])
            cost, weight = costs[node] + forward.cost[slot], so_far + forward.cost[slot]
            if weight >= weights[ahead] or cost + left[ahead] > bound:
                continue
            for word in banned_words:
                if draws.blocked[chain, word] & banned[word]:
                    weight = np.inf
                    break
            if price > 0 and weight < np.inf:
                weight += price * _added(draws, chain, chain if node == origin else via[node])
            if weight < weights[ahead]:
                weights[ahead], costs[ahead], via[ahead] = weight, cost, chain
                size = push(keys, items, size, weight + left[ahead], int64(ahead))
    if size == 0:
        return -1
    at, node = len(trail), dest
    while node != origin:
        at -= 1
        trail[at], node = via[node], tail[via[node]]
    return at
