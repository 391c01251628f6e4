"""Bytes to text: marked encodings are obeyed, and unmarked code pages are guessed aloud."""

import codecs
import re
import unicodedata
from collections.abc import Callable
from pathlib import Path

from floodroute.errors import InputError
from floodroute.messages.message import phrase
from floodroute.messages.notices import Notices, some_of
from floodroute.reading import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Words of our own field, which settle between code pages that could all decode a short sample.
_TELLING = re.compile(
    "[积積浸淹]水|水深|[经經経纬緯]度|名[称稱前]|[道公]路|大[街道]|通り|[国県]道|침수|[위경]도|глубин"
)
_FOREIGN_WORD = re.compile(r"[A-Za-z]*[^\x00-\x7f]+(?:[A-Za-z]+[^\x00-\x7f]*)*")


def read_text(path: Path, encoding: str | None, notices: Notices) -> str:
    """Read a whole text file. A byte-order mark outranks `encoding`, and so does valid UTF-8."""
    limits.check_file(path)
    data = path.read_bytes()
    codec = marked_encoding(data) or detect_encoding(data, encoding, path, notices)
    try:
        text = data.decode(codec, "replace" if codec == "utf-8" else "strict").lstrip("\ufeff").rstrip("\x1a\0")
    except UnicodeError as error:
        raise InputError(
            phrase(
                "{path} is not valid {codec} text.[[ Save it as UTF-8, or correct {option.encoding}.]]",
                path=path,
                codec=codec,
            )
        ) from error
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Give it the ending of its real format, or export it again.")
    return text


def marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte-order mark names, or UTF-16 where every other byte is zero."""
    for mark, codec in _MARKS:
        if data.startswith(mark):
            return codec
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > max(len(data[:400]) / 8, 4 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def checked_encoding(name: str) -> str:
    try:
        b"a ".decode(name, "ignore")
    except (LookupError, ValueError) as error:
        raise InputError(f"Unknown encoding {name!r}. Try utf-8, gbk, shift_jis or cp1252.") from error
    # Windows writes supersets of these two under their names.
    return {"shift_jis": "cp932", "gb2312": "gb18030"}.get(codecs.lookup(name).name, name)


def detect_encoding(data: bytes, asked: str | None, source: object, notices: Notices) -> str:
    """Choose UTF-8 if the bytes are that, else the encoding asked for, else the likeliest code page with a warning."""
    asked = asked and checked_encoding(asked)
    if _decoded(data, "utf-8") is not None:
        return "utf-8"
    if asked:
        return asked
    sample = b"\n".join(dict.fromkeys(re.findall(rb"[A-Za-z]{0,20}[\x80-\xff][\x30-\xff]*", data)))[:20_000]
    as_utf8 = sample.decode("utf-8", "replace")
    if sum(not char.isascii() for char in as_utf8) >= 4 * as_utf8.count("\ufffd"):
        notices.warn("{file} is UTF-8 with some damaged bytes, which are shown as \ufffd.", file=source)
        return "utf-8"
    readings = {codec: sample.decode(codec, "ignore") for codec in _JUDGES if _decoded(data, codec) is not None}
    if not readings:
        raise InputError(
            phrase(
                "{source}: cannot tell its encoding.[[ Name it with {option.encoding}, or save it as UTF-8.]]",
                source=source,
            )
        )
    codec = max(readings, key=lambda name: _plausibility(readings[name], _JUDGES[name]))
    notices.warn(
        "{file} does not name its encoding, and was read as {encoding} ({sample}).[[ If that looks garbled, pass "
        "{option.encoding}.]]",
        file=source,
        encoding=_FAMILIAR_NAMES.get(codec, codec),
        sample=some_of((word[:20] for word in _FOREIGN_WORD.findall(readings[codec])), 3),
    )
    return codec


def _decoded(data: bytes, codec: str) -> str | None:
    try:
        return data.decode(codec)
    except UnicodeError:
        return None


def _plausibility(text: str, judge: Callable[[str], float]) -> float:
    words = _FOREIGN_WORD.findall(text)
    weights = [sum(not char.isascii() for char in word) for word in words]
    score = sum(judge(word) * weight for word, weight in zip(words, weights, strict=True)) / max(sum(weights), 1)
    return score + 0.5 * bool(_TELLING.search(text))


def _double_byte(codec: str, *common: tuple[int, int]) -> Callable[[str], float]:
    """Judge a word by its share of everyday characters, which each standard keeps in a few rows."""

    def judge(word: str) -> float:
        codes = [int.from_bytes(char.encode(codec, "ignore")) for char in word if not char.isascii()]
        share = sum(any(low <= code <= high for low, high in common) for code in codes) / len(codes)
        # One such character inside a Latin word is more likely an accent that swallowed its neighbour.
        return share * (0.5 if len(codes) == 1 and len(word) > 1 and max(word) > "\u3000" else 1.0)

    return judge


def _korean(word: str) -> float:
    """Judge a reading as Korean.

    Korean shares its byte ranges with Chinese, but real words seldom have doubled or clustered consonants.
    """
    names = [[unicodedata.name(part, "") for part in unicodedata.normalize("NFD", char)] for char in word]
    rare = sum(
        any(re.search("SSANG|-|YAE|JONGSEONG (?!KIYEOK|NIEUN|RIEUL|MIEUM|PIEUP|SIOS|IEUNG)", n) for n in parts)
        for parts in names
    )
    return (
        _double_byte("euc_kr", (0xB0A1, 0xC8FE))(word) * (1.03 - 0.3 * rare / len(word)) * (1 if len(word) > 1 else 0.7)
    )


def _latin(letters: str) -> Callable[[str], float]:
    def judge(word: str) -> float:
        foreign = [char for char in word.lower() if not char.isascii()]
        share = sum(char in letters or char in "\xa0°–—’‘“”€£«»²≥≤±·" for char in foreign) / len(foreign)
        return 0.95 * share * (1.0 if len(foreign) <= max(1, 0.6 * len(word)) else 0.2)

    return judge


def _alphabet(script: str) -> Callable[[str], float]:
    def judge(word: str) -> float:
        share = sum(unicodedata.name(char, "").startswith(script) for char in word) / len(word)
        if script in ("THAI", "ARABIC"):
            return 0.8 * share
        return share * (1.02 if word.istitle() else 0.97 if word.islower() else 0.4)

    return judge


_JUDGES = {
    "gb18030": _double_byte("gb18030", (0xA1A1, 0xA3FE), (0xA8A1, 0xA8BA), (0xB0A1, 0xD7F9)),
    "cp932": _double_byte("cp932", (0x8140, 0x8396), (0x889F, 0x9872)),
    "cp949": _korean,
    "cp950": _double_byte("cp950", (0xA140, 0xC67E)),
    "cp1252": _latin("àáâãäåæçèéêëìíîïñòóôõöøùúûüßœºª"),
    "cp1250": _latin("áäâăąćčçďéěęíîłľńňóôöőřśšşßťţúůüűýźżž"),
    "cp1254": _latin("âçğıi̇îöşüû"),
    "cp1251": _alphabet("CYRILLIC"),
    "cp1253": lambda word: 0.98 * _alphabet("GREEK")(word),
    "cp1256": _alphabet("ARABIC"),
    "cp874": _alphabet("THAI"),
}
_FAMILIAR_NAMES = {"gb18030": "GBK", "cp932": "Shift-JIS", "cp949": "EUC-KR", "cp950": "Big5"}
