// The water on a route at the time that the slider shows, and the words for it.

/** Gives the words for a road with no water on it, which only a map of the flood can call dry. */
function unwettedText(/** @type {View} */ view) {
  return { mapped: t("Dry"), reports: t("no water reported"), none: t("no flood data") }[view.scene.water_data];
}

/**
 * Gives a route as it stands in the water that is drawn. That is the route itself, until the slider leaves the plan.
 * @param {DrawnRoute} route
 * @param {View} view
 * @returns {DrawnRoute}
 */
function asDrawn(route, view) {
  if (view.isAsPlanned || route.own_limit_m === null) return route;
  const stretches = view.roads.spansOf(route.path).flatMap((span) => view.stretchesOn(span));
  const { BRIDGE, FLOODED, UNKNOWN, ESTIMATED_WET, ESTIMATED_FLOODED } = data.shared.status;
  // The map is drawn for the vehicle that wades least, so a tour of another may pass what it shows as flooded.
  const canWade = (/** @type {{status: number, depth: number}} */ { status, depth }) => [FLOODED, ESTIMATED_FLOODED].includes(status) && depth >= view.scene.limit_m && depth < (route.own_limit_m ?? 0);
  const passable = !stretches.some((each) => STATUS[each.status].closes && !canWade(each));
  const wet = stretches.filter(({ status, depth }) => status !== BRIDGE && status !== UNKNOWN && (depth > 0 || status in WET_STATUSES));
  return {
    ...route,
    passable,
    time_s: passable ? route.time_s : null,
    max_depth_m: Math.max(0, ...wet.map(({ depth }) => depth)),
    estimated: wet.some(({ status }) => status === ESTIMATED_WET || status === ESTIMATED_FLOODED),
    // Only whether there is any matters here.
    wet_length_m: wet.length,
    unknown_length_m: stretches.filter(({ status }) => status === UNKNOWN).length,
  };
}

/**
 * Gives the small label that says how deep a route's water is.
 * @param {DrawnRoute} route
 * @param {View} view
 */
function waterChip(route, view) {
  const measure = route.wet_length_m > 0 && depthText(Math.max(route.max_depth_m, 0.01));
  const depth = measure && route.estimated ? t("{depth}, estimated", { depth: measure }) : measure;
  if (!route.passable) return el("span.fr-chip.fr-bad", null, depth || t("Closed"));
  if (route.unknown_length_m) return el("span.fr-chip.fr-unknown", null, depth && `${depth} · `, t("water unknown"));
  const tone = route.relies_on.length ? "fr-seen" : depth ? "fr-wet" : view.scene.water_data === "mapped" ? "fr-dry" : "fr-unknown";
  return el(`span.fr-chip.${tone}`, null, depth || unwettedText(view));
}

/**
 * Says how a route stands at the slider's time, if that is not the time that it was planned for.
 * @param {DrawnRoute} route
 * @param {View} view
 */
function atAnotherTime(route, view) {
  if (view.isAsPlanned || route.own_limit_m === null) return null;
  const [now, time] = [asDrawn(route, view), view.frame.label];
  const water = waterChip(now, view).textContent;
  const text = now.passable ? t("At {time} this route is open: {water}.", { time, water }) : t("At {time} this route is NOT PASSABLE: {water}.", { time, water });
  return el(now.passable ? "p.fr-caution" : "p.fr-alert", { role: "status" }, text, " ", t("Its time and its steps below are for the plan's departure."));
}

/**
 * Gives a step's cautions, in which no number is parted from its unit.
 * @param {string} cautions
 */
function cautionText(cautions) {
  return el("em", null, cautions.split(/(\d[\d.]* (?:m\/s|k?m)\b)/).map((piece, at) => (at % 2 ? el("span.fr-unbroken", null, piece) : piece)));
}
