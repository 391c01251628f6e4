"""The kinds of stop and of leg that a tour has."""

from typing import Literal

StopKind = Literal["depot", "site", "handover"]
Way = Literal["road", "boat", "trailer"]
