// Putting a job aside, for a new one or for one that was put aside before.

import { askWhich, button, el, t } from "./dom.js";

/** @typedef {import("./work.js").Work} Work */

/**
 * @param {JobPage} page
 * @param {Work} work
 */
export function otherJobs(page, work) {
  const hasFiles = Boolean(page.job?.parts.length);
  if (!hasFiles && !page.earlier.length) return null;
  const earlier = page.earlier.map(({ name, files }) => el("div", { class: "way" }, el("span", {}, el("strong", {}, name), " ", files), button(t("Take it up again"), () => change(hasFiles, name, work))));
  return el("section", { class: "card" }, el("h2", {}, t("Other jobs")), hasFiles && el("div", { class: "way" }, newJobButton(work)), earlier);
}

/**
 * Keeps real files from being added to the demo unawares.
 * @param {Work} work
 */
export function demoNotice(work) {
  return el("p", { class: "question" }, t("This job has synthetic data. Do not run a real flood in it."), newJobButton(work));
}

/** @param {Work} work */
function newJobButton(work) {
  return button(t("Begin a new job"), () => change(true, null, work));
}

/**
 * @param {boolean} mustAsk
 * @param {string | null} name Of the job to take up, or null for a new one.
 * @param {Work} work
 */
async function change(mustAsk, name, work) {
  const question = t("This job's desk will close for everybody. Its files and its log are kept, and you can take it up again.");
  if (!mustAsk || (await askWhich(question, [[t("Put this job aside"), true]]))) work.run("another", { name });
}
