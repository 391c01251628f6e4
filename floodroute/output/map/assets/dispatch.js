// A dispatch: depots, sites, the first route of every shipment, and what is cut off.

// None of these is a colour of water, or of a road's state. Past the last they repeat, and the number tells depots apart.
const DEPOT_COLOURS = ["#6a2bd9", "#00897b", "#5b8000", "#2b2466", "#17b3b3", "#9a86e8", "#1b4d3e", "#8e3fa8"];
const depotColour = (at) => DEPOT_COLOURS[at % DEPOT_COLOURS.length];
const swatch = (colour) => el("span.fr-swatch", { style: `background:${colour}` });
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
  short: [L.CircleMarker, { fillColor: "#ffffff", color: COLOURS.ink, weight: 2 }, () => t("Not fully served")],
  lost: [Triangle, { fillColor: "#c2187f", color: "#ffffff", weight: 1 }, () => t("Cannot be reached")],
};
const reasonText = (reason) =>
  ({ "short of stock": t("short of stock"), "short of hours": t("short of hours"), "under water": t("under water"), "cut off": t("cut off"), "far from any road": t("far from any road"), "waiting for a boat": t("waiting for a boat"), closed: t("shut"), "too large": t("too large"), "not on the map": t("not on the map"), "not read": t("not read") })[reason];
const boatOffer = ({ demand, amount, loads, handover }) => ({ ...toHandover(handover), supply: handover.from, demand, amount: handover.loads ? handover.amount : amount, loads: handover.loads ?? loads, offer: handover.offer });
/** With several items, the list is too long to stand beside a name. */
const loadCells = (name, goods) => (goods.loads?.length > 1 ? [[name, el("span.fr-goods.fr-muted", null, loadsText(goods))], null] : [name, loadsText(goods)]);
const reopenName = (stretch) => stretch.label;

class SiteMarks {
  constructor(view) {
    Object.assign(this, { view, layer: L.layerGroup(), renderer: L.canvas({ pane: "sites", tolerance: 4 }) });
    this.keys = view.legend.entry(t("Depots and sites"), this.layer);
  }

  /** `stateOf(site)` is a key of SITE_MARKS, and `onclick(place, event)` is called for a depot or a site. An `allocation` gives the colours. */
  show(depots, sites, stateOf, onclick, allocation) {
    this.layer.clearLayers();
    for (const site of sites) {
      const [Mark, style] = SITE_MARKS[stateOf(site)];
      const colour = allocation?.colourOfSite(site.name);
      const tint = colour && { served: { fillColor: colour }, short: { color: colour, weight: 3 } }[stateOf(site)];
      const options = { ...style, ...tint, renderer: this.renderer, radius: sites.length > 100 ? 4 : 6, fillOpacity: 1, bubblingMouseEvents: false };
      new Mark(givenPosition(site), options).bindTooltip(() => el("span", null, site.name)).on("click", (event) => onclick(site, event)).addTo(this.layer);
    }
    depots.forEach((depot, at) => {
      const mark = pin(givenPosition(depot), depots.length > 1 ? `D${at + 1}` : "D", depot.name, { kind: "fr-depot" });
      mark.on("add", () => (mark.getElement().style.background = allocation?.colourOfDepot(depot.name) ?? ""));
      mark.on("click", (event) => onclick(depot, event)).addTo(this.layer);
    });
    const states = new Set(sites.map(stateOf));
    const keys = Object.entries(SITE_MARKS).filter(([state]) => states.has(state)).map(([state, [, , label]]) => signKey(`fr-${state}`, label()));
    this.keys(depots.length + sites.length, depots.length > 0 && signKey("fr-depot", t("Depot"), "D"), keys);
    this.view.labels.sites = [...depots, ...sites].map((place, at) => ({ name: place.name, kind: "site", beside: at < depots.length ? 13 : 6, point: project(givenPosition(place)) }));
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
    view.onframe.push(() => view.scene.frames.length > 1 && this.dispatch && this.show(this.dispatch));
  }

