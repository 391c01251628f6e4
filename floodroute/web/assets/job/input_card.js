// One input as it was read: its totals, its problems, its tables, and the user's say on it.

import { button, checkBox, dropDown, el, fold, messages, t, textForm } from "./dom.js";
import { listTable } from "./list_table.js";
import { unplacedRows } from "./unplaced_rows.js";
import { roleLabel, useLabel } from "./words.js";

/** @typedef {import("./work.js").Work} Work */
/** @typedef {import("./map.js").JobMap} JobMap */

/**
 * @param {JobInput} input
 * @param {Work} work
 * @param {JobMap} map
 */
export function inputCard(input, work, map) {
  const { option } = input;
  const outcome = input.problems.length ? t("Cannot be used yet.") : t("It is read to the end once the roads are there.");
  const tables = input.tables.map((table) => {
    const needsALook = input.problems.length > 0 || input.warnings.length > 0 || table.problem_count > table.unplaced.flatMap((each) => each.numbers).length;
    const title = t("{file} as it was read. Rows: {count}", { file: table.label, count: table.row_count.toLocaleString() });
    return [unplacedRows(table, option, work, map), fold(`table ${option} ${table.label}`, title, needsALook || option !== "flood", listTable(table, option, work))];
  });
  return el(
    "section",
    { class: input.problems.length ? "card has-problems" : "card", "data-input": option, id: `input-${option}` },
    el("h2", {}, useLabel(option), " ", el("small", {}, input.labels.slice(0, 6).join(", "))),
    el("p", { class: "summary" }, input.summary || outcome),
    messages([...input.problems, ...input.alarms], "problem"),
    messages(input.warnings, "warning"),
    messages(input.layers, "note"),
    ...tables,
    input.settings.map((file) => settingsOf(file, option, work)),
    choicesOf(input, work),
  );
}

/**
 * Shows the settings that a message asks for, or that were given. The others are folded away.
 * @param {FileSettings} file
 * @param {string} option
 * @param {Work} work
 */
function settingsOf(file, option, work) {
  const fields = file.settings.map((setting) => {
    const key = `setting ${option} ${file.name} ${setting.name}`;
    /** @param {string | boolean} value */
    const set = (value) => work.change({ kind: "setting", file: file.file, sheet: file.sheet, name: setting.name, value });
    if (setting.form === "switch") return checkBox(setting.label, Boolean(setting.value), set, key);
    const value = String(setting.value);
    /** @type {[string, string][]} */
    const options = ["", ...setting.choices].map((choice) => [choice, { "": t("As the file says"), dry: t("dry"), unknown: t("unknown") }[choice] ?? choice]);
    const control = setting.choices.length
      ? dropDown(options, value, set, { "aria-label": setting.label, "data-key": key })
      : textForm({ label: setting.label, action: t("Set"), key, value, placeholder: exampleOf(setting.name) }, set);
    return el("div", { class: setting.is_asked_for ? "setting is-asked-for" : "setting" }, el("span", {}, setting.label), control);
  });
  const isWanted = file.settings.some((setting) => setting.is_asked_for || setting.value);
  return fold(`settings ${option} ${file.name}`, t("Settings of {file}", { file: file.name }), isWanted, el("div", { class: "settings" }, fields));
}

/** @param {string} name */
function exampleOf(name) {
  return name.endsWith("_crs") ? "EPSG:32649, gcj02, latlon" : { depth_classes: "1=0.5,2=1.5", flood_times: "0h,1h", encoding: "gbk, cp1252" }[name];
}

/**
 * @param {JobInput} input
 * @param {Work} work
 */
function choicesOf(input, work) {
  if (!input.choices.length) return null;
  const lines = input.choices.map((choice) => {
    const { file, sheet, text } = choice;
    return el("li", {}, el("span", {}, choiceText(choice, input.option)), button(t("Take back"), () => work.change({ kind: "forget", file, sheet, text }), { class: "plain" }));
  });
  const title = t("Your choices ({count})", { count: lines.length });
  return fold(`choices ${input.option}`, title, lines.length < 6 || input.problems.length > 0, el("ul", { class: "choices" }, lines));
}

/**
 * @param {ListChoice} choice
 * @param {string} option
 */
function choiceText({ option: kind, key, value, is_negated: isNegated }, option) {
  if (kind === "column") return `${value} → ${roleLabel(key, option)}`;
  if (kind === "column_unit") return t("{column} is in {unit}", { column: key, unit: value });
  if (kind === "row_place") return t("{row} is at {place}", { row: key, place: value });
  return t(isNegated ? "Rows are left out where {column} is “{value}”" : "Rows are kept only where {column} is “{value}”", { column: key, value });
}
