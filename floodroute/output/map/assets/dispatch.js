// A dispatch: depots, sites, the first route of every shipment, and what is cut off.

const FLOW_STYLE = { colour: "#4a1d96", width: 4 };
const REOPEN_STYLE = { colour: "#00a887", width: 12 };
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
  served: [L.CircleMarker, { fillColor: "#006b57", color: "#ffffff", weight: 1.5 }],
  short: [L.CircleMarker, { fillColor: "#ffd966", color: "#1f2430", weight: 2 }],
  lost: [Triangle, { fillColor: "#141414", color: "#ffffff", weight: 1 }],
};
const reasonText = (reason) =>
  ({ "short of stock": t("short of stock"), "under water": t("under water"), "cut off": t("cut off"), "far from any road": t("far from any road") })[reason];
const amountText = (amount) => (amount == null ? "" : amount.toLocaleString(data.lang));

function showDispatch(view, dispatch) {
  const map = view.map;
  const renderer = L.canvas({ pane: "routes" });
  const firstRoutes = dispatch.shipments.map((shipment) => latLngs(shipment.routes[0].geometry));
  const flows = L.layerGroup([true, false].map((passable) => {
    const lines = firstRoutes.filter((_, at) => dispatch.shipments[at].routes[0].passable === passable);
    return L.polyline(lines, { ...strokeOf(FLOW_STYLE), renderer, weight: lines.length > 100 ? 1.6 : 4.5, opacity: 0.8, dashArray: passable ? null : "2 7" });
  })).addTo(map);
  const cutOffRoads = new Set(unpackIndices(dispatch.cut_off));
  const cutOff = new RoadLayer(view.roads, [CUT_OFF_STYLE], "cutoff").restyle((road) => (cutOffRoads.has(road) ? 0 : null)).addTo(map);
  const reopen = L.layerGroup(dispatch.reopen.map(({ lines }) => L.polyline(lines.map(latLngs), { ...strokeOf(REOPEN_STYLE), renderer, opacity: 0.6 })));
  const routes = new RouteSet(view);
  addSharedToggle(view, routes);
  const marks = L.layerGroup().addTo(map);
  const sites = new Map(dispatch.sites.map((site) => [site.name, site]));
  const chosen = el("div.fr-shipment");

  function focus(title, content, points) {
    fill(chosen, el("h2", null, title), content);
    chosen.scrollIntoView({ block: "start" });
    view.fit(points);
  }
  function chooseShipment(shipment) {
    marks.clearLayers().addLayer(gapLine(sites.get(shipment.demand)));
    routes.show(shipment.routes, shipment.shared);
    focus(`${shipment.supply} → ${shipment.demand}`, [worthCard(shipment), routes.list], routes.points.flat());
  }
  function chooseUnmet(unmet) {
    const [site, near] = [givenPosition(sites.get(unmet.demand)), unmet.nearest_reachable];
    routes.show([]);
    marks.clearLayers();
    if (near) marks.addLayer(gapLine({ ...near, asked: { lat: site[0], lon: site[1] } })).addLayer(pin(near, "⚑", t("Nearest reachable point")));
    const nearest = near && el("p", null, `${t("Nearest reachable point")}: ${near.lat.toFixed(5)}, ${near.lon.toFixed(5)} (${distanceText(near.distance_m)})`);
    focus(`${unmet.demand}: ${reasonText(unmet.reason)}`, [el("p", null, unmet.detail), nearest], [site, near ?? site]);
  }
  function chooseReopening(stretch) {
    routes.show([]);
    marks.clearLayers();
    focus(reopenName(stretch), el("p", null, t("Reconnects: {sites}", { sites: stretch.sites.join(", ") })), stretch.lines.flatMap(latLngs));
  }

  const unmetBySite = new Map(dispatch.unmet.map((unmet) => [unmet.demand, unmet]));
  const shipmentBySite = new Map(dispatch.shipments.map((shipment) => [shipment.demand, shipment]));
  const sitesRenderer = L.canvas({ pane: "sites", tolerance: 6 });
  const places = L.layerGroup([
    ...dispatch.sites.map((site) => {
      const [unmet, shipment] = [unmetBySite.get(site.name), shipmentBySite.get(site.name)];
      const [Mark, style] = SITE_MARKS[!unmet ? "served" : unmet.reason === "short of stock" ? "short" : "lost"];
      const options = { ...style, renderer: sitesRenderer, radius: dispatch.sites.length > 100 ? 4 : 7, fillOpacity: 1, bubblingMouseEvents: false };
      const mark = new Mark(givenPosition(site), options).bindTooltip(() => el("span", null, site.name));
      return mark.on("click", () => (unmet ? chooseUnmet(unmet) : shipment && chooseShipment(shipment)));
    }),
    ...dispatch.depots.map((depot) => pin(givenPosition(depot), "⌂", depot.name, { kind: "fr-depot", zIndexOffset: 1000 })),
  ]).addTo(map);

  const siteKey = (kind, label) => el("div.fr-key", null, el("span.fr-sample", null, el(`span.fr-site.${kind}`)), label);
  const siteKeys = [siteKey("fr-depot", t("Depot")), siteKey("fr-served", t("Served")), siteKey("fr-short", t("Short of stock")), siteKey("fr-lost", t("Cannot be reached"))];
  view.addToggle(t("Depots and sites"), places, el("div.fr-keys", null, siteKeys));
  view.addToggle(t("Shipments"), flows, lineSample(FLOW_STYLE));
  view.addToggle(t("Cut-off districts"), cutOff, lineSample(CUT_OFF_STYLE));
  view.addToggle(t("Worth reopening"), reopen.addTo(map), lineSample({ ...REOPEN_STYLE, width: 9 }));

  const served = dispatch.sites.length - dispatch.unmet.length;
  fill(
    view.body,
    el("h2", null, t("{served} of {total} sites fully served", { served, total: dispatch.sites.length })),
    settingLine(dispatch),
    warningList(data.warnings),
    chosen,
    section(t("Not served"), dispatch.unmet, chooseUnmet, (each) => [each.demand, amountText(each.amount), reasonText(each.reason)]),
    section(t("Worth reopening"), dispatch.reopen, chooseReopening, (each) => [reopenName(each), distanceText(each.length_m), t("sites: {count}", { count: each.sites.length })]),
    section(t("Shipments"), dispatch.shipments, chooseShipment, (each) => [`${each.supply} → ${each.demand}`, amountText(each.amount), timeText(each.time_s)]),
  );
  const near = dispatch.sites.filter((site) => unmetBySite.get(site.name)?.reason !== "far from any road");
  view.fit([...[...dispatch.depots, ...near].map((place) => [place.lat, place.lon]), ...firstRoutes.flat()]);
}

const reopenName = (stretch) => stretch.streets.slice(0, 3).join(", ") || t("unnamed road");

function section(title, items, choose, cells) {
  if (!items.length) return null;
  const rows = items.map((item) => el("li", null, el("button.fr-row", { onclick: () => choose(item) }, cells(item).map((cell) => el("span", null, cell)))));
  return el("details.fr-section", { open: items.length <= 30 }, el("summary", null, `${title} (${items.length})`), el("ul", null, rows));
}