  show(dispatch) {
    this.dispatch = dispatch;
    this.sites = new Map(dispatch?.sites.map((site) => [site.name, site]));
    this.unmet = new Map(dispatch?.unmet.map((unmet) => [unmet.demand, unmet]));
    this.colours = new Map(dispatch?.depots.map((depot, at) => [depot.name, depotColour(at)]));
    this.draw(true);
    if (!dispatch) return void [this.summary, this.lists].forEach((node) => fill(node));
    const total = new Set([...this.sites.keys(), ...this.unmet.keys()]).size;
    const title = el("h2", null, tn("{served} of {count} site fully served", "{served} of {count} sites fully served", total, { served: total - this.unmet.size }));
    const shares = dispatch.goods.length ? dispatch.goods : [{ ...dispatch.totals, unit: dispatch.unit }];
    const goods = shares.filter(({ need }) => need > 0).map((each) => t("{delivered} of {need} allocated", { delivered: amountText(each.delivered), need: loadsText({ ...each, amount: each.need }) }));
    const closed = this.view.isAsPlanned ? 0 : dispatch.shipments.filter(({ routes }) => !asDrawn(routes[0], this.view).passable).length;
    const later = closed > 0 && alertText(tn("At {time}, the route of {count} shipment is NOT PASSABLE.", "At {time}, the routes of {count} shipments are NOT PASSABLE.", closed, { time: this.view.frame.label }));
    fill(this.summary, title, el("p.fr-muted.fr-hint", null, [...goods, this.settingLine()].join(" · ")), later, warningList(dispatch.warnings));
    fill(
      this.lists,
      this.shipmentList(dispatch.shipments),
      section(t("Not served"), dispatch.unmet, (each) => this.chooseUnmet(each), (each) => [...loadCells(each.demand, each), reasonText(each.reason)]),
      section(t("Worth reopening"), dispatch.reopen, (each) => this.chooseReopening(each), (each) => [reopenName(each), distanceText(each.length_m), t("sites: {count}", { count: each.sites.length })]),
    );
  }

  settingLine() {
    return settingText(this.dispatch);
  }

  shipmentList(shipments) {
    const cells = (each) => {
      const route = asDrawn(each.routes[0], this.view);
      const chips = [each.return_time_s === null && t("no way back"), route.against_one_way_m > 0 && t("Against one-way traffic")].map((text) => text && el("span.fr-chip.fr-bad", null, text));
      return [...loadCells([swatch(this.colourOfDepot(each.supply)), `${each.supply} → ${each.demand}`, chips], each), timeText(route.time_s)];
    };
    return section(t("Shipments"), shipments, (each) => this.chooseShipment(each), cells, this.send);
  }

  colourOfDepot(name) {
    return this.colours?.get(name);
  }

  /** That of the depot which sends it most. */
  colourOfSite(name) {
    return this.colourOfDepot(this.sites?.get(name)?.mostly_from);
  }

  draw(isShown) {
    const { view, renderer } = this;
    const { shipments = [], reopen = [], cut_off: cutOff = "" } = (isShown && this.dispatch) || {};
    const legs = shipments.map(({ routes }) => view.roads.legsOf(routes[0].path));
    const lines = legs.map((own) => own.flatMap(({ line }) => line));
    [this.flows, this.reopen].forEach((layer) => layer.clearLayers());
    const strokes = new Map();
    shipments.forEach(({ supply, routes }, at) => {
      const style = JSON.stringify({ colour: this.colourOfDepot(supply), width: lines.length > 100 ? 2 : 4, dash: asDrawn(routes[0], view).passable ? null : [2, 7] });
      (strokes.get(style) ?? strokes.set(style, []).get(style)).push(pointsOf(lines[at]));
    });
    strokes.forEach((points, style) => L.polyline(points, { ...strokeOf(JSON.parse(style)), renderer }).addTo(this.flows));
    const against = shipments.map(({ routes }, at) => (routes[0].path.against ?? []).map((leg) => pointsOf(legs[at][leg].line))).filter((own) => own.length);
    against.forEach((own) => againstMarks(own).addTo(this.flows));
    view.showOverRoutes({ shipments: legs.flat() });
    reopen.forEach((stretch) => L.polyline(stretch.lines.map(latLngs), { ...strokeOf(REOPEN_STYLE), renderer, opacity: 0.55 }).addTo(this.reopen));
    const cutOffRoads = new Set(unpackIndices(cutOff));
    this.cutOff.restyle((road) => (cutOffRoads.has(road) ? 0 : null));
    view.preferred.proposed = new LineSet(lines);
    const keys = [[lines.length, { colour: DEPOT_COLOURS[0], width: 4 }, t("Shipments, in their depot's colour")], [against.length, ROUTE_STYLES.against, t("Against one-way traffic")], [cutOffRoads.size, CUT_OFF_STYLE, t("Cut-off districts")], [reopen.length, REOPEN_STYLE, t("Worth reopening")]].filter(([count]) => count);
    this.keys(keys.length, keys.map(([, style, label]) => legendKey(style, label)));
  }

