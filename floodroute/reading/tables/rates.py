"""The words that make an amount a rate: "per day", which is understood, and others such as "per person"."""

import re
from functools import lru_cache, reduce
from typing import NamedTuple

from floodroute.reading.tables.vocabulary import UNITS
from floodroute.reading.values.cells import as_text

_START, _END = r"(?<![a-zà-ÿ])", r"(?![a-zà-ÿ])"  # of a word, beside which an underscore may stand
_GAP = r"[\s_-]*"
_PER = rf"(?:[/／]|{_START}(?:per|por|par|each|every|cada|chaque|setiap|tiap)){_GAP}"
_A = rf"{_START}(?<!for )(?:an?|al|ao)[\s_]+"
_DAY = r"day|d[ií]a|jour|hari"
_OTHER_SPAN = r"hour|week|month|year|minute|night|shift|hora|semana|mes|heure|semaine|mois|minggu|bulan"
_SOMEBODY = r"person|capita|head|household|family|patient|child|adult|persona|pessoa|personne|familia|orang|jiwa"

_DAILY = re.compile(
    rf"(?:{_PER}|{_A})(?:{_DAY}){_END}|{_PER}(?:d|j|24{_GAP}h(?:ours|rs?)?){_END}|(?:(?<=_[lt])|(?<=_kg))_day$|"
    rf"{_START}(?:daily(?!{_GAP}(?:necessit|essential))|di[aá]ri[oa]s?|quotidien(?:ne)?s?|journali(?:ers?|[eè]res?)|"
    rf"harian|sehari){_END}|[每毎/／]\s*[天日]|日均|^日(?=需|用量)|[1一]日[あ当]たり",
    re.I,
)
_OTHER = re.compile(
    rf"{_PER}(?:(?:\d+|two|three|other){_GAP}(?:days?|weeks?)|(?!24)\d+{_GAP}h(?:ours|rs?)?){_END}|"
    rf"(?:{_PER}|{_A})(?:{_OTHER_SPAN}|{_SOMEBODY}){_END}|{_PER}(?:hr|wk|min|hh|pers|pax){_END}|/[pc](?=/)|"
    rf"{_START}(?:twice|(?:\d+|two|three){_GAP}times)(?={_GAP}(?:a |per|daily))|"
    rf"{_START}(?:hourly|weekly|monthly|yearly|semanal|mensual|hebdomadaire|mingguan|lpcd|pppd){_END}|"
    r"[每毎/／]\s*(?:[人户周週月年]|小时|[\d两二三]+[天日])|人均",
    re.I,
)
_UNIT_PER_WORD = re.compile(r"(?P<unit>[^\W\d_]+3?)[\s_]*(?P<rate>(?:/|(?<=[\s_])per[\s_])\s*(?P<word>[^\W\d_]+))")
_A_WHOLE_PLACE = {"site", "place", "location", "shelter", "depot"}
_CAMEL_CASE = re.compile(r"(?<=[a-z])(?=Per[A-Z]|Daily)|(?<=[Dd]aily)(?=[A-Z][a-z])")


class Rate(NamedTuple):
    """Says how often an amount is needed. `other` quotes a rate that is not understood, and is then never daily."""

    is_daily: bool = False
    other: str = ""

    @property
    def is_stated(self) -> bool:
        return self.is_daily or bool(self.other)

    def joined(self, rate: "Rate") -> "Rate":
        other = self.other or rate.other
        return Rate(not other and (self.is_daily or rate.is_daily), other)


def rate_in(*cells: object) -> Rate:
    """Find the rate that some headers and cells state between them."""
    return reduce(Rate.joined, (_split(as_text(cell))[1] for cell in cells), Rate())


def without_rate(cell: object) -> str:
    """Return a header or a cell without its rate: "Water (l per day)" gives "Water (l)"."""
    return _split(as_text(cell))[0]


@lru_cache(4096)
def _split(text: str) -> tuple[str, Rate]:
    spaced = _CAMEL_CASE.sub(" ", text)
    others = _OTHER.findall(spaced)
    rest, daily_count = _DAILY.subn(" ", _OTHER.sub(" ", spaced))
    unknown = _unknown_rate(rest)
    if unknown:
        others.append(unknown)
        rest = rest.replace(unknown, " ")
    if not others and not daily_count:
        return text, Rate()
    rest = _tidied(rest)
    if text[:1].isupper():  # "Daily water" is "Water"
        rest = rest[:1].upper() + rest[1:]
    return rest, Rate(not others, others[0].strip() if others else "")


def _unknown_rate(text: str) -> str:
    """Find a unit per anything else, as in "l/trip". "Rice (25 kg per sack)" is a weight, and "box/caja" one unit."""
    for found in _UNIT_PER_WORD.finditer(text):
        before, word = text[: found.start()].strip(), found["word"].lower()
        is_a_weight = before[-1:].isdigit() and not before[:1].isdigit()
        if found["unit"].lower() in UNITS and word not in UNITS and word not in _A_WHOLE_PLACE and not is_a_weight:
            return found["rate"]
    return ""


def _tidied(text: str) -> str:
    """Remove the brackets and separators that a rate leaves behind."""
    text = re.sub(r"[(（\[][\s,_]*[)）\]]", " ", text)
    text = re.sub(r"[\s_]+(?=[)）\],])|(?<=[(（\[])[\s_]+", "", text)
    return re.sub(r"\s+", " ", text).strip(" _,-")
