// A small map of one leg with its water. It needs no tiles, and its units are metres east and south.

import { button, el, fill, shape, t } from "./dom.js";

const UNITS_A_DEGREE = 1e5;
const METRES_A_DEGREE = 111320;
const LEAST_SPAN_M = 300;
const IDLE_SPAN_M = 1200; // around a vehicle that has no route
const SCALES = { least: 0.5, most: 250, close: 2 }; // in metres a pixel
const MARGIN_PIXELS = 24;
const BUTTONS_PIXELS = 54; // at the right edge
const LETTER_PIXELS = 3.8; // half of one
const TAP_PIXELS = 8;
const THUMB_PIXELS = 28;
const ROAD_KINDS = /** @type {const} */ (["minor", "major", "unknown", "wet", "closed"]);

/** @typedef {[number, number]} Point */

export class RouteMap {
  /**
   * @param {CrewView} view
   * @param {CrewStop | undefined} stop
   * @param {(() => void) | null} onpick Given this, a tap marks a place.
   */
  constructor(view, stop, onpick) {
    this.origin = view.here;
    this.onpick = onpick;
    this.route = this.lines(stop?.way?.line ?? []).flat();
    /** @type {LonLat | null} */
    this.picked = null;
    /** @type {LonLat | null} */
    this.phone = null;
    this.centre = [0, 0];
    this.metresAPixel = SCALES.close;
    this.isMoved = false;
    this.roads = [view.map.minor, view.map.major];
    /** @type {{at: Point, text: string, kind: string}[]} */
    this.labels = (stop?.way?.steps ?? []).filter(({ street }) => street).map(({ at, street }) => ({ at: this.flat(at), text: street, kind: "street" }));
    this.end = this.flat(stop ? [stop.lon, stop.lat] : view.here);
    this.endText = stop ? String(stop.index + 1) : "";
    const path = (/** @type {string} */ kind, /** @type {Steps | undefined} */ steps) => shape("path", { class: kind, d: this.lines(steps ?? []).map((line) => `M${line.map(([x, y]) => `${x.toFixed(0)} ${y.toFixed(0)}`).join(" ")}h0`).join("") });
    const way = stop?.way;
    const own = [path("casing", way?.line), path("pool", way?.wet), path("route", way?.line), path("unseen", way?.unknown)];
    if (stop?.trouble) own.push(path("closed blocking", view.map.closed)); // or the route would hide what closes it
    this.marks = shape("g", {});
    this.svg = shape("svg", { role: "img", "aria-label": t("Map"), class: onpick ? "free" : "" }, ROAD_KINDS.map((kind) => path(kind, view.map[kind])), own, this.marks);
    const zoom = [button("+", "", () => this.zoom(0.5)), button("−", "", () => this.zoom(2)), button("⤢", "", () => this.fit())];
    const keys = [["route", t("Route")], ["wet", t("Wet")], ["closed", t("Closed")], ["unknown", t("water unknown")]];
    const key = keys.map(([kind, label]) => el("span", {}, shape("svg", { viewBox: "0 0 24 8" }, shape("path", { class: kind, d: "M3 4h18" })), label));
    this.node = el("figure", { class: "map" }, this.svg, el("div", { class: "zoom" }, zoom), el("figcaption", {}, key));
    this.listen();
    this.fit();
  }

  /**
   * @param {LonLat} position
   * @returns {Point}
   */
  flat([lon, lat]) {
    const [west, north] = this.origin;
    return [(lon - west) * METRES_A_DEGREE * Math.cos((north * Math.PI) / 180), (north - lat) * METRES_A_DEGREE];
  }

  /**
   * @param {number[]} point
   * @returns {LonLat}
   */
  onEarth([x, y]) {
    const [west, north] = this.origin;
    return [west + x / METRES_A_DEGREE / Math.cos((north * Math.PI) / 180), north - y / METRES_A_DEGREE];
  }

  /** @param {Steps} lines */
  lines(lines) {
    let lon = 0;
    let lat = 0;
    return lines.map((steps) => {
      const points = [];
      for (let at = 0; at < steps.length; at += 2) {
        lon += steps[at];
        lat += steps[at + 1];
        points.push(this.flat([lon / UNITS_A_DEGREE, lat / UNITS_A_DEGREE]));
      }
      return points;
    });
  }

  fit() {
    this.isMoved = false;
    this.draw();
  }

  /**
   * Frames the whole leg, clear of the buttons.
   * @param {number} width
   * @param {number} height
   */
  frame(width, height) {
    const points = [...this.route, this.end];
    const bounds = [0, 1].map((axis) => points.map((point) => point[axis])).map((own) => [Math.min(...own), Math.max(...own)]);
    const [across, down] = bounds.map(([least, most]) => Math.max(most - least, this.route.length ? LEAST_SPAN_M : IDLE_SPAN_M));
    const [x, y] = bounds.map(([least, most]) => (least + most) / 2);
    this.metresAPixel = Math.max(across / (width - BUTTONS_PIXELS - 2 * MARGIN_PIXELS), down / (height - 2 * MARGIN_PIXELS));
    this.centre = [x + (BUTTONS_PIXELS / 2) * this.metresAPixel, y];
  }

  /** @param {number} times */
  zoom(times) {
    this.metresAPixel = Math.min(Math.max(this.metresAPixel * times, SCALES.least), SCALES.most);
    const focus = this.picked ?? this.phone;
    if (focus && !this.isMoved) this.centre = this.flat(focus);
    this.isMoved = true;
    this.draw();
  }