  stateOf({ name }) {
    return !this.unmet.has(name) ? "served" : !["water", "roads"].includes(this.unmet.get(name).cause) ? "short" : "lost";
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
    this.view.emphasise([]);
    this.chosen.hidden = false;
    this.routes.show(answer);
    if (inPlace) return;
    this.chosen.scrollIntoView({ block: "start" });
    if (points.length || answer) this.view.fit([...this.view.routes.points, ...points]);
  }

  unfocus() {
    this.chosen.hidden = true;
    this.marks.clearLayers();
    this.view.emphasise([]);
    this.routes.show(null);
  }

  /** A depot or a site shows all its shipments, and what it has left or lacks. */
  choosePlace(place, isDepot = this.dispatch.depots.includes(place)) {
    const { depots, shipments } = this.dispatch;
    const depot = isDepot && depots.find(({ name }) => name === place.name);
    const [own, unmet] = [shipments.filter((each) => (depot ? each.supply : each.demand) === place.name), !depot && this.unmet.get(place.name)];
    if (unmet && !own.length && this.lacksOf(place.name).length === 1) return this.chooseUnmet(unmet);
    if (!depot && !unmet && own.length === 1) return this.chooseShipment(own[0]);
    const lines = own.map(({ routes }) => pointsOf(this.view.roads.legsOf(routes[0].path).flatMap(({ line }) => line)));
    this.focus(place.name, [this.balanceOf(place.name, isDepot), this.shipmentList(own) ?? el("p", null, t("No shipments"))], null, [givenPosition(place), ...lines.flat()]);
    own.forEach(({ supply }, at) => cased(lines[at], { colour: this.colourOfDepot(supply), width: 6 }, { className: "fr-own" }).forEach((line) => this.marks.addLayer(line)));
  }

  lacksOf(name) {
    return this.dispatch.unmet.filter(({ demand }) => demand === name);
  }

  /** What a depot sends or a site gets of each item, and what the site lacks. */
  balanceOf(name, isDepot) {
    const place = this.dispatch[isDepot ? "depots" : "sites"].find((each) => each.name === name);
    const lines = (place?.goods ?? [{ ...place, unit: this.dispatch.unit }]).filter(({ amount, shipped }) => amount != null && shipped != null).map((each) => {
      const values = { shipped: amountText(each.shipped), amount: loadsText(each) };
      return el("p", null, isDepot ? t("Sends {shipped} of its {amount}.", values) : t("Gets {shipped} of the {amount} that it needs.", values));
    });
    return [lines, !isDepot && this.lacksOf(name).map((each) => alertText(t("Not served"), ": ", [loadsText(each), reasonText(each.reason), each.detail].filter(Boolean).join(" · ")))];
  }

  chooseShipment(shipment, inPlace) {
    const load = loadsText(shipment) && el("p", null, t("Load: {amount}", { amount: loadsText(shipment) }));
    this.focus(`${shipment.supply} → ${shipment.demand}`, load, { ...shipment, worse: this.dispatch.worse, survival: shipment.routes.length > 1 && shipment.survival, places: [this.sites.get(shipment.demand)] }, [], inPlace);
  }

  chooseUnmet(unmet, inPlace) {
    const { demand, reason, detail, handover, nearest_reachable: nearest } = unmet;
    if (unmet.cause === "list") return this.focus(`${demand}: ${reasonText(reason)}`, [loadsText(unmet), detail].filter(Boolean).map((line) => el("p", null, line)), null, [], inPlace);
    const [site, near] = [givenPosition(this.sites.get(demand)), !handover && nearest];
    const lines = [loadsText(unmet), detail, handover && t("From {depot}:", { depot: handover.from }), near && `${t("Nearest reachable point")}: ${near.lat.toFixed(5)}, ${near.lon.toFixed(5)} (${distanceText(near.distance_m)})`];
    const answer = handover && boatOffer(unmet);
    this.focus(`${demand}: ${reasonText(reason)}`, lines.filter(Boolean).map((line) => el("p", null, line)), answer, [site, near || site], inPlace);
    if (near) this.marks.addLayer(gapLine({ ...near, asked: { lat: site[0], lon: site[1] } })).addLayer(flag(near, t("Nearest reachable point")));
  }

  chooseReopening(stretch) {
    this.focus(reopenName(stretch), el("p", null, t("Reconnects: {sites}", { sites: stretch.sites.join(", ") })), null, stretch.lines.flatMap(latLngs));
    this.view.emphasise(stretch.lines.map(latLngs));
  }
}
