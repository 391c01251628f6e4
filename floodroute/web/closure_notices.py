"""What a dispatcher must be told of a closure or a report that does less than it seems to."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from floodroute.closures.feature_file import Feature
from floodroute.closures.overlaps import closing, properties_of
from floodroute.closures.store import main_streets
from floodroute.messages.message import say, sentences
from floodroute.messages.notices import some_of
from floodroute.reading.values.cells import as_text
from floodroute.web.live_state import LiveState


def after_storing(live: LiveState, feature: Feature, vehicle: str | None, at: str | None) -> str | None:
    if live.changes_nothing(feature, at):
        return say("Stored, but it changes nothing: deeper water is known there, and a report never takes water away.")
    if live.stays_wet(feature, at):
        return say("Stored, but water is still shown there: it was observed, or it comes later than this report.")
    if live.is_overruled(feature, vehicle, at):
        return say(
            "Stored, but the road stays closed: somebody closed it or reported deep water on it, or its water "
            "is still to rise."
        )
    return None


def closed_already(live: LiveState, feature: Feature) -> str:
    with live.lock:
        roads = live.store.streets_of(feature, live.clock.now())
    return say("{road} was closed already, by {who}. It stays closed.", road=roads, who=_authors([feature]))


def after_removing(live: LiveState, removed: Sequence[Feature], vehicle: str | None, at: str | None) -> str:
    """Say what was reopened or withdrawn, and why a road stays closed if it does."""
    now = live.clock.now()
    effect_of = partial(live.store.effect_of, now=now)
    with live.lock:
        router = live.router(vehicle)
        roads = np.unique(np.concatenate([effect_of(each).roads for each in removed]))
        streets = live.store.streets_of(removed[0], now)
        others = closing(roads, live.state().features, effect_of)
    if not len(roads):
        return say("Removed: {road}.", road=streets) if streets else say("Removed.")
    by_hand = np.intersect1d(roads, router.closures.roads)
    by_water = np.setdiff1d(roads[~router.conditions(live.window(at)).is_passable[roads]], by_hand)
    if not len(by_hand) and not len(by_water):
        return say("Reopened: {road}.", road=streets)
    texts = [say("The closure was removed.")]
    still_closed = main_streets(live.network, by_hand)
    if others:
        texts.append(say("{road} stays closed: {who} closed it too.", road=still_closed, who=_authors(others)))
    elif len(by_hand):
        texts.append(say("{road} stays closed by a file of closures.", road=still_closed))
    if len(by_water):
        texts.append(say("{road} stays closed by the water.", road=main_streets(live.network, by_water)))
    return sentences(*texts)


def _authors(features: Sequence[Feature]) -> str:
    return some_of((as_text(properties_of(each).get("reported_by")) or say("somebody") for each in features), 3)
