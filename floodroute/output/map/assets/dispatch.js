// A dispatch: depots, sites, the first route of every shipment, and what is cut off.

const FLOW_STYLE = { colour: COLOURS.backup, width: 4 };
const REOPEN_STYLE = { colour: "#9a6a35", width: 12 };
// Sites are painted on one canvas: a thousand elements would make the map stutter.
const Triangle = L.CircleMarker.extend({
  _updatePath() {
    const [context, { x, y }, size] = [this._renderer._ctx, this._point, 1.4 * this._radius];
    if (!this._renderer._drawing) return;
    context.beginPath();
    for (const [east, south] of [[0, -1], [0.9, 0.7], [-0.9, 0.7]]) context.lineTo(x + east * size, y + south * size);
    context.closePath();
    this._renderer._fillStroke(context, this);
  },
});
const SITE_MARKS = {
  waiting: [L.CircleMarker, { fillColor: "#ffffff", color: COLOURS.ink, weight: 2 }, () => t("Site")],
  served: [L.CircleMarker, { fillColor: COLOURS.ink, color: "#ffffff", weight: 1.5 }, () => t("Served")],
  short: [L.CircleMarker, { fillColor: "#ffffff", color: COLOURS.ink, weight: 2 }, () => t("Short of stock")],
  lost: [Triangle, { fillColor: "#c2187f", color: "#ffffff", weight: 1 }, () => t("Cannot be reached")],
};
const reasonText = (reason) =>
  ({ "short of stock": t("short of stock"), "under water": t("under water"), "cut off": t("cut off"), "far from any road": t("far from any road"), "waiting for a boat": t("waiting for a boat") })[reason];
const boatOffer = ({ demand, amount, handover }) => ({ ...toHandover(handover), supply: handover.from, demand, amount: handover.amount ?? amount, offer: handover.offer });
const reopenName = (stretch) => stretch.streets.slice(0, 3).join(", ") || t("unnamed road");

class SiteMarks {
  constructor(view) {
    Object.assign(this, { view, layer: L.layerGroup(), renderer: L.canvas({ pane: "sites", tolerance: 4 }) });
    this.keys = view.legend.entry(t("Depots and sites"), this.layer);
  }

  /** `stateOf(site)` is a key of SITE_MARKS, and `onclick(place, event)` is called for a depot or a site. */
  show(depots, sites, stateOf, onclick) {
    this.layer.clearLayers();
    for (const site of sites) {
      const [Mark, style] = SITE_MARKS[stateOf(site)];
      const options = { ...style, renderer: this.renderer, radius: sites.length > 100 ? 4 : 6, fillOpacity: 1, bubblingMouseEvents: false };
      new Mark(givenPosition(site), options).bindTooltip(() => el("span", null, site.name)).on("click", (event) => onclick(site, event)).addTo(this.layer);
    }
    for (const depot of depots) pin(givenPosition(depot), "D", depot.name, { kind: "fr-depot" }).on("click", (event) => onclick(depot, event)).addTo(this.layer);
    const states = new Set(sites.map(stateOf));
    const keys = Object.entries(SITE_MARKS).filter(([state]) => states.has(state)).map(([state, [, , label]]) => signKey(`fr-${state}`, label()));
    this.keys(depots.length + sites.length, depots.length > 0 && signKey("fr-depot", t("Depot"), "D"), keys);
    this.view.labels.sites = [...depots, ...sites].map((place) => ({ name: place.name, kind: "site", point: project(givenPosition(place)) }));
    this.view.labels.refresh();
  }
}

/** A list that folds, with a button for each item, and perhaps more beside it. */
function section(title, items, choose, cells, beside = () => null) {
  if (!items.length) return null;
  const row = (item) => el("button.fr-row", { onclick: () => choose(item) }, cells(item).map((cell) => el("span", null, cell)));
  return fold(`${title} (${items.length})`, el("ul.fr-rows", null, items.map((item) => el("li", null, row(item), beside(item)))), items.length <= 30);
}

/** An allocation on the map and in the panel. `send(shipment)` gives a button for it, on a page that can send. */
class Allocation {
  constructor(view, routes, send = () => null) {
    Object.assign(this, { view, routes, send, dispatch: null, renderer: L.canvas({ pane: "pointer" }) });
    [this.flows, this.reopen, this.marks] = [L.layerGroup(), L.layerGroup(), L.layerGroup().addTo(view.map)];
    this.cutOff = new RoadLayer(view.roads, [CUT_OFF_STYLE], "cutoff");
    this.keys = view.legend.entry(t("Allocation"), L.layerGroup([this.flows, this.reopen, this.cutOff]));
    this.heading = el("div.fr-heading");
    this.chosen = el("div.fr-shipment", { hidden: true }, this.heading, routes.node);
    this.summary = el("div.fr-stack");
    this.lists = el("div.fr-stack");
  }

