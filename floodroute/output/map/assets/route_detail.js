// What the panel says of one route, and of a set of them.

/** A saved map has all its steps in one table, to keep it small. */
function stepsOf(route) {
  if (typeof route.steps !== "string") return route.steps;
  return unpackIndices(route.steps).map((at) => {
    const [arrow, text, cautions, length_m, lat, lon] = data.steps[at];
    return { arrow, text, cautions, length_m, lat, lon };
  });
}

function stepList(route, view) {
  const steps = stepsOf(route).map(({ arrow, text, cautions, length_m: length, lat, lon }) => {
    const words = el("span", null, text, " ", cautions && cautionText(cautions));
    const parts = [el("span.fr-arrow", { "aria-hidden": "true" }, arrow), words, el("span.fr-muted", null, length && distanceText(length))];
    return el("li", null, el("button.fr-step", { onclick: () => view.goTo([lat, lon]) }, parts));
  });
  return el("ol.fr-steps", { "aria-label": t("Directions") }, steps);
}

/** What must not be missed. `answer` is the plan or the shipment that the route is of. */
function routeAlerts(route, { handover, pick_up: pickUp, return_time_s: back, return_against_one_way_m: backAgainst, worse = [], turn_back: turn }) {
  const fatal = worse.filter((name) => !route.survives.includes(name));
  return [
    turn && alertText(turn.text),
    route.deadline && el("p.fr-deadline", null, pickUp ? t("Leave the hand-over point by {time}", { time: route.deadline }) : t("Leave by {time}", { time: route.deadline })),
    route.against_one_way_m > 0 && alertText(t("This route runs {length} m against one-way traffic.", { length: Math.round(route.against_one_way_m).toLocaleString(data.lang) })),
    handover || pickUp ? el("p.fr-handover", null, (handover ?? pickUp).text) : back === null && alertText(t("There is no way back: a vehicle that gets there cannot return.")),
    backAgainst > 0 && alertText(t("The only way back runs {length} against one-way traffic.", { length: distanceText(backAgainst) })),
    route.unknown_length_m > 0 && el("p.fr-caution", null, t("{length} lie outside the flood data.", { length: distanceText(route.unknown_length_m) })),
    fatal.length > 0 && el("p.fr-caution", null, t("Closed if one of these floods comes: {floods}", { floods: fatal.join(", ") })),
    route.relies_on.map(({ text }) => el("p.fr-relies", null, text)),
  ];
}

function routeFacts(route, { return_time_s: back }) {
  const facts = [
    route.letter && !route.is_kept && t("Backup {letter}", { letter: route.letter }),
    route.survives.length > 0 && t("stays open in {floods}", { floods: route.survives.join(", ") }),
    route.wet_length_m > 0 && t("{length} wet", { length: distanceText(route.wet_length_m) }),
    route.max_current_ms >= 0.05 && currentText(route.max_current_ms),
    route.delay_s >= 3 && t("{minutes} min more than the dry trip", { minutes: (route.delay_s / 60).toFixed(1) }),
    back != null && t("way back {minutes} min", { minutes: (back / 60).toFixed(1) }),
    route.rank > 1 && route.shared_with_first != null && t("{share} shared with route 1", { share: percentText(route.shared_with_first) }),
  ];
  return el("p.fr-muted.fr-hint", null, facts.filter(Boolean).join(" · "));
}

/** Depth against distance, with the vehicle's limit as a line. */
function depthProfile(route, limit, title) {
  const [width, floor, top] = [320, 58, 14];
  const deepest = Math.max(limit, route.max_depth_m);
  const y = (depth) => floor - ((floor - top) * depth) / deepest;
  const bars = route.profile.map(([from, to, depth, bottomless]) => {
    const kind = depth == null ? "fr-unknown" : bottomless || depth >= limit ? "fr-bad" : "fr-wet";
    const crest = Math.min(y(depth == null || bottomless ? deepest : depth), floor - 1.5);
    const scale = width / (route.length_m || 1);
    return el(`rect.${kind}`, { x: from * scale, width: Math.max((to - from) * scale, 1.5), y: crest, height: floor - crest });
  });
  return el(
    "svg.fr-profile",
    { viewBox: `0 0 ${width} 72`, role: "img", "aria-label": title },
    bars,
    el("line.fr-limit", { x2: width, y1: y(limit), y2: y(limit) }),
    el("line", { x2: width, y1: floor, y2: floor }),
    el("text", { y: 10 }, title),
    el("text", { x: width, y: 10, "text-anchor": "end" }, t("limit {depth}", { depth: depthText(limit) })),
    el("text", { y: 70 }, "0"),
    el("text", { x: width, y: 70, "text-anchor": "end" }, distanceText(route.length_m)),
  );
}

function settingText({ vehicle, at }) {
  const parts = [t("{vehicle}, stopped at {depth}", { vehicle: vehicleName(vehicle.name), depth: depthText(vehicle.limit_m) })];
  return [...parts, ...(at ? [t("Departure {time}", { time: at })] : [])].join(" · ");
}

/** What the set of routes is worth. */
function worthCard({ survival, shared, advice, backups }) {
  if (!survival.by_count.length) return alertText(t("No route is passable."));
  const length = shared.reduce((sum, stretch) => sum + stretch.length_m, 0);
  const streets = [...new Set(shared.flatMap((stretch) => stretch.streets))].slice(0, 3).join(", ");
  const model = { radius: survival.pond_radius_m, density: survival.ponds_per_km2, first: percentText(survival.first_route) };
  return el(
    "div.fr-worth",
    null,
    el("strong", null, percentText(survival.any_route)),
    el("p", null, t("chance that some route survives unreported ponds ({radius} m radius, {density} per km²); the first alone {first}", model)),
    backups?.length > 0 && [el("strong", null, percentText(survival.with_backups)), el("p", null, t("with the backups {letters}", { letters: backups.map(rankOf).join(", ") }))],
    el("strong", null, distanceText(length)),
    el("p", null, t("shared by all routes"), streets && `: ${streets}`),
    advice && el("p.fr-advice", null, advice),
  );
}
