// A list's rows, under the role, the unit and the filter of each column.

import { checkBox, dropDown, el, fold, t } from "./dom.js";
import { roleLabel } from "./words.js";

/** @typedef {import("./work.js").Work} Work */

/**
 * @param {ListTable} table
 * @param {string} option
 * @param {Work} work
 */
export function listTable(table, option, work) {
  const headers = table.columns.map((column) => el("th", { scope: "col", class: column.is_a_guess ? "is-a-guess" : "" }, columnHead(table, column, option, work)));
  const rows = table.rows.flatMap((row) => {
    const cells = row.cells.map((text, at) => el("td", { class: ["", "ignore"].includes(table.columns[at].role) ? "is-unread" : "" }, text));
    const line = el("tr", { class: row.problem ? "has-a-problem" : "" }, el("th", { scope: "row" }, String(row.number)), cells);
    return row.problem ? [line, el("tr", { class: "has-a-problem" }, el("td", {}), el("td", { colspan: cells.length, class: "why" }, row.problem))] : [line];
  });
  const isWhole = table.rows.length === table.row_count && table.columns.length === table.column_count;
  const counts = { rows: table.rows.length, all_rows: table.row_count, columns: table.columns.length, all_columns: table.column_count };
  return el(
    "div",
    {},
    el("div", { class: "scroller", tabindex: 0, "data-key": `rows ${option} ${table.label}` }, el("table", {}, el("thead", {}, el("tr", {}, el("td", {}), headers)), el("tbody", {}, rows))),
    !isWhole && el("small", {}, t("Shown: {rows} of {all_rows} rows, and {columns} of {all_columns} columns. All are read.", counts)),
  );
}

/**
 * @param {ListTable} table
 * @param {ListColumn} column
 * @param {string} option
 * @param {Work} work
 */
function columnHead(table, column, option, work) {
  const { header } = column;
  const about = { file: table.file, sheet: table.sheet, header };
  const key = `${option} ${table.label} ${header}`;
  /** @param {string} role */
  const setRole = (role) => work.change({ kind: "role", ...about, role });
  const found = column.role && !column.is_told ? roleLabel(column.role, option) : "";
  const asFound = column.is_a_guess ? t("{role}? (a guess)", { role: found }) : found || (column.is_told ? t("As its header says") : t("Not understood"));
  /** @type {[string, string][]} */
  const roles = table.roles.map((role) => [role, roleLabel(role, option)]);
  roles.sort(([, one], [, other]) => one.localeCompare(other));
  /** @type {[string, string][]} */
  const units = ["", ...new Set([...column.units, column.unit].filter(Boolean))].map((unit) => [unit, unit || t("Unit as written")]);
  return [
    el("strong", {}, header),
    dropDown([["", asFound], ["ignore", roleLabel("ignore", option)], ...roles], column.is_told ? column.role : "", setRole, { "aria-label": t("What {column} holds", { column: header }), "data-key": `role ${key}` }),
    units.length > 1 && dropDown(units, column.unit, (unit) => work.change({ kind: "unit", ...about, unit }), { "aria-label": t("The unit of {column}", { column: header }), "data-key": `unit ${key}` }),
    filter(column, key, (leftOut) => work.change({ kind: "filter", ...about, left_out: leftOut })),
  ];
}

/**
 * Offers to leave rows out by their values, as a spreadsheet's filter does.
 * @param {ListColumn} column
 * @param {string} key
 * @param {(leftOut: string[]) => unknown} change
 */
function filter(column, key, change) {
  const leftOut = new Set(column.left_out);
  /** @type {[string, number | null][]} */
  const values = [...column.values, ...column.left_out.map((value) => /** @type {[string, null]} */ ([value, null]))];
  if (values.length < 2 && !leftOut.size) return null;
  const boxes = values.sort(([one], [other]) => one.localeCompare(other, undefined, { numeric: true })).map(([value, count]) => {
    /** @param {boolean} isKept */
    const keep = (isKept) => {
      if (isKept) leftOut.delete(value);
      else leftOut.add(value);
      change([...leftOut]);
    };
    return checkBox(`${value || t("(empty)")}${count ? ` (${count})` : ""}`, !leftOut.has(value), keep, `keep ${key} ${value}`);
  });
  return fold(`filter ${key}`, leftOut.size ? t("Filtered") : t("Filter"), false, el("div", { class: "filter", "data-key": `values ${key}` }, boxes));
}
