"""Hold a route's line against OpenStreetMap's own tags, for a car. It shares no code with floodroute."""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import osmium

Point = tuple[int, int]
ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")
NO_OBSTACLE = {"no", "entrance", "toll_booth", "border_control", "cattle_grid", "height_restrictor", "kerb"}
NOT_ROADS = {"footway", "path", "steps", "cycleway", "pedestrian", "bridleway", "construction", "proposed"}


def point_at(lon: float, lat: float) -> Point:
    return round(lon * 1e7), round(lat * 1e7)


def access_of(tags: dict[str, str]) -> str | None:
    return next((tags[key] for key in ACCESS_KEYS if key in tags), None)


class Law:
    def __init__(self, path: Path) -> None:
        places, self.ways = {}, {}
        self.barriers: dict[Point, dict[str, str]] = {}
        self.along: dict[tuple[Point, Point], list[tuple[int, bool]]] = defaultdict(list)
        self.rules: dict[int, list[tuple[str, Point | None, list[int]]]] = defaultdict(list)
        for node in osmium.FileProcessor(path, osmium.osm.NODE):
            assert isinstance(node, osmium.osm.Node)
            places[node.id] = point_at(node.lon, node.lat)
            if node.tags.get("barrier", "no") not in NO_OBSTACLE:
                self.barriers[places[node.id]] = dict(node.tags)
        for way in osmium.FileProcessor(path, osmium.osm.WAY):
            assert isinstance(way, osmium.osm.Way)
            if "highway" in way.tags:
                self.ways[way.id] = dict(way.tags)
                for one, other in pairwise(places[node.ref] for node in way.nodes if node.ref in places):
                    self.along[one, other].append((way.id, True))
                    self.along[other, one].append((way.id, False))
        for relation in osmium.FileProcessor(path, osmium.osm.RELATION):
            assert isinstance(relation, osmium.osm.Relation)
            members = [(member.role, member.type, member.ref) for member in relation.members]
            start, via, end = ([m for m in members if m[0] == role] for role in ("from", "via", "to"))
            kind = relation.tags.get("restriction")
            if kind and start and via and end and "motorcar" not in (relation.tags.get("except") or ""):
                at = places.get(via[0][2]) if via[0][1] == "n" else None
                if at is not None or via[0][1] == "w":
                    self.rules[start[0][2]].append((kind, at, [*(m[2] for m in via if m[1] == "w"), end[0][2]]))

    def faults(self, line: list[tuple[float, float]], *, may_pass_gates: bool) -> list[str]:
        """The first and the last piece of a line may begin in mid-segment, and are then not judged."""
        points = [point_at(*each) for each in line]
        points = [point for point, before in zip(points, [None, *points], strict=False) if point != before]
        faults, driven = [], []
        for at, pair in enumerate(pairwise(points)):
            lawful = [way for way, forward in self.along.get(pair, ()) if self._may_drive(self.ways[way], forward)]
            if lawful:
                driven.append((pair, lawful[0]))
            elif pair in self.along or 0 < at < len(points) - 2:
                faults.append(f"wrong way or no road at {pair}")
        for point in points[1:-1]:
            tags = self.barriers.get(point)
            is_open = tags is None or access_of(tags) in ("yes", "permissive", "designated")
            if tags and not is_open and not (may_pass_gates and self._opens(tags)):
                faults.append(f"{tags['barrier']} at {point}")
        return faults + self._banned_turns(driven)

    @staticmethod
    def _opens(tags: dict[str, str]) -> bool:
        return access_of(tags) != "no" and ("gate" in tags["barrier"] or access_of(tags) is not None)

    @staticmethod
    def _may_drive(tags: dict[str, str], forward: bool) -> bool:
        implied = tags.get("junction") in ("roundabout", "circular") or tags["highway"] == "motorway"
        oneway = tags.get("oneway:motor_vehicle", tags.get("oneway", "yes" if implied else "no"))
        runs = {"yes": forward, "true": forward, "1": forward, "-1": not forward}.get(oneway, True)
        return runs and tags["highway"] not in NOT_ROADS and access_of(tags) != "no"

    def _banned_turns(self, driven: list[tuple[tuple[Point, Point], int]]) -> list[str]:
        faults = []
        for at, ((before, way), (after, onto)) in enumerate(pairwise(driven)):
            later = [each for _, each in driven[at + 1 :]]
            later = [each for each, last in zip(later, [None, *later], strict=False) if each != last]
            for kind, via, ways in self.rules.get(way, ()):
                if via is None:
                    is_taken = set(later[: len(ways) - 1]) == set(ways[:-1]) and later[len(ways) - 1 :][:1] == ways[-1:]
                    is_broken = kind.startswith("no") and is_taken
                else:
                    is_taken = onto == ways[0] and (way != onto or kind != "no_u_turn" or after[1] == before[0])
                    leads_on = ways[0] in self._exits[via]
                    is_broken = before[1] == via and leads_on and is_taken == kind.startswith("no")
                if is_broken:
                    faults.append(f"{kind} from way {way} onto way {onto}")
        return faults

    @cached_property
    def _exits(self) -> dict[Point, set[int]]:
        """The ways on which a car may leave each point. An `only` turn onto any other cannot be obeyed."""
        exits: dict[Point, set[int]] = defaultdict(set)
        for (point, _), ways in self.along.items():
            exits[point] |= {way for way, forward in ways if self._may_drive(self.ways[way], forward)}
        return exits
