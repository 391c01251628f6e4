"""What can become of the people of a home."""

from enum import IntEnum


class Fate(IntEnum):
    """Says what becomes of some people. From NO_ROOM on, they are left without a place."""

    STAYS = 0
    DRIVES = 1
    FETCHED = 2
    NO_ROOM = 3
    NO_VEHICLE = 4
    NO_WAY_OUT = 5
    TOO_LATE = 6
    NO_CARE_BED = 7
