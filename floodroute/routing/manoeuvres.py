"""What a driver must do at each junction of a route, in OSRM's words."""

from functools import cache
from itertools import pairwise
from typing import NamedTuple

from floodroute.arrays import Floats, Ints
from floodroute.network.driving.layout import Layout
from floodroute.routing.junction_view import FORK, STRAIGHT, Arm, Joint, look_around

SLIGHT, SHARP, ABOUT = 55, 130, 170  # degrees
_BACK_THE_SAME_WAY, _A_CURVE = 150, 28
_U_TURN_M = 35.0  # two turns this close are one turn across a median


class Manoeuvre(NamedTuple):
    """A manoeuvre is made on entering the leg `leg`, and leads onto the road of the leg `onto`."""

    leg: int
    type: str
    modifier: str | None
    onto: int
    exit: int | None = None


def modifier_of(angle: float) -> str:
    side, size = "left" if angle > 0 else "right", abs(angle)
    if size < STRAIGHT or size > ABOUT:
        return "straight" if size < STRAIGHT else "uturn"
    return f"slight {side}" if size < SLIGHT else f"sharp {side}" if size > SHARP else side


def manoeuvres(layout: Layout, edges: Ints, length_m: Floats, offsets: Ints) -> list[Manoeuvre]:
    """Find all manoeuvres but the arrivals, for several routes whose edges lie end to end from these offsets."""
    joints, roads = look_around(layout, edges, offsets[:-1]), layout.network.edge_road[edges]
    turns_back = [False, *((roads[1:] == roads[:-1]) & (edges[1:] != edges[:-1])).tolist()]
    found: list[Manoeuvre] = []
    ends = dict(pairwise(offsets.tolist()))
    start, resume, made_at = 0, 0, cache(_at)
    for leg in sorted([*ends, *joints]):
        if leg in ends:
            found.append(Manoeuvre(start := leg, "depart", None, leg))
        elif leg < resume:
            continue
        elif (joint := joints[leg]).after.is_roundabout and (not joint.before.is_roundabout or leg == start + 1):
            found.append(made := _roundabout(leg, joints, ends[start]))
            resume = made.onto + 1
        elif turns_back[leg]:
            found.append(Manoeuvre(leg, "continue", "uturn", leg))
        elif made_here := made_at(joint, _leads_to(leg, joints).is_fast):
            made = Manoeuvre(leg, *made_here, leg)
            if found[-1].type != "depart" and _is_u_turn(found[-1], made, joints, length_m):
                made = found.pop()._replace(type="continue", modifier="uturn", onto=leg)
            found.append(made)
    return found


def _at(joint: Joint, leads_to_fast_road: bool) -> tuple[str, str] | None:
    before, after, size = joint.before, joint.after, abs(joint.after.angle)
    is_same, turn = after.continues(before), modifier_of(after.angle)
    rival = min(joint.choices, key=lambda arm: abs(arm.angle - after.angle), default=None)
    is_close = rival is not None and abs(rival.angle - after.angle) < FORK
    # Where two roads part at a fine angle, what counts is which of them one takes, and not how the road bends.
    keep = turn if rival is None else "slight left" if after.angle > rival.angle else "slight right"
    if before.is_roundabout and not after.is_roundabout:
        return "exit roundabout", keep
    if is_same and after.name and size > _BACK_THE_SAME_WAY and joint.others:
        return "continue", "uturn"
    if after.is_link and not before.is_link and (rival is not None or (leads_to_fast_road and not before.is_fast)):
        kind = "off ramp" if before.is_fast else "on ramp" if leads_to_fast_road else "turn"
        return kind, keep if size < SLIGHT and (is_close or size < STRAIGHT) else turn
    if before.is_link and after.is_fast and size < SLIGHT and not is_close and joint.others:
        main = max(joint.others, key=lambda arm: (arm.is_fast, abs(arm.angle)))
        return "merge", "slight left" if main.angle > 0 else "slight right"
    if rival is not None and is_close and size < SLIGHT and not _is_plainly_the_way_on(joint, rival):
        return "fork", keep
    if size >= STRAIGHT and not _is_a_bend(joint):
        is_a_tee = size > SLIGHT and len(joint.others) == 1 and joint.others[0].angle * after.angle < -SLIGHT * size
        return "end of road" if is_a_tee and not is_same else "continue" if is_same and after.name else "turn", turn
    if not is_same and (after.name or after.ref):
        return "new name", turn
    return None


def _is_plainly_the_way_on(joint: Joint, rival: Arm) -> bool:
    before, after = joint.before, joint.after
    if rival.is_link != after.is_link:
        return rival.is_link and (not before.is_link or abs(after.angle) < abs(rival.angle))
    if rival.rank < 0 <= after.rank or rival.rank < min(after.rank, before.rank) - 1:
        return True
    is_straighter = abs(after.angle) + _A_CURVE < abs(rival.angle) and abs(after.angle) < STRAIGHT
    is_named_so = bool(after.name) and after.continues(before) and not rival.continues(before)
    return (is_straighter and not after.is_link) or (is_named_so and abs(after.angle) < abs(rival.angle))


def _is_a_bend(joint: Joint) -> bool:
    """Tell whether the road merely curves here, and nobody would think of doing anything else."""
    before, after, size = joint.before, joint.after, abs(joint.after.angle)
    if not joint.others:
        return after.continues(before) or size < SLIGHT
    if size >= SLIGHT:
        return after.continues(before) and after.rank >= 0 and all(arm.rank < 0 for arm in joint.others) and size < 75
    is_straightest = all(abs(arm.angle) > size + 10 or arm.rank < 0 <= after.rank for arm in joint.choices)
    has_choice = any(arm.rank >= min(after.rank, 0) for arm in joint.choices)
    return is_straightest and after.continues(before) and (size < _A_CURVE or not has_choice)


def _leads_to(leg: int, joints: dict[int, Joint]) -> Arm:
    while joints[leg].after.is_link and leg + 1 in joints:
        leg += 1
    return joints[leg].after


def _roundabout(leg: int, joints: dict[int, Joint], legs: int) -> Manoeuvre:
    """Describe a roundabout. Driveways do not count as exits, and the modifier is that of the whole turn."""
    out = next((at for at in range(leg, legs) if not joints[at].after.is_roundabout), legs)
    exits = (arm for at in range(leg, out) for arm in joints[at].choices if not arm.is_roundabout)
    passed, onto = sum(arm.rank >= 0 for arm in exits), min(out, legs - 1)
    overall = (joints[onto].after.heading - joints[leg].before.heading) % 360 - 180
    return Manoeuvre(leg, "roundabout", modifier_of(overall), onto, passed + 1 if out < legs else None)


def _is_u_turn(first: Manoeuvre, second: Manoeuvre, joints: dict[int, Joint], length_m: Floats) -> bool:
    one, other = joints[first.leg], joints[second.leg]
    is_round = one.after.angle * other.after.angle > 0 and abs(one.after.angle + other.after.angle) > SHARP + 10
    return (
        is_round
        and length_m[first.leg : second.leg].sum() < _U_TURN_M
        and first.type != "roundabout"
        and bool(one.before.name)
        and other.after.continues(one.before)
    )
