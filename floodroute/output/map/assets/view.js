// What every floodroute page has: the panel, the roads and water with their names, the legend and the time slider.

const PANES = { scenery: 205, water: 210, cutoff: 220, dry: 230, reach: 240, undriven: 245, status: 250, people: 280, labels: 300, pointer: 390, routes: 400, wading: 410, sites: 420 };
const TICKS = data.shared.ticks; // to a road
const REACH_PIXELS = { route: 9, road: 14 };

class View {
  constructor(map) {
    Object.assign(this, { map, roads: new Roads(data.roads), states: new Map(), routeLegs: {}, preferred: {}, onframe: [] });
    document.documentElement.lang = data.lang;
    // Folium forbids pinching the page, which people with weak sight need.
    document.querySelector("meta[name=viewport]").content = "width=device-width, initial-scale=1";
    for (const [name, zIndex] of Object.entries(PANES)) map.createPane(name).style.zIndex = zIndex;
    this.waterRenderer = L.canvas({ pane: "water" });
    this.water = L.layerGroup();
    this.status = new RoadLayer(this.roads, STATUS, "status");
    this.wading = new RoadLayer(this.roads, STATUS_OVER_ROUTES, "wading", 1.3); // the same, over the routes
    this.labels = new Labels(this.roads, this.preferred);
    this.buildPanel();
    map.invalidateSize();
    map.fitBounds(data.bounds, { animate: false });
    new RoadLayer(this.roads, DRY_STYLES, "dry").restyle((road) => this.roads.importance[road]).addTo(map);
    this.buildControls();
    this.routes = new RouteLines(this);
    this.addBaseKeys();
    this.followPointer();
    new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(map.getContainer());
  }

  buildPanel() {
    const toggle = () => {
      const folded = document.body.classList.toggle("fr-folded");
      handle.setAttribute("aria-expanded", String(!folded));
    };
    const handle = el("button.fr-handle", { "aria-label": t("Show or hide the panel"), "aria-expanded": "true", onclick: toggle });
    this.flags = el("span.fr-flags");
    this.header = el("header", null, el("h1", null, "floodroute"), this.flags, handle);
    this.body = el("div.fr-body");
    this.readings = el("details.fr-section.fr-readings", { hidden: true });
    document.body.prepend(el("aside.fr-panel", null, this.header, data.alarms?.length > 0 && el("div.fr-banner", { role: "alert" }, data.alarms.map((text) => el("p", null, text))), this.body));
    document.body.classList.add("fr-page");
    this.map.getContainer().setAttribute("aria-label", t("Map"));
  }

  buildControls() {
    const map = this.map;
    const credits = [...data.credits, data.tiles?.includes("openstreetmap") && t("Tiles © OpenStreetMap contributors"), "floodroute", "Folium", "Leaflet"];
    this.issued = el("span.fr-issued");
    this.addControl("bottomright", el("div.fr-credits", null, this.issued, " · ", credits.filter(Boolean).join(" · ")));
    L.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
    L.control.zoom({ position: "bottomright", zoomInTitle: t("Zoom in"), zoomOutTitle: t("Zoom out") }).addTo(map);
    this.slider = this.addControl("bottomleft", el("div.fr-card.fr-slider", { hidden: true }));
    this.legend = new Legend(map);
    this.addControl("topright", this.legend.node);
  }

  addBaseKeys() {
    this.keys = { status: this.legend.entry(t("Roads by depth"), L.layerGroup([this.status, this.wading])), water: this.legend.entry(t("Water"), this.water) };
    const style = { renderer: L.canvas({ pane: "scenery" }), color: COLOURS.river, interactive: false };
    const rivers = L.polyline(unpackLines(data.rivers), style).addTo(this.map);
    L.polygon(unpackLines(data.lakes), { ...style, weight: 0.5, fillOpacity: 1, fillRule: "nonzero" }).addTo(this.map);
    const widen = () => rivers.setStyle({ weight: Math.min(Math.max(2 * (this.map.getZoom() - 10.5), 1.5), 14) });
    this.map.on("zoomend", widen) && widen();
    const signs = Object.entries({ hospital: t("Hospital"), fire_station: t("Fire station"), shelter: t("Shelter") }).filter(([kind]) => data.marks.kinds.includes(kind));
    const hasNames = data.roads.names.some(Boolean) || data.marks.names.length > 0;
    this.legend.entry()(data.rivers.counts || data.lakes.counts, legendKey({ colour: COLOURS.river, width: 7 }, t("River or lake")));
    this.legend.entry(t("Names"), this.labels)(hasNames, signs.map(([kind, label]) => signKey("fr-sign", label, MARK_STYLES[kind].sign)));
    if (data.tiles) this.legend.entry(t("Tiles"), L.tileLayer(data.tiles, { maxNativeZoom: 19, maxZoom: 22, opacity: 0.6 }))(true);
  }

