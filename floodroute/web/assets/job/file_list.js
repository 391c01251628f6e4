// The job's files and sheets, each with what it is taken for.

import { button, dropDown, el, t } from "./dom.js";
import { picker } from "./dropping.js";
import { useLabel } from "./words.js";

/** @typedef {import("./work.js").Work} Work */

/**
 * @param {JobPart[]} parts
 * @param {Work} work
 */
export function fileList(parts, work) {
  const rows = parts.map((part, at) => partRow(part, work, parts[at - 1]?.file !== part.file));
  return el("section", { class: "card" }, el("h2", {}, t("What each file is taken for")), el("ul", { class: "files" }, rows));
}

/**
 * @param {JobPart} part
 * @param {Work} work
 * @param {boolean} isFirstOfItsFile
 */
function partRow(part, work, isFirstOfItsFile) {
  const { file, sheet } = part;
  /** @param {string} use */
  const useAs = (use) => work.change({ kind: "use", file, sheet, use });
  /** @type {[string, string][]} */
  const uses = [...part.uses, ""].map((use) => [use, useLabel(use)]);
  const replace = picker(t("Replace"), (files) => work.add(files, [file]), "plain");
  const remove = button(t("Remove"), () => work.change({ kind: "remove", file, sheet }), { class: "plain" });
  return el(
    "li",
    { "data-part": part.label },
    el("span", { class: "name" }, part.label),
    dropDown(uses, part.use, useAs, { "aria-label": t("What {file} is", { file: part.label }), "data-key": `use ${part.label}`, disabled: Boolean(part.waits_for) }),
    el("span", { class: "actions" }, isFirstOfItsFile && [replace, remove]),
    question(part, useAs, work),
  );
}

/**
 * Asks about a part that was only guessed, or that is not used though nobody said so.
 * @param {JobPart} part
 * @param {(use: string) => unknown} useAs
 * @param {Work} work
 */
function question(part, useAs, work) {
  const { guess } = part;
  if (part.waits_for) return el("p", { class: "question" }, part.waits_for);
  if (guess === null) return null;
  if (part.use) return el("p", { class: "question" }, t("This is a guess. Choose another use if it is wrong."), button(t("It is right"), () => useAs(part.use)));
  const leave = button(t("Leave it out"), () => useAs(""));
  if (!part.rival) return el("p", { class: "question is-grave" }, t("NOT USED: nothing tells what this is. Choose a use."), leave);
  const text = t("NOT USED: it looks like {use}, as {file} does. Which is meant?", { use: useLabel(guess), file: part.rival });
  const replace = button(t("It replaces {file}", { file: part.rival }), () => work.change({ kind: "supersede", file: part.file, sheet: part.sheet }));
  return el("p", { class: "question is-grave" }, text, replace, part.can_be_added && button(t("Both count"), () => useAs(guess)), leave);
}