  show(dispatch) {
    this.dispatch = dispatch;
    this.sites = new Map(dispatch?.sites.map((site) => [site.name, site]));
    this.unmet = new Map(dispatch?.unmet.map((unmet) => [unmet.demand, unmet]));
    this.draw(true);
    if (!dispatch) return void [this.summary, this.lists].forEach((node) => fill(node));
    const [total, amount] = [dispatch.sites.length, (each) => amountText(each.amount, dispatch.unit)];
    const title = el("h2", null, t("{served} of {total} sites fully served", { served: total - dispatch.unmet.length, total }));
    const trip = (each) => [`${each.supply} → ${each.demand}`, each.return_time_s === null && el("span.fr-chip.fr-bad", null, t("no way back"))];
    fill(this.summary, title, el("p.fr-muted.fr-hint", null, settingText(dispatch)), warningList(dispatch.warnings));
    fill(
      this.lists,
      section(t("Shipments"), dispatch.shipments, (each) => this.chooseShipment(each), (each) => [trip(each), amount(each), timeText(each.time_s)], this.send),
      section(t("Not served"), dispatch.unmet, (each) => this.chooseUnmet(each), (each) => [each.demand, amount(each), reasonText(each.reason)]),
      section(t("Worth reopening"), dispatch.reopen, (each) => this.chooseReopening(each), (each) => [reopenName(each), distanceText(each.length_m), t("sites: {count}", { count: each.sites.length })]),
    );
  }

  draw(isShown) {
    const { view, renderer } = this;
    const { shipments = [], reopen = [], cut_off: cutOff = "" } = (isShown && this.dispatch) || {};
    const lines = shipments.map(({ routes }) => view.roads.legsOf(routes[0].path).flatMap(({ line }) => line));
    [this.flows, this.reopen].forEach((layer) => layer.clearLayers());
    for (const passable of [true, false]) {
      const points = lines.filter((_, at) => shipments[at].routes[0].passable === passable).map(pointsOf);
      L.polyline(points, { ...strokeOf({ ...FLOW_STYLE, dash: passable ? null : [2, 7] }), renderer, weight: lines.length > 100 ? 2 : 4.5 }).addTo(this.flows);
    }
    reopen.forEach((stretch) => L.polyline(stretch.lines.map(latLngs), { ...strokeOf(REOPEN_STYLE), renderer, opacity: 0.55 }).addTo(this.reopen));
    const cutOffRoads = new Set(unpackIndices(cutOff));
    this.cutOff.restyle((road) => (cutOffRoads.has(road) ? 0 : null));
    view.preferred.proposed = new LineSet(lines);
    const keys = [[lines.length, FLOW_STYLE, t("Shipments")], [cutOffRoads.size, CUT_OFF_STYLE, t("Cut-off districts")], [reopen.length, REOPEN_STYLE, t("Worth reopening")]].filter(([count]) => count);
    this.keys(keys.length, keys.map(([, style, label]) => legendKey(style, label)));
  }

  stateOf({ name }) {
    return !this.unmet.has(name) ? "served" : this.unmet.get(name).reason === "short of stock" ? "short" : "lost";
  }

  fit() {
    const near = this.dispatch.sites.filter((site) => this.unmet.get(site.name)?.reason !== "far from any road");
    this.view.fit([...[...this.dispatch.depots, ...near].map((place) => [place.lat, place.lon]), ...this.view.preferred.proposed.lines.flatMap(pointsOf)]);
  }

  /** Put one thing at the top of the panel, with its answer if it has one, and move the map to it. */
  focus(title, content, answer, points = [], inPlace = false) {
    if (!inPlace) this.onfocus?.();
    const close = el("button.fr-link", { onclick: () => this.unfocus(), "aria-label": t("Close") }, "✕");
    fill(this.heading, el("h2", null, title), close, content);
    this.marks.clearLayers();
    this.chosen.hidden = false;
    this.routes.show(answer);
    if (inPlace) return;
    this.chosen.scrollIntoView({ block: "start" });
    this.view.fit([...this.view.routes.points, ...points]);
  }

  unfocus() {
    this.chosen.hidden = true;
    this.marks.clearLayers();
    this.routes.show(null);
  }

  chooseSite({ name }) {
    const shipment = this.dispatch?.shipments.find(({ demand }) => demand === name);
    if (this.unmet.has(name)) this.chooseUnmet(this.unmet.get(name));
    else if (shipment) this.chooseShipment(shipment);
  }

  chooseShipment(shipment, inPlace) {
    this.focus(`${shipment.supply} → ${shipment.demand}`, null, { ...shipment, worse: this.dispatch.worse, survival: shipment.routes.length > 1 && shipment.survival, places: [this.sites.get(shipment.demand)] }, [], inPlace);
  }

  chooseUnmet({ demand, reason, detail, amount, handover, nearest_reachable: nearest }, inPlace) {
    const [site, near] = [givenPosition(this.sites.get(demand)), !handover && nearest];
    const lines = [detail, handover && t("From {depot}:", { depot: handover.from }), near && `${t("Nearest reachable point")}: ${near.lat.toFixed(5)}, ${near.lon.toFixed(5)} (${distanceText(near.distance_m)})`];
    const answer = handover && boatOffer({ demand, amount, handover });
    this.focus(`${demand}: ${reasonText(reason)}`, lines.filter(Boolean).map((line) => el("p", null, line)), answer, [site, near || site], inPlace);
    if (near) this.marks.addLayer(gapLine({ ...near, asked: { lat: site[0], lon: site[1] } })).addLayer(pin(near, "⚑", t("Nearest reachable point")));
  }

  chooseReopening(stretch) {
    this.focus(reopenName(stretch), el("p", null, t("Reconnects: {sites}", { sites: stretch.sites.join(", ") })), null, stretch.lines.flatMap(latLngs));
  }
}
