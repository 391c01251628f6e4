// The set-up page. It asks the server for every reading, and works none out itself.

import { beginning, whatIsLacking } from "./beginning.js";
import { askWhich, button, dropDown, el, fill, keepingState, messages, speak, t } from "./dom.js";
import { onDrop } from "./dropping.js";
import { fileList } from "./file_list.js";
import { inputCard } from "./input_card.js";
import { JobMap } from "./map.js";
import { demoNotice, otherJobs } from "./other_jobs.js";
import { ask, askIn } from "./server.js";
import { studies } from "./studies.js";
import { weightsCard } from "./weights.js";
import { timeLabel } from "./words.js";
import { Work } from "./work.js";

class SetUpPage {
  /** @param {PageWords} words */
  constructor({ lang, languages }) {
    this.lang = lang;
    /** @type {JobPage | null} */
    this.page = null;
    /** @type {JobStatus | null} */
    this.status = null;
    this.shown = "";
    /** @type {Promise<unknown>} */
    this.drawing = Promise.resolve();
    this.work = new Work((status) => this.inOrder(() => this.follow(status)), false);
    this.map = new JobMap(this.work);
    this.tabs = { files: el("a", { href: "#files" }, t("Files")), studies: el("a", { href: "#studies" }, t("Access and evacuation")) };
    this.folder = el("span", { class: "folder" });
    this.content = el("main", {});
    this.footer = el("footer", {});
    const language = dropDown(Object.entries(languages), lang, (code) => location.replace(`?lang=${code}${location.hash}`), { "aria-label": t("Language") });
    const header = el("header", {}, el("h1", {}, "floodroute"), el("nav", {}, Object.values(this.tabs)), this.folder, language);
    document.body.append(header, this.content, this.map.node, el("div", { class: "bottom" }, this.work.node, this.footer));
    addEventListener("hashchange", () => {
      this.draw();
      this.content.scrollTop = 0;
    });
    onDrop(document, (files) => this.work.add(files));
    this.work.watch();
  }

  /**
   * Keeps an older answer from being drawn after a newer one.
   * @param {() => Promise<void>} step
   */
  inOrder(step) {
    const done = this.drawing.then(step);
    this.drawing = done.catch(() => {});
    return done;
  }

  /** @param {JobStatus} status */
  async follow(status) {
    // A refused change leaves the revision as it was, but its control must be put back.
    const state = JSON.stringify({ ...status, work: status.work?.is_running ? null : status.work?.number });
    if (state === this.shown || (this.page && status.work?.is_running)) return;
    const page = await ask("view");
    const isNew = page.revision !== this.page?.revision;
    this.page = page;
    this.status = status;
    this.draw();
    if (isNew) await this.map.show(page.map ?? "").catch((error) => {
      page.revision = "";
      throw error;
    });
    this.shown = state;
  }

  draw() {
    const { page, status } = this;
    if (!page || !status) return;
    const tab = location.hash === "#studies" ? "studies" : "files";
    for (const [name, link] of Object.entries(this.tabs)) link.setAttribute("aria-current", String(name === tab));
    fill(this.folder, page.job?.is_synthetic && el("span", { class: "flag" }, t("Synthetic data")), el("span", { title: page.folder }, page.folder));
    const parts = tab === "studies" ? studies(page, status, this.work) : this.files(page);
    keepingState(this.content, () => fill(this.content, messages(status.trouble, "problem"), ...parts));
    fill(this.footer, ...this.wayOn(page.job, status));
  }

  /** @param {JobPage} page */
  files(page) {
    const { job } = page;
    if (!job) return [];
    if (!job.parts.length) return [beginning(page, this.work), otherJobs(page, this.work)];
    return [
      job.is_synthetic && demoNotice(this.work),
      messages(page.losses, "problem"),
      beginning(page, this.work),
      fileList(job.parts, this.work),
      weightsCard(job.weights, this.work),
      !job.problem_count && whatIsLacking(job),
      (job.problems.length > 0 || job.warnings.length > 0) && el("section", { class: job.problems.length ? "card has-problems" : "card" }, el("h2", {}, t("How the files fit together")), messages(job.problems, "problem"), job.problems.length > 0 && el("small", {}, t("If a name is in its list and yet not found, check below that its column is read as the name.")), messages(job.warnings, "warning")),
      ...job.inputs.map((input) => {
        const card = inputCard(input, this.work, this.map);
        if (input.option === "flood" && (job.times.length || job.options.at)) card.querySelector(".summary")?.after(this.timeChoice(job));
        return card;
      }),
      otherJobs(page, this.work),
    ];
  }

