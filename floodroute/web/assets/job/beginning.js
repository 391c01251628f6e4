// The ways in which files get into a job, and what it still lacks.

import { button, el, t, textForm } from "./dom.js";
import { picker } from "./dropping.js";
import { useLabel } from "./words.js";

/** @typedef {import("./work.js").Work} Work */

/**
 * @param {JobPage} page
 * @param {Work} work
 */
export function beginning(page, work) {
  const isEmpty = !page.job?.parts.length;
  const choose = picker(t("Choose files"), (files) => work.add(files), "main");
  const lying = page.lying.length > 0 && el("p", {}, t("In the job's folder, but not in the job: {names}.", { names: page.lying.slice(0, 8).join(", ") }), " ", button(t("Add these"), () => work.run("lying")));
  const workbook = el("a", { href: "page/job/floodroute-lists.xlsx", download: "floodroute-lists.xlsx" }, t("Download a workbook to fill in"));
  const about = { label: t("A town and its country"), placeholder: t("A town and its country"), action: t("Download its roads"), key: "town" };
  const download = textForm(about, (place) => place && work.run("download", { place }));
  return el(
    "section",
    { class: isEmpty ? "beginning is-empty" : "beginning" },
    el(
      "div",
      { class: "drop-zone" },
      el("strong", {}, t("Drop your files anywhere on this page")),
      isEmpty && el("p", {}, t("Roads, water, terrain, lists, or one workbook for all, in any order. They are copied, and yours are never changed.")),
      choose,
      el("small", {}, t("Up to {most} GB each.", { most: (work.status?.most_bytes ?? 0) / 2 ** 30 })),
    ),
    lying,
    !page.job?.has_roads && el("div", { class: "way" }, el("span", {}, t("No file of roads? This needs the internet, once.")), download),
    el("div", { class: "way" }, el("span", {}, t("No lists yet?")), workbook),
    isEmpty && el("div", { class: "way" }, el("span", {}, t("Only trying it out? The demo is a synthetic city in a synthetic storm.")), button(t("Start from the demo"), () => work.run("demo"))),
  );
}

/**
 * Says what each kind of work still needs.
 * @param {Job} job
 */
export function whatIsLacking(job) {
  const has = new Set(job.parts.map((part) => part.use));
  if (has.has("exits")) has.add("shelters");
  if (has.has("terrain")) has.add("water");
  /** @type {[string, string[]][]} */
  const kinds = [
    [t("Routes through the flood"), ["roads", "water"]],
    [t("Who sends what"), ["supply", "demand"]],
    [t("Tours for your vehicles"), ["supply", "demand", "fleet"]],
    [t("Calls for rescue"), ["shelters", "fleet"]],
    [t("Evacuation"), ["people", "shelters"]],
  ];
  const lines = kinds.map(([kind, uses]) => {
    const lacking = [...new Set(["roads", ...uses])].filter((use) => !has.has(use)).map(useLabel);
    return el("li", { class: lacking.length ? "" : "is-ready" }, lacking.length ? t("{work}: add {lists}", { work: kind, lists: lacking.join(", ") }) : `✓ ${kind}`);
  });
  return el("ul", { class: "lacking" }, lines);
}
