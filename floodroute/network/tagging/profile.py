"""What OpenStreetMap's tags mean for a vehicle. Every reader translates its file into these tags.

docs/roads.md has the main rules in words.
"""

from math import inf
from typing import NamedTuple

from floodroute.network.roads import BACKWARD, FORWARD, TWO_WAY
from floodroute.network.tagging.conditions import Clause, clauses_of, with_exemptions_as_limits, without_dates
from floodroute.network.tagging.limit_tags import SIZE_KEYS, posted_limits
from floodroute.network.tagging.permissions import BARRED, CAR, EMERGENCY, FREE, LAST_RESORT, LORRY, grant
from floodroute.network.tagging.size_limits import Limits, least_of
from floodroute.network.tagging.tag_values import HEADINGS, Tagged, values_of
from floodroute.reading.values.cells import NO, YES

MAJOR_CLASSES = tuple(kind + link for kind in ("motorway", "trunk", "primary", "secondary") for link in ("", "_link"))
ROAD_CLASSES = (
    *MAJOR_CLASSES, "tertiary", "tertiary_link", "unclassified", "residential", "living_street", "road", "service",
)  # fmt: skip
OPEN_IF_TAGGED_FOR_EMERGENCY = ("pedestrian", "footway", "cycleway", "path", "bridleway", "busway")

# For each kind of vehicle, its keys from the most specific to the most general.
MODES = {
    CAR: ("motorcar", "motor_vehicle", "vehicle", "access"),
    LORRY: ("hgv", "motorcar", "motor_vehicle", "vehicle", "access"),
}
ACCESS_LEVELS = {
    **dict.fromkeys((*YES, "permissive", "designated", "official", "public", "open", "all"), FREE),
    **dict.fromkeys((*NO, "emergency", "psv", "bus", "taxi", "military", "use_sidepath", "closed"), BARRED),
    **dict.fromkeys(("private", "destination", "delivery", "customers", "permit", "residents"), LAST_RESORT),
    **dict.fromkeys(("agricultural", "forestry", "restricted", "discouraged"), LAST_RESORT),
}
OPEN_TO_EMERGENCY = ("yes", "designated", "official", "permissive", "destination", "private")

PASSABLE_BARRIERS = (
    "no", "entrance", "toll_booth", "border_control", "cattle_grid", "height_restrictor", "arch", "sally_port",
    "bump_gate",
)  # fmt: skip
GATES = ("gate", "lift_gate", "swing_gate", "sliding_gate", "hampshire_gate", "checkpoint")

PAVED = ("paved", "asphalt", "concrete", "concrete:plates", "concrete:lanes", "paving_stones", "sett", "chipseal")
TOO_ROUGH_FOR_A_CAR = {"smoothness": ("horrible", "very_horrible"), "surface": ("mud",)}
SPEED_CAPS_KMH = {
    "surface": {
        **dict.fromkeys(("compacted", "fine_gravel", "sett"), 40.0),
        **dict.fromkeys(("unpaved", "gravel", "pebblestone", "cobblestone", "unhewn_cobblestone"), 30.0),
        **dict.fromkeys(("ground", "dirt", "earth", "grass"), 20.0),
        **dict.fromkeys(("sand", "mud"), 10.0),
    },
    "smoothness": {"bad": 40.0, "very_bad": 20.0, "horrible": 10.0, "very_horrible": 5.0},
    "tracktype": {"grade4": 10.0, "grade5": 8.0},
    "highway": dict.fromkeys(OPEN_IF_TAGGED_FOR_EMERGENCY, 15.0),
}
_ONE_WAY = {
    **dict.fromkeys(("yes", "true", "1"), FORWARD),
    **dict.fromkeys(("-1", "reverse"), BACKWARD),
    **dict.fromkeys(("no", "false", "0"), TWO_WAY),
}
_ALSO_TWO_WAY = ("alternating", "b", "both")
_BEING_BUILT = {*YES, *ROAD_CLASSES, "major", "reconstruction"}  # and not minor works, or the year it was built
_ACCESS_KEYS = tuple(mode + heading for mode in MODES[LORRY] for heading in HEADINGS)
_ONE_WAY_KEYS = ("oneway", *(f"oneway:{mode}" for mode in MODES[LORRY][:-1]))
WAY_KEYS = (
    "highway", "service", "junction", "emergency", "oneway:emergency", "smoothness", "surface", "tracktype", "4wd_only",
    "impassable", "status", "construction", "disused", "abandoned",
    *(key + form for key in (*_ACCESS_KEYS, *_ONE_WAY_KEYS) for form in ("", ":conditional")),
    *SIZE_KEYS,
)  # fmt: skip