  /** @param {Job} job */
  timeChoice(job) {
    /** @type {[string, string][]} */
    const times = [...new Set(["", ...job.times, job.options.at])].map((time) => [time, timeLabel(time)]);
    return el("label", { class: job.options.at ? "setting" : "setting is-open" }, t("Time in the flood"), dropDown(times, job.options.at, (at) => this.work.change({ kind: "options", at }), { "data-key": "at" }));
  }

  /**
   * Says how the job stands, beside the buttons that lead on.
   * @param {Job | null} job
   * @param {JobStatus} status
   */
  wayOn(job, status) {
    const unplaced = job?.inputs.flatMap((input) => input.tables).reduce((sum, table) => sum + table.problem_count, 0);
    const hasWater = job?.inputs.some((input) => input.option === "flood");
    const facts = [
      job?.problem_count && this.pointer(t("Problems to mend: {count}", { count: job.problem_count }), ".has-problems"),
      unplaced && this.pointer(t("Rows that do not count: {count}", { count: unplaced }), ".unplaced, tr.has-a-problem"),
      status.undecided.length && this.pointer(t("Files or sheets not used: {count}", { count: status.undecided.length }), ".question"),
      job && !job.has_roads && el("span", {}, t("The desk needs roads.")),
      job?.has_roads && !hasWater && el("strong", {}, t("No flood data: every road is taken as dry")),
      status.has_changes_to_apply && el("strong", {}, t("The desk does not have these changes yet.")),
    ];
    const isAsAtTheDesk = status.layout && !status.has_changes_to_apply;
    const go = async () => (isAsAtTheDesk || (await this.apply())) && location.assign(this.deskAddress);
    return [
      el("div", { class: "facts" }, facts),
      status.has_a_draft && button(t("Discard these changes"), () => this.discard()),
      status.has_changes_to_apply && !job?.is_usable && el("a", { href: this.deskAddress }, t("To the desk as it was")),
      button(status.has_changes_to_apply ? t("Use these changes at the desk") : t("Go to the desk"), go, { class: "main", disabled: !isAsAtTheDesk && !job?.is_usable }),
    ];
  }

  /** The desk opens where the work is, if the job has something to send. */
  get deskAddress() {
    const uses = this.page?.job?.parts.map((part) => part.use) ?? [];
    const query = { ...(this.lang === "en" ? {} : { lang: this.lang }), ...(uses.includes("supply") && uses.includes("demand") ? { tab: "dispatch" } : {}) };
    return `./?${new URLSearchParams(query)}`;
  }

  async apply() {
    const losses = this.page?.losses ?? [];
    const isMeant = !losses.length || (await askWhich(losses.join(" "), [[t("Use these changes at the desk"), true]]));
    return isMeant && this.work.run("apply");
  }

  async discard() {
    const question = t("The files and choices that are not in force yet will be lost. Your own files stay as they are.");
    if (await askWhich(question, [[t("Discard these changes"), true]])) this.work.run("discard");
  }

  /**
   * @param {string} text
   * @param {string} selector Of what the text counts.
   */
  pointer(text, selector) {
    const show = () => {
      history.replaceState(null, "", "#files");
      this.draw();
      const found = this.content.querySelector(selector);
      found?.closest("details")?.setAttribute("open", "");
      found?.scrollIntoView({ block: "center" });
    };
    return button(text, show, { class: "plain is-grave" });
  }
}

/** @type {PageWords} */
const words = JSON.parse(document.getElementById("words")?.textContent ?? "");
speak(words.strings);
askIn(words.lang);
new SetUpPage(words);
