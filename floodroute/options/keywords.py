"""Words messages for Python, where an option is a keyword argument."""

import json
import re

from floodroute.messages.message import Wording
from floodroute.options import inputs, routing
from floodroute.options.columns import TABLE_OPTIONS
from floodroute.options.declare import declared

_OF_THE_PLANNER = (routing.VehicleOptions, routing.RoadRules, inputs.ClosureOptions)
_OF_A_CALL = (
    inputs.NetworkOptions, inputs.FloodOptions, inputs.SiteOptions, inputs.AccessOptions, inputs.EvacuationOptions,
    routing.SearchOptions,
)  # fmt: skip
_OPTIONS = {each.key: each for group in (*_OF_THE_PLANNER, *_OF_A_CALL) for each in declared(group)}
# A message may be read far from the call that takes the option, so these say which call that is.
_OWNERS = {
    **{each.key: "Planner" for group in _OF_THE_PLANNER for each in declared(group)},
    **dict.fromkeys(("network_crs", "network_layer"), "load_network"),
    **dict.fromkeys(("flood_crs", "flood_layer", "flood_times"), "load_flood"),
    **dict.fromkeys((*TABLE_OPTIONS, "encoding", "strict"), ""),
}
_CALLS = {
    "network": "`load_network`",
    "flood": "`load_flood`",
    "json": "`to_dict()`",
    "explain": "`to_dict(explain=True)`",
}


def as_keyword(key: str, value: str) -> str:
    """Name an option as Python does."""
    if key in _CALLS:
        return _CALLS[key]
    option = _OPTIONS.get(key)
    text = option.name if option and key != "supply" else key
    if option and option.type is bool:
        text += f"={not option.default}"
    elif value:
        is_number = option is not None and option.type in (float, float | None) and re.fullmatch(r"[\w.]+", value)
        text += f"={value if is_number else json.dumps(value, ensure_ascii=False)}"
    return f"{owner}'s `{text}`" if (owner := _OWNERS.get(key)) else f"`{text}`"


IN_PYTHON = Wording(name_option=as_keyword)
