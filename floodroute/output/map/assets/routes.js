// A set of routes, on the map and in the panel. One is chosen; the rest stay thin, so that twenty remain readable.

const ROUTE_STYLES = {
  chosen: { colour: "#4a1d96", width: 7 },
  other: { colour: "#9b7fd4", width: 3 },
  shared: { colour: "#5fd0b0", width: 15 },
};

const strokeOf = ({ colour, width }) => ({ color: colour, weight: width, pane: "routes", interactive: false });

class RouteSet {
  constructor(view) {
    this.view = view;
    [this.shared, this.others, this.chosen] = [0, 1, 2].map(() => L.featureGroup().addTo(view.map));
    this.list = el("ol.fr-routes", { "aria-label": t("Routes"), onkeydown: (event) => this.step(event) });
    view.addToggle(t("Chosen route"), this.chosen, el("div.fr-keys", null, legendKey(ROUTE_STYLES.chosen, t("Water on it shows inside"))));
    view.addToggle(t("Other routes"), this.others, el("div.fr-keys", null, legendKey(ROUTE_STYLES.other, t("Backups"))));
    this.show([]);
  }

  show(routes, shared = []) {
    this.routes = routes;
    this.points = routes.map((route) => latLngs(route.geometry));
    [this.shared, this.others, this.chosen].forEach((layer) => layer.clearLayers());
    const halo = { ...strokeOf(ROUTE_STYLES.shared), opacity: 0.6 };
    shared.forEach((stretch) => L.polyline(latLngs(stretch.geometry), halo).addTo(this.shared));
    this.lines = this.points.map((points, at) => {
      const dashArray = routes[at].passable ? null : "2 7";
      return L.polyline(points, { ...strokeOf(ROUTE_STYLES.other), dashArray }).addTo(this.others);
    });
    fill(this.list, routes.map((route, at) => el("li", null, this.button(route, at))));
    if (routes.length) this.choose(0);
  }

  button(route, at) {
    const highlight = (on) => () => {
      this.lines[at].setStyle(on ? { color: "#c2188f", weight: 5 } : strokeOf(ROUTE_STYLES.other));
      if (on) this.lines[at].bringToFront();
      else this.chosen.bringToFront();
    };
    const events = { onclick: () => this.choose(at), onmouseenter: highlight(true), onmouseleave: highlight(false) };
    const water = route.unknown_length_m ? t("water unknown") : route.wet_length_m ? depthText(route.max_depth_m) : t("Dry");
    const tone = !route.passable ? "fr-bad" : route.unknown_length_m ? "fr-unknown" : route.wet_length_m ? "fr-wet" : "fr-dry";
    return el(
      "button.fr-route",
      { "aria-expanded": "false", ...events },
      el("span.fr-rank", { "aria-label": t("Route {rank}", { rank: route.rank }) }, `${route.rank}`),
      el("strong", null, timeText(route.time_s)),
      el("span.fr-muted", null, distanceText(route.length_m)),
      el(`span.fr-chip.${tone}`, null, water),
    );
  }

  choose(at) {
    const route = this.routes[at];
    this.list.querySelector(".fr-detail")?.remove();
    [...this.list.children].forEach((item, index) => item.firstChild.setAttribute("aria-expanded", String(index === at)));
    this.list.children[at].append(routeDetail(route, this.view.scene.limit_m));
    this.chosen.clearLayers();
    this.lines[at].setStyle(strokeOf(ROUTE_STYLES.other));
    L.polyline(this.points[at], strokeOf({ colour: "#ffffff", width: 10 })).addTo(this.chosen);
    const style = { ...strokeOf(ROUTE_STYLES.chosen), className: "fr-chosen", dashArray: route.passable ? null : "3 11" };
    L.polyline(this.points[at], style).addTo(this.chosen);
  }

  step(event) {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const item = event.target.closest(".fr-routes > li");
    const next = move && this.list.children[[...this.list.children].indexOf(item) + move];
    if (!next) return;
    event.preventDefault();
    next.firstChild.click();
    next.firstChild.focus();
  }
}

