// Talking to the server: taps go out, and the tour comes back.

import { t } from "./dom.js";
import { forget, keep, keysFrom, read } from "./storage.js";

const PATIENCE_MS = 20000;
const TAPS_AT_ONCE = 20;
const UNREADABLE = [413, 422];
const LANGUAGE_KEY = "floodroute crew language";

export class Link {
  /**
   * @param {string} crew
   * @param {import("./outbox.js").Outbox} outbox
   * @param {() => Position | undefined} position
   */
  constructor(crew, outbox, position) {
    this.outbox = outbox;
    this.position = position;
    this.prefix = `floodroute view ${crew} `;
    this.key = this.prefix + location.pathname;
    /** @type {CrewView | null} */
    this.view = read(this.key);
    /** When the server last answered, by the phone's clock. @type {number | null} */
    this.heard = read(`${this.key} heard`);
    /** @type {"unknown" | "online" | "offline" | "ended"} */
    this.state = "unknown";
    this.refusalsKey = `floodroute refusals ${crew}`;
    this.version = "";
    this.tapsAtOnce = TAPS_AT_ONCE;
  }

  /**
   * Says which taps the server would not take, and why.
   * @returns {string[]}
   */
  get refusals() {
    return read(this.refusalsKey) ?? [];
  }

  forgetRefusals() {
    forget(this.refusalsKey);
  }

  /** @param {string} lang */
  chooseLanguage(lang) {
    keep(LANGUAGE_KEY, lang);
  }

  /** Takes up what another tab has fetched. */
  reload() {
    this.view = this.state === "ended" ? null : (read(this.key) ?? this.view);
  }

  async sync() {
    const sent = this.outbox.due.slice(0, this.tapsAtOnce);
    const languages = [read(LANGUAGE_KEY), new URLSearchParams(location.search).get("lang"), ...navigator.languages].filter(Boolean);
    const body = {
      have: this.view?.stamp,
      languages: languages.slice(0, 10).map((each) => each.slice(0, 40)),
      taps: sent.map(({ tap }) => tap),
      position: this.tapsAtOnce > 1 ? this.position() : undefined,
    };
    const giveUp = new AbortController();
    const timer = setTimeout(() => giveUp.abort(), PATIENCE_MS);
    try {
      const response = await fetch(`${location.pathname}/sync`, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body: JSON.stringify(body),
        signal: giveUp.signal,
        keepalive: sent.length > 0, // so that taps arrive although the page is closed
      });
      const answer = await response.json();
      if (response.ok) this.take(answer, sent, body.have);
      else if (response.status === 404) this.end();
      else if (UNREADABLE.includes(response.status) && sent.length) this.singleOut(sent);
      else if (this.state !== "ended") this.state = "offline";
    } catch {
      if (this.state !== "ended") this.state = "offline";
    } finally {
      clearTimeout(timer);
    }
  }

  /**
   * @param {SyncAnswer} answer
   * @param {Waiting[]} sent
   * @param {string | undefined} had The stamp of the view when the request went out.
   */
  take({ now, taken, refused, view, version }, sent, had) {
    this.state = "online";
    this.heard = Date.now();
    this.version = version;
    this.outbox.setClock(now);
    const isOvertaken = view && this.view && this.view.stamp !== had && this.view.seen > view.seen; // by another tab's
    if (view && !isOvertaken) {
      this.view = view;
      keysFrom(this.prefix).forEach(forget);
      keep(this.key, view);
    }
    keep(`${this.key} heard`, this.heard);
    for (const waiting of sent) {
      const { id } = waiting.tap;
      if (id in refused) this.refuse(waiting, refused[id]);
      if (taken.includes(id)) this.outbox.remove(id);
    }
    if (!this.outbox.all.length) this.tapsAtOnce = TAPS_AT_ONCE;
  }

  /**
   * Finds the tap that the server cannot read by sending them one by one, lest it hold up the others for ever.
   * @param {Waiting[]} sent
   */
  singleOut([first]) {
    this.state = "online";
    if (this.tapsAtOnce === 1) this.refuse(first, t("The server cannot take this. Ring the desk."));
    this.tapsAtOnce = this.outbox.all.length ? 1 : TAPS_AT_ONCE;
  }

  /**
   * @param {Waiting} waiting
   * @param {string} cause
   */
  refuse({ tap, label }, cause) {
    keep(this.refusalsKey, [...new Set([...this.refusals, `${label}: ${cause}`])]);
    this.outbox.remove(tap.id);
  }

  /** A link that was replaced forgets the callers. Its taps stay for the new link. */
  end() {
    this.state = "ended";
    this.view = null;
    forget(this.key);
  }
}