  addControl(position, node) {
    L.DomEvent.disableClickPropagation(node).disableScrollPropagation(node);
    L.DomEvent.on(node, "keydown", L.DomEvent.stopPropagation);
    Object.assign(L.control({ position }), { onAdd: () => node }).addTo(this.map);
    return node;
  }

  /** Show a scene from scene.py: its first frame, and a slider if it has more. */
  showWater(scene) {
    this.scene = scene;
    this.drawn = new Map();
    fill(
      this.flags,
      data.synthetic && el("span.fr-flag", null, t("Synthetic data")),
      !scene.has_flood && el("span.fr-flag", null, t("No flood data: every road is taken as dry")),
      scene.has_flood && scene.water_data === "reports" && !scene.has_estimates && el("span.fr-flag", null, t("Only reported water is known")),
      scene.may_come && !scene.rise_m && el("span.fr-flag", null, t("With the water that may come")),
      scene.has_estimates && el("span.fr-flag", null, scene.rise_m ? t("What if the water rises by {depth}?", { depth: depthText(scene.rise_m) }) : t("Some water is estimated")),
    );
    this.issued.textContent = t("Issued {time}", { time: scene.issued });
    this.readings.hidden = !scene.readings.length;
    const lines = scene.readings.map((line) => el("li", null, line));
    fill(this.readings, el("summary", null, t("How the water was read ({count})", { count: lines.length })), el("ul", null, lines));
    this.slider.hidden = scene.frames.length < 2;
    if (this.slider.hidden) this.showFrame(scene.frames[0]);
    else this.buildSlider(scene.frames);
  }

  /** Whether the water that is drawn is the water that the answer rests on. */
  get isAsPlanned() {
    return this.frame === this.scene?.frames[0];
  }

  buildSlider([planned, ...steps]) {
    const label = el("output");
    const show = (frame) => {
      label.textContent = t(frame === planned ? "As planned: {time}" : "Water at {time}", { time: frame.label });
      range.setAttribute("aria-valuetext", label.textContent);
      back.hidden = frame === planned;
      this.showFrame(frame);
    };
    const start = Math.max(steps.findLastIndex(({ step }) => step <= planned.step), 0);
    const range = el("input", { type: "range", min: 0, max: steps.length - 1, value: start, "aria-label": t("Time") });
    range.addEventListener("input", () => show(steps[range.value]));
    const back = el("button.fr-link", { onclick: () => ((range.value = start), show(planned)) }, t("Back to the plan"));
    fill(this.slider, el("div", null, label, back), range);
    this.slideTo = (label) => {
      const at = steps.findIndex((frame) => frame.label === label);
      if (at >= 0) show(steps[(range.value = at)]);
    };
    show(planned);
  }

  addRoads(packed) {
    if (!this.roads.add(packed).length) return;
    if (this.frame) this.showStates(this.frame);
    this.map.eachLayer((layer) => layer instanceof RoadLayer && layer.restyle(layer.styleOf));
    this.labels.refresh();
  }

  showStates(frame) {
    this.frame = frame;
    const [start, short, status, depth, current] = [frame.start, frame.short, frame.status, frame.depth, frame.current ?? ""].map(unpack);
    this.states = new Map();
    unpackIndices(frame.roads).forEach((road, at) => {
      const [from, to, whole] = [start[at] / TICKS, 1 - short[at] / TICKS, this.roads.lines[road]];
      if (!whole) return;
      if (!this.states.has(road)) this.states.set(road, []);
      this.states.get(road).push({ from, to, status: status[at], depth: depth[at] / 100, current: current[at] / 10, line: to - from < 1 ? part(whole, from, to) : whole });
    });
  }

