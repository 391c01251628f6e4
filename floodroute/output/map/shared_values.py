"""The values that Python and the page's scripts must agree on. They are sent with every page."""

from typing import Any

from floodroute.evacuation.fates import Fate
from floodroute.options.vehicle_classes import VEHICLE_CLASSES
from floodroute.output.colours import TOUR_COLOURS
from floodroute.output.language import language_names, translate
from floodroute.output.map.scene import TICKS
from floodroute.output.road_states import Status
from floodroute.routing import reach
from floodroute.supply.access import Standing


def shared_values(lang: str) -> dict[str, Any]:
    return {
        "languages": language_names(),
        "ticks": TICKS,
        "status": {each.name: each.value for each in Status},
        "standings": [each.name for each in sorted(Standing)],
        "fates": [each.name for each in sorted(Fate)],
        "tour_colours": TOUR_COLOURS,
        "reach_minutes": reach.REACH_MINUTES,
        "cut_off_band": reach.CUT_OFF,
        "vehicles": {name: translate(each.name, lang) for name, each in VEHICLE_CLASSES.items()},
    }
