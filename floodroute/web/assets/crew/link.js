// Talking to the server: taps go out, and the tour comes back.

import { forget, keep, keysFrom, read } from "./storage.js";

const PATIENCE_MS = 20000;
const TAPS_AT_ONCE = 20;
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
    /** Why the server would not take some taps. @type {string[]} */
    this.refusals = [];
    this.version = "";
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
    const sent = this.outbox.due.slice(0, TAPS_AT_ONCE);
    const languages = [read(LANGUAGE_KEY), new URLSearchParams(location.search).get("lang"), ...navigator.languages].filter(Boolean);
    const body = { have: this.view?.stamp, languages: languages.slice(0, 10).map((each) => each.slice(0, 40)), taps: sent.map(({ tap }) => tap), position: this.position() };
    const giveUp = new AbortController();
    const timer = setTimeout(() => giveUp.abort(), PATIENCE_MS);
    try {
      const options = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body), signal: giveUp.signal };
      const response = await fetch(`${location.pathname}/sync`, options);
      const answer = await response.json();
      if (response.ok) this.take(answer, sent);
      else if (response.status === 404) this.end();
      else this.state = "offline";
    } catch {
      if (this.state !== "ended") this.state = "offline";
    } finally {
      clearTimeout(timer);
    }
  }

  /**
   * @param {SyncAnswer} answer
   * @param {Waiting[]} sent
   */
  take({ now, taken, refused, view, version }, sent) {
    this.state = "online";
    this.heard = Date.now();
    this.version = version;
    this.outbox.setClock(now);
    if (view) {
      this.view = view;
      keysFrom(this.prefix).forEach(forget);
      keep(this.key, view);
    }
    keep(`${this.key} heard`, this.heard);
    for (const { tap, label } of sent) {
      if (tap.id in refused) this.refusals.push(`${label}: ${refused[tap.id]}`);
      if (tap.id in refused || taken.includes(tap.id)) this.outbox.remove(tap.id);
    }
  }

  /** A link that was replaced forgets the callers. Its taps stay for the new link. */
  end() {
    this.state = "ended";
    this.view = null;
    forget(this.key);
  }
}
