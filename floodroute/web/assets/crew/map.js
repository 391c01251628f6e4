// A small map of one leg with its water. It needs no tiles, and its units are metres east and south.

import { button, el, fill, shape, t } from "./dom.js";

const UNITS_A_DEGREE = 1e5;
const METRES_A_DEGREE = 111320;
const LEAST_SPAN_M = 300;
const MOST_SPAN_M = 60000;
const TAP_PIXELS = 8;
const ONTO_THE_ROUTE_PIXELS = 28;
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
    this.span = LEAST_SPAN_M;
    /** @type {{at: Point, text: string, kind: string}[]} */
    this.labels = (stop?.way?.steps ?? []).filter(({ street }) => street).map(({ at, street }) => ({ at: this.flat(at), text: street, kind: "street" }));
    this.end = this.flat(stop ? [stop.lon, stop.lat] : view.here);
    this.endText = stop ? String(stop.index + 1) : "";
    const path = (/** @type {string} */ kind, /** @type {Steps | undefined} */ steps) => shape("path", { class: kind, d: this.lines(steps ?? []).map((line) => `M${line.map(([x, y]) => `${x.toFixed(0)} ${y.toFixed(0)}`).join(" ")}h0`).join("") });
    const own = [path("casing", stop?.way?.line), path("route", stop?.way?.line), path("unseen", stop?.way?.unknown), path("pool", stop?.way?.wet)];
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
    const points = [...this.route, this.end];
    const bounds = [0, 1].map((axis) => points.map((point) => point[axis])).map((own) => [Math.min(...own), Math.max(...own)]);
    this.centre = bounds.map(([least, most]) => (least + most) / 2);
    this.span = Math.max(...bounds.map(([least, most]) => 1.25 * (most - least)), this.route.length ? LEAST_SPAN_M : 4 * LEAST_SPAN_M);
    this.isMoved = false;
    this.draw();
  }

  /** @param {number} times */
  zoom(times) {
    this.span = Math.min(Math.max(this.span * times, LEAST_SPAN_M / 2), MOST_SPAN_M);
    const focus = this.picked ?? this.phone;
    if (focus && !this.isMoved) this.centre = this.flat(focus);
    this.isMoved = true;
    this.draw();
  }

  /** @param {LonLat} position */
  show(position) {
    this.centre = this.flat(position);
    this.span = 2 * LEAST_SPAN_M;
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

  get metresAPixel() {
    const { width, height } = this.svg.getBoundingClientRect();
    return this.span / (Math.min(width, height) || 260);
  }

  /** Until it is zoomed, a finger on the map scrolls the page. */
  draw() {
    const [x, y] = this.centre;
    const scale = this.metresAPixel;
    this.svg.setAttribute("viewBox", `${x - this.span / 2} ${y - this.span / 2} ${this.span} ${this.span}`);
    this.svg.classList.toggle("free", Boolean(this.isMoved || this.onpick));
    const mark = (/** @type {Point} */ at, /** @type {string} */ kind, text = "") =>
      shape("g", { class: kind, transform: `translate(${at[0]} ${at[1]}) scale(${scale})` }, kind !== "street" && shape("circle", { r: text ? 13 : 7 }), shape("text", {}, text));
    /** @type {typeof this.labels} */
    const shown = [];
    for (const label of this.labels) {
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
   * A thumb near the route means the route.
   * @param {number} clientX
   * @param {number} clientY
   */
  pickAt(clientX, clientY) {
    const box = this.svg.getBoundingClientRect();
    const scale = this.metresAPixel;
    const x = this.centre[0] + (clientX - box.left - box.width / 2) * scale;
    const y = this.centre[1] + (clientY - box.top - box.height / 2) * scale;
    let best = { point: [x, y], metres: ONTO_THE_ROUTE_PIXELS * scale };
    this.route.slice(1).forEach(([endX, endY], at) => {
      const [startX, startY] = this.route[at];
      const share = ((x - startX) * (endX - startX) + (y - startY) * (endY - startY)) / (Math.hypot(endX - startX, endY - startY) ** 2 || 1);
      const within = Math.min(Math.max(share, 0.05), 0.95); // on a junction it would not be clear which road is meant
      const point = [startX + within * (endX - startX), startY + within * (endY - startY)];
      const metres = Math.hypot(point[0] - x, point[1] - y);
      if (metres < best.metres) best = { point, metres };
    });
    this.pick(this.onEarth(best.point));
  }
}
