"""The places that a typed name may mean. One is taken only if it alone has that name."""

import difflib
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from floodroute.arrays import Ints
from floodroute.messages import progress
from floodroute.network.model import Network
from floodroute.network.places.names.entries import Entries, Entry
from floodroute.network.places.names.index import Fit, Hit, NameIndex
from floodroute.network.places.names.spots import Spot, label_of, spots_named
from floodroute.network.places.names.streets import Streets
from floodroute.network.places.names.words import FACILITY_WORDS, GENERIC, STREET_WORDS, is_number, words_of
from floodroute.network.places.snap import Place
from floodroute.reading.values.cells import folded

MOST_MATCHES = 10
_MOST_NAMES_TRIED = 25
_MOST_NAMES_COMPARED = 20_000
_MOST_SPELT_LIKE = 3
_LEAST_LIKENESS = 0.85
_KINDS_LAST = {"site": 0, "street": 2, "address": 3}


class Match(NamedTuple):
    """Describes an entry that a text may mean.

    `label` is the name, with as much more as finds this entry and no other.
    """

    entry: Entry
    label: str
    locality: str
    fit: Fit


class Matches(NamedTuple):
    offered: list[Match]
    sure: Match | None


class Gazetteer:
    """The names of a network, and of some `sites`. Nothing is indexed until a name is asked for."""

    def __init__(self, network: Network, sites: Sequence[Place] = ()) -> None:
        self.network = network
        self.sites = sites

    def find(self, text: str) -> Matches:
        """Offer the names, junctions and stretches that a text may mean, and say which is meant if that is sure."""
        progress.report("Looking for the name")
        named = self._find_names(text)
        is_a_name = named.sure and named.sure.fit <= Fit.BUT_FOR_STREET
        if is_a_name or not (spots := spots_named(self.network, text)):
            return named
        labels = [label_of(self.network, spot, spots) for spot in spots[:MOST_MATCHES]]
        matches = [
            Match(
                Entry(spot.name, spot.kind, spot.position), label, label.removeprefix(spot.name).lstrip(", "), Fit.SAME
            )
            for spot, label in zip(spots, labels, strict=False)
        ]
        return Matches(matches, matches[0] if len(matches) == 1 else None)

    def spots(self, text: str) -> list[Spot]:
        """List what a text names for certain, with no name that is only like it.

        This is quick enough for long lists.
        """
        entries, (head, _, locality) = self._entries, text.rpartition(",")
        if not (found := entries.called(text)) and (spots := spots_named(self.network, text)):
            return spots
        if not found and head and (namesakes := entries.called(head) or entries.called(text.partition(",")[0])):
            found = [
                each for each in entries.called(head) if words_of(locality) in map(words_of, entries.localities(each))
            ]
            labels = self._told_apart(namesakes)[1] if len(found) != 1 else []
            found = [each for each, label in zip(namesakes, labels, strict=False) if label == text] or found
        if not found and (streets := self.network.kept(Streets).named(text)):
            tags, roads = self.network.roads.tags, streets[0].roads
            if streets[0].name in tags.ref[roads[0]].split("; "):  # a road's number holds for all of it
                lon, lat = self.network.lines.point_at(roads[[len(roads) // 2]], np.array([0.5]))[0].tolist()
                return [Spot(streets[0].name, "street", (lon, lat), roads=roads)]
            names = dict.fromkeys(tags.name[roads].tolist())
            found = [each for name in names for each in entries.by_name.get(name, ()) if each.kind == "street"]
        labels = self._told_apart(found)[1] if len(found) > 1 else [each.name for each in found]
        return [
            Spot(label, "street", each.position, roads=entries.roads_of(each))
            if each.kind == "street"
            else Spot(label, "place", each.position)
            for each, label in zip(found, labels, strict=True)
            if each.position
        ]

    def knows_the_town(self, name: str) -> bool:
        return bool(name) and words_of(name) in self._entries.towns

    def spelt_like(self, text: str) -> list[Spot]:
        """List what has a whole name that is spelt much like a text, such as one with a slip in a word's ending."""
        wanted = folded(text)
        alike = (name for name in self._entries.by_name if name[:1].lower() == wanted[:1])
        names = {folded(name): name for name in islice(alike, _MOST_NAMES_COMPARED)}
        closest = difflib.get_close_matches(wanted, names, _MOST_SPELT_LIKE, _LEAST_LIKENESS)
        return [spot for each in closest for spot in self.spots(names[each])]

    def _find_names(self, text: str) -> Matches:
        words = words_of(text)
        hits = {hit.name: hit for hit in self._by_kind(words)}
        hits |= {hit.name: hit for index in (self._own_index, self._entries.index) for hit in index.hits(text)}
        if not any(word[0].isdigit() for word in words):
            hits = {name: hit for name, hit in hits.items() if any(e.kind != "address" for e in self._named(name))}
        best = sorted(hits.values(), key=lambda hit: (-hit.score, hit.fit, len(hit.name)))
        tried = [hit for at, hit in enumerate(best) if at < _MOST_NAMES_TRIED or hit.fit == Fit.SAME]
        ranked = sorted((pair for hit in tried for pair in self._matches(hit)), key=lambda pair: pair[0])
        # Where some match explains every word of the text, those that do not are noise.
        matches = [match for (unexplained, *_), match in ranked if unexplained == ranked[0][0][0]]
        # A name from the user's own lists, letter for letter, outranks its namesakes.
        own = [match for _, match in ranked if match.entry.kind == "site" and match.entry.name == text.strip()]
        labelled = own or [match for match in matches if match.label == text.strip()]
        rivals = labelled or [match for match in matches if match.fit == matches[0].fit]
        if len(rivals) != 1 or rivals[0].fit > (Fit.BUT_FOR_GENERIC_WORDS if len(matches) == 1 else Fit.BUT_FOR_STREET):
            return Matches(matches[:MOST_MATCHES], None)
        return Matches([rivals[0], *(match for match in matches if match is not rivals[0])][:MOST_MATCHES], rivals[0])

    def street_named(self, text: str) -> Ints:
        """Return the roads of the one street that a text surely means, or none."""
        sure = self.find(text).sure
        return self._entries.roads_of(sure.entry) if sure and sure.entry.kind == "street" else np.empty(0, np.int64)

    def is_only_site_named(self, name: str) -> bool:
        return len(self._own.get(name, ())) == 1

    def _by_kind(self, words: tuple[str, ...]) -> list[Hit]:
        """Offer the facilities of a kind, where the text asks for one, such as a hospital in some place."""
        rest = tuple(word for word in words if word not in FACILITY_WORDS and word != "station")
        kinds = dict.fromkeys(FACILITY_WORDS[word] for word in words if word in FACILITY_WORDS)
        return [Hit(name, Fit.WEAK, 1.0, rest) for kind in kinds for name in self._entries.facilities(kind)]

    def _matches(self, hit: Hit) -> Iterator[tuple[tuple[float, ...], Match]]:
        """Yield each entry that matches, after the key that it is sorted by."""
        entries = self._entries.distinct(self._named(hit.name))
        for entry, localities, label in zip(entries, *self._told_apart(entries), strict=True):
            known = {word for text in (label.removeprefix(entry.name), *localities) for word in words_of(text)}
            unknown = [word for word in hit.rest if word not in known]
            wrong = [word for word in unknown if word not in GENERIC and not any(own.startswith(word) for own in known)]
            fit = Fit.WEAK if unknown else hit.fit
            if (hit.fit, entry.kind, len(unknown)) == (Fit.SAME, "street", 1) and unknown[0] in STREET_WORDS:
                fit = Fit.BUT_FOR_STREET
            unexplained = sum(0.5 if is_number(word) else 1 for word in wrong)
            locality = label.removeprefix(entry.name).removeprefix(", ") or "".join(localities[:1])
            yield (unexplained, fit, -hit.score, _KINDS_LAST.get(entry.kind, 1)), Match(entry, label, locality, fit)

    def _told_apart(self, entries: list[Entry]) -> tuple[list[list[str]], list[str]]:
        """Return the localities of each entry, and a label that tells it from the others."""
        localities = list(map(self._entries.localities, entries))
        labels = [entry.name for entry in entries]

        def more_of(at: int, step: int) -> str:
            if step == 0:
                return "site" if entries[at].kind == "site" else "".join(localities[at][:1])
            if step == 1:
                return (street := self._entries.cross_street(entries[at])) and f"near {street}"
            return "{1:.4f} {0:.4f}".format(*entries[at].position or (at, at))

        for step in range(3):
            counts = Counter(labels)
            labels = [
                f"{label}, {more}" if counts[label] > 1 and (more := more_of(at, step)) else label
                for at, label in enumerate(labels)
            ]
        return localities, labels

    def _named(self, name: str) -> list[Entry]:
        return [*self._own.get(name, ()), *self._entries.by_name.get(name, ())]

    @property
    def _entries(self) -> Entries:
        return self.network.kept(Entries)

    @cached_property
    def _own(self) -> dict[str, list[Entry]]:
        entries: dict[str, list[Entry]] = {}
        for place in self.sites:
            entry = Entry(place.name, "site", place.asked or place.position, place=place)
            if entry.position not in [other.position for other in entries.setdefault(place.name, [])]:
                entries[place.name].append(entry)
        return entries

    @cached_property
    def _own_index(self) -> NameIndex:
        return NameIndex(self._own)
