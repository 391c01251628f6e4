// How the tour stands once the taps in the outbox are counted, and whether the crew has seen its plan.

import { forget, keep, read } from "./storage.js";

const ENDS_A_STOP = ["done", "part", "refused"];

export class Progress {
  /**
   * @param {string} crew
   * @param {import("./outbox.js").Outbox} outbox
   */
  constructor(crew, outbox) {
    this.outbox = outbox;
    this.planKey = `floodroute plan ${crew}`;
    this.formerKey = `floodroute former ${crew}`;
  }

  /**
   * @param {CrewView} view
   * @param {CrewStop} stop
   * @param {string[]} kinds
   */
  isTapped(view, stop, kinds) {
    return this.outbox.all.some(({ tap, stopName }) => tap.tour === view.tour && tap.stop === stop.index && stopName === stop.name && kinds.includes(tap.kind));
  }

  /** @param {CrewView} view */
  stopsLeft(view) {
    return this.isStopped(view) ? [] : view.stops.filter((stop) => !this.isTapped(view, stop, ENDS_A_STOP));
  }

  /** @param {CrewView} view */
  isStopped(view) {
    return !view.in_service || this.outbox.all.some(({ tap }) => tap.kind === "broken_down");
  }

  /** @param {CrewView} view */
  isNews(view) {
    const hasOrders = view.stops.length > 0 || view.is_cancelled;
    return hasOrders && !this.isStopped(view) && read(this.planKey) !== view.plan;
  }

  /** @param {CrewView} view */
  acknowledge(view) {
    keep(this.planKey, view.plan);
  }

  /**
   * Gives the stop that the crew was going to when a new plan took it away. They may have made it already.
   * @returns {FormerStop | null}
   */
  get former() {
    return read(this.formerKey);
  }

  forgetTheFormer() {
    forget(this.formerKey);
  }

  /**
   * @param {CrewView} before
   * @param {CrewStop | undefined} next The stop that was on the screen.
   * @param {CrewView} view
   */
  follow(before, next, view) {
    const isStillNext = view.stops[0]?.name === next?.name;
    const wasMade = next && view.tour === before.tour && view.made.includes(next.index);
    if (this.former?.stop.name === view.stops[0]?.name) this.forgetTheFormer();
    if (!next || isStillNext || wasMade || before.plan === view.plan || read(this.planKey) !== before.plan) return;
    keep(this.formerKey, { tour: before.tour, seen: before.seen, stop: { ...next, contacts: [], notes: [], way: null } });
  }
}
