"""What every kind of result can be turned into. A new kind is a subclass, in a file of its own."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

from floodroute.arrays import Ints
from floodroute.flood.timeline import Window
from floodroute.messages.message import Wording
from floodroute.messages.notices import Notices
from floodroute.output.records import Record
from floodroute.output.results.figure_content import FigureContent
from floodroute.output.sheets.jobs import AnyJob
from floodroute.output.tables import Features
from floodroute.routing.route import Route
from floodroute.routing.router import Router

MOST_ROUTES_DRAWN = 200
RASTER_SUFFIXES = (".tif", ".tiff")
FIGURE_SUFFIXES = (".png", ".pdf")


class Result(Protocol):
    @property
    def router(self) -> Router: ...

    @property
    def notices(self) -> Notices: ...


Found = TypeVar("Found", bound=Result)


class Drawing(NamedTuple):
    """What a map shows of a result, besides the roads and the water."""

    window: Window  # the steps of the flood that the result rests on
    records: dict[str, Record]  # by the names under which the page's scripts look for them
    routes: Sequence[Record] = ()  # every route in those records
    roads: Sequence[Ints] = ()  # that the map must carry, even if it cannot carry the whole network
    has_time_slider: bool = True
    as_driven: Sequence[Route] = ()  # whose roads show the water that they meet, and not the worst of the window
    shows_what_may_come: bool = False  # so that the floods given as worse are drawn too


class Outputs(ABC, Generic[Found]):
    """Makes the outputs of one result. `suffixes` are the kinds of file that it can be written as.

    With `backups`, the GIS layer of its routes has their backups too.
    """

    suffixes: ClassVar[tuple[str, ...]] = (".html", ".geojson", ".gpkg", ".csv", *FIGURE_SUFFIXES)

    def __init__(self, found: Found, *, backups: bool = False) -> None:
        self.found, self.has_backups = found, backups

    @abstractmethod
    def record(self) -> Record:
        """Give the object that the command prints as JSON."""

    @abstractmethod
    def drawing(self, wording: Wording) -> Drawing:
        """Give what its map shows."""

    @abstractmethod
    def figure(self) -> FigureContent:
        """Give what its still figure shows."""

    @abstractmethod
    def _layers(self) -> list[Features]:
        """Give all its GIS layers, with the main one first."""

    def _further_layers(self) -> list[Features]:
        """Give the layers that only a format which keeps its layers apart gets."""
        return []

    def layers(self, *, apart: bool = False, empty_too: bool = False) -> list[Features]:
        """Give the GIS layers, with every row marked if the data is synthetic. With `apart`, they are not merged."""
        layers = self._marked([*self._layers(), *(self._further_layers() if apart else ())])
        return [layer for layer in layers if layer.rows or empty_too] or layers[:1]

    def worksheets(self) -> dict[str, list[Record]]:
        """Give the tables of a workbook, by their titles."""
        tables = {
            layer.name: [{name: cell for name, cell in row.items() if name != "nodes"} for row in layer.rows]
            for layer in self.layers(apart=True)
        }
        return tables | {"warnings": [{"warning": str(text)} for text in self.found.notices.by_harm]}

    def gpx_layers(self) -> list[Features]:
        """Give the layers that a navigator gets."""
        return self.layers()

    def _marked(self, layers: list[Features]) -> list[Features]:
        if self.found.notices.synthetic:
            for row in (row for layer in layers for row in layer.rows):
                row["synthetic"] = True
        return layers

    def warn_of_losses(self, suffix: str) -> None:
        """Add a warning to the result if a file of this kind leaves out something that it will be trusted for."""
        return

    def file_warnings(self) -> list[str]:
        """Give what a GIS or GPX file says at its head."""
        return self.found.notices.warnings

    def alerts(self, lang: str) -> bytes:
        """Give an archive of CAP drafts, if `.zip` is among its suffixes."""
        raise NotImplementedError

    def jobs(self) -> list[AnyJob]:
        """Give a job for each driver's sheet. A result without routes has none."""
        return []


AnyOutputs = Outputs[Any]
