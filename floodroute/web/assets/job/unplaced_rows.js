// The rows of a list that are not on the map, and the ways to put them there.

import { button, el, t, textForm } from "./dom.js";

/** @typedef {import("./work.js").Work} Work */
/** @typedef {import("./map.js").JobMap} JobMap */

/**
 * @param {ListTable} table
 * @param {string} option
 * @param {Work} work
 * @param {JobMap} map
 */
export function unplacedRows(table, option, work, map) {
  if (!table.unplaced.length) return null;
  const count = table.unplaced.flatMap((each) => each.numbers).length;
  const title = el("h3", {}, t("Rows of {file} that are NOT ON THE MAP: {count}", { file: table.label, count }));
  return el("div", { class: "unplaced" }, title, el("ul", {}, table.unplaced.map((each) => unplacedRow(table, each, option, work, map))));
}

/**
 * @param {ListTable} table
 * @param {UnplacedRow} unplaced
 * @param {string} option
 * @param {Work} work
 * @param {JobMap} map
 */
function unplacedRow({ file, sheet }, { row, numbers, problem, suggestions }, option, work, map) {
  /** @param {string} place */
  const put = (place) => place && work.change({ kind: "place", file, sheet, row, place });
  const candidates = suggestions.map((suggestion) => {
    const node = button(suggestion.label, () => put(suggestion.text), { class: "candidate" });
    for (const type of ["pointerenter", "focus"]) node.addEventListener(type, () => map.ring(suggestion));
    for (const type of ["pointerleave", "blur"]) node.addEventListener(type, () => map.ring(null));
    return node;
  });
  const typed = textForm({ label: t("The place of {row}", { row }), placeholder: t("Or type its address or position"), action: t("Set"), key: `place ${file} ${sheet} ${row}` }, put);
  return el(
    "li",
    {},
    el("p", {}, el("strong", {}, row), " ", el("small", {}, t("Row {numbers}", { numbers: numbers.join(", ") }))),
    candidates.length ? el("div", { class: "inline" }, t("Is it one of these?"), candidates) : el("p", {}, problem),
    el("div", { class: "inline" }, button(t("Click it on the map"), () => map.askForAPlace(row, option, put)), typed),
  );
}
