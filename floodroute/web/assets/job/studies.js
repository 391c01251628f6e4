// Access and an evacuation: asking for one, and the maps and notices of those that were made.

import { checkBox, el, fold, messages, t } from "./dom.js";
import { timeLabel } from "./words.js";

/** @typedef {import("./work.js").Work} Work */

/**
 * @param {JobPage} page
 * @param {JobStatus} status
 * @param {Work} work
 */
export function studies(page, status, work) {
  const { job } = page;
  const has = new Set(job?.parts.map((part) => part.use));
  const lacking = !has.has("roads") || !has.has("people") ? t("These need the roads and a list of people. Add them under Files.") : "";
  const obstacle = status.has_a_draft ? t("Some changes are not in force yet. Use them or discard them first.") : lacking;
  const forms = job && !obstacle && el("div", { class: "pair" }, accessForm(job, has, work), evacuationForm(job, has, work));
  return [messages(obstacle ? [obstacle] : [], "warning"), forms, ...page.studies.map((study) => result(study, status))];
}

/**
 * @param {Job} job
 * @param {Set<string>} has
 * @param {Work} work
 */
function accessForm(job, has, work) {
  const within = minutesBox("within", job.options.within, 1);
  const fields = [
    el("p", {}, t("Who loses their hospital, and which roads must stay open?"), " ", !has.has("facilities") && t("The hospitals are those that the roads mark.")),
    el("label", {}, t("Minutes within which people should get there"), within),
  ];
  return studyForm("access", t("Access"), t("Work out access"), fields, job, (more) => work.run("study", { ...more, within: within.valueAsNumber }));
}

/**
 * @param {Job} job
 * @param {Set<string>} has
 * @param {Work} work
 */
function evacuationForm(job, has, work) {
  const ready = minutesBox("ready", job.options.ready_minutes, 0);
  const onlyAtRisk = el("input", { type: "checkbox", checked: job.options.at_risk, "data-key": "at risk", "data-own": true });
  const fields = [
    el("p", {}, t("When must the order be given, who goes where, and who is left?"), " ", !has.has("shelters") && !has.has("exits") && t("The shelters are those that the roads mark.")),
    el("label", {}, t("Minutes that people need to get ready"), ready),
    el("label", { class: "check" }, onlyAtRisk, t("Let those stay whom the flood leaves dry and not cut off")),
  ];
  const form = studyForm("evacuation", t("Evacuation"), t("Plan the evacuation"), fields, job, (more) => work.run("study", { ...more, ready_minutes: ready.valueAsNumber, at_risk: onlyAtRisk.checked }));
  if (has.has("shelters") && has.has("fleet")) {
    const label = t("The order is given: let the desk send vehicles for those who cannot drive");
    form.append(checkBox(label, job.options.fetch_people, (isOn) => work.change({ kind: "options", fetch_people: isOn }), "fetch"));
  }
  return form;
}

/**
 * @param {string} key
 * @param {number} value
 * @param {number} min
 */
function minutesBox(key, value, min) {
  return el("input", { type: "number", value, min, max: 1440, step: "any", required: true, "data-key": key });
}

/**
 * @param {string} kind
 * @param {string} title
 * @param {string} action
 * @param {HTMLElement[]} fields
 * @param {Job} job
 * @param {(asked: {kind: string, at?: string}) => unknown} run
 */
function studyForm(kind, title, action, fields, job, run) {
  // Without a time, all the water of a forecast would be there already, and nobody could leave ahead of it.
  const usual = job.options.at || kind === "access" ? [el("option", { value: "desk" }, t("As at the desk"))] : [];
  const times = [...usual, ...job.times.map((time) => el("option", { value: time }, timeLabel(time)))];
  const when = el("select", { "data-key": `when ${kind}`, "data-own": true }, times);
  const form = el("form", { class: "card study" }, el("h2", {}, title), fields, job.times.length > 0 && el("label", {}, kind === "access" ? t("Time in the flood") : t("Time of the order"), when), el("button", { type: "submit", class: "main" }, action));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    run({ kind, at: ["desk", ""].includes(when.value) ? undefined : when.value });
  });
  return form;
}

/**
 * @param {Study} study
 * @param {JobStatus} status
 */
function result(study, status) {
  /** @type {Record<string, string>} */
  const labels = { "map.html": t("Map"), "notices.html": t("Notices and crews' sheets"), "map.pdf": t("Map to print"), "tables.xlsx": t("Workbook"), "alerts.zip": t("Drafts of alerts (CAP)") };
  const links = study.files.map((name) => el("a", { class: "job-picker", href: `page/job/results/${encodeURIComponent(study.name)}/${name}`, target: "_blank" }, labels[name]));
  const made = study.made.slice(0, 16).replace("T", " "); // by the server's clock, as at the desk
  const about = [made, study.at && t("Water at {time}", { time: timeLabel(study.at) }), study.is_synthetic && t("Synthetic data")].filter(Boolean).join(" · ");
  const isOld = study.basis !== status.basis;
  return el(
    "section",
    { class: "card result", "data-study": study.kind },
    el("h2", {}, study.kind === "access" ? t("Access") : t("Evacuation"), " ", el("small", {}, about)),
    messages(isOld ? [t("OUT OF DATE: the water, a closure or a list has changed since. Work it out again.")] : [], "problem"),
    el("p", { class: "summary" }, study.headline),
    study.answer.map((text) => el("p", {}, text)),
    el("div", { class: "inline" }, links),
    study.warnings.length > 0 && fold(`warnings ${study.name}`, t("Warnings ({count})", { count: study.warnings.length }), !isOld, messages(study.warnings, "warning")),
  );
}
