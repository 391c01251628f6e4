// Closing and reopening roads and reporting depths, with undo.

const CLICK_PIXELS = 16;

/** Where a closure's mark goes; nothing for a geometry that is missing or broken. */
function middleOf(geometry) {
  try {
    if (geometry.type === "LineString") return L.LineUtil.polylineCenter(latLngs(geometry).map((point) => L.latLng(point)), L.CRS.EPSG3857);
    const layer = L.GeoJSON.geometryToLayer(geometry);
    return layer.getLatLng?.() ?? layer.getBounds().getCenter();
  } catch {
    return null;
  }
}

class ClosurePanel {
  /** `act(change)` runs a change on the server, shows the notice that it returns, and brings the page up to date. */
  constructor(view, act) {
    Object.assign(this, { view, act, features: [], undos: [], isClosing: false });
    this.marks = L.layerGroup().addTo(view.map);
    this.undoButton = el("button.fr-button", { disabled: true, onclick: () => this.undo() }, t("Undo"));
    this.depth = el("input", { name: "depth", type: "number", min: 0.01, max: 20, step: 0.01, value: 0.5 });
    this.radius = el("input", { name: "radius", type: "number", min: 1, max: 5000, value: 100 });
    this.reportFields = el("div.fr-settings", { hidden: true }, field(t("Depth (m)"), this.depth), field(t("Radius (m)"), this.radius));
    this.summary = el("summary");
    this.list = el("ul");
    this.node = el("details.fr-section", null, this.summary, this.list);
  }

  show({ features, lost = {} }) {
    const listed = JSON.stringify([features, lost]);
    if (listed === this.listed) return; // rebuilding the list would take the keyboard's focus away
    this.listed = listed;
    this.features = features.map((feature) => {
      const at = middleOf(feature.geometry);
      const isLost = Object.hasOwn(lost, feature.id);
      const road = at && !isLost && this.view.roads.nearest(at, 17, 30)?.road;
      const { kind, depth_m: depth, edge, note } = feature.properties ?? {};
      const isReport = String(kind).toLowerCase() === "depth";
      const name = isLost ? t("Finds no road") : this.view.roads.names[road] || edge || t("unnamed road");
      const label = [name, isReport && `${depth} m`, note].filter(Boolean).join(" · ");
      return { id: feature.id, at, road, isReport, label };
    });
    this.marks.clearLayers();
    for (const entry of this.features.filter(({ at }) => at)) {
      const mark = pin(entry.at, entry.isReport ? "≈" : "✕", entry.label, { kind: entry.isReport ? "fr-report" : "fr-closure", keyboard: false });
      const popup = el("div", null, el("strong", null, entry.label), " ", this.removeButton(entry));
      mark.on("click", () => (this.isClosing && !entry.isReport ? this.remove(entry.id) : this.view.map.openPopup(popup, entry.at)));
      mark.addTo(this.marks);
    }
    this.summary.textContent = t("Closures and reports ({count})", { count: features.length });
    fill(this.list, this.features.map((entry) => el("li.fr-row", null, el("span", null, entry.label), this.removeButton(entry))));
  }

  removeButton(entry) {
    return el("button.fr-link", { onclick: () => this.remove(entry.id) }, entry.isReport ? t("Withdraw") : t("Reopen"));
  }

  /** Close the road under a click, or reopen it if a closure is on it. */
  toggle(latlng) {
    const hit = this.view.roads.nearest(latlng, this.view.map.getZoom(), CLICK_PIXELS);
    const closure = hit && this.features.find(({ road, isReport }) => road === hit.road && !isReport);
    if (closure) this.remove(closure.id);
    else this.add({ lat: (hit?.latlng ?? latlng).lat, lon: (hit?.latlng ?? latlng).lng });
  }

  report({ lat, lng }) {
    this.add({ kind: "depth", lat, lon: lng, depth_m: Number(this.depth.value), radius_m: Number(this.radius.value) });
  }

  add(body) {
    this.act(async () => {
      const { id, notice } = await request(`api/closures?lang=${LANG}`, { body });
      this.remember(() => request(`api/closures/${id}`, { method: "DELETE" }));
      return notice;
    });
  }

  remove(id) {
    this.view.map.closePopup();
    const path = `api/closures/${encodeURIComponent(id)}`;
    this.act(async () => {
      await request(path, { method: "DELETE" });
      this.remember(() => request(`${path}/restore`, { method: "POST" }));
    });
  }

  remember(undo) {
    this.undos.push(undo);
    this.undoButton.disabled = false;
  }

  undo() {
    const undo = this.undos.pop();
    this.undoButton.disabled = !this.undos.length;
    if (!undo) return;
    this.act(() => undo().catch((error) => {
      if (error instanceof Offline) this.remember(undo);
      throw error;
    }));
  }
}
