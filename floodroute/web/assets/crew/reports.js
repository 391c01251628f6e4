// The buttons by which a crew reports on a stop, on the road, and on its vehicle.

import { button, el, t } from "./dom.js";
import { answer, ask, askForThePart, askWhere, depthChoices } from "./questions.js";

/** @typedef {(about: Omit<Tap, "id" | "at">, label: string, stopName?: string) => void} Report */

/**
 * @param {FormerStop} about
 * @param {Report} report
 * @param {typeof button} make Makes each button that needs no further question.
 */
export function stopButtons({ tour, seen, stop }, report, make = button) {
  const tap = (/** @type {string} */ kind, /** @type {string} */ label, /** @type {number[]} */ amounts = []) =>
    report({ kind, tour, seen, stop: stop.index, amounts }, `${label}: ${stop.name}`, stop.name);
  const refusal = stop.picks_up ? t("Nobody taken") : t("Refused");
  const refuse = () => {
    const follows = stop.picks_up ? t("Nobody was there, or they would not come. The desk decides what follows.") : t("They took nothing and nobody. All stays on board.");
    ask(stop.name, el("p", {}, follows), [answer(refusal, "danger wide", () => tap("refused", refusal))]);
  };
  const hasAmounts = stop.lines.length > 0 && stop.lines.every(({ amount }) => amount !== null);
  const part = button(t("Part"), "", () => askForThePart(stop, (amounts) => tap("part", t("Part"), amounts)));
  const refused = button(refusal, "", refuse);
  part.disabled = !hasAmounts;
  refused.disabled = !stop.can_be_refused;
  return {
    arrived: make(t("Arrived"), "", () => tap("arrived", t("Arrived"))),
    done: make(t("Done"), "main", () => tap("done", t("Done"))),
    part,
    refused,
  };
}

/**
 * @param {() => Parameters<typeof askWhere>[1]} around
 * @param {Report} report
 */
export function roadButtons(around, report) {
  /**
   * @param {string} kind
   * @param {string} label
   * @param {object} [more]
   * @returns {(place: [number, number] | undefined) => void}
   */
  const at = (kind, label, more) => (place) => report({ kind, place, ...more }, label);
  const closed = () =>
    askWhere(t("Road closed"), around(), [
      { label: t("Road closed"), kind: "danger", act: at("closure", t("Road closed")) },
      { label: t("No, it is passable"), kind: "", act: at("passable", t("Seen passable")) },
    ]);
  const water = () => {
    const choices = depthChoices().map(([label, depth]) => ({ label, kind: "depth", act: at("depth", label, { depth_m: depth }) }));
    askWhere(t("Water this deep"), around(), choices);
  };
  const brokenDown = () => {
    const yes = { label: t("Yes, we cannot go on"), kind: "danger wide", act: at("broken_down", t("Broken down")) };
    askWhere(t("Broken down"), around(), [yes], false);
  };
  return [button(t("Road closed"), "road", closed), button(t("Water this deep"), "road", water), button(t("Broken down"), "road", brokenDown)];
}
