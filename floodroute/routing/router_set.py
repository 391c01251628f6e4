"""The same roads, water and closures for each class of vehicle."""

from functools import cache

from floodroute.options.routing import VehicleOptions
from floodroute.routing.router import Router
from floodroute.routing.vehicles import Vehicle


class RouterSet:
    """Keeps a router for each class.

    The vehicle of `own` has the limit and the size that the user gave it. Every other class is as the table has it.

    A new set is made whenever the water changes, so what was worked out for one set holds for as long as that does.
    """

    def __init__(self, own: Router) -> None:
        self.own = own
        self._other = cache(lambda name: own.changed(Vehicle.of(VehicleOptions(name))))

    def of(self, vehicle: str | None, now: float) -> Router:
        is_own = vehicle in (None, self.own.vehicle.name)
        return (self.own if is_own else self._other(vehicle)).at_time(now)
