// The taps that the server has not confirmed. Each has a key of its own, so that two tabs lose none of each other's.

import { forget, keep, keysFrom, read } from "./storage.js";

export const UNDO_MS = 4000;

export class Outbox {
  /** @param {string} crew */
  constructor(crew) {
    this.prefix = `floodroute tap ${crew} `;
    this.clockKey = `floodroute clock ${crew}`;
  }

  /**
   * Lists them in the order in which they were made.
   * @returns {Waiting[]}
   */
  get all() {
    const waiting = keysFrom(this.prefix).map(read).filter(Boolean);
    return waiting.sort((one, other) => one.tap.at - other.tap.at);
  }

  /** Lists those that can no longer be taken back, up to the first that can. */
  get due() {
    const { all } = this;
    const held = all.findIndex((each) => this.isHeld(each));
    return held < 0 ? all : all.slice(0, held);
  }

  /** @param {Waiting} waiting */
  isHeld({ heldUntil }) {
    const leftMs = heldUntil - Date.now();
    return leftMs > 0 && leftMs <= UNDO_MS;
  }

  /**
   * Notes the server's clock, by which taps are timed: the phone's own may be wrong.
   * @param {number} now A timestamp.
   */
  setClock(now) {
    keep(this.clockKey, { aheadS: now - Date.now() / 1000, last: now });
  }

  /**
   * @param {Omit<Tap, "id" | "at">} about
   * @param {string} label What it says to the crew.
   * @param {string} [stopName]
   */
  add(about, label, stopName) {
    const { aheadS = 0, last = 0 } = read(this.clockKey) ?? {};
    const latest = Math.max(last, ...this.all.map(({ tap }) => tap.at));
    const at = Math.max(Date.now() / 1000 + aheadS, latest + 0.001);
    const id = [...crypto.getRandomValues(new Uint8Array(12))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
    const heldUntil = about.kind === "acknowledged" ? 0 : Date.now() + UNDO_MS;
    keep(this.prefix + id, { tap: { ...about, id, at }, label, stopName, heldUntil });
  }

  /** Ends the time in which taps can be taken back. */
  release() {
    for (const waiting of this.all.filter((each) => this.isHeld(each))) {
      keep(this.prefix + waiting.tap.id, { ...waiting, heldUntil: 0 });
    }
  }

  /** @param {string} id */
  remove(id) {
    forget(this.prefix + id);
  }
}
