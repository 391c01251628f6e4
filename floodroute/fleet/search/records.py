"""The arrays that the search works on. Places, jobs, shifts and the rest are named by their indices."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from floodroute.search.compiled import Floats, Ints

Records = NDArray[Any]
Record = Any  # one element of Records, whose fields are attributes inside a kernel

NONE = -1  # in place of an index
EPSILON = 1e-7  # an amount or a time below this is left by rounding
_INT, _FLOAT, _FLAG = np.int64, np.float64, np.bool_


def _record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


JOB = _record(
    place=_INT,  # of its site
    good=_INT,
    rank=_INT,  # 0 for the greatest priority
    amount=_FLOAT,
    grain=_FLOAT,  # it is split in multiples of this
    worth=_FLOAT,  # of one unit, in the measure of load by which plans are compared
    opens_s=_FLOAT,
    closes_s=_FLOAT,  # by when the stop must be over
    due_s=_FLOAT,
    stop_s=_FLOAT,
    wait_cost=_FLOAT,  # of one unit for one second, in seconds of a vehicle
    late_cost=_FLOAT,  # likewise, once it is due
    first_of_site=_INT,  # these two are the range of the jobs at its site
    last_of_site=_INT,
    first_crossing=_INT,
    last_crossing=_INT,  # one past its last
    shift=_INT,  # the only one that may take it, or NONE
    is_fetched=_FLAG,
    is_landed=_FLAG,  # it lies at a hand-over point already
)
DEPOT = _record(
    place=_INT,
    load_s=_FLOAT,
    is_cargo=_FLAG,  # its stock is on board of a vehicle, which can use it on its first trip
)
SHIFT = _record(
    profile=_INT,  # of its travel times; a boat's is that of its trailer
    boat=_INT,  # its kind of boat, or NONE
    start=_INT,
    home=_INT,
    home_depot=_INT,
    cargo=_INT,  # the depot that holds what it has on board, or NONE
    ready_s=_FLOAT,
    until_s=_FLOAT,
    is_twin=_FLAG,  # of the shift before it
)
VISIT = _record(
    job=_INT,
    amount=_FLOAT,
    place=_INT,  # to which the vehicle drives: the site, or the hand-over point
    depot=_INT,  # of its trip; NONE on a voyage
    crossing=_INT,  # NONE unless it is ferried
    link=_INT,  # a number that it shares with the other visit of a ferried load
    partner=_INT,  # the shift that has that other visit, or NONE
    ready_s=_FLOAT,  # when the site opens, or when the load is at the hand-over point
    stop_s=_FLOAT,
    opens_trip=_FLAG,
    is_fetched=_FLAG,
    is_at_site=_FLAG,  # false for a road vehicle's call at a hand-over point
    hands_over=_FLAG,  # it is the first of two linked visits
    is_doomed=_FLAG,  # it is about to be taken out
    # Driving the tour fills in the rest. The first two are set only where a trip opens.
    trip_arrive_s=_FLOAT,
    trip_leave_s=_FLOAT,
    arrive_s=_FLOAT,
    begin_s=_FLOAT,
    leave_s=_FLOAT,
    back_s=_FLOAT,  # when a fetching trip reaches its depot, or a voyage its hand-over point
    handed_s=_FLOAT,  # from when its partner can take the load
    delay_cost=_FLOAT,  # of each second by which this visit and those after it are put off
    spare_s=_FLOAT,  # by how much they can be put off before one is late
)
TOUR = _record(
    length=_INT,  # its number of visits
    start_s=_FLOAT,
    end_s=_FLOAT,
    cost=_FLOAT,
    late_share=_FLOAT,  # the lateness of its visits, each by its share of its job
    slack_s=_FLOAT,  # no detour that is longer can fit
    failing_visit=_INT,
    told=_FLOAT,  # the signature of what its driver was told, or NaN
    is_available=_FLAG,
    is_stale=_FLAG,  # its times are not those of its visits
    is_changed=_FLAG,  # since the schedule was last copied
)
PLACEMENT = _record(
    shift=_INT,
    position=_INT,
    depot=_INT,
    crossing=_INT,
    amount=_FLOAT,
    bulk=_FLOAT,  # the amount, and as many units again as the site's other goods weigh that could come along
    surcharge=_FLOAT,
    opens_trip=_FLAG,
    is_new_trip=_FLAG,
)
TACTICS = _record(
    random=np.uint64,
    effort=_INT,  # counts the search's steps, as a clock on which all machines agree
    links=_INT,
    listed=_INT,  # the number of placements in the heap
    blink=_FLOAT,  # the chance that a placement is overlooked
    split_cost=_FLOAT,
    haste=_FLOAT,  # what a second's delay costs at a hand-over, while the other vehicle is not yet chosen
    only_by_road=_INT,  # the one shift that may take a part in the ferrying of a load, or NONE
    only_by_boat=_INT,
    is_thorough=_FLAG,  # it tries every depot, crossing and placement before it gives up
)


class Travel(NamedTuple):
    """Holds the travel times. The day is divided into phases, and a leg meets the water of all that it runs through.

    A leg that sets out in a phase is first timed in the water of that phase alone, and then in ever longer spans.
    """

    seconds: NDArray[np.float32]  # by table, start and end
    table: Ints  # by profile, phase and span
    span_ends_s: Floats  # by phase and span
    phase_ends_s: Floats
    flooded_before: Ints  # by profile, place and phase: in how many earlier phases nobody can stand there
    reopens_s: Floats  # by profile and phase: when the water next frees a road


class Model(NamedTuple):
    """Holds all that stays the same during a search."""

    jobs: Records
    depots: Records
    shifts: Records
    sizes: Floats  # by job and measure, for one unit
    capacities: Floats  # by shift and measure
    travel: Travel
    fastest: NDArray[np.float32]  # by profile, start and end: the least seconds at any time
    launches: Ints  # by crossing: the place of its hand-over point
    passage_s: Floats  # by crossing, kind of boat and phase, for one way
    neighbours: Ints  # by job: the nearest jobs, itself among the first
    handling_s: float  # at a hand-over point, and to set people down
    horizon_s: float
    disturbance_cost: float  # of changing what a driver was told


class Schedule(NamedTuple):
    """Holds a tour for each shift, and what they leave."""

    tours: Records
    visits: Records  # by shift and position
    left: Floats  # by job
    stock: Floats  # by depot and good; for people, the room
    score: Floats
    lateness: Floats  # by job, as it was last scored


class Scratch(NamedTuple):
    """Holds the working memory of one search."""

    tactics: Records  # of one element
    placements: Records
    keys: Floats  # these two are the heap of placements
    items: Ints
    chosen: Records  # two placements as they are tried, and the best two so far
    loads: Floats  # by measure
    depots: Ints
    queue: Ints  # of shifts to drive
    pending: Ints  # jobs to serve
    order: Floats  # their keys
    is_marked: NDArray[np.bool_]  # by job
    depot_keys: Floats
    spare_visits: Records  # two rows


def copy_of(schedule: Schedule) -> Schedule:
    """Copy a schedule, without touching the memory of the visits that its tours do not use."""
    used = schedule.tours["length"].max(initial=0)
    visits = np.zeros(schedule.visits.shape, VISIT)
    visits[:, :used] = schedule.visits[:, :used]
    others = {name: own.copy() for name, own in schedule._asdict().items() if name != "visits"}
    return Schedule(visits=visits, **others)


def scratch_for(model: Model, schedule: Schedule, seed: int) -> Scratch:
    jobs = len(model.jobs)
    placements = min((len(model.depots) + 4) * (schedule.visits.size + len(model.shifts)), 1 << 17)
    tactics = np.zeros(1, TACTICS)
    tactics["random"] = seed + 1
    tactics["links"] = schedule.visits["link"][:, : schedule.tours["length"].max(initial=0)].max(initial=0)
    tactics["only_by_road"] = NONE
    tactics["only_by_boat"] = NONE
    return Scratch(
        tactics=tactics,
        placements=np.zeros(placements, PLACEMENT),
        keys=np.empty(placements + 1),
        items=np.empty(placements + 1, np.int64),
        chosen=np.zeros(4, PLACEMENT),
        loads=np.zeros(model.sizes.shape[1]),
        depots=np.empty(len(model.depots) + 2, np.int64),
        queue=np.empty(8 * len(model.shifts) + 16, np.int64),
        pending=np.empty(jobs, np.int64),
        order=np.empty(jobs),
        is_marked=np.zeros(jobs, bool),
        spare_visits=np.zeros((2, schedule.visits.shape[1]), VISIT),
        depot_keys=np.empty(len(model.depots) + 2),
    )
