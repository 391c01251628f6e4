"""A name as words, and the words that say only what kind of thing it is."""

import re
import unicodedata

from floodroute.reading.values.cells import folded

_SHORT_FOR = {
    "jl": "jalan", "jln": "jalan", "gg": "gang", "st": "street", "rd": "road", "ave": "avenue", "av": "avenue",
    "blvd": "boulevard", "dr": "drive", "ln": "lane", "hwy": "highway", "str": "strasse", "ne": "northeast",
    "nw": "northwest", "se": "southeast", "sw": "southwest", "saint": "street",  # so that St finds both
}  # fmt: skip
# These are written onto the end of a name, as in Kerkstraat and 金水路.
_ENDINGS = """straat weg laan plein kade gracht dijk singel steeg strasse gasse platz allee gatan vagen vej gade katu
    大道 大街 公路 医院 病院 学校 小区 通り 路 街 巷 道 桥 橋""".split()  # noqa: SIM905
GENERIC = frozenset(
    """street road avenue boulevard drive lane highway way court place square bridge the of de van het la le el da do
    dos das del di du jalan gang raya lorong rue chemin route rua avenida travessa largo praca estrada calle carrera
    camino via viale piazza ulica ulitsa улица проспект переулок duong pho soi thanon cadde caddesi sokak marg شارع
    hospital clinic school shelter depot centre center station""".split()  # noqa: SIM905
    + _ENDINGS
)
# Data often leaves these out of a street's name, and people put them in.
STREET_WORDS = frozenset(("jalan", "street", "road", "rue", "rua", "calle", "via", "duong", "улица"))
FACILITY_WORDS = {
    "hospital": "hospital",
    "医院": "hospital",
    "shelter": "shelter",
    "避难所": "shelter",
    "fire": "fire_station",
}
_ENDING = re.compile(rf"(\w{{3,}}?|[^\x00-\u2e7f]+?)({'|'.join(_ENDINGS)})")
_WORD = re.compile(r"\d+[a-z]?(?![a-z])|\d+[a-z]+|(?:[^\W\d_]|[\u0900-\u0dff\u0e31-\u0e4e])+")


def words_of(text: str) -> tuple[str, ...]:
    """Split text into lower-case words, without accents or punctuation, and with abbreviations spelt out."""
    plain = folded(text).replace("'", "").replace("’", "")
    if not plain.isascii():
        plain = unicodedata.normalize("NFD", plain.replace("ß", "ss").replace("đ", "d"))
        plain = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", plain))
    found: list[str] = []
    for word in _WORD.findall(plain):
        parts = _ENDING.fullmatch(word)
        found += parts.groups() if parts else [_SHORT_FOR.get(word, word)]
    return tuple(found)


def is_number(word: str) -> bool:
    """Tell whether a word is a number, which must match exactly."""
    return word[0].isdigit() or re.fullmatch("x{0,3}(ix|iv|v?i{0,3})", word) is not None


def is_unspaced(word: str) -> bool:
    """Tell whether a word is in a script that puts no spaces between words, such as Chinese or Thai."""
    return word[0] >= "\u2e80" or "\u0e00" <= word[0] <= "\u0eff"
