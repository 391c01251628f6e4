// Water that comes as a grid of cells. Each pixel shows the deepest cell that it touches, so that from near by the
// cells have their true edges, and from afar no narrow water vanishes.

/** @typedef {{runs: string, shape: [number, number], knots: string, bounds: [LatLon, LatLon], square_m: number | null, estimated?: boolean}} PackedPicture */
/** @typedef {{bands: Uint8Array, rows: number, columns: number}} BandGrid */

// As in picture.py.
const PICTURE = { slack: 0.02, stepsACell: 256, cellsAPixel: 3, bands: 8 };

/**
 * @param {PackedPicture} picture
 * @returns {BandGrid}
 */
function unpackGrid({ runs, shape: [rows, columns] }) {
  const bands = new Uint8Array(rows * columns);
  let at = 0;
  for (const run of unpack(runs)) {
    const length = Math.floor(run / PICTURE.bands);
    bands.fill(run % PICTURE.bands, at, at + length);
    at += length;
  }
  return { bands, rows, columns };
}

/**
 * Merges each four cells into one, with their deepest band.
 * @param {BandGrid} grid
 * @returns {BandGrid}
 */
function halvedGrid({ bands, rows, columns }) {
  const half = { rows: Math.ceil(rows / 2), columns: Math.ceil(columns / 2) };
  const deepest = new Uint8Array(half.rows * half.columns);
  for (let row = 0; row < rows; row++) {
    const from = row * columns;
    const to = (row >> 1) * half.columns;
    for (let column = 0; column < columns; column++) {
      const band = bands[from + column];
      if (band > deepest[to + (column >> 1)]) deepest[to + (column >> 1)] = band;
    }
  }
  return { bands: deepest, ...half };
}

/**
 * Gives the deepest band of the cells that a box touches.
 * @param {BandGrid} grid
 * @param {number} left @param {number} top @param {number} right @param {number} bottom
 */
function deepestBand({ bands, rows, columns }, left, top, right, bottom) {
  const firstColumn = Math.max(Math.floor(left), 0);
  const lastColumn = Math.min(Math.floor(right), columns - 1);
  const lastRow = Math.min(Math.floor(bottom), rows - 1);
  let deepest = 0;
  for (let row = Math.max(Math.floor(top), 0); row <= lastRow; row++) {
    for (let column = firstColumn; column <= lastColumn; column++) deepest = Math.max(deepest, bands[row * columns + column]);
  }
  return deepest;
}

class WaterPicture extends L.GridLayer {
  /** @param {PackedPicture} picture */
  constructor(picture) {
    super({ pane: "water", className: picture.estimated ? "fr-picture fr-estimated" : "fr-picture", bounds: picture.bounds, maxZoom: 22, updateWhenZooming: false, noWrap: true });
    this.picture = picture;
    /** The column and the row at evenly spaced points of the bounds, row by row. */
    this.knots = Float64Array.from(unpack(picture.knots), (steps) => steps / PICTURE.stepsACell);
    this.knotsASide = Math.sqrt(this.knots.length / 2);
    /** The grid, and then each halving of it. They are dropped with the layer, as a series has dozens. @type {BandGrid[]} */
    this.grids = [];
    this.on("remove", () => (this.grids = []));
  }

  /** @param {number} halvings */
  grid(halvings) {
    if (!this.grids.length) this.grids.push(unpackGrid(this.picture));
    while (this.grids.length <= halvings) this.grids.push(halvedGrid(this.grids[this.grids.length - 1]));
    return this.grids[halvings];
  }

  /** @param {L.Coords} coords */
  createTile({ x, y, z }) {
    const size = this.getTileSize().x;
    const [west, south] = project(this.picture.bounds[0]);
    const [east, north] = project(this.picture.bounds[1]);
    /** Gives how far through the bounds each border of a pixel lies. @type {(tile: number, from: number, to: number) => Float64Array} */
    const borders = (tile, from, to) => Float64Array.from({ length: size + 1 }, (_, at) => Math.min(Math.max(((tile * size + at) / pixelsAt(z) - from) / (to - from), 0), 1));
    const canvas = el("canvas", { width: size, height: size });
    canvas.getContext("2d")?.putImageData(this.paint(borders(x, west, east), borders(y, north, south)), 0, 0);
    return canvas;
  }

  /**
   * Gives the columns and rows of points on one line across the bounds.
   * @param {Float64Array} across
   * @param {number} down
   */
  cellsAlong(across, down) {
    const { knots, knotsASide } = this;
    const last = knotsASide - 1;
    const row = Math.min(Math.floor(down * last), last - 1);
    const below = down * last - row;
    const cells = new Float64Array(2 * across.length);
    for (let at = 0; at < across.length; at++) {
      const column = Math.min(Math.floor(across[at] * last), last - 1);
      const beside = across[at] * last - column;
      for (let axis = 0; axis < 2; axis++) {
        const upper = 2 * (row * knotsASide + column) + axis;
        const lower = upper + 2 * knotsASide;
        cells[2 * at + axis] = (1 - below) * ((1 - beside) * knots[upper] + beside * knots[upper + 2]) + below * ((1 - beside) * knots[lower] + beside * knots[lower + 2]);
      }
    }
    return cells;
  }

  /**
   * @param {Float64Array} across
   * @param {Float64Array} down
   */
  paint(across, down) {
    const size = across.length - 1;
    const image = new ImageData(size, size);
    const pixels = new Uint32Array(image.data.buffer);
    const rgba = data.bands.colours.flatMap((colour) => [...[1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16)), 255]);
    const colours = new Uint32Array(Uint8Array.from([0, 0, 0, 0, ...rgba]).buffer);
    let lower = this.cellsAlong(across, down[0]);
    for (let row = 0; row < size; row++) {
      if (down[row] === down[row + 1]) continue;
      const upper = lower;
      lower = this.cellsAlong(across, down[row + 1]);
      for (let column = 0, at = 0; column < size; column++, at += 2) {
        if (across[column] === across[column + 1]) continue;
        const left = Math.min(upper[at], upper[at + 2], lower[at], lower[at + 2]) - PICTURE.slack;
        const right = Math.max(upper[at], upper[at + 2], lower[at], lower[at + 2]) + PICTURE.slack;
        const top = Math.min(upper[at + 1], upper[at + 3], lower[at + 1], lower[at + 3]) - PICTURE.slack;
        const bottom = Math.max(upper[at + 1], upper[at + 3], lower[at + 1], lower[at + 3]) + PICTURE.slack;
        const halvings = 32 - Math.clz32(Math.max(right - left, bottom - top) / PICTURE.cellsAPixel);
        const side = 1 << halvings;
        pixels[row * size + column] = colours[deepestBand(this.grids[halvings] ?? this.grid(halvings), left / side, top / side, right / side, bottom / side)];
      }
    }
    return image;
  }
}

/**
 * Says in the legend if some water is drawn coarser than it is known, and so wider than it is.
 * @param {Partial<PackedPicture>[]} layers
 */
function coarsenessKey(layers) {
  const metres = Math.max(0, ...layers.map((layer) => layer.square_m ?? 0));
  return metres >= 2 && el("div.fr-key", null, t("Drawn in squares of {length}, each at its deepest", { length: distanceText(metres) }));
}
