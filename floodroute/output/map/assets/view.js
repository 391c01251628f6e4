// What every floodroute page has: the panel, the roads and water, the legend and the time slider.

const PANES = { water: 210, cutoff: 220, dry: 230, reach: 240, routes: 400, status: 410, sites: 420 };

class View {
  constructor(map) {
    this.map = map;
    document.documentElement.lang = data.lang;
    // Folium forbids pinching the page, which people with weak sight need.
    document.querySelector("meta[name=viewport]").content = "width=device-width, initial-scale=1";
    for (const [name, zIndex] of Object.entries(PANES)) map.createPane(name).style.zIndex = zIndex;
    this.roads = new Roads(data.roads);
    this.waterRenderer = L.canvas({ pane: "water" });
    this.water = L.layerGroup().addTo(map);
    this.status = new RoadLayer(this.roads, STATUS, "status");
    this.buildPanel();
    map.invalidateSize();
    map.fitBounds(data.bounds, { animate: false });
    new RoadLayer(this.roads, DRY_STYLES, "dry").restyle((road) => this.roads.importance[road]).addTo(map);
    this.status.addTo(map);
    this.buildControls();
    new ResizeObserver(() => map.invalidateSize()).observe(map.getContainer());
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
    document.body.prepend(el("aside.fr-panel", null, this.header, this.body));
    document.body.classList.add("fr-page");
    this.map.getContainer().setAttribute("aria-label", t("Map"));
  }

  buildControls() {
    const map = this.map;
    L.control.zoom({ zoomInTitle: t("Zoom in"), zoomOutTitle: t("Zoom out") }).addTo(map);
    const credits = [...data.credits, data.tiles?.includes("openstreetmap") && t("Tiles © OpenStreetMap contributors"), "floodroute", "Folium", "Leaflet"];
    this.addControl("bottomright", el("div.fr-credits", null, credits.filter(Boolean).join(" · ")));
    L.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
    this.slider = this.addControl("bottomleft", el("div.fr-card.fr-slider", { hidden: true }));
    this.keys = { water: el("div.fr-keys"), status: el("div.fr-keys") };
    this.legend = el("details.fr-card.fr-legend", { open: innerWidth > 1000 && innerHeight > 560 }, el("summary", null, t("Legend")));
    this.addControl("topright", this.legend);
    this.addToggle(t("Water"), this.water, this.keys.water);
    this.addToggle(t("Roads by depth"), this.status, this.keys.status);
    const { limits, colours } = data.bands;
    const ramp = colours.map((colour, at) => el("span", { style: `border-color:${colour}` }, at ? `${limits[at - 1]}` : "0"));
    fill(this.keys.water, el("div.fr-ramp", null, ramp, el("span", null, "m")));
    if (data.tiles) this.addToggle(t("Tiles"), L.tileLayer(data.tiles, { maxNativeZoom: 19, maxZoom: 22, opacity: 0.6 }).addTo(map));
  }

  addControl(position, node) {
    L.DomEvent.disableClickPropagation(node).disableScrollPropagation(node);
    L.DomEvent.on(node, "keydown", L.DomEvent.stopPropagation);
    Object.assign(L.control({ position }), { onAdd: () => node }).addTo(this.map);
    return node;
  }

  /** A legend entry whose checkbox shows and hides a layer. */
  addToggle(label, layer, ...keys) {
    const onchange = ({ target }) => (target.checked ? layer.addTo(this.map) : layer.remove());
    const box = el("input", { type: "checkbox", checked: this.map.hasLayer(layer), onchange });
    this.legend.append(el("div.fr-layer", null, el("label", null, box, label), keys));
  }

  /** Show a scene from scene.py: its first frame, and a slider if it has more. */
  showWater(scene) {
    this.scene = scene;
    this.drawn = new Map();
    const used = new Set(scene.frames.flatMap((frame) => unpack(frame.status)));
    const styles = Object.entries(STATUS).filter(([status]) => status <= 3 || used.has(+status));
    fill(this.keys.status, legendKey(DRY_STYLES[1], t("Dry")), styles.map(([, style]) => legendKey(style, style.label(scene.limit_m))));
    fill(
      this.flags,
      data.synthetic && el("span.fr-flag", null, t("Synthetic data")),
      !scene.has_flood && el("span.fr-flag", null, t("No flood data: every road is taken as dry")),
    );
    this.readings.hidden = !scene.readings.length;
    const lines = scene.readings.map((line) => el("li", null, line));
    fill(this.readings, el("summary", null, t("How the water was read ({count})", { count: lines.length })), el("ul", null, lines));
    this.slider.hidden = scene.frames.length < 2;
    if (!this.slider.hidden) this.buildSlider(scene.frames);
    this.showFrame(scene.frames[0]);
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
    show(planned);
  }

  showFrame(frame) {
    const [status, depth] = [unpack(frame.status), unpack(frame.depth)];
    this.states = new Map(unpackIndices(frame.roads).map((road, at) => [road, { status: status[at], depth: depth[at] / 100 }]));
    this.status.restyle((road) => this.states.get(road)?.status);
    this.water.clearLayers();
    const layers = frame.layers.map((at) => this.drawn.get(at) ?? this.drawn.set(at, this.drawWater(this.scene.layers[at])).get(at));
    // Band by band over all layers, so that the deepest water ends on top.
    data.bands.colours.forEach((_, band) => layers.forEach((parts) => parts[band] && this.water.addLayer(parts[band])));
  }

  drawWater({ image, bounds, bands }) {
    if (image) return [L.imageOverlay(image, bounds, { pane: "water", className: "fr-picture" })];
    const style = { renderer: this.waterRenderer, stroke: false, fillOpacity: 1, fillRule: "nonzero", interactive: false, smoothFactor: 0.3 };
    return bands.map((rings, band) => rings.counts && L.polygon(unpackLines(rings), { ...style, fillColor: data.bands.colours[band] }));
  }

  /** A popup that names the road at a position and says how it stands. */
  describeRoad(latlng) {
    const hit = this.roads.nearest(latlng, this.map.getZoom(), 14);
    if (!hit) return;
    const state = this.states.get(hit.road);
    const facts = state ? [STATUS[state.status].label(this.scene.limit_m), state.depth && depthText(state.depth)] : [t("Dry")];
    const name = el("strong", null, this.roads.names[hit.road] || t("unnamed road"));
    this.map.openPopup(el("div", null, name, el("br"), facts.filter(Boolean).join(" · ")), hit.latlng, { closeButton: false });
  }

  fit(points) {
    const legend = this.legend.open && innerWidth > 1000 ? this.legend.offsetWidth : 0;
    const padding = { paddingTopLeft: [30, 40], paddingBottomRight: [30 + legend, this.slider.hidden ? 40 : 90] };
    this.map.fitBounds(L.latLngBounds(points), { ...padding, maxZoom: 17, animate: false });
  }
}

const legendKey = (style, label) => el("div.fr-key", null, lineSample(style), label);

function pin(latlng, text, title, options = {}) {
  const icon = L.divIcon({ html: el("span", null, text), className: `fr-pin ${options.kind ?? ""}`, iconSize: [28, 28] });
  return L.marker(latlng, { icon, title, alt: title, ...options });
}

function warningList(warnings) {
  if (!warnings.length) return null;
  const summary = el("summary", null, t("Warnings ({count})", { count: warnings.length }));
  return el("details.fr-warnings", { open: innerWidth > 760 }, summary, el("ul", null, warnings.map((text) => el("li", null, text))));
}
