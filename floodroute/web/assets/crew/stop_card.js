// One stop as the crew reads it: what to do there, whom to ring, and the way.

import { el, t, unbroken, withPhones } from "./dom.js";
import { RouteMap } from "./map.js";

/** @param {CrewStop} stop */
export function ordersOf(stop) {
  return [
    stop.texts.map((text, at) => el("p", { class: at ? "" : "order" }, text)),
    stop.contacts.map((contact) => el("p", { class: "contact" }, withPhones(contact))),
    stop.notes.map((note) => el("p", { class: "note" }, note)),
  ].flat();
}

/** @param {CrewStop} stop */
export const troubleOf = (stop) => stop.trouble && el("p", { class: "alarm" }, stop.trouble);

/**
 * @param {CrewView} view
 * @param {CrewStop} stop
 * @param {import("./dom.js").Child} [underTheMap]
 * @returns {{nodes: import("./dom.js").Child[], map: RouteMap}}
 */
export function wayTo(view, stop, underTheMap) {
  const map = new RouteMap(view, stop, null);
  const steps = (stop.way?.steps ?? []).map(({ arrow, text, cautions, length, at }) => {
    const item = el("li", {}, el("span", { class: "arrow" }, arrow), el("span", {}, text, cautions && el("strong", {}, cautions)), el("span", {}, length));
    item.addEventListener("click", () => {
      map.show(at);
      map.node.scrollIntoView({ block: "nearest" });
    });
    return item;
  });
  const nodes = [
    stop.is_way_to_come && el("p", { class: "alarm" }, t("The way to this stop is loaded once there is a signal.")),
    stop.way && el("p", { class: "summary" }, unbroken(stop.way.summary)),
    map.node,
    underTheMap,
    el("ol", { class: "steps" }, steps),
  ];
  return { nodes, map };
}

/**
 * Gives a later stop, whose way is drawn when it is unfolded.
 * @param {CrewView} view
 * @param {CrewStop} stop
 */
export function laterStop(view, stop) {
  const summary = el("summary", {}, el("strong", {}, `${stop.index + 1}. ${stop.name}`), ` ${stop.time}`, el("br", {}), el("span", {}, stop.texts.join(" · ")));
  const node = el("details", { class: stop.trouble && "troubled" }, summary);
  const draw = () => {
    const { nodes, map } = wayTo(view, stop);
    node.append(el("div", {}, troubleOf(stop), ordersOf(stop), nodes));
    map.draw();
  };
  node.addEventListener("toggle", draw, { once: true });
  return node;
}
