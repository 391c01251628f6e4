"""The outputs of a survey of access."""

import numpy as np

from floodroute.messages.message import Wording
from floodroute.output.access import access_summary, facility_rows, place_rows
from floodroute.output.packing import pack_indices, pack_points
from floodroute.output.records import Record
from floodroute.output.results.base import Drawing, Outputs
from floodroute.output.results.people_scene import people_scene
from floodroute.output.tables import Features, point_of, stretch_features, with_details
from floodroute.supply.access import AccessSurvey, head_count


class AccessOutputs(Outputs[AccessSurvey]):
    def record(self) -> Record:
        return access_summary(self.found) | {"places": place_rows(self.found)}

    def drawing(self, wording: Wording) -> Drawing:
        access = self.found
        homes = people_scene(
            access.people, np.arange(len(access.weights)), access.weights, access.standing, access.time_s
        )
        drawn = {"homes": homes, "cut_off": pack_indices(np.flatnonzero(access.cut_off_roads))}
        record = access_summary(access, draw=pack_points, wording=wording) | drawn
        roads = [each.stretch.roads for ranked in (access.critical, access.reopenings) for each in ranked]
        return Drawing(access.window, {"access": record}, roads=roads, has_time_slider=False)

    def _layers(self) -> list[Features]:
        access = self.found
        people, homes = access.people, access.people.homes
        shapes = [
            shape or point_of(homes[home])
            for shape, home in zip(people.shapes.tolist(), access.typical_homes.tolist(), strict=True)
        ]
        facilities = [
            {name: row[name] for name in ("name", "flooded", "people", "dry_people")} for row in facility_rows(access)
        ]
        facilities = with_details(facilities, [place.details for place in access.facilities.places])
        critical = [
            (each.stretch, {"people": head_count(each.people), "behind": each.behind}) for each in access.critical
        ]
        return [
            Features("places", with_details(place_rows(access), people.details), shapes),
            Features("facilities", facilities, list(map(point_of, access.facilities.places))),
            stretch_features("critical", critical),
            stretch_features(
                "reopen", [(each.stretch, {"people": head_count(each.amount)}) for each in access.reopenings]
            ),
        ]
