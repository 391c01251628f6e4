// Asks what the goods weigh, where the vehicles' payloads are weights and the lists do not say.

import { el, t } from "./dom.js";

/** @typedef {import("./work.js").Work} Work */

/**
 * @param {Job["weights"]} weights
 * @param {Work} work
 */
export function weightsCard(weights, work) {
  if (!weights.length) return null;
  const boxes = weights.map(({ item, kg }) => el("input", { type: "text", inputmode: "decimal", value: kg, required: true, maxlength: 20, "data-key": `weight ${item}` }));
  const lines = weights.map(({ item, unit }, at) => el("label", { class: "setting" }, t("{item}: kg for each {unit}", { item: item || t("The goods"), unit: unit || t("piece") }), boxes[at]));
  const form = el(
    "form",
    { class: weights.some(({ kg }) => !kg) ? "card has-problems" : "card" },
    el("h2", {}, t("What do the goods weigh?")),
    el("p", {}, t("The vehicles' payloads are weights, so each load must be weighed. A litre of water is 1 kg.")),
    el("div", { class: "settings" }, lines),
    el("div", {}, el("button", { type: "submit" }, t("Set"))),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    work.change({ kind: "weights", kg: weights.map(({ item }, at) => [item, boxes[at].value]) });
  });
  return form;
}
