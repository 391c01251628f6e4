"""Which of many names a text may mean, and how well."""

import difflib
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable
from enum import IntEnum
from itertools import takewhile
from typing import NamedTuple

from floodroute.network.places.names.words import GENERIC, is_number, is_unspaced, words_of

_BEGINS, _SPELT_LIKE = 0.8, 0.6  # what such a word is worth, where the same word is worth 1
_LEAST_LIKENESS = 0.8


class Fit(IntEnum):
    SAME = 0
    BUT_FOR_STREET = 1  # a word such as Jalan, which the name leaves out
    BUT_FOR_GENERIC_WORDS = 2  # which the text leaves out
    WEAK = 3


class Hit(NamedTuple):
    """Describes a name that matches a text.

    `rest` are the words of the text that the name lacks. They may say where it lies.
    """

    name: str
    fit: Fit
    score: float
    rest: tuple[str, ...]


class NameIndex:
    def __init__(self, names: Iterable[str]) -> None:
        self._words = {name: words_of(name) for name in dict.fromkeys(names)}
        self._names: dict[str, list[str]] = defaultdict(list)
        for name, words in self._words.items():
            for word in dict.fromkeys(words):
                self._names[word].append(name)
        self._vocabulary = sorted(self._names)

    def hits(self, text: str) -> list[Hit]:
        """Find the names that match.

        If the text has a word that is neither generic nor a number, one such must be in the name.
        """
        asked = words_of(text)[:20]
        telling = [word for word in asked if word not in GENERIC and not is_number(word)]
        alike = {word: self._like(word) for word in asked}
        leads = telling or [word for word in asked if word not in GENERIC] or asked
        names = dict.fromkeys(name for word in leads for like in alike[word] for name in self._names[like])
        hits = (self._hit(name, asked, alike) for name in names)
        return [hit for hit in hits if telling or not hit.rest or hit.fit == Fit.SAME]

    def _hit(self, name: str, asked: tuple[str, ...], alike: dict[str, dict[str, float]]) -> Hit:
        unused, rest, worths, score = list(self._words[name]), [], [], 0.0
        for word in sorted(asked, key=lambda word: word not in unused):
            if (best := max(unused, key=lambda own: alike[word].get(own, 0), default="")) in alike[word]:
                unused.remove(best)
                worths.append(alike[word][best])
                score += worths[-1] * (0.1 if word in GENERIC else 1)
            else:
                rest.append(word)
        extra = Counter(word in GENERIC for word in unused)
        fit = Fit.BUT_FOR_GENERIC_WORDS if unused else Fit.SAME
        if min(worths) < 1 or extra[False]:
            fit = Fit.WEAK
        return Hit(name, fit, score - 0.1 * extra[False] - 0.02 * extra[True], tuple(rest))

    def _like(self, word: str) -> dict[str, float]:
        """Return the known words that this one may stand for, and what each is worth."""
        same = {word: 1.0} if word in self._names else {}
        if word in GENERIC or word[0].isdigit() or (same and is_number(word)):
            return same
        if is_unspaced(word):
            parts = (known for known in self._vocabulary if word in known or (len(known) > 1 and known in word))
            return {known: _BEGINS for known in parts if known not in GENERIC} | same
        later = (self._vocabulary[at] for at in range(bisect_left(self._vocabulary, word), len(self._vocabulary)))
        found = dict.fromkeys(takewhile(lambda known: known.startswith(word), later), _BEGINS) | same
        if found or len(word) < 4:
            return found
        misspelt = difflib.get_close_matches(word, self._vocabulary, 8, _LEAST_LIKENESS)
        return dict.fromkeys(misspelt, _SPELT_LIKE)
