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
        self._other = cache(lambda options: own.changed(Vehicle.of(options)))
        self._afloat = cache(own.afloat)

    def of(self, vehicle: str | None, now: float) -> Router:
        is_own = vehicle in (None, self.own.vehicle.name)
        return (self.own if is_own else self._other(VehicleOptions(str(vehicle)))).at_time(now)

    def of_vehicle(self, options: VehicleOptions, now: float) -> Router:
        return self._other(options).at_time(now)

    def afloat(self, now: float) -> Router:
        return self._afloat().at_time(now)
