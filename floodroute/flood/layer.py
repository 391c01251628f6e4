"""What a layer of water must offer. A new kind of layer needs only to fit these protocols."""

from enum import Enum
from typing import Protocol, runtime_checkable

from floodroute.arrays import Flags, Floats
from floodroute.flood.stretches import Stretches
from floodroute.network.geometry.lines import Lines
from floodroute.reading.coordinates.crs import Bounds


class Provenance(Enum):
    """Where a layer's water comes from, which decides what may overrule it."""

    MAPPED = "mapped"  # by a model, a survey or a satellite; a crew that got through outranks it
    REPORTED = "reported"  # by somebody on the spot; nothing outranks it
    LISTED = "listed"  # as flooded streets, which says nothing of the others; a crew outranks it
    ESTIMATED = "estimated"  # from the terrain; it only adds water, and a crew outranks it
    MISSING = "missing"  # it stands for data that never arrived


class Layer(Protocol):
    """The water of one file at one time. Layers are compared and hashed to cache their joins."""

    @property
    def source(self) -> str:
        """Return the file that it came from."""

    @property
    def provenance(self) -> Provenance: ...

    @property
    def bounds(self) -> Bounds | None:
        """Return its extent in degrees, or None if it has none."""

    @property
    def marks_unobserved(self) -> bool:
        """Tell whether it says where it has no data. Polygons and reports do not."""

    def stretches(self, lines: Lines) -> Stretches:
        """Find the wet and the unobserved stretches of these lines."""


@runtime_checkable
class Outlined(Protocol):
    """A layer that a map draws as areas, each with its depth and its bounding box."""

    @property
    def depth(self) -> Floats: ...

    @property
    def may_be_deeper(self) -> Flags: ...

    @property
    def boxes(self) -> Floats: ...

    def rings(self, which: Flags) -> Lines:
        """Give the outlines of some areas, with holes wound the other way, so that overlaps never cancel."""
