"""Holds a layer of a file from when its evidence is gathered until its water is built."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol

from floodroute.flood.interpret.evidence import Decision, Evidence
from floodroute.flood.layer import Layer
from floodroute.flood.reports import ReportLayer
from floodroute.messages.notices import Notices
from floodroute.reading.gridded.grid import Grid


@dataclass
class Content:
    """Holds a layer's areas by their moment, or under None. A moment without layers is a dry step."""

    areas: dict[Any, list[Layer]] = field(default_factory=dict)
    are_sightings: bool = False  # the areas add up, and a later one does not end an earlier one
    reports: ReportLayer | None = None
    reported_at: list[Any] = field(default_factory=list)
    speeds: Callable[[Any], tuple[Grid, ...]] = lambda moment: ()  # the current at an own moment, on other cells


class Source(Protocol):
    evidence: Evidence

    def content(self, decision: Decision, notices: Notices) -> Content: ...