  showFrame(frame) {
    this.showStates(frame);
    const status = unpack(frame.status);
    this.status.restyle((road) => this.states.get(road));
    this.pointAt(null);
    this.showOverRoutes({});
    const used = Object.entries(STATUS).filter(([key]) => status.includes(+key));
    this.keys.status(used.length, used.map(([, style]) => legendKey(style, style.label(this.scene.limit_m))));
    const bands = new Set(frame.layers.map((at) => this.scene.layers[at]).flatMap((layer) => layer.shown ?? [...layer.bands.keys()].filter((band) => layer.bands[band].counts)));
    const { limits, colours } = data.bands;
    const ramp = colours.slice(Math.min(...bands), Math.max(...bands) + 1).map((colour) => el("span", { style: `border-color:${colour}` }, `${limits[colours.indexOf(colour) - 1] ?? 0}`));
    const hatching = frame.layers.some((at) => this.scene.layers[at].estimated) && el("div.fr-key", null, el("span.fr-sample.fr-estimated", { style: `background:${colours[3]}` }), t("Estimated from the terrain"));
    this.keys.water(bands.size, el("div.fr-ramp", null, ramp, el("span", null, `${limits[Math.max(...bands)] ?? ""} m`)), hatching, coarsenessKey(frame.layers.map((at) => this.scene.layers[at])));
    this.water.clearLayers();
    const layers = frame.layers.map((at) => this.drawn.get(at) ?? this.drawn.set(at, this.drawWater(this.scene.layers[at])).get(at));
    // Band by band over all layers, so that the deepest water ends on top.
    data.bands.colours.forEach((_, band) => layers.forEach((parts) => parts[band] && this.water.addLayer(parts[band])));
    this.onframe.forEach((follow) => follow());
  }

  drawWater({ bands, ...picture }) {
    if (!bands) return [new WaterPicture(picture)];
    const style = { renderer: this.waterRenderer, stroke: false, fillOpacity: 1, fillRule: "nonzero", interactive: false, smoothFactor: 0.3 };
    return bands.map((rings, band) => rings.counts && L.polygon(unpackLines(rings), { ...style, fillColor: data.bands.colours[band] }));
  }

  /** Draws the water of the chosen and the lit route over them, and the closures over every route. Each value is a list of legs. */
  showOverRoutes(changed) {
    const over = new Map();
    for (const [kind, legs] of Object.entries(Object.assign(this.routeLegs, changed))) {
      for (const leg of legs) {
        for (const stretch of this.stretchesOn(leg).filter(({ status }) => kind === "chosen" || kind === "lit" || STATUS[status].closes)) {
          over.set(leg.road, (over.get(leg.road) ?? new Set()).add(stretch));
        }
      }
    }
    this.wading.restyle((road) => over.has(road) && [...over.get(road)]);
  }

  stretchesOn({ road, from, to }) {
    return (this.states.get(road) ?? []).filter((stretch) => stretch.from < Math.max(from, to) && stretch.to > Math.min(from, to));
  }

  /** Marks the roads that were picked from a list, until others are. */
  emphasise(lines) {
    this.emphasis?.remove();
    const stroke = (colour, width) => L.polyline(lines, { ...strokeOf({ colour, width }), pane: "pointer", className: "fr-emphasis" });
    this.emphasis = L.layerGroup(lines.length ? [stroke(COLOURS.ink, 26), stroke(COLOURS.pointed, 21)] : []).addTo(this.map);
  }

  /** The road under a position. One that a drawn route runs on comes first, though a side street be nearer. */
  roadAt({ lat, lng }, slack = 0) {
    const [[x, y], pixel] = [project([lat, lng]), 1 / pixelsAt(this.map.getZoom())];
    for (const routes of [this.preferred.chosen, this.preferred.others, this.preferred.sent, this.preferred.proposed]) {
      const found = routes?.nearest(x, y, (REACH_PIXELS.route + slack) * pixel);
      if (!found) continue;
      // Off the segment's ends, where other roads meet it.
      const [line, at, share] = [routes.lines[found.index], 2 * found.end, Math.min(Math.max(found.share, 0.2), 0.8)];
      const hit = this.roads.hit(...[0, 1].map((axis) => line[at - 2 + axis] * (1 - share) + line[at + axis] * share), 1e-7);
      if (hit) return hit;
    }
    return this.roads.hit(x, y, (REACH_PIXELS.road + slack) * pixel);
  }

