// The roads' geometry. A line is a flat array of x and y in Web Mercator, with the world as the unit square.

const project = ([lat, lon]) => [lon / 360 + 0.5, 0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI)];
const unproject = (x, y) => [(Math.atan(Math.sinh(Math.PI * (1 - 2 * y))) * 180) / Math.PI, x * 360 - 180];
const lineOf = (points) => Float64Array.from(points.flatMap(project));
const pointsOf = (line) => Array.from({ length: line.length / 2 }, (_, at) => unproject(line[2 * at], line[2 * at + 1]));
const pixelsAt = (zoom) => 256 * 2 ** zoom;

/** The length up to each point of a line. */
function distances(line) {
  const along = new Float64Array(line.length / 2);
  for (let at = 1; at < along.length; at++) {
    along[at] = along[at - 1] + Math.hypot(line[2 * at] - line[2 * at - 2], line[2 * at + 1] - line[2 * at - 1]);
  }
  return along;
}

/** The part of a line between two fractions of its length, which may run backwards. */
function part(line, from, to, along = distances(line)) {
  const [low, high] = [Math.min(from, to) * along.at(-1), Math.max(from, to) * along.at(-1)];
  const between = (at, distance) => {
    const share = (distance - along[at - 1]) / (along[at] - along[at - 1] || 1);
    return [0, 1].map((axis) => line[2 * at - 2 + axis] * (1 - share) + line[2 * at + axis] * share);
  };
  let at = 1;
  while (at < along.length - 1 && along[at] < low) at++;
  const points = [between(at, low)];
  for (; at < along.length - 1 && along[at] < high; at++) points.push([line[2 * at], line[2 * at + 1]]);
  points.push(between(at, high));
  return (from > to ? points.reverse() : points).flat();
}

/** The nearest point on a line, if it is within reach: its distance, its segment's end, and its share of that segment. */
function closest(line, x, y, reach) {
  let found = null;
  for (let at = 2; at < line.length; at += 2) {
    const [east, south, dx, dy] = [x - line[at - 2], y - line[at - 1], line[at] - line[at - 2], line[at + 1] - line[at - 1]];
    const share = Math.min(Math.max((east * dx + south * dy) / (dx * dx + dy * dy || 1), 0), 1);
    const distance = Math.sqrt((east - share * dx) ** 2 + (south - share * dy) ** 2);
    if (distance <= reach && (dx || dy)) [reach, found] = [distance, { distance, end: at / 2, share }];
  }
  return found;
}

/** Many lines, which can be asked for by a box. Each has its index in `lines`, which may have gaps. */
class LineSet {
  constructor(lines = []) {
    Object.assign(this, { lines: [], indices: [], boxes: [] });
    lines.forEach((line, index) => this.set(index, line));
  }

  set(index, line) {
    const box = [Infinity, Infinity, Infinity, Infinity]; // least x, least y, and the negated greatest of each
    for (let at = 0; at < line.length; at++) {
      box[at % 2] = Math.min(box[at % 2], line[at]);
      box[2 + (at % 2)] = Math.min(box[2 + (at % 2)], -line[at]);
    }
    this.lines[index] = line;
    this.indices.push(index);
    this.boxes.push(...box);
  }

  within(left, top, right, bottom) {
    const [boxes, found] = [this.boxes, []];
    for (let at = 0; at < boxes.length; at += 4) {
      if (boxes[at] <= right && boxes[at + 1] <= bottom && -boxes[at + 2] >= left && -boxes[at + 3] >= top) found.push(this.indices[at / 4]);
    }
    return found;
  }

  /** As `closest`, with the `index` of the nearest line. */
  nearest(x, y, reach) {
    let found = null;
    for (const index of this.within(x - reach, y - reach, x + reach, y + reach)) {
      const hit = closest(this.lines[index], x, y, found?.distance ?? reach);
      if (hit) found = { ...hit, index };
    }
    return found;
  }
}

/** By their numbers in the network, of which a province's map has only some. */
class Roads extends LineSet {
  constructor(packed) {
    super();
    Object.assign(this, { names: [], importance: [] });
    const sizes = this.add(packed).map((road) => this.lines[road]).map((line) => Math.hypot(line[0] - line.at(-2), line[1] - line.at(-1)));
    this.typicalSize = Float64Array.from(sizes).sort()[sizes.length >> 1];
  }

  /** Gives those that are new. */
  add(packed) {
    const [lines, name, importance] = [unpackLines(packed), unpack(packed.name), unpack(packed.importance)];
    return unpackIndices(packed.ids).filter((road, at) => {
      if (this.lines[road]) return false;
      this.set(road, lineOf(lines[at]));
      [this.names[road], this.importance[road]] = [packed.names[name[at]], importance[at]];
      return true;
    });
  }

  nameOf(road) {
    return this.names[road] || t("unnamed road");
  }

  /** The nearest road, the fraction along it, and a position on it that is clear of its junctions. */
  hit(x, y, reach) {
    const found = this.nearest(x, y, reach);
    if (!found) return null;
    const line = this.lines[found.index];
    const along = distances(line);
    const fraction = (along[found.end - 1] * (1 - found.share) + along[found.end] * found.share) / along.at(-1);
    const metres = along.at(-1) * 40075000 * Math.cos((unproject(x, y)[0] * Math.PI) / 180);
    const margin = Math.min(3 / metres, 0.5);
    const clear = Math.min(Math.max(fraction, margin), 1 - margin);
    return { road: found.index, fraction, position: pointsOf(part(line, clear, clear, along))[0] };
  }

  /** The roads of a route's `path` from records.py, and the part of each that is driven. */
  legsOf(path) {
    return this.spansOf(path).map(({ road, from, to }) => ({ road, from, to, line: part(this.lines[road], from, to) }));
  }

  spansOf({ roads, ends }) {
    return unpackIndices(roads).map((code, at, all) => {
      const [road, isBackward] = [code >> 1, code & 1];
      const [from, to] = [at ? isBackward : ends[0], at < all.length - 1 ? 1 - isBackward : ends[1]];
      return { road, from, to };
    });
  }
}
