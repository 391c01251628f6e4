// The roads are the base map. They are painted on canvas tiles, which stays smooth for a whole city.

// Each colour has one meaning, on the map and in the panel. map.css has the same.
const COLOURS = {
  route: "#5a17c4", // where a vehicle is to drive
  backup: "#a283e0",
  wet: "#f0b400", // passable water on a road
  wetter: "#f28a00",
  deep: "#8f1010", // closed by water
  likelyDeep: "#c2503c", // closed by estimated water
  swept: "#d6189b", // closed by the current
  shut: "#141414", // closed by hand
  seen: "#12993f", // seen passable
  water: "#1d5c9e", // the flood, and what is left for a boat
  dryGround: "#8a5a1c", // reported dry
  river: "#b9d3d2", // water that is always there
  cutOff: "#f0b9da",
  ink: "#39404d", // places
  pointed: "#fff35c", // what is picked from a list
};
// A closed road is dark and has crosses, and an unknown one has dots, so that neither is told by its hue alone.
const STATUS = {
  [data.shared.status.BRIDGE]: { colour: "#ffffff", width: 1.8, outline: "#555555", label: () => t("Bridge, assumed dry") },
  [data.shared.status.UNKNOWN]: { colour: "#6b6b6b", width: 2.4, dash: [0.1, 5], outline: "#ffffff", label: () => t("No flood data: unknown") },
  [data.shared.status.SHALLOW]: { colour: COLOURS.wet, width: 2.2, label: (limit) => t("Wet, under {depth}", { depth: depthText(limit / 2) }) },
  [data.shared.status.NEAR_LIMIT]: { colour: COLOURS.wetter, width: 2.6, label: (limit) => t("Wet, under {depth}", { depth: depthText(limit) }) },
  [data.shared.status.FLOODED]: { colour: COLOURS.deep, width: 1.7, crosses: true, closes: true, label: () => t("Closed: too deep") },
  [data.shared.status.CLOSED]: { colour: COLOURS.shut, width: 2.6, crosses: true, closes: true, least: 0.9, label: () => t("Closed by hand, or a wet tunnel") },
  [data.shared.status.SEEN]: { colour: COLOURS.seen, width: 3, outline: "#ffffff", least: 1, label: () => t("Seen passable by a crew") },
  [data.shared.status.SWEPT]: { colour: COLOURS.swept, width: 2.6, crosses: true, closes: true, least: 0.9, label: () => t("Closed: the current is too strong") },
  [data.shared.status.ESTIMATED_WET]: { colour: COLOURS.wet, width: 2.4, dash: [5, 5], label: () => t("Wet, by an estimate") },
  [data.shared.status.ESTIMATED_FLOODED]: { colour: COLOURS.likelyDeep, width: 1.7, dash: [5, 4], crosses: true, closes: true, label: () => t("Closed by an estimate") },
};
const WET_STATUSES = { [data.shared.status.SHALLOW]: true, [data.shared.status.NEAR_LIMIT]: true, [data.shared.status.FLOODED]: true, [data.shared.status.SWEPT]: true, [data.shared.status.ESTIMATED_WET]: true, [data.shared.status.ESTIMATED_FLOODED]: true };
// Over a route, a closed road has a white edge and larger crosses.
const STATUS_OVER_ROUTES = Object.fromEntries(Object.entries(STATUS).map(([key, style]) => [key, style.closes ? { ...style, width: 3, outline: "#ffffff", arm: 5.5 } : style]));
// From near by, a street is drawn wide and white, so that its name fits on it.
const DRY_STYLES = [
  { colour: "#d2cec4", width: 1, wide: 2.2 },
  { colour: "#b4b0a5", width: 1.6, wide: 3 },
  { colour: "#96928a", width: 2.3, wide: 3.8 },
];
const CUT_OFF_STYLE = { colour: COLOURS.cutOff, width: 8 };
const WIDE_FROM_ZOOM = 16;

/** Strokes lines that are in the unit square, and so also draws the legend's samples. */
function strokeLines(context, lines, style, scale, left, top, weight) {
  const path = new Path2D();
  for (const line of lines) {
    path.moveTo(line[0] * scale - left, line[1] * scale - top);
    for (let at = 2; at < line.length; at += 2) path.lineTo(line[at] * scale - left, line[at + 1] * scale - top);
    path.lineTo(line.at(-2) * scale - left + 0.01, line.at(-1) * scale - top); // or a stretch of no length would vanish
  }
  weight = Math.max(weight, style.least ?? 0);
  const stroke = (shape, colour, width, dash = []) => {
    Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
    context.setLineDash(dash);
    context.stroke(shape);
  };
  if (style.outline) stroke(path, style.outline, style.width * weight + 1.5);
  stroke(path, style.colour, style.width * weight, style.dash);
  if (!style.crosses) return;
  const marks = crosses(lines, scale, left, top, style.arm ?? 2.4 + 1.4 * weight);
  stroke(marks, "#ffffff", style.arm ? 5 : 3.2);
  stroke(marks, style.colour, style.arm ? 2.4 : 1.6);
}

