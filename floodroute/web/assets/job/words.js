// What the page calls each use of a file, and each role of a column.

import { t } from "./dom.js";

/** @param {string} use A use, or the input as which it is told back. */
export function useLabel(use) {
  /** @type {Record<string, string>} */
  const labels = {
    "": t("Not used"),
    roads: t("Roads"),
    network: t("Roads"),
    nodes: t("Junctions of the roads"),
    water: t("Water"),
    flood: t("Water"),
    worse: t("Water that may come"),
    terrain: t("Terrain"),
    current: t("Current"),
    closures: t("Closures"),
    close: t("Closures"),
    supply: t("Depots"),
    demand: t("Needs"),
    fleet: t("Vehicles"),
    shelters: t("Shelters"),
    people: t("People"),
    rescues: t("Calls for rescue"),
    exits: t("Exits"),
    facilities: t("Hospitals"),
  };
  return labels[use] ?? use;
}

/**
 * @param {string} role
 * @param {string} option The input whose list has the column.
 */
export function roleLabel(role, option) {
  /** @type {Record<string, string>} */
  const ofAFleet = { capacity: t("Payload"), vehicle: t("Kind of vehicle"), from: t("Starts at"), until: t("Ends at"), weight: t("Laden weight"), volume: t("Volume") };
  /** @type {Record<string, string>} */
  const labels = {
    name: t("Name"),
    id: t("Id"),
    node: t("Junction's number"),
    lat: t("Latitude, or y"),
    lon: t("Longitude, or x"),
    end_lat: t("Latitude of the end"),
    end_lon: t("Longitude of the end"),
    position: t("Both coordinates"),
    geometry: t("Shape"),
    place: t("Address or place"),
    address: t("Address or place"),
    town: t("Town, beside the address"),
    road: t("Street"),
    from: t("From this street"),
    to: t("To this street"),
    edge: t("Road's number"),
    status: t("Status"),
    date: t("Date"),
    time: t("Time"),
    kind: t("Kind"),
    contact: t("Contact"),
    note: t("Note"),
    amount: t("Amount"),
    item: t("Item, or amounts of one item"),
    per_day: t("Amount each day"),
    unit: t("Unit"),
    priority: t("Priority"),
    weight: t("Weight of one unit"),
    volume: t("Volume of one unit"),
    due: t("Needed by"),
    opens: t("Opens at"),
    closes: t("Closes at"),
    opening_hours: t("Opening hours"),
    stop_minutes: t("Time for a stop"),
    capacity: t("Capacity"),
    occupied: t("Places taken"),
    free: t("Places free"),
    for_floods: t("Fit for floods"),
    care_beds: t("Care beds"),
    people: t("People"),
    households: t("Households"),
    district: t("District"),
    without_car: t("Without a car"),
    wheelchair: t("In a wheelchair"),
    stretcher: t("On a stretcher"),
    trapped: t("Trapped"),
    needs: t("Needs"),
    depth: t("Depth"),
    level: t("Water level"),
    gauge_zero: t("Zero of the gauge"),
    station: t("Station"),
    radius: t("Radius"),
    expires: t("Expires"),
    depot: t("Depot"),
    seats: t("Seats"),
    wheelchairs: t("Places for wheelchairs"),
    stretchers: t("Places for stretchers"),
    count: t("How many"),
    shift_h: t("Length of the shift"),
    max_depth: t("Wading depth"),
    height: t("Height"),
    width: t("Width"),
    draught: t("Draught"),
    speed: t("Speed"),
    driver: t("Driver"),
    ignore: t("Not read"),
    ...(option === "fleet" ? ofAFleet : {}),
  };
  return labels[role] ?? role.replaceAll("_", " ");
}

/** @param {string} time As the flood calls it, or "now", or "" for none. */
export function timeLabel(time) {
  return { "": t("Each road at its deepest"), now: t("By the clock") }[time] ?? time.replace(/T(\d\d:\d\d(?::\d\d)?)(.*)/, (_, clock, zone) => ` ${clock}${zone && ` (${zone})`}`);
}
