// A set of routes on the map. One is chosen and loud; the rest stay thin, so that twenty remain readable.

const ROUTE_STYLES = {
  chosen: { colour: COLOURS.route, width: 8 },
  other: { colour: COLOURS.backup, width: 4 },
  lit: { colour: COLOURS.route, width: 7 },
  shared: { colour: "#d9c8f7", width: 22 },
  former: { colour: COLOURS.ink, width: 3, dash: [7, 7] },
  back: { colour: COLOURS.route, width: 5, dash: [3, 9] },
  against: { colour: "#ffffff", width: 4, dash: [4, 9], outline: COLOURS.route },
};
const BADGES_APART = 28;

const rankOf = (route) => route.letter ?? `${route.rank}`;
const givenPosition = (place) => [(place.asked ?? place).lat, (place.asked ?? place).lon];

/** The dotted way from a place as it was given to the road where the route begins. */
const gapLine = (place) => L.polyline([givenPosition(place), [place.lat, place.lon]], strokeOf({ colour: COLOURS.ink, width: 2, dash: [1, 5] }));

function cased(points, style, more = {}) {
  return [L.polyline(points, strokeOf({ colour: "#ffffff", width: style.width + 4 })), L.polyline(points, { ...strokeOf(style), ...more })];
}

/** White bars on the stretches that run against one-way traffic, and a no-entry sign where the first begins. */
function againstMarks(lines) {
  const sign = pin(lines[0][0], "", t("Against one-way traffic"), { kind: "fr-against", zIndexOffset: -200, keyboard: false, interactive: false });
  return L.featureGroup([L.polyline(lines, { ...strokeOf(ROUTE_STYLES.against), lineCap: "butt", className: "fr-contraflow" }), sign]);
}

class RouteLines {
  constructor(view) {
    Object.assign(this, { view, routes: [], legs: [], chosen: 0 });
    [this.under, this.others, this.main, this.badges] = [0, 1, 2, 3].map(() => L.featureGroup());
    this.lit = L.layerGroup().addTo(view.map);
    this.keys = view.legend.entry(t("Routes"), L.layerGroup([this.under, this.others, this.main, this.badges]));
    view.map.on("moveend", () => this.number());
  }

  /** `extras` may have `shared` stretches, a `handover` or a `pick_up`, a `former` line, a `turn_back`, `places` and `onchoose`. */
  show(routes, chosen = 0, extras = {}) {
    const { shared = [], former, turn_back: turn, places = [] } = extras;
    const undriven = undrivenWays(extras);
    const approach = extras.pick_up?.approach ? this.view.roads.legsOf(extras.pick_up.approach.path) : [];
    const approachLine = pointsOf(approach.flatMap(({ line }) => line));
    Object.assign(this, { routes, chosen, onchoose: extras.onchoose, legs: routes.map((route) => this.view.roads.legsOf(route.path)) });
    [this.under, this.others, this.main, this.lit].forEach((layer) => layer.clearLayers());
    this.view.ring?.remove();
    const lines = this.legs.map((legs) => legs.flatMap(({ line }) => line));
    const points = lines.map(pointsOf);
    const styled = (style, at) => (asDrawn(routes[at], this.view).passable ? style : { ...style, dash: [2, style.width + 4] });
    shared.forEach((stretch) => L.polyline(latLngs(stretch.geometry), strokeOf(ROUTE_STYLES.shared)).addTo(this.under));
    if (former) L.polyline(former, strokeOf(ROUTE_STYLES.former)).addTo(this.under);
    if (turn) cased(latLngs(turn.geometry), ROUTE_STYLES.back).forEach((line) => line.addTo(this.main));
    places.forEach((place) => gapLine(place).addTo(this.under));
    const rest = [...routes.keys()].filter((at) => at !== chosen);
    const drawn = rest.map((at) => cased(points[at], styled(ROUTE_STYLES.other, at)));
    [0, 1].forEach((layer) => drawn.forEach((pair) => pair[layer].addTo(this.others)));
    undrivenLayers(undriven).forEach((layer) => layer.addTo(this.main));
    if (approach.length) cased(approachLine, ROUTE_STYLES.back).forEach((line) => line.addTo(this.others));
    if (routes.length) cased(points[chosen], styled(ROUTE_STYLES.chosen, chosen), { className: "fr-chosen" }).forEach((line) => line.addTo(this.main));
    const against = routes.flatMap((route, at) => (route.path.against ?? []).map((leg) => pointsOf(this.legs[at][leg].line)));
    if (against.length) againstMarks(against).addTo(this.main);
    this.points = [...points.flat(), ...undriven.flatMap((way) => latLngs(way.line)), ...approachLine, ...(former ?? []), ...places.map(givenPosition)];
    Object.assign(this.view.preferred, { chosen: new LineSet(lines.slice(chosen, chosen + 1)), others: new LineSet(lines) });
    this.view.showOverRoutes({ chosen: [...(this.legs[chosen] ?? []), ...approach], others: this.legs.flat(), lit: [] });
    this.number();
    const keys = [
      [routes.length, ROUTE_STYLES.chosen, t("Chosen route")],
      [rest.length, ROUTE_STYLES.other, t("Other routes")],
      [shared.length, ROUTE_STYLES.shared, t("Shared by all routes")],
      [former, ROUTE_STYLES.former, t("The route before")],
      [turn, ROUTE_STYLES.back, t("The way to turn back")],
      [against.length, ROUTE_STYLES.against, t("Against one-way traffic")],
      [approach.some(({ road }) => !this.legs[chosen].some((leg) => leg.road === road)), ROUTE_STYLES.back, t("To the hand-over point")],
    ].filter(([isThere]) => isThere);
    this.keys(keys.length + undriven.length, keys.map(([, style, label]) => legendKey(style, label)), undrivenKeys(undriven));
  }