function crosses(lines, scale, left, top, arm) {
  const [path, taken] = [new Path2D(), new Set()]; // one cross a cell, so that a flooded district does not become a blot
  for (const line of lines) {
    for (let at = 2; at < line.length; at += 2) {
      const [dx, dy] = [(line[at] - line[at - 2]) * scale, (line[at + 1] - line[at - 1]) * scale];
      const count = Math.min(Math.ceil(Math.hypot(dx, dy) / 40), 2000);
      for (let step = 0.5; step < count; step++) {
        const [x, y] = [line[at - 2] * scale + (dx * step) / count, line[at - 1] * scale + (dy * step) / count];
        const cell = Math.floor(x / 32) * 4099 + Math.floor(y / 32);
        if (taken.has(cell)) continue;
        taken.add(cell);
        for (const side of [-arm, arm]) {
          path.moveTo(x - left - arm, y - top - side);
          path.lineTo(x - left + arm, y - top + side);
        }
      }
    }
  }
  return path;
}

/** Paints each road in styles[styleOf(road)], if there is one; or, where that gives a list, each stretch by its status. */
const RoadLayer = L.GridLayer.extend({
  initialize(roads, styles, pane, weight) {
    L.setOptions(this, { pane, tileSize: 512, maxZoom: 22, updateWhenZooming: false, noWrap: true });
    Object.assign(this, { roads, styles, weight, styleOf: () => null, canvases: new Map() });
    this.on("tileunload", ({ tile }) => this.canvases.delete(tile));
  },

  restyle(styleOf) {
    this.styleOf = styleOf;
    this.canvases.forEach((coords, canvas) => this.paint(canvas, coords));
    return this;
  },

  createTile(coords) {
    const canvas = el("canvas");
    this.canvases.set(canvas, coords);
    this.paint(canvas, coords);
    return canvas;
  },

  paint(canvas, { x, y, z }) {
    const [size, scale, margin] = [512, pixelsAt(z), 24];
    const [left, top] = [x * size, y * size];
    const groups = Object.fromEntries(Object.keys(this.styles).map((key) => [key, []]));
    const box = [left - margin, top - margin, left + size + margin, top + size + margin].map((side) => side / scale);
    for (const road of this.roads.within(...box)) {
      const style = this.styleOf(road);
      if (Array.isArray(style)) style.forEach(({ status, line }) => groups[status].push(line));
      else groups[style]?.push(this.roads.lines[road]);
    }
    const filled = Object.entries(groups).filter(([, lines]) => lines.length).map(([key, lines]) => [this.styles[key], lines]);
    const sharpness = Math.min(devicePixelRatio * 1.4, 2); // tiles are stretched between whole zooms
    canvas.width = canvas.height = filled.length ? size * sharpness : 1;
    const context = canvas.getContext("2d");
    context.scale(canvas.width / size, canvas.width / size);
    // Lines thin out as the blocks shrink, and never grow wide enough to outshout a route.
    const weight = this.weight ?? Math.min(Math.max(Math.sqrt((this.roads.typicalSize * scale) / 30), 0.4), 1.5);
    const draw = (lines, style, by) => strokeLines(context, lines, style, scale, left, top, by);
    if (z >= WIDE_FROM_ZOOM && filled[0]?.[0].wide) {
      const by = Math.min(z - WIDE_FROM_ZOOM + 2, 4.5);
      filled.forEach(([{ colour, wide }, lines]) => draw(lines, { colour, width: wide + 2 / by }, by));
      filled.forEach(([{ wide }, lines]) => draw(lines, { colour: "#ffffff", width: wide }, by));
    } else {
      filled.forEach(([style, lines]) => draw(lines, style, weight));
    }
  },
});

const strokeOf = ({ colour, width, dash }) => ({ color: colour, weight: width, dashArray: dash?.join(" "), pane: "routes", interactive: false });

/** A flag on a pole, which stands beside its spot and so covers no pin there. */
function flag(latlng, title) {
  const icon = L.divIcon({ html: el("span", null, "⚑"), className: "fr-pin fr-handover-flag", iconSize: [22, 22], iconAnchor: [0, 42] });
  return L.marker(latlng, { icon, title, alt: title, zIndexOffset: -100 });
}

function pin(latlng, text, title, options = {}) {
  const icon = L.divIcon({ html: el("span", null, text), className: `fr-pin ${options.kind ?? ""}`, iconSize: [26, 26] });
  return L.marker(latlng, { icon, title, alt: title, ...options });
}
