"""The arrays that the search works on."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from floodroute.search.compiled import Floats, Ints

Records = NDArray[Any]

NOBODY = -1
KINDS_OF_ROOM = 3  # seats, places for wheelchairs, and stretchers

# Some people of one call, who fit into one vehicle.
PICK_UP = np.dtype(
    [
        ("place", np.int64),
        ("launch", np.int64),  # the hand-over point from which a boat gets there
        ("visit", np.int64),  # pick-ups that share this are one stop, if they follow each other
        ("room", np.int64),
        ("people", np.int64),
        ("rank", np.int64),  # of its priority
        ("weight", np.float64),  # what a second of its wait costs
        ("boarding_s", np.float64),
        ("ready_s", np.float64),
        ("due_s", np.float64),
        ("given_to", np.int64),
        ("given_trip", np.int64),
    ]
)

VEHICLE = np.dtype(
    [
        ("profile", np.int64),
        ("is_a_boat", np.bool_),
        ("speed_ms", np.float64),
        ("place", np.int64),
        ("launch", np.int64),  # where it lands, if it is afloat
        ("to_launch_s", np.float64),
        ("ready_s", np.float64),  # to set out from its place
        ("until_s", np.float64),
        ("capacity", np.int64, KINDS_OF_ROOM),
        ("load", np.int64, KINDS_OF_ROOM),
        ("load_weight", np.float64),
        ("next_pick_up", np.int64),  # to which it is on its way
        ("next_set_down", np.int64),  # or the place at which it is about to set its people down
        ("next_arrival_s", np.float64),  # below 0 if it needs a new way there
        ("next_rank", np.int64),  # only a pick-up of a higher rank may come first; without one, any may
        ("reluctance_s", np.float64),  # by how much its first pick-up must gain, as it has goods to deliver
    ]
)


class Model(NamedTuple):
    """Holds a problem. A leg takes the first of the waters whose horizon it ends within, or else the last."""

    pick_ups: Records
    vehicles: Records
    crossing_s: Floats  # by vehicle and pick-up: 0 by road, a boat's passage, or infinity if it may not go
    drive_s: NDArray[np.float32]  # by profile, water, and two places
    nearest_shelter: Ints  # by profile, water and place
    afloat_m: Floats  # between two places
    horizons_s: Floats
    stop_s: float


class Schedule(NamedTuple):
    """Holds each vehicle's pick-ups in their order, with a mark on each before which it sets its people down."""

    order: Ints
    unloads: NDArray[np.bool_]
    lengths: Ints
    costs: Floats
    vehicle_of: Ints
    pick_up_s: Floats
    trip_of: Ints

    @classmethod
    def empty(cls, vehicles: int, pick_ups: int) -> "Schedule":
        """Make one with two more rows, in which the search tries its moves."""
        shape = vehicles + 2, pick_ups + 1
        return cls(
            order=np.zeros(shape, np.int64),
            unloads=np.zeros(shape, np.bool_),
            lengths=np.zeros(shape[0], np.int64),
            costs=np.zeros(shape[0]),
            vehicle_of=np.full(pick_ups, NOBODY, np.int64),
            pick_up_s=np.full(pick_ups, np.inf),
            trip_of=np.zeros(pick_ups, np.int64),
        )
