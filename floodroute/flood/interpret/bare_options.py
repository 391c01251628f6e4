"""An option without a file's name serves every file, unless it looks meant for only some of them."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from floodroute.errors import InputError
from floodroute.flood.interpret import plausible
from floodroute.flood.interpret.census import Census
from floodroute.flood.interpret.evidence import Evidence, Form, Location
from floodroute.flood.interpret.quantity import LEVEL, claim_of
from floodroute.messages.message import message_of, option_name, options_named, phrase
from floodroute.options.declare import declared
from floodroute.options.inputs import FloodOptions
from floodroute.options.per_file import Asked
from floodroute.reading.coordinates.crs import IMPLIED, parse_crs

_SAME_PLACE = 1e-5  # degrees


def check_bare_options(censuses: Mapping[Evidence, Census]) -> None:
    """Check the options that name no file, given each layer with the census of its series."""

    def served_by(name: str) -> list[Evidence]:
        return [layer for layer in censuses if layer.asked.is_bare(name)]

    measured = [layer for layer in served_by("depth_unit") if not layer.classes]
    with_numbers = [layer for layer in measured if censuses[layer].wet]
    against = [layer for layer in with_numbers if layer.stated_unit not in (None, layer.unit)]
    _refuse_for_some("depth_unit", against, with_numbers, "says that its depths are in another unit")
    doubted = [
        layer
        for layer in with_numbers
        if layer.stated_unit != layer.unit and plausible.leaves_next_to_nothing(censuses[layer], layer.unit)
    ]
    if doubted and len({id(census) for census in censuses.values()}) > 1:
        _refuse("depth_unit", doubted, with_numbers, "would be left with only a few centimetres of water")

    coded = served_by("depth_classes")
    with_units = [layer for layer in coded if layer.stated_unit]
    _refuse_for_some("depth_classes", with_units, coded, "states a unit, and so holds depths")

    masks = [layer for layer in coded if layer.form is Form.RASTER and len(censuses[layer].wet_kinds) == 1]
    masks = [layer for layer in masks if layer.options.depth is not None]
    _refuse_for_some(
        "depth_classes", masks, coded, phrase("has one value, and may be the mask that {option.depth} is for")
    )

    placed = [layer for layer in served_by("crs") if layer.location]
    moved = [layer for layer in placed if layer.location and _is_moved(layer.location)]
    _refuse_for_some("crs", moved, placed, "declares another coordinate system")

    rasters = [layer for layer in served_by("ground") if layer.form is Form.RASTER]
    shallow = [layer for layer in rasters if not _looks_like_levels(layer, censuses[layer])]
    _refuse_for_some("ground", shallow, rasters, "looks like depths and not levels")


def without_stray_classes(asked: Asked[FloodOptions]) -> Asked[FloodOptions]:
    """Drop depth classes that were given for all files, from a file that has its own depth or unit by name."""
    if asked.is_bare("depth_classes") and {"depth", "depth_unit"} & asked.scopes.keys():
        return replace(asked, options=replace(asked.options, depth_classes=None))
    return asked


@contextmanager
def pointing_to_scopes(asked: Asked[FloodOptions], *, several: bool) -> Iterator[None]:
    """Add to an error how to give an option for one file alone, where that option was given for several."""
    try:
        yield
    except InputError as error:
        named = dict(options_named(cause := message_of(error)))
        bare = [each.key for each in declared(asked.options) if each.option.per_file and asked.is_bare(each.name)]
        shows_how = any(value.startswith("FILE:") for value in named.values())
        if several and not shows_how and (key := next((key for key in bare if key in named), None)):
            raise InputError(
                phrase(
                    "{cause}[[ If {name} is for another file, write {aimed}.]]",
                    cause=cause,
                    name=option_name(key),
                    aimed=option_name(key, "FILE:VALUE"),
                )
            ) from error
        raise


def _refuse_for_some(name: str, against: list[Evidence], served: list[Evidence], cause: str) -> None:
    if against and {layer.path for layer in served} - {layer.path for layer in against}:
        _refuse(name, against, served, cause)


def _refuse(name: str, against: list[Evidence], served: list[Evidence], cause: str) -> None:
    shared = next(each for each in declared(against[0].options) if each.name == name)
    others = [layer for layer in served if layer not in against]
    meant = min(others, key=lambda layer: layer.stated_unit is not None, default=against[0])
    raise InputError(
        phrase(
            "{name} would serve every flood file, but {file} {cause}.[[ Name the file that it is for, "
            "as in {aimed}, or a pattern such as *{suffix}.]]",
            name=option_name(shared.key),
            file=against[0].path,
            cause=cause,
            aimed=option_name(shared.key, f"{meant.path.name}:{shared.default}"),
            suffix=meant.path.suffix,
        )
    )


def _is_moved(location: Location) -> bool:
    if location.declared is None or location.declared is IMPLIED or not len(location.points):
        return False
    try:
        own = parse_crs(location.declared, "")
    except InputError:
        return False
    point = location.points[:1]
    return not np.allclose(own.to_lonlat(point), location.system.to_lonlat(point), rtol=0, atol=_SAME_PLACE)


def _looks_like_levels(layer: Evidence, census: Census) -> bool:
    claim = claim_of(layer)
    return claim.quantity == LEVEL if claim else not census.wet or bool(plausible.doubt_about(census, layer.unit))
