"""Tells from a column of kinds which rows are shelters, which are for care only, and which are ways out."""

import re
from enum import IntEnum

import numpy as np

from floodroute.arrays import Ints
from floodroute.reading.tables import choosing, roles
from floodroute.reading.tables.headers import plain_words
from floodroute.reading.tables.table import Table
from floodroute.reading.values.cells import folded


class Kind(IntEnum):
    """Says what a row is. Each takes fewer people than the one before, so in doubt the greater counts."""

    NOT_SAID = 0
    EXIT = 1
    SHELTER = 2
    CARE = 3


_NO_CARE = re.compile(
    r"\b(no|non|not|without|day|child|pet|animal|mass) (medical care|care|nursing|medical|hospital)\b"
)
_WORDS = {
    Kind.EXIT: re.compile(
        r"\b(exits?|ways? out|egress|salida|saida|sortie|keluar|uitgang|uitvalsweg|ausgang|ausfahrt)\b|出口"
    ),
    Kind.SHELTER: re.compile(
        r"\b(shelters?|refuge|reception|(rest|evacuation|relief) cent(re|er)|albergue|refugio|abrigo|abri|accueil|"
        r"posko|pengungsian|opvang\w*|notunterkunft)\b|避难|安置|避難所|避難場所"
    ),
    Kind.CARE: re.compile(
        r"\b(care|nursing|medical|hospitals?|special needs|cuidados|hopital|soins|ehpad|rumah sakit|perawatan|zorg\w*|"
        r"ziekenhuis|verpleeg\w+|pflege\w*|krankenhaus)\b|护理|医疗|医院|养老院|病院|医療|介護|福祉避難所"
    ),
}


def read_kinds(table: Table, usual: Kind) -> Ints:
    """Read each row's kind, which is the `usual` one of its list unless a cell says otherwise."""
    kinds = np.full(len(table), Kind.NOT_SAID)
    for column in choosing.candidates(table, roles.KIND):
        own = table.parse(column, _kind, np.int64)
        # Beside `school` and `church`, a `shelter` in a list of shelters settles nothing.
        if not np.isin(own, [Kind.NOT_SAID, usual]).all() or (own == usual).all():
            table.take_as(roles.KIND.name, column)
        kinds = np.maximum(kinds, own)
    return np.where(kinds == Kind.NOT_SAID, usual, kinds)


def _kind(cell: object) -> Kind:
    words = _NO_CARE.sub("", plain_words(folded(cell)))
    return max((kind for kind, pattern in _WORDS.items() if pattern.search(words)), default=Kind.NOT_SAID)
