// The zones of an evacuation: their outlines on the map, and each one's order in the words of its notice.

/** @type {Record<Zone["kind"], { colour: string; label: () => string }>} */
const ZONE_STYLES = {
  drive: { colour: "#39404d", label: () => t("A zone that leaves") },
  fetched: { colour: "#00897b", label: () => t("A zone that is fetched") },
  left: { colour: "#8f1010", label: () => t("A zone that is left") },
  stay: { colour: "#8a9a7b", label: () => t("A zone that may stay") },
};

class ZoneOutlines {
  /**
   * @param {View} view
   * @param {Zone[]} zones
   */
  constructor(view, zones) {
    this.view = view;
    this.zones = zones;
    this.chosen = L.layerGroup().addTo(view.map);
    const renderer = L.canvas({ pane: "reach" });
    const outlines = zones
      .filter((zone, at) => zone.groups[0] === at)
      .map((zone) => {
        const { colour } = ZONE_STYLES[zone.kind];
        const fillOpacity = zone.kind === "left" ? 0.25 : 0;
        return L.polygon(unpackLines(zone.outline), { renderer, color: colour, weight: zone.kind === "stay" ? 0.6 : 1.2, fillOpacity, interactive: false });
      });
    const kinds = Object.entries(ZONE_STYLES).filter(([kind]) => zones.some((zone) => zone.kind === kind));
    view.legend.entry(t("Zones"), L.layerGroup(outlines))(zones.length, kinds.map(([, { colour, label }]) => legendKey({ colour, width: 1.5 }, label())));
  }

  /**
   * Marks one zone and its stop, or with null none. Gives the points that it covers.
   * @param {Zone | null} zone
   */
  mark(zone) {
    this.chosen.clearLayers();
    if (!zone) return [];
    const rings = unpackLines(zone.outline);
    this.chosen.addLayer(L.polygon(rings, { pane: "pointer", color: COLOURS.ink, weight: 3, fillColor: "#ffd23f", fillOpacity: 0.3, interactive: false }));
    if (zone.stop && zone.stop_at) this.chosen.addLayer(pin(zone.stop_at, "⚑", zone.stop, { zIndexOffset: 900 }));
    return rings.flat();
  }
}

/** @param {Zone} zone */
function orderCard(zone) {
  const instructions = zone.instructions.map(({ who, text, details, is_unmet: isUnmet }) =>
    el(isUnmet ? "div.fr-order.fr-unmet" : "div.fr-order", null, who && el("span", null, who), el("strong", null, text), details.map((line) => el("p", null, line))),
  );
  return [
    zone.only_for && el("p.fr-caution", null, zone.only_for),
    instructions,
    zone.warnings.map((text) => el("p.fr-caution", null, text)),
    zone.streets.length > 0 && fold(t("Streets ({count})", { count: zone.streets.length }), el("p.fr-hint", null, zone.streets.join(", "))),
  ];
}
