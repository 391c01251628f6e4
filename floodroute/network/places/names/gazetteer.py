"""The places that a typed name may mean. One is taken only if it alone has that name."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from floodroute.messages import progress
from floodroute.network.model import Network
from floodroute.network.places.names.entries import Entries, Entry
from floodroute.network.places.names.index import Fit, Hit, NameIndex
from floodroute.network.places.names.words import FACILITY_WORDS, GENERIC, STREET_WORDS, is_number, words_of
from floodroute.network.places.snap import Place

MOST_MATCHES = 10
_MOST_NAMES_TRIED = 25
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
        progress.report("Looking for the name")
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