  /**
   * @param {LonLat} position
   * @param {number} metresAPixel
   */
  show(position, metresAPixel = SCALES.close) {
    this.centre = this.flat(position);
    this.metresAPixel = metresAPixel;
    this.isMoved = true;
    this.draw();
  }

  /** @param {LonLat | null} position */
  locate(position) {
    this.phone = position;
    this.draw();
  }

  /** @param {LonLat} position */
  pick(position) {
    this.picked = position;
    this.draw();
    this.onpick?.();
  }

  /** Until it is zoomed, a finger on the map scrolls the page. */
  draw() {
    const box = this.svg.getBoundingClientRect();
    const width = Math.max(box.width, 150); // it has no size until it is on the page
    const height = Math.max(box.height, 100);
    if (!this.isMoved) this.frame(width, height);
    const [x, y] = this.centre;
    const scale = this.metresAPixel;
    this.svg.setAttribute("viewBox", [x - (width * scale) / 2, y - (height * scale) / 2, width * scale, height * scale].join(" "));
    this.svg.classList.toggle("free", Boolean(this.isMoved || this.onpick));
    // A street's name is moved inwards where the edge or the buttons would cut it.
    const inwards = (/** @type {Point} */ [east, south], /** @type {string} */ text) => {
      const reach = Math.max(width / 2 - text.length * LETTER_PIXELS, 0) * scale;
      const isInSight = Math.abs(east - x) < (width / 2) * scale;
      return /** @type {Point} */ ([isInSight ? Math.max(Math.min(east, x + reach - BUTTONS_PIXELS * scale), x - reach) : east, south]);
    };
    const mark = (/** @type {Point} */ at, /** @type {string} */ kind, text = "") =>
      shape("g", { class: kind, transform: `translate(${at[0]} ${at[1]}) scale(${scale})` }, kind !== "street" && shape("circle", { r: text ? 13 : 7 }), shape("text", {}, text));
    /** @type {typeof this.labels} */
    const shown = [];
    for (const label of this.labels.map((each) => ({ ...each, at: inwards(each.at, each.text) }))) {
      const isClear = (/** @type {Point} */ at) => Math.abs(at[0] - label.at[0]) > 110 * scale || Math.abs(at[1] - label.at[1]) > 26 * scale;
      if (isClear(this.end) && shown.every((other) => other.text !== label.text && isClear(other.at))) shown.push(label);
    }
    const own = [this.route.length > 0 && mark(this.route[0], "start"), mark(this.end, "end", this.endText), this.phone && mark(this.flat(this.phone), "phone")];
    fill(this.marks, shown.map(({ at, text }) => mark(at, "street", text)), own, this.picked && mark(this.flat(this.picked), "picked", "!"));
  }

  listen() {
    /** @type {{x: number, y: number, centre: number[], hasMoved: boolean} | null} */
    let press = null;
    this.svg.addEventListener("pointerdown", ({ clientX, clientY }) => (press = { x: clientX, y: clientY, centre: this.centre, hasMoved: false }));
    this.svg.addEventListener("pointercancel", () => (press = null));
    this.svg.addEventListener("pointerleave", () => (press = null));
    this.svg.addEventListener("pointermove", ({ clientX, clientY }) => {
      if (!press || !this.svg.classList.contains("free")) return;
      press.hasMoved = press.hasMoved || Math.hypot(clientX - press.x, clientY - press.y) > TAP_PIXELS;
      if (!press.hasMoved) return;
      this.centre = [press.centre[0] - (clientX - press.x) * this.metresAPixel, press.centre[1] - (clientY - press.y) * this.metresAPixel];
      this.isMoved = true;
      this.draw();
    });
    this.svg.addEventListener("pointerup", ({ clientX, clientY }) => {
      if (press && !press.hasMoved && this.onpick) this.pickAt(clientX, clientY);
      press = null;
    });
  }

  /**
   * A thumb near the route means the route, and near another road that road: beside it, a report would close nothing.
   * @param {number} clientX
   * @param {number} clientY
   */
  pickAt(clientX, clientY) {
    const box = this.svg.getBoundingClientRect();
    const scale = this.metresAPixel;
    const x = this.centre[0] + (clientX - box.left - box.width / 2) * scale;
    const y = this.centre[1] + (clientY - box.top - box.height / 2) * scale;
    const reach = THUMB_PIXELS * scale;
    const roads = this.roads.flatMap((each) => this.lines(each));
    const position = this.onEarth(nearestOn([this.route], [x, y], reach) ?? nearestOn(roads, [x, y], reach) ?? [x, y]);
    this.pick(position);
    // From afar a thumb covers several streets, so the crew gets a closer look at what it has marked.
    if (scale > 2 * SCALES.close) this.show(position, Math.max(scale / 4, SCALES.close));
  }
}

/**
 * Finds the point of some lines that is nearest to another, if it is within reach.
 * @param {Point[][]} lines
 * @param {Point} point
 * @param {number} reach In metres.
 */
function nearestOn(lines, [x, y], reach) {
  let nearest = null;
  let least = reach;
  for (const line of lines) {
    for (let at = 1; at < line.length; at += 1) {
      const [startX, startY] = line[at - 1];
      const [endX, endY] = line[at];
      const share = ((x - startX) * (endX - startX) + (y - startY) * (endY - startY)) / (Math.hypot(endX - startX, endY - startY) ** 2 || 1);
      const within = Math.min(Math.max(share, 0.05), 0.95); // on a junction it would not be clear which road is meant
      const point = [startX + within * (endX - startX), startY + within * (endY - startY)];
      const metres = Math.hypot(point[0] - x, point[1] - y);
      if (metres >= least) continue;
      nearest = point;
      least = metres;
    }
  }
  return nearest;
}
