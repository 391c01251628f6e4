// What a job adds to the desk: the way to its files and its studies, and a place to drop a new forecast.

import { askWhich, button, el, fill, speak, t } from "./dom.js";
import { onDrop, picker } from "./dropping.js";
import { askIn } from "./server.js";
import { Work } from "./work.js";

class DeskBar {
  /** @param {string} lang */
  constructor(lang) {
    this.setUp = lang === "en" ? "setup" : `setup?lang=${lang}`;
    /** @type {string | null} */
    this.layout = null;
    this.work = new Work((status) => this.follow(status), true);
    this.banner = el("div", { class: "job-banner", role: "alert" });
    const links = [el("a", { href: this.setUp }, t("Files")), el("a", { href: `${this.setUp}#studies` }, t("Access and evacuation"))];
    const bar = el("div", { class: "job-bar" }, links, picker(t("New forecast"), (files) => this.take(files), "plain"));
    document.querySelector(".fr-panel header")?.after(bar, this.banner, this.work.node);
    onDrop(document, (files) => this.take(files));
    this.work.watch();
  }

  /** @param {JobStatus} status */
  follow(status) {
    this.layout ??= status.layout;
    const hasMoved = status.layout !== this.layout;
    const texts = [
      hasMoved && t("The job's roads or lists were changed, and this page is out of date."),
      status.has_changes_to_apply && t("Some new files or choices are NOT in force yet."),
      status.unplaced > 0 && t("Rows that do not count: {count}", { count: status.unplaced }),
      status.undecided.length > 0 && t("Not used yet: {names}.", { names: status.undecided.slice(0, 3).join(", ") }),
    ].filter(Boolean).join(" · ");
    if (texts === (this.banner.dataset.texts ?? "")) return;
    this.banner.dataset.texts = texts;
    const wayOn = hasMoved ? button(t("Load it again"), () => location.reload()) : el("a", { href: this.setUp }, t("See the files"));
    fill(this.banner, texts && [texts, " ", wayOn]);
  }

  /**
   * Takes files. Water under a new name may replace a forecast or add to it, and only the user knows which.
   * @param {File[]} files
   */
  async take(files) {
    const water = this.work.status?.water ?? [];
    const names = files.map((file) => file.name.toLowerCase());
    const isAVersion = water.some((each) => names.includes(each.name.toLowerCase()));
    const areWorkbooks = names.every((name) => /\.xls[xm]?$/.test(name));
    const answer = water.length && !isAVersion && !areWorkbooks ? await askWhatItReplaces(files, water) : [];
    if (answer) this.work.add(files, answer);
  }
}

/**
 * Gives the files that are to be replaced, or null if the user thinks better of it.
 * @param {File[]} files
 * @param {JobStatus["water"]} water
 * @returns {Promise<string[] | null>}
 */
function askWhatItReplaces(files, water) {
  /** @param {{name: string}[]} some */
  const names = (some) => [...some.slice(0, 3).map((each) => each.name), ...(some.length > 3 ? ["…"] : [])].join(", ");
  /** @type {[string, string[]][]} */
  const answers = water.length > 4 ? [] : water.map((each) => [t("It replaces {file}", { file: each.name }), [each.file]]);
  if (water.length > 1) answers.push([t("It replaces all of: {names}", { names: names(water) }), water.map((each) => each.file)]);
  return askWhich(names(files), [...answers, [t("Add it, and keep the water that is there"), []]]);
}

const desk = JSON.parse(document.getElementById("floodroute-data")?.textContent ?? "");
speak(desk.strings);
askIn(desk.lang_code);
new DeskBar(desk.lang_code);
