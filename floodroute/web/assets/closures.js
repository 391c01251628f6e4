// The closures and reports: their list, and their marks on the map.

const MARKS = {
  closure: { sign: "✕", kind: "fr-closure", colour: COLOURS.shut, key: t("Closure") },
  depth: { sign: "≈", kind: "fr-report", colour: COLOURS.water, key: t("Water reported") },
  dry: { sign: "0", kind: "fr-dry-report", colour: COLOURS.dryGround, key: t("Reported dry") },
  passable: { sign: "✓", kind: "fr-passable", colour: COLOURS.seen, key: t("Seen passable") },
};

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

/** One of MARKS. */
function kindOf({ properties }) {
  const stated = String(properties?.kind).toLowerCase();
  if (stated === "depth") return /^0(\.0*)?$/.test(properties.depth_m) ? "dry" : stated;
  return stated === "passable" ? stated : "closure";
}

class ClosurePanel {
  /** `act(change)` runs a change on the server, shows the notice that it returns, and brings the page up to date. `vehicle()` gives the chosen one. */
  constructor(view, act, vehicle) {
    Object.assign(this, { view, act, vehicle, entries: [], keys: view.legend.entry(), removed: new RemovedClosures(act) });
    this.marks = L.layerGroup().addTo(view.map);
    this.node = el("div.fr-stack");
  }

  show(closures = this.shown) {
    if (!closures) return;
    const { features, lost = {}, expired = [], about } = (this.shown = closures);
    // In a province, a closure's road may come later than the closure.
    const listed = JSON.stringify([features, lost, expired, closures.listed, this.view.roads.indices.length]);
    if (listed === this.listed) return; // rebuilding the list would take the keyboard's focus away
    this.listed = listed;
    // Those that hold the same roads are one entry, or the road would stay closed after Reopen.
    const groups = new Map();
    for (const feature of features) {
      const same = about[feature.id].roads && !/Polygon/.test(feature.geometry?.type) ? `${kindOf(feature)} ${about[feature.id].roads}` : feature;
      groups.set(same, [...(groups.get(same) ?? []), feature]);
    }
    this.entries = [...groups.values()].map((group) => this.entryOf(group, about[group[0].id], Object.hasOwn(lost, group[0].id), expired.includes(group[0].id)));
    this.marks.clearLayers();
    const marked = this.entries.filter(({ at, isExpired }) => at && !isExpired);
    for (const entry of marked) {
      const { sign, kind, colour } = MARKS[entry.kind];
      const popup = () => this.view.map.openPopup(el("div.fr-popup", null, this.card(entry)), entry.at, { autoPan: false });
      pin(entry.at, sign, entry.label, { kind, keyboard: false }).on("click", popup).addTo(this.marks);
      if (entry.area) L.GeoJSON.geometryToLayer(entry.area, { color: colour, weight: 2, dashArray: "5 5", fillOpacity: 0.06, interactive: false }).addTo(this.marks);
    }
    const keys = Object.entries(MARKS).filter(([name]) => marked.some(({ kind }) => kind === name)).map(([, { sign, kind, key }]) => signKey(`${kind}-key`, key, sign));
    this.keys(keys.length, el("strong", null, t("Closures and reports")), keys, marked.some(({ kind, area }) => area && kind === "closure") && legendKey({ colour: COLOURS.shut, width: 2, dash: [4, 5] }, t("Closed area")));
    const goTo = ({ at, area }) => at && (area ? this.view.fit(L.GeoJSON.geometryToLayer(area).getLatLngs().flat(2)) : this.view.goTo(at));
    const list = (title, entries) => section(title, entries.reverse(), goTo, ({ label, byline }) => [[label, el("span.fr-byline", null, byline)]], (entry) => this.removeButton(entry));
    redraw(this.node, () => fill(
      this.node,
      closures.listed && el("p.fr-caution", null, closures.listed),
      !features.length && el("p.fr-muted", null, t("Nothing was closed or reported on this page. The tools are at the top of the map.")),
      list(t("Closures and reports"), this.entries.filter(({ isExpired }) => !isExpired)),
      list(t("Expired"), this.entries.filter(({ isExpired }) => isExpired)),
    ));
    this.view.labels.refresh();
  }

  entryOf(group, { roads, streets }, isLost, isExpired) {
    const [{ geometry }] = group;
    const all = group.map(({ properties }) => properties ?? {});
    const kind = kindOf(group[0]);
    const [at, area] = [middleOf(geometry), /Polygon/.test(geometry?.type) && geometry];
    const road = at && !isLost && !area ? this.view.roads.nearest(...project([at.lat, at.lng]), data.is_partial ? 5e-8 : 1e-6)?.index : undefined;
    const areaName = streets ? t("Area: {streets}", { streets }) : t("An area");
    const name = isLost ? t("Finds no road") : area ? areaName : this.view.roads.names[road] || streets || all[0].edge || t("unnamed road");
    const what = { depth: `${all[0].depth_m ?? "?"} m`, dry: MARKS.dry.key, passable: MARKS.passable.key }[kind];
    const expires = all.every((each) => each.expires) && all.map((each) => each.expires).sort((one, other) => Date.parse(one) - Date.parse(other)).at(-1);
    const label = [name, what, ...new Set(all.map(({ note }) => note)), expires && t("until {time}", { time: clockText(expires) })].filter(Boolean).join(" · ");
    const byline = all.map(({ reported_by: who, reported }) => [who, reported && clockText(reported)].filter(Boolean).join(", ")).filter(Boolean).join("; ");
    return { ids: group.map(({ id }) => id), at, area, roads: new Set(unpackIndices(roads)), kind, label, byline, expires, isExpired };
  }

  card(entry) {
    return [el("div", null, el("strong", null, entry.label), el("span.fr-byline", null, entry.byline)), this.removeButton(entry)];
  }

  removeButton({ ids, kind, area, isExpired }) {
    return button(isExpired ? t("Remove") : kind !== "closure" ? t("Withdraw") : area ? t("Reopen the area") : t("Reopen"), () => this.remove(ids), { class: "fr-button fr-mark" });
  }

  /** The closures that hold a road. */
  on(road) {
    return this.entries.filter((entry) => entry.kind === "closure" && entry.roads.has(road));
  }

  add(body, done) {
    return this.act(async () => {
      const { id, notice } = await change(`api/closures?lang=${LANG}`, body);
      this.removed.own.add(id); // also a colleague's, if that stands for this one
      return notice ?? done;
    });
  }

  remove(ids) {
    this.view.map.closePopup();
    this.act(async () => (await change("page/reopen", { ids, vehicle: this.vehicle() })).notice);
  }
}
