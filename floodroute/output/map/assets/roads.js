// The roads are the base map. They are painted on canvas tiles, which stays smooth for a whole city.

// In step with scene.py. A closed road is marked by crosses and an unknown one by dots, not by colour alone.
const STATUS = {
  1: { colour: "#f2c230", width: 2.4, label: (limit) => t("Wet, under {depth}", { depth: depthText(limit / 2) }) },
  2: { colour: "#e07b00", width: 3.2, label: (limit) => t("Wet, under {depth}", { depth: depthText(limit) }) },
  3: { colour: "#a3121f", width: 1.6, crosses: true, label: () => t("Closed: too deep") },
  4: { colour: "#141414", width: 3, crosses: true, label: () => t("Closed by hand, or a wet tunnel") },
  5: { colour: "#6b6b6b", width: 2.6, dash: [0.1, 5], casing: true, label: () => t("No flood data: unknown") },
  6: { colour: "#ffffff", width: 2, outline: true, label: () => t("Bridge, assumed dry") },
};
const DRY_STYLES = [
  { colour: "#cbc7bd", width: 1 },
  { colour: "#aeaa9f", width: 1.6 },
  { colour: "#8d897f", width: 2.4 },
];
const CUT_OFF_STYLE = { colour: "#e9b3d3", width: 10 };

class Roads {
  constructor(packed) {
    this.lines = unpackLines(packed).map((line) => Float64Array.from(line.flatMap(Roads.project)));
    this.names = unpack(packed.name).map((at) => packed.names[at]);
    this.importance = unpack(packed.importance);
    this.boxes = new Float64Array(4 * this.lines.length).fill(Infinity);
    this.lines.forEach((line, road) => {
      line.forEach((value, at) => {
        const slot = 4 * road + (at % 2); // least x, least y, and the negated greatest of each
        this.boxes[slot] = Math.min(this.boxes[slot], value);
        this.boxes[slot + 2] = Math.min(this.boxes[slot + 2], -value);
      });
    });
    const sizes = this.lines.map((line) => Math.hypot(line[0] - line.at(-2), line[1] - line.at(-1)));
    this.typicalSize = Float64Array.from(sizes).sort()[sizes.length >> 1];
  }

  /** Web Mercator, with the world as the unit square. */
  static project([lat, lon]) {
    return [lon / 360 + 0.5, 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI)];
  }

  *within(left, top, right, bottom) {
    const boxes = this.boxes;
    for (let at = 0; at < boxes.length; at += 4) {
      if (boxes[at] <= right && boxes[at + 1] <= bottom && -boxes[at + 2] >= left && -boxes[at + 3] >= top) yield at / 4;
    }
  }

  /** The nearest road within some pixels of a position, with the nearest point on it. */
  nearest(latlng, zoom, pixels) {
    const [x, y] = Roads.project([latlng.lat, latlng.lng]);
    let reach = pixels / (256 * 2 ** zoom);
    let found = null;
    for (const road of this.within(x - reach, y - reach, x + reach, y + reach)) {
      const line = this.lines[road];
      for (let at = 2; at < line.length; at += 2) {
        const ends = [L.point(line[at - 2], line[at - 1]), L.point(line[at], line[at + 1])];
        const point = L.LineUtil.closestPointOnSegment(L.point(x, y), ...ends);
        const distance = Math.hypot(point.x - x, point.y - y);
        if (distance <= reach) [reach, found] = [distance, { road, latlng: L.CRS.EPSG3857.pointToLatLng(point.multiplyBy(256), 0) }];
      }
    }
    return found;
  }
}

/** Strokes lines that are in the unit square, and so also draws the legend's samples. */
function strokeLines(context, lines, style, scale, left, top, weight) {
  const path = new Path2D();
  for (const line of lines) {
    path.moveTo(line[0] * scale - left, line[1] * scale - top);
    for (let at = 2; at < line.length; at += 2) path.lineTo(line[at] * scale - left, line[at + 1] * scale - top);
  }
  if (style.crosses) addCrosses(path, lines, scale, left, top, 1.5 + 1.8 * Math.min(weight, 1.4));
  const stroke = (colour, width, dash = []) => {
    Object.assign(context, { strokeStyle: colour, lineWidth: width, lineCap: "round", lineJoin: "round" });
    context.setLineDash(dash);
    context.stroke(path);
  };
  if (style.outline) stroke("#333333", style.width * weight + 2);
  if (style.casing) stroke("#ffffff", style.width * weight + 1);
  stroke(style.colour, style.width * weight, style.dash);
}

function addCrosses(path, lines, scale, left, top, arm) {
  const taken = new Set(); // one cross a cell, so that a flooded district does not become a blot
  for (const line of lines) {
    for (let at = 2; at < line.length; at += 2) {
      const [dx, dy] = [(line[at] - line[at - 2]) * scale, (line[at + 1] - line[at - 1]) * scale];
      const count = Math.min(Math.ceil(Math.hypot(dx, dy) / 24), 2000);
      for (let step = 0.5; step < count; step++) {
        const [x, y] = [line[at - 2] * scale + (dx * step) / count, line[at - 1] * scale + (dy * step) / count];
        const cell = Math.floor(x / 20) * 4099 + Math.floor(y / 20);
        if (taken.has(cell)) continue;
        taken.add(cell);
        for (const side of [-arm, arm]) {
          path.moveTo(x - left - arm, y - top - side);
          path.lineTo(x - left + arm, y - top + side);
        }
      }
    }
  }
}

/** A layer that paints each road in styles[styleOf(road)], or not at all if there is no such style. */
const RoadLayer = L.GridLayer.extend({
  initialize(roads, styles, pane) {
    L.setOptions(this, { pane, tileSize: 512, maxZoom: 22, updateWhenZooming: false, noWrap: true });
    Object.assign(this, { roads, styles, styleOf: () => null, canvases: new Map() });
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
    const [size, scale, margin] = [512, 256 * 2 ** z, 24];
    const [left, top] = [x * size, y * size];
    const groups = Object.fromEntries(Object.keys(this.styles).map((key) => [key, []]));
    const box = [left - margin, top - margin, left + size + margin, top + size + margin].map((side) => side / scale);
    for (const road of this.roads.within(...box)) groups[this.styleOf(road)]?.push(this.roads.lines[road]);
    const sharpness = Math.min(devicePixelRatio * 1.4, 2); // tiles are stretched between whole zooms
    canvas.width = canvas.height = Object.values(groups).some((lines) => lines.length) ? size * sharpness : 1;
    const context = canvas.getContext("2d");
    context.scale(canvas.width / size, canvas.width / size);
    // Lines thin out as the blocks shrink, and never grow wide enough to hide a route.
    const weight = Math.min(Math.max(Math.sqrt((this.roads.typicalSize * scale) / 30), 0.45), 1.3);
    for (const [key, lines] of Object.entries(groups)) {
      if (lines.length) strokeLines(context, lines, this.styles[key], scale, left, top, weight);
    }
  },
});

function lineSample(style) {
  const canvas = el("canvas.fr-sample", { width: 56, height: 28 });
  const context = canvas.getContext("2d");
  context.scale(2, 2);
  strokeLines(context, [[4, 7, 24, 7]], style, 1, 0, 0, 1);
  return canvas;
}
