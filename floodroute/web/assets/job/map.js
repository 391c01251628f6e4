// The map beside the files. It is the desk's own drawing, in a frame, since that has a scope of its own.

import { button, el, fill, t } from "./dom.js";
import { onDrop } from "./dropping.js";
import { ask } from "./server.js";
import { useLabel } from "./words.js";

/** @typedef {import("./work.js").Work} Work */

export class JobMap {
  /** @param {Work} work */
  constructor(work) {
    this.work = work;
    /** @type {string | null} */
    this.key = null;
    /** @type {MapInAFrame | undefined} */
    this.drawn = undefined;
    this.sheet = el("div", { class: "sheet" });
    this.asking = el("div", { class: "asking", role: "status", hidden: true });
    this.node = el("aside", { class: "map" }, this.asking, this.sheet);
    addEventListener("keydown", (event) => event.key === "Escape" && this.stopAsking());
  }

  /** @param {string} key It changes whenever the roads do, and is empty while there is nothing to draw. */
  async show(key) {
    if (!key) {
      this.drawn = undefined;
      fill(this.sheet, el("p", {}, t("Your files are drawn here as they come.")));
    } else if (key !== this.key) {
      this.drawn = await this.framed((await ask("map")).html);
    }
    this.key = key;
    if (!this.drawn) return;
    const drawing = await ask("drawing");
    const labels = Object.fromEntries(drawing.points.map((/** @type {MapPoint} */ point) => [point.option, useLabel(point.option)]));
    this.drawn.show(drawing, labels, (point) => this.move(point));
  }

  /**
   * @param {string} html
   * @returns {Promise<MapInAFrame | undefined>}
   */
  async framed(html) {
    this.stopAsking();
    const frame = el("iframe", { title: t("Map"), srcdoc: html });
    const loaded = new Promise((resolve) => frame.addEventListener("load", resolve));
    fill(this.sheet, frame);
    await loaded;
    const inside = /** @type {Window & {preview?: MapInAFrame}} */ (frame.contentWindow);
    onDrop(inside.document, (files) => this.work.add(files));
    inside.addEventListener("keydown", (event) => event.key === "Escape" && this.stopAsking());
    inside.preview?.loadRoadsBy((view) => ask("roads", { view }));
    return inside.preview;
  }

  /** @param {{lat: number, lon: number} | null} position */
  ring(position) {
    this.drawn?.ring(position);
  }

  /** @param {MapPoint} point */
  move({ file, sheet, row, option }) {
    this.askForAPlace(row, option, (place) => this.work.change({ kind: "place", file, sheet, row, place }));
  }

  /**
   * @param {string} row
   * @param {string} option The input that it is a row of.
   * @param {(place: string) => unknown} put
   */
  askForAPlace(row, option, put) {
    const isOnARoad = option === "close";
    fill(this.asking, el("span", {}, t(isOnARoad ? "Zoom in, and click the road itself: {row}" : "Click the map where this is: {row}", { row })), button(t("Cancel"), () => this.stopAsking()));
    this.asking.hidden = false;
    this.node.scrollIntoView({ block: "nearest" });
    this.drawn?.pick(({ lat, lng }) => {
      this.stopAsking();
      put(`${lat.toFixed(6)},${lng.toFixed(6)}`);
    }, isOnARoad);
  }

  stopAsking() {
    this.asking.hidden = true;
    this.drawn?.pick(null);
  }
}
