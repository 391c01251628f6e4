"""Follow one trip through the synthetic demo storm, hour by hour, for a car and a high-water lorry."""

from measuring import markdown

import floodroute as fr
from floodroute.disk.files import DATA_FOLDER

ORIGIN, HOLLOW_ESTATE = 97, "34.7455,113.7008"
VEHICLES = ("car", "high-water")


def outlook(planner: fr.Planner, hour: int) -> str:
    try:
        route = planner.plan(ORIGIN, HOLLOW_ESTATE, k=1, at=f"{hour}h").routes[0]
    except fr.NoRouteError as error:
        return f"no route (needs over {error.least_depth_m} m)"
    return f"{(route.time_s or 0) / 60:.0f} min" + (f", leave by {route.leave_by}" if route.leave_by else "")


def main() -> None:
    city, storm = fr.load_network(DATA_FOLDER / "demo/city.graphml"), fr.load_flood(DATA_FOLDER / "demo/storm.geojson")
    planners = [fr.Planner(city, storm, vehicle) for vehicle in VEHICLES]
    print("The synthetic demo city: from the South-West Depot to Hollow Estate.\n")
    print(
        markdown(["Hour", *VEHICLES], ([hour, *(outlook(each, hour) for each in planners)] for hour in range(4, 17, 2)))
    )


if __name__ == "__main__":
    main()
