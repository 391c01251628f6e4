// Asks the server for one piece of work after another, and shows how far each is and what came of it.

import { button, el, fill, messages, t } from "./dom.js";
import { Refused, ask, upload } from "./server.js";

const IDLE_POLL_MS = 2000;
const BUSY_POLL_MS = 200;

/** @param {number} milliseconds */
const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export class Work {
  /**
   * @param {(status: JobStatus) => Promise<void> | void} onStatus It is called whenever nothing of our own is waiting.
   * @param {boolean} isAtTheDesk
   */
  constructor(onStatus, isAtTheDesk) {
    this.onStatus = onStatus;
    this.isAtTheDesk = isAtTheDesk; // which tells of a lost connection itself
    /** @type {JobStatus | null} */
    this.status = null;
    /** @type {Promise<unknown>} */
    this.queue = Promise.resolve();
    /** @type {string[]} */
    this.waiting = [];
    /** @type {(() => unknown) | null} */
    this.cancel = null;
    this.text = el("span", {});
    this.meter = el("progress", {});
    this.cancelButton = button(t("Cancel"), () => this.cancel?.());
    this.progress = el("div", { class: "job-progress", role: "status", hidden: true }, this.meter, this.text, this.cancelButton);
    this.outcome = el("div", { class: "job-outcome", role: "alert" });
    this.lost = el("div", { class: "job-lost", role: "alert" });
    this.node = el("div", { class: "job-work" }, this.lost, this.progress, this.outcome);
  }

  /** Follows the job for ever, since another tab may change it. */
  async watch() {
    for (;;) {
      if (!this.waiting.length) await this.look();
      await pause(this.status?.work?.is_running ? BUSY_POLL_MS : IDLE_POLL_MS);
    }
  }

  async look() {
    try {
      const status = await this.askHowItStands();
      if (!this.waiting.length) this.showProgressOf(status.work);
      if (!this.waiting.length) await this.onStatus(status);
      if (status.work?.is_quiet && status.work.refusals.length) throw new Refused(status.work.refusals.join(" "));
      fill(this.lost);
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      if (!this.isAtTheDesk && this.lost.textContent !== error.message) fill(this.lost, messages([error.message], "problem"));
    }
  }

  /** @returns {Promise<JobStatus>} */
  async askHowItStands() {
    const status = await ask(`status?is_at_the_desk=${this.isAtTheDesk}`);
    this.status = status;
    return status;
  }

  /**
   * Asks for a piece of work, and gives whether it was done without a refusal.
   * @param {string} path
   * @param {object} [body]
   */
  run(path, body = {}) {
    return this.inTurn(JSON.stringify([path, body]), () => this.follow(path, body));
  }

  /** @param {object} change */
  change(change) {
    return this.run("change", { change });
  }

  /**
   * Sends files, and has them taken in together.
   * @param {File[]} files
   * @param {string[]} [replaces] The job's files whose place they take.
   */
  add(files, replaces = []) {
    const key = JSON.stringify(files.map((file) => [file.name, file.size, file.lastModified]));
    return this.inTurn(key, async () => {
      const batch = [...crypto.getRandomValues(new Uint8Array(8))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
      try {
        await this.send(batch, files);
        return await this.follow("take", { batch, replaces });
      } finally {
        ask(`upload?batch=${batch}`, undefined, "DELETE").catch(() => {}); // or the next start tidies up
      }
    });
  }

  /**
   * @param {string} batch
   * @param {File[]} files
   */
  async send(batch, files) {
    const most = (this.status ?? (await this.askHowItStands())).most_bytes;
    const tooLarge = files.find((file) => file.size > most);
    if (tooLarge) throw new Refused(t("{file} is over the limit of {most} GB for a file. Clip it to the area that you need.", { file: tooLarge.name, most: most / 2 ** 30 }));
    const stop = new AbortController();
    const total = files.reduce((sum, file) => sum + file.size, 0) || 1;
    let done = 0;
    try {
      for (const file of files) {
        /** @param {number} bytes */
        const show = (bytes) => this.showProgress(t("Copying {file}", { file: file.name }), () => stop.abort(), (done + bytes) / total);
        show(0);
        await upload(batch, file, show, stop.signal);
        stop.signal.throwIfAborted();
        done += file.size;
      }
    } catch (error) {
      throw stop.signal.aborted ? new Refused(t("That was cancelled, and nothing was changed.")) : error;
    }
  }

  /**
   * Runs a step after those that were asked for before it. One that repeats the last of them is left out.
   * @param {string} key
   * @param {() => Promise<boolean>} step
   * @returns {Promise<boolean>}
   */
  inTurn(key, step) {
    if (this.waiting.at(-1) === key) return Promise.resolve(false);
    if (!this.waiting.length) fill(this.outcome);
    this.waiting.push(key);
    document.body.classList.add("job-busy");
    const done = this.queue.then(async () => {
      try {
        return await step();
      } catch (error) {
        if (!(error instanceof Refused)) throw error;
        this.tell([error.message], []);
        return false;
      } finally {
        this.waiting.shift();
        await this.look();
        if (!this.waiting.length) this.showProgressOf(this.status?.work ?? null);
        document.body.classList.toggle("job-busy", this.waiting.length > 0);
      }
    });
    this.queue = done.catch(() => {});
    return done;
  }

  /**
   * @param {string} path
   * @param {object} body
   */
  async follow(path, body) {
    const { number } = await ask(path, body);
    for (;;) {
      const { work } = await ask(`work/${number}`);
      this.showProgressOf(work);
      if (!work.is_running) {
        this.tell([...work.refusals, ...work.alarms], work.is_cancelled ? [t("That was cancelled, and nothing was changed.")] : work.remarks);
        return !work.is_cancelled && !work.refusals.length;
      }
      await pause(BUSY_POLL_MS);
    }
  }

  /** @param {JobWork | null} work */
  showProgressOf(work) {
    if (!work?.is_running) {
      this.progress.hidden = true;
      return;
    }
    const text = [work.title, work.doing, work.seconds > 1 && t("{seconds} s", { seconds: work.seconds })].filter(Boolean).join(" · ");
    const cancel = () => ask("cancel", { number: work.number }).catch(() => {}); // the poll tells of a lost connection
    this.showProgress(text, work.can_be_cancelled && !work.is_quiet ? cancel : null);
  }

  /**
   * @param {string} text
   * @param {(() => unknown) | null} cancel
   * @param {number} [share]
   */
  showProgress(text, cancel, share) {
    this.progress.hidden = false;
    this.text.textContent = text;
    this.cancel = cancel;
    this.cancelButton.disabled = !cancel;
    if (share === undefined) this.meter.removeAttribute("value");
    else this.meter.value = share;
  }

  /**
   * Shows what came of some work, until the user closes it or asks for more.
   * @param {string[]} refusals
   * @param {string[]} remarks
   */
  tell(refusals, remarks) {
    if (!refusals.length && !remarks.length) return;
    const card = el("div", {}, el("div", {}, messages(refusals, "problem"), messages(remarks, "note")));
    card.append(button("×", () => card.remove(), { "aria-label": t("Close"), class: "plain" }));
    this.outcome.append(card);
  }
}