class WayRules(NamedTuple):
    """Holds a way's rules. `access` and `access_back` are its permission bits, along the way and against it."""

    access: int
    access_back: int
    top_speed_kmh: float
    is_rough: bool
    is_roundabout: bool
    limits: Limits
    through_limits: Limits


def is_routed(tags: Tagged, classes: tuple[str, ...] = (*ROAD_CLASSES, "track")) -> bool:
    """Tell whether some vehicle may use this way, if only as a last resort, or on some other date."""
    is_road = tags.get("highway") in classes or (
        "track" in classes and tags.get("highway") in OPEN_IF_TAGGED_FOR_EMERGENCY and _is_for_emergency(tags)
    )
    # A reversible road changes direction by the hour, and the data does not say when.
    if not is_road or tags.get("area") == "yes" or tags.get("oneway") == "reversible":
        return False
    rules = way_rules(without_dates(tags), direction_of(tags))
    return bool(rules.access | rules.access_back)


def was_routed_at_first(tags: Tagged) -> bool:
    """Tell whether the first release routed this way. Node and edge ids depend on this, so it must never change."""
    if tags.get("highway") not in ROAD_CLASSES or tags.get("area") == "yes" or tags.get("oneway") == "reversible":
        return False
    if tags.get("service") == "emergency_access" or tags.get("emergency") in ("yes", "designated"):
        return True
    access = next((tags[key] for key in ("motorcar", "motor_vehicle", "vehicle", "access") if key in tags), "yes")
    return access not in ("no", "private", "agricultural", "forestry")


def direction_of(tags: Tagged) -> int:
    """Return a way's direction for general traffic. Roundabouts and motorways are one-way unless they say otherwise."""
    if "oneway" in tags:
        return _ONE_WAY.get(tags["oneway"], TWO_WAY)
    return FORWARD if _is_roundabout(tags) or tags.get("highway") == "motorway" else TWO_WAY


def way_rules(tags: Tagged, direction: int) -> WayRules:
    restated = with_exemptions_as_limits(tags, _ACCESS_KEYS)
    forward, backward = (_way_access(restated, direction, heading) for heading in (FORWARD, BACKWARD))
    caps = (caps.get(value, inf) for key, caps in SPEED_CAPS_KMH.items() for value in values_of(tags, key))
    is_rough = any(value in rough for key, rough in TOO_ROUGH_FOR_A_CAR.items() for value in values_of(tags, key))
    is_rough = is_rough or _is_so(tags, "4wd_only", ("recommended",))
    top_speed_kmh = min(caps, default=inf)
    return WayRules(
        forward, backward, top_speed_kmh, is_rough, _is_roundabout(tags), limits_of(tags), through_limits_of(tags)
    )


def barrier_access(tags: Tagged) -> int:
    """Return who may pass a node.

    A gate without access tags may be shut, so it is a last resort. A bollard stops all.
    """
    tags = with_exemptions_as_limits(tags, _ACCESS_KEYS)
    kind = tags.get("barrier", "no")
    if kind in PASSABLE_BARRIERS or (kind == "kerb" and tags.get("kerb") != "raised"):
        unless_stated = FREE
    else:
        unless_stated = LAST_RESORT if kind in GATES else BARRED
    may_be_locked = _is_so(tags, "locked") or any(clause.value not in NO for clause in clauses_of(tags, "locked"))
    most = LAST_RESORT if may_be_locked else FREE
    bits = grant(EMERGENCY, FREE) if _is_for_emergency(tags) else 0
    for kinds, modes in MODES.items():
        bits |= grant(kinds, min(most, _stated_level(tags, modes, "", unless_stated), _level_at_times(tags, kinds, "")))
    return bits


def limits_of(tags: Tagged) -> Limits:
    """Return the sizes over which a vehicle is barred. One may be written as access, as in "no @ (weight>7.5)"."""
    return least_of([posted_limits(tags), *_limits_on_access(tags, BARRED)])


def through_limits_of(tags: Tagged) -> Limits:
    """Return the sizes over which a way or a node is a last resort, as by "destination @ (weight>7.5)"."""
    return least_of(_limits_on_access(tags, LAST_RESORT))


def is_car_ferry(tags: Tagged) -> bool:
    return tags.get("route") == "ferry" and _stated_level(tags, MODES[CAR], "", FREE) != BARRED


