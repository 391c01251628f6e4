// Names on the map. They are placed anew after each move, the most useful first, each where nothing else is.

const LABEL_FONT = 'system-ui, "Segoe UI", "Noto Sans", "Noto Sans CJK SC", "PingFang SC", sans-serif';
const PLACE = { colour: COLOURS.ink, size: 12, weight: 600 };
// In the order in which they are placed, each between two zooms. A `sign` marks the spot, and the name stands beside it.
const MARK_STYLES = {
  site: { ...PLACE, zooms: [10, 23], beside: 13 },
  city: { ...PLACE, size: 17, zooms: [0, 14.5] },
  town: { ...PLACE, size: 15, zooms: [8, 15.5] },
  hospital: { ...PLACE, size: 11, zooms: [11.5, 23], sign: "H", beside: 10 },
  facility: { ...PLACE, size: 11, zooms: [12.5, 23], beside: 10 },
  borough: { ...PLACE, size: 13, zooms: [10, 15.5] },
  suburb: { ...PLACE, size: 13, colour: "#66707f", zooms: [10.5, 16] },
  village: { ...PLACE, size: 13, zooms: [11, 16] },
  shelter: { ...PLACE, size: 11, zooms: [13.5, 23], sign: "⌂", beside: 10 },
  fire_station: { ...PLACE, size: 11, zooms: [13.5, 23], sign: "F", beside: 10 },
  quarter: { ...PLACE, colour: "#66707f", zooms: [12.5, 17] },
  hamlet: { ...PLACE, size: 11, colour: "#66707f", zooms: [12.5, 18] },
  neighbourhood: { ...PLACE, size: 11, colour: "#66707f", zooms: [13.5, 18] },
  island: { ...PLACE, size: 11, weight: 400, zooms: [13, 23] },
  locality: { ...PLACE, size: 11, weight: 400, zooms: [14.5, 23] },
};
const WATER_LABEL = { colour: "#2c6468", size: 12, weight: "italic 500", apart: 420 };
const STREET_LABELS = [14.5, 12, 10.5].map((from, rank) => ({ colour: "#3d3d3a", size: rank ? 11.5 : 11, weight: rank > 1 ? 600 : 400, from, apart: 340 }));
const OVERHANG = 0.15; // of the view, drawn beyond each side so that names are there while panning
const CELL = 5;
const TAKEN = { byRoute: 1, byName: 2 };

