"""Who must leave, and in which neighbourhoods they are gathered."""

import numpy as np

from floodroute.evacuation.margins import Margins
from floodroute.evacuation.needs import Needs
from floodroute.evacuation.neighbourhoods import Gathering, Neighbourhood
from floodroute.evacuation.scene import Scene


def needs_in(scene: Scene) -> Needs:
    """Say who goes. Where all do, and places are short, those whom the water threatens get theirs first."""
    lists = scene.lists
    is_at_risk = np.ones(scene.home_count, bool)
    comes_first = None
    if lists.options.at_risk:
        is_at_risk = scene.outlook.homes_at_risk(scene.usable_places) | scene.is_far
    elif lists.shelters.capacities[scene.usable].sum() < lists.people.counts.sum():  # never, if one has no limit
        threatened = scene.outlook.homes_at_risk(scene.usable_places) | scene.outlook.home_is_unobserved
        comes_first = threatened if threatened.any() and not threatened.all() else None
    return Needs.of(lists.people, is_at_risk, scene.outlook.home_is_unobserved, scene.has_a_way, comes_first)


def neighbourhoods_of(scene: Scene, needs: Needs, margins: Margins) -> list[Neighbourhood]:
    """Gather the homes that must be left. Those that are cut off need gathering only for a fleet."""
    people = scene.lists.people
    has_people = (people.counts > 0)[people.row_of_home]
    is_wanted = needs.goes & has_people & ~scene.is_far & (scene.has_a_way | bool(scene.lists.fleet))
    ends_s = margins.planned_s(scene.phase_ends_s)
    gathering = Gathering(scene, first_useful_phase=int((ends_s <= 0).sum()))
    return gathering.neighbourhoods(np.flatnonzero(is_wanted), needs.leaving)
