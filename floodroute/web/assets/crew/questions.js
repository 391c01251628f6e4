// What the page asks before a tap: how many, where, or how deep. The phone's Back closes a question.

import { button, el, fill, t, unbroken } from "./dom.js";
import { RouteMap } from "./map.js";

/** @typedef {{label: string, kind: string, act: (place: [number, number] | undefined) => void}} Choice */

const node = el("section", { class: "question", role: "dialog", "aria-modal": "true", hidden: true });
const SECOND_TAP_MS = 500;
document.body.append(node);
addEventListener("popstate", hide);

export const isAsking = () => !node.hidden;

/** @param {() => void} act */
export function whenClosed(act) {
  node.addEventListener("close", act);
}

function hide() {
  if (node.hidden) return;
  node.hidden = true;
  node.dispatchEvent(new Event("close"));
}

function close() {
  if (!node.hidden) history.back();
  hide();
}

/**
 * Gives a button that closes the question, and then acts.
 * @param {string} label
 * @param {string} kind
 * @param {() => void} act
 */
export function answer(label, kind, act) {
  return button(label, kind, () => {
    if (node.hidden) return;
    close();
    act();
  });
}

/**
 * @param {string} title
 * @param {import("./dom.js").Children} content
 * @param {HTMLButtonElement[]} answers
 */
export function ask(title, content, answers) {
  const buttons = el("div", { class: "buttons held" }, answers, button(t("Go back"), "wide", close));
  fill(node, el("h2", {}, title), el("div", { class: "content" }, content), buttons);
  if (node.hidden) history.pushState({ isAsking: true }, "");
  node.hidden = false;
  setTimeout(() => buttons.classList.remove("held"), SECOND_TAP_MS);
}

/**
 * Asks how much of each line of a stop was really taken or put down.
 * @param {CrewStop} stop
 * @param {(amounts: number[]) => void} report
 */
export function askForThePart(stop, report) {
  const inputs = stop.lines.map(({ amount, label, is_whole: isWhole }) => el("input", { type: "text", inputmode: isWhole ? "numeric" : "decimal", value: amount ?? 0, "aria-label": label }));
  const numberIn = (/** @type {HTMLInputElement} */ input) => (/^\s*\d{1,9}([.,]\d{1,2})?\s*$/.test(input.value) ? Number(input.value.replace(",", ".")) : NaN);
  const amounts = () => inputs.map(numberIn);
  const save = answer(t("Save"), "main wide", () => report(amounts()));
  const check = () => (save.disabled = amounts().some((amount, at) => Number.isNaN(amount) || (stop.lines[at].is_whole && amount % 1 !== 0)));
  const rows = stop.lines.map(({ label }, at) => {
    const step = (/** @type {number} */ by) => () => {
      inputs[at].value = String(Math.max(+((numberIn(inputs[at]) || 0) + by).toFixed(2), 0));
      check();
    };
    inputs[at].addEventListener("input", check);
    return el("div", {}, el("p", {}, label), el("div", { class: "stepper" }, button("−", "", step(-1)), inputs[at], button("+", "", step(1))));
  });
  check();
  ask(stop.picks_up ? t("How many got on?") : t("How many, really?"), [el("h3", {}, stop.name), rows], [save]);
}

/**
 * Asks for a place on the map. It starts at the phone's own, if that is known.
 * @param {string} title
 * @param {{view: CrewView, stop: CrewStop | undefined, here: LonLat | null}} around
 * @param {Choice[]} choices
 * @param {boolean} [needsAPlace]
 */
export function askWhere(title, { view, stop, here }, choices, needsAPlace = true) {
  const answers = choices.map(({ label, kind, act }) => answer(unbroken(label), kind, () => act(map.picked ? [map.picked[1], map.picked[0]] : undefined)));
  answers.forEach((each) => (each.disabled = needsAPlace));
  const map = new RouteMap(view, stop, () => answers.forEach((each) => (each.disabled = false)));
  ask(title, [el("p", {}, here ? t("The mark is where you are. Tap the map to move it.") : t("Tap the place on the map.")), map.node], answers);
  map.draw();
  if (!here) return;
  map.pick(here);
  map.show(here);
}

/** @returns {[string, number][]} Each depth in words, and the most that those words can mean. */
export const depthChoices = () => [
  [t("Ankle, {depth} m", { depth: "0.15" }), 0.15],
  [t("Shin, {depth} m", { depth: "0.35" }), 0.35],
  [t("Knee, {depth} m", { depth: "0.6" }), 0.6],
  [t("Waist, {depth} m", { depth: "1.1" }), 1.1],
  [t("Chest, {depth} m", { depth: "1.5" }), 1.5],
  [t("Deeper, {depth} m", { depth: "2.5" }), 2.5],
];