/** One drawing of the labels. Its `taken` cells keep them apart. */
class LabelSheet {
  constructor(canvas, corner, size, zoom) {
    canvas.width = size.x * devicePixelRatio;
    canvas.height = size.y * devicePixelRatio;
    Object.assign(canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    this.context = Object.assign(canvas.getContext("2d"), { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
    this.context.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(this, { corner, size, zoom, scale: pixelsAt(zoom), columns: Math.ceil(size.x / CELL), placed: [], marks: [] });
    this.taken = new Uint8Array(this.columns * Math.ceil(size.y / CELL));
    this.box = [corner.x, corner.y, corner.x + size.x, corner.y + size.y].map((side) => side / this.scale);
  }

  pixel(x, y) {
    return [x * this.scale - this.corner.x, y * this.scale - this.corner.y];
  }

  /** The cells under a turned box, or null if it leaves the sheet. */
  cells(x, y, width, height, angle = 0) {
    const [cos, sin, found] = [Math.cos(angle), Math.sin(angle), []];
    const [columns, rows] = [width, height].map((side) => Math.ceil(side / (0.7 * CELL)));
    for (let column = 0; column <= columns; column++) {
      for (let row = 0; row <= rows; row++) {
        const [along, across] = [width * (column / columns - 0.5), height * (row / rows - 0.5)];
        const [u, v] = [x + along * cos - across * sin, y + along * sin + across * cos];
        if (!(u >= 0 && v >= 0 && u < this.size.x && v < this.size.y)) return null;
        found.push(Math.floor(v / CELL) * this.columns + Math.floor(u / CELL));
      }
    }
    return found;
  }

  reserve(x, y, side, by = TAKEN.byName) {
    this.reserveBox(x, y, side, side, by);
  }

  reserveBox(x, y, width, height, by = TAKEN.byName) {
    this.cells(x, y, width, height)?.forEach((cell) => (this.taken[cell] = by));
  }

  reserveLine(line) {
    for (let at = 2; at < line.length; at += 2) {
      const ends = [at - 2, at].map((first) => L.point(this.pixel(line[first], line[first + 1])));
      const [from, to] = L.LineUtil.clipSegment(...ends, L.bounds([0, 0], this.size)) || [];
      for (let step = 0, steps = from ? Math.ceil(from.distanceTo(to) / CELL) : 0; step < steps; step++) {
        this.reserve(from.x + ((to.x - from.x) * step) / steps, from.y + ((to.y - from.y) * step) / steps, 5, TAKEN.byRoute);
      }
    }
  }

  width(text, { size, weight }) {
    const font = `${weight} ${size}px ${LABEL_FONT}`;
    if (font !== this.font) this.context.font = this.font = font;
    return this.context.measureText(text).width;
  }

  /** Gives what is in the way, or 0 once it is written. */
  write(text, style, x, y, angle = 0) {
    const [context, width] = [this.context, this.width(text, style)];
    const cells = this.cells(x, y, width + 6, style.size + 1, angle);
    const obstacle = cells ? cells.reduce((most, cell) => Math.max(most, this.taken[cell]), 0) : TAKEN.byName;
    if (obstacle) return obstacle;
    cells.forEach((cell) => (this.taken[cell] = TAKEN.byName));
    this.placed.push({ text, x, y, width, height: style.size, angle });
    context.save();
    context.translate(x, y);
    context.rotate(angle);
    Object.assign(context, { strokeStyle: "#ffffffe0", lineWidth: 3.2, fillStyle: style.colour });
    context.strokeText(text, 0, 0);
    context.fillText(text, 0, 0);
    context.restore();
    return 0;
  }

  isNear(text, x, y, pixels) {
    return this.placed.some((other) => other.text === text && Math.hypot(other.x - x, other.y - y) < pixels);
  }

  atPoint(name, style, point, beside) {
    const [x, y] = this.pixel(...point);
    if (!this.cells(x, y, 16, 16)?.every((cell) => !style.sign || this.taken[cell] < TAKEN.byName)) return;
    if (!style.sign && this.isNear(name, x, y, 120)) return;
    if (style.sign) this.sign(style.sign, x, y);
    const text = name.length > 40 ? `${[...name].slice(0, 38).join("")}…` : name;
    const [half, gap] = [this.width(text, style) / 2, beside ?? style.beside];
    const [across, down] = [half + (gap ?? 0) + 8, (gap ?? 4) + 12];
    // A name that lay as near to another mark as to its own would be taken for that one's.
    const away = ([dx, dy], [u, v]) => Math.hypot(Math.max(Math.abs(x + dx - u) - half, 0), Math.max(Math.abs(y + dy - v) - style.size / 2, 0));
    const isPlain = (shift) => !gap || this.marks.every((mark) => Math.hypot(mark[0] - x, mark[1] - y) < 3 || away(shift, mark) > away(shift, [x, y]) + 5);
    const shifts = [...(gap ? [] : [[0, 0]]), [across, 0], [-across, 0], [0, down], [0, -down]].filter(isPlain);
    const isCut = ([dx]) => Math.abs(x + dx - this.size.x / 2) + this.width(text, style) / 2 > this.size.x / (2 + 4 * OVERHANG);
    if (text) shifts.sort((one, other) => isCut(one) - isCut(other)).find(([dx, dy]) => !this.write(text, style, x + dx, y + dy));
  }

  sign(letter, x, y) {
    this.width(letter, { size: 11, weight: 700 });
    Object.assign(this.context, { fillStyle: COLOURS.ink }).fillRect(x - 7, y - 7, 14, 14);
    Object.assign(this.context, { fillStyle: "#ffffff" }).fillText(letter, x, y + 0.5);
    this.reserve(x, y, 14);
  }

  /** Wherever the stroke is straight enough; or beside it, where a route lies on it. */
  alongStroke({ name, line, along }, style, slack = 3.5) {
    const length = along.at(-1) * this.scale;
    if (length < 4 * name.length) return;
    const width = this.width(name, style);
    const count = Math.ceil(Math.max(length - width, 0) / 45);
    for (let step = 0; step < count; step++) {
      // From the middle outwards.
      const start = ((length - width) * (Math.floor(count / 2) + Math.ceil(step / 2) * (step % 2 ? -1 : 1) + 0.5)) / count;
      const near = Math.max(along.findIndex((distance) => distance * this.scale >= start), 1);
      const reach = (along[near] - along[near - 1]) * this.scale + width;
      if (this.pixel(line[2 * near], line[2 * near + 1]).some((value, axis) => value < -reach || value > [this.size.x, this.size.y][axis] + reach)) continue;
      const span = part(line, start / length, (start + width) / length, along);
      const [[x1, y1], [x2, y2]] = [this.pixel(span[0], span[1]), this.pixel(span.at(-2), span.at(-1))];
      const [x, y, chord] = [(x1 + x2) / 2, (y1 + y2) / 2, Math.hypot(x2 - x1, y2 - y1)];
      const strays = (at) => Math.abs((span[at] - span[0]) * (y2 - y1) - (span[at + 1] - span[1]) * (x2 - x1)) * this.scale > slack * chord;
      if (chord < 0.9 * width || span.some((_, at) => at % 2 === 0 && strays(at))) continue;
      if (this.isNear(name, x, y, style.apart)) continue;
      const angle = Math.atan((y2 - y1) / (x2 - x1));
      const beside = (side) => !this.write(name, style, x - side * Math.sin(angle), y + side * Math.cos(angle), angle);
      if (this.write(name, style, x, y, angle) === TAKEN.byRoute) [-16, 16].find(beside);
    }
  }
}

const Labels = L.Layer.extend({
  /** `routes` holds the sets of lines that are drawn over the names. */
  initialize(roads, routes) {
    const points = latLngs(data.marks.points).map(project);
    this.marks = points.map((point, at) => ({ point, name: data.marks.names[at], kind: data.marks.kinds[at] }));
    this.rivers = chained(unpackLines(data.rivers).map(lineOf), data.rivers.names);
    this.lakes = unpackLines(data.lakes).map((ring, at) => ({ ring, name: data.lakes.names[at] })).filter(({ name }) => name);
    Object.assign(this, { roads, routes, sites: [], canvas: el("canvas.fr-labels.leaflet-zoom-hide") });
  },

  onAdd(map) {
    map.getPane("labels").append(this.canvas);
    this.refresh();
  },

  onRemove() {
    this.canvas.remove();
  },

  getEvents() {
    return { moveend: this.refresh, zoom: () => (this.canvas.hidden = true) };
  },

  /** Once, however often it is asked for before the next frame. */
  refresh() {
    cancelAnimationFrame(this.due);
    this.due = requestAnimationFrame(() => this._map && this.draw(this._map));
  },

  draw(map) {
    const margin = map.getSize().multiplyBy(OVERHANG).round();
    const size = map.getSize().add(margin).add(margin);
    if (!size.x || !size.y) return;
    const sheet = new LabelSheet(this.canvas, map.getPixelBounds().min.subtract(margin), size, map.getZoom());
    L.DomUtil.setPosition(this.canvas, map.containerPointToLayerPoint(margin.multiplyBy(-1)));
    for (const control of map.getContainer().querySelectorAll(".leaflet-control")) {
      const [box, origin] = [control, map.getContainer()].map((node) => node.getBoundingClientRect());
      if (box.width) sheet.reserveBox(box.x - origin.x + margin.x + box.width / 2, box.y - origin.y + margin.y + box.height / 2, box.width, box.height);
    }
    Object.values(this.routes).filter(({ lines }) => lines.length <= 100).forEach(({ lines }) => lines.forEach((line) => sheet.reserveLine(line)));
    map.eachLayer((layer) => layer instanceof L.Marker && sheet.reserve(...sheet.pixel(...project([layer.getLatLng().lat, layer.getLatLng().lng])), 22));
    const sites = this.sites.length <= 60 || sheet.zoom >= 14.5 ? this.sites : [];
    sheet.marks = sites.map(({ point }) => sheet.pixel(...point)).filter(([x, y]) => sheet.cells(x, y, 1, 1));
    sheet.marks.forEach(([x, y]) => sheet.reserve(x, y, 12));
    for (const [kind, style] of Object.entries(MARK_STYLES)) {
      const marks = sheet.zoom >= style.zooms[0] && sheet.zoom < style.zooms[1] ? [...sites, ...this.marks] : [];
      marks.filter((mark) => mark.kind === kind).forEach((mark) => sheet.atPoint(mark.name, style, mark.point, mark.beside));
    }
    this.rivers.within(...sheet.box).forEach((at) => sheet.alongStroke(this.rivers.strokes[at], WATER_LABEL, 7));
    this.drawLakes(sheet);
    // A whole city is chained once. Of a province, whose roads keep coming, only what could be named here.
    const isNamed = (road) => sheet.zoom >= STREET_LABELS[this.roads.importance[road]].from;
    if (data.is_partial) this.streets = chained(this.roads.lines, this.roads.names, sheet.zoom < 12 ? [] : this.roads.within(...sheet.box).filter(isNamed));
    this.streets ??= chained(this.roads.lines, this.roads.names);
    const streets = this.streets.within(...sheet.box).map((at) => this.streets.strokes[at]);
    for (const rank of [2, 1, 0].filter((rank) => sheet.zoom >= STREET_LABELS[rank].from)) {
      streets.filter(({ index }) => this.roads.importance[index] === rank).forEach((street) => sheet.alongStroke(street, STREET_LABELS[rank]));
    }
    Object.assign(this.canvas, { hidden: false, placed: sheet.placed });
  },

  drawLakes(sheet) {
    for (const lake of this.lakes) {
      lake.box ??= L.bounds(lake.ring.map(project));
      lake.middle ??= L.PolyUtil.polygonCenter(lake.ring.map((point) => L.latLng(point)), L.CRS.EPSG3857);
      const isNamed = sheet.placed.some(({ text }) => text === lake.name);
      if (!isNamed && Math.min(lake.box.getSize().x, lake.box.getSize().y) * sheet.scale > 45) {
        sheet.atPoint(lake.name, WATER_LABEL, project([lake.middle.lat, lake.middle.lng]));
      }
    }
  },
});