function routeDetail(route, limit) {
  const facts = [
    route.delay_s != null && t("{minutes} min more than the dry trip", { minutes: (route.delay_s / 60).toFixed(1) }),
    route.wet_length_m > 0 && t("{length} wet", { length: distanceText(route.wet_length_m) }),
    route.unknown_length_m > 0 && t("{length} outside the flood data", { length: distanceText(route.unknown_length_m) }),
    route.rank > 1 && route.shared_with_first != null && t("{share} shared with route 1", { share: percentText(route.shared_with_first) }),
    route.leave_by && t("leave by {time}", { time: route.leave_by }),
  ];
  const steps = route.steps.map((step) => {
    // A saved map has each as a list, to keep it small.
    const [arrow, text, cautions, length] = Array.isArray(step) ? step : [step.arrow, step.text, step.cautions, step.length_m];
    const label = el("span", null, text, " ", el("em", null, cautions));
    return el("li", null, el("span.fr-muted", null, arrow), label, el("span.fr-muted", null, length && distanceText(length)));
  });
  return el(
    "div.fr-detail",
    null,
    el("p.fr-muted", null, facts.filter(Boolean).join(" · ")),
    depthProfile(route, limit),
    el("ol.fr-streets", { tabindex: 0, "aria-label": t("Directions") }, steps),
  );
}

/** Depth against distance, with the vehicle's limit as a line. */
function depthProfile(route, limit) {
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
    { viewBox: `0 0 ${width} 72`, role: "img", "aria-label": t("Depth along the route") },
    bars,
    el("line.fr-limit", { x2: width, y1: y(limit), y2: y(limit) }),
    el("line", { x2: width, y1: floor, y2: floor }),
    el("text", { y: 10 }, t("Depth along the route")),
    el("text", { x: width, y: y(limit) - 4, "text-anchor": "end" }, t("limit {depth}", { depth: depthText(limit) })),
    el("text", { y: 70 }, "0"),
    el("text", { x: width, y: 70, "text-anchor": "end" }, distanceText(route.length_m)),
  );
}

function settingLine({ vehicle, at }) {
  const parts = [t("{vehicle}, stopped at {depth}", { vehicle: vehicleName(vehicle.name), depth: depthText(vehicle.limit_m) })];
  return el("p.fr-muted", null, [...parts, ...(at ? [t("Departure {time}", { time: at })] : [])].join(" · "));
}

/** What the set of routes is worth. */
function worthCard({ survival, shared, advice }) {
  if (!survival.by_count.length) return el("p.fr-alert", null, t("No route is passable."));
  const length = shared.reduce((sum, stretch) => sum + stretch.length_m, 0);
  const streets = [...new Set(shared.flatMap((stretch) => stretch.streets))].slice(0, 3).join(", ");
  const model = { radius: survival.pond_radius_m, density: survival.ponds_per_km2, first: percentText(survival.first_route) };
  return el(
    "div.fr-worth",
    null,
    el("strong", null, percentText(survival.any_route)),
    el("p", null, t("chance that some route survives unreported ponds ({radius} m radius, {density} per km²); the first alone {first}", model)),
    el("strong", null, distanceText(length)),
    el("p", null, t("shared by all routes"), streets && `: ${streets}`),
    advice && el("p.fr-advice", null, advice),
  );
}

function addSharedToggle(view, routes) {
  const key = legendKey({ ...ROUTE_STYLES.shared, width: 9 }, t("Single points of failure"));
  view.addToggle(t("Shared by all routes"), routes.shared, el("div.fr-keys", null, key));
}

/** The dotted way from a place as it was given to the road where the route begins. */
function gapLine(place) {
  const points = [place.asked ?? place, place].map(({ lat, lon }) => [lat, lon]);
  return L.polyline(points, { ...strokeOf({ colour: "#222222", width: 2 }), dashArray: "1 5" });
}

const givenPosition = (place) => [(place.asked ?? place).lat, (place.asked ?? place).lon];