  /** Lifts one route above the rest, with its water, while its row is pointed at. With -1, none is. */
  light(at) {
    const legs = this.legs[at] ?? [];
    this.lit.clearLayers();
    this.view.showOverRoutes({ lit: legs });
    if (!legs.length) return;
    const points = pointsOf(legs.flatMap(({ line }) => line));
    const dash = asDrawn(this.routes[at], this.view).passable ? null : [2, 11];
    for (const style of [{ colour: COLOURS.ink, width: 18 }, { colour: COLOURS.pointed, width: 15 }]) L.polyline(points, strokeOf(style)).addTo(this.lit);
    L.polyline(points, { ...strokeOf({ ...ROUTE_STYLES.lit, dash }), className: "fr-lit" }).addTo(this.lit);
  }

  /** Chooses the route whose line lies at a position, unless that is the chosen one's. Gives whether it did. */
  chooseAt({ lat, lng }, slack = 0) {
    const [[x, y], { chosen, others }] = [project([lat, lng]), this.view.preferred];
    const reach = (REACH_PIXELS.route + slack) / pixelsAt(this.view.map.getZoom());
    const [own, other] = [chosen, others].map((lines) => lines?.nearest(x, y, reach));
    const isAnother = other && other.index !== this.chosen && (!own || other.distance < 0.9 * own.distance);
    if (isAnother) this.onchoose?.(other.index);
    return Boolean(isAnother);
  }

  /** Each route's number goes in view, where it shares least with the others and covers nothing. */
  number() {
    const map = this.view.map;
    this.badges.clearLayers();
    const [uses, taken, inView] = [new Map(), [], map.getBounds().pad(-0.08)];
    this.legs.flat().forEach(({ road }) => uses.set(road, (uses.get(road) ?? 0) + 1));
    map.eachLayer((layer) => layer instanceof L.Marker && taken.push(map.project(layer.getLatLng())));
    const order = this.routes.length > 1 ? [this.chosen, ...[...this.routes.keys()].filter((at) => at !== this.chosen)].slice(0, 30) : [];
    for (const at of order) {
      const fewest = Math.min(...this.legs[at].map(({ road }) => uses.get(road)));
      const own = this.legs[at].filter(({ road }) => at === this.chosen || uses.get(road) === fewest);
      const spots = own.map(({ road, line }, leg) => ({ line, rank: uses.get(road) + Math.abs(leg / own.length - 0.5) })).sort((a, b) => a.rank - b.rank);
      const isFree = (spot) => inView.contains(spot) && taken.every((other) => other.distanceTo(map.project(spot)) > BADGES_APART);
      const spot = spots.map(({ line }) => pointsOf(part(line, 0.5, 0.5))[0]).find(isFree);
      if (!spot) continue;
      taken.push(map.project(spot));
      const rank = rankOf(this.routes[at]);
      const badge = pin(spot, rank, t("Route {rank}", { rank }), { kind: at === this.chosen ? "fr-badge fr-on" : "fr-badge", keyboard: false });
      badge.on("click", () => this.onchoose?.(at)).addTo(this.badges);
    }
    this.view.labels.refresh();
  }
}