  /** A road's name, and how it stands at that spot. */
  describe({ road, fraction }) {
    const stretches = this.states.get(road) ?? [];
    const here = stretches.findLast(({ from, to }) => from <= fraction && fraction <= to);
    const facts = here ? [STATUS[here.status].label(this.scene.limit_m), here.depth && depthText(here.depth), here.current && currentText(here.current)] : [unwettedText(this)];
    if (!STATUS[here?.status]?.closes && stretches.some(({ status }) => STATUS[status].closes)) facts.push(t("closed further along"));
    return el("div", null, el("strong", null, this.roads.nameOf(road)), el("br"), facts.filter(Boolean).join(" · "));
  }

  highlight(hit) {
    this.highlighted.setLatLngs(hit ? pointsOf(this.roads.lines[hit.road]) : []);
    this.isHeld = false;
  }

  /** A popup on a road, which stays highlighted while it is open. The map moves only to bring its buttons in view. */
  openOn(hit, ...more) {
    this.map.closePopup().openPopup(el("div.fr-popup", null, this.describe(hit), more), hit.position, { closeButton: false, autoPan: more.length > 0, autoPanPaddingTopLeft: [5, this.headroom()], minWidth: more.length ? 220 : 50 });
    this.highlight(hit);
    this.isHeld = true;
  }

  /** Pointing at a road names it. */
  followPointer() {
    const [map, tip] = [this.map, el("div.fr-card.fr-tip", { hidden: true })];
    this.highlighted = L.polyline([], { ...strokeOf({ colour: "#39404d", width: 18 }), pane: "pointer", opacity: 0.3, className: "fr-pointed" }).addTo(map);
    map.getContainer().append(tip);
    this.pointAt = (point) => {
      const hit = point && this.scene && !this.isHeld ? this.roadAt(map.containerPointToLatLng(point)) : null;
      if (!this.isHeld) this.highlight(hit);
      fill(tip, hit && this.describe(hit)).hidden = !hit;
      if (!hit) return;
      const [left, top] = [Math.min(point.x + 14, map.getSize().x - tip.offsetWidth - 4), Math.min(point.y + 16, map.getSize().y - tip.offsetHeight - 4)];
      tip.style.translate = `${left}px ${top}px`;
    };
    map.getContainer().addEventListener("pointermove", (event) => {
      const isFree = event.pointerType !== "touch" && !event.buttons && !event.target.closest(".leaflet-control, .leaflet-popup");
      this.pointAt(isFree && map.mouseEventToContainerPoint(event));
    });
    map.getContainer().addEventListener("pointerleave", () => this.pointAt(null));
    map.on("movestart", () => this.pointAt(null)).on("popupclose", () => this.highlight(null));
  }

  /** Move to one spot, such as a step of a route, and ring it. */
  goTo(position) {
    this.ring?.remove();
    this.ring = L.circleMarker(position, { pane: "wading", radius: 16, color: COLOURS.ink, weight: 3, fill: false, interactive: false, className: "fr-ring" }).addTo(this.map);
    this.map.setView(position, Math.max(this.map.getZoom(), 16));
  }

  /** The pixels that controls cover at the top of the map. */
  headroom() {
    return this.map.getContainer().querySelector(".leaflet-top.leaflet-left").offsetHeight;
  }

  fit(points) {
    const legend = this.legend.node.open && innerWidth > 1000 ? this.legend.node.offsetWidth : 0;
    const [top, bottom] = [Math.max(this.headroom(), 25) + 30, this.slider.hidden ? 35 : 90];
    const squeeze = Math.min((0.5 * this.map.getSize().y) / (top + bottom), 1); // or a low map would have no room left
    const padding = { paddingTopLeft: [30, Math.max(top * squeeze, this.headroom())], paddingBottomRight: [30 + legend, bottom * squeeze] };
    this.map.fitBounds(L.latLngBounds(points), { ...padding, maxZoom: 17, animate: false });
  }
}