def _way_access(tags: Tagged, direction: int, heading: int) -> int:
    def runs(kinds: int, modes: tuple[str, ...]) -> bool:
        own = next((_ONE_WAY[tags[key]] for mode in modes if tags.get(key := f"oneway:{mode}") in _ONE_WAY), direction)
        clauses = (clause for key in ("", *modes) for clause in clauses_of(tags, f"oneway:{key}".strip(":")))
        at_times = (clause.value for clause in clauses if clause.may_bind(kinds))
        return all(each in (TWO_WAY, heading) for each in (own, *(_ONE_WAY.get(value, FORWARD) for value in at_times)))

    if "impassable" in (*values_of(tags, "smoothness"), *values_of(tags, "status")) or _is_so(tags, "impassable"):
        return 0
    is_being_built = not _BEING_BUILT.isdisjoint(values_of(tags, "construction"))
    is_unused = is_being_built or _is_so(tags, "disused") or _is_so(tags, "abandoned")
    most = LAST_RESORT if is_unused else FREE
    side = ":forward" if heading == FORWARD else ":backward"
    bits = grant(EMERGENCY, FREE) if _is_for_emergency(tags) and runs(CAR, ("emergency", *MODES[CAR])) else 0
    if tags.get("highway") in OPEN_IF_TAGGED_FOR_EMERGENCY:
        return bits
    for kinds, modes in MODES.items():
        level = min(most, _stated_level(tags, modes, side, _level_by_class(tags)), _level_at_times(tags, kinds, side))
        if _may_be_against(tags, modes, direction, heading):
            level = min(level, LAST_RESORT)
        if runs(kinds, modes):
            bits |= grant(kinds, level)
        elif kinds == CAR and tags.get("oneway:emergency") == "no":
            bits |= grant(EMERGENCY, level)
    return bits


def _may_be_against(tags: Tagged, modes: tuple[str, ...], direction: int, heading: int) -> bool:
    """Tell whether a one-way tag that is not understood may forbid this heading."""
    keys = ("oneway", *(f"oneway:{mode}" for mode in modes))
    is_unclear = any(_is_so(tags, key, (*_ONE_WAY, *_ALSO_TWO_WAY)) for key in keys)
    is_reversible = any("reversible" in values_of(tags, key) for key in keys[1:])
    return is_reversible or (is_unclear and heading == BACKWARD and direction == TWO_WAY)


def _level_by_class(tags: Tagged) -> int:
    if tags.get("service") == "emergency_access":
        return BARRED
    is_paved = tags.get("tracktype") == "grade1" or tags.get("surface") in PAVED
    return LAST_RESORT if tags.get("highway", "").startswith("track") and not is_paved else FREE


def _stated_level(tags: Tagged, modes: tuple[str, ...], heading: str, otherwise: int) -> int:
    """Return the access that the most specific key states.

    Of several values, as on a merged road, the strictest counts. One that is not understood is a last resort at best.
    """
    for key in (mode + part for mode in modes for part in (heading, "")):
        if values := [value for value in values_of(tags, key) if value != "unknown"]:
            return min(ACCESS_LEVELS.get(value, min(otherwise, LAST_RESORT)) for value in values)
    return otherwise


def _level_at_times(tags: Tagged, kinds: int, heading: str) -> int:
    """Return the access that conditions leave to a kind of vehicle, whatever its size."""
    clauses = (clause for mode in MODES[kinds] for side in {heading, ""} for clause in clauses_of(tags, mode + side))
    return min((_level_under(each) for each in clauses if each.over is None and each.may_bind(kinds)), default=FREE)


def _limits_on_access(tags: Tagged, level: int) -> list[Limits]:
    tags = with_exemptions_as_limits(tags, _ACCESS_KEYS)
    clauses = (clause for key in _ACCESS_KEYS if f"{key}:conditional" in tags for clause in clauses_of(tags, key))
    return [each.over for each in clauses if each.over is not None and _level_under(each) == level]


def _level_under(clause: Clause) -> int:
    """Return the access that a clause leaves to those it binds. A road that is shut only at times is a last resort."""
    level = ACCESS_LEVELS.get(clause.value, LAST_RESORT)
    return level if clause.is_in_force else max(level, LAST_RESORT)


def _is_so(tags: Tagged, key: str, harmless: tuple[str, ...] = ()) -> bool:
    return any(value and value not in NO and value not in harmless for value in values_of(tags, key))


def _is_for_emergency(tags: Tagged) -> bool:
    if "emergency" in tags:
        return tags["emergency"] in OPEN_TO_EMERGENCY
    return tags.get("service") == "emergency_access" or any("emergency" in values_of(tags, key) for key in MODES[CAR])


def _is_roundabout(tags: Tagged) -> bool:
    return tags.get("junction") in ("roundabout", "circular")
