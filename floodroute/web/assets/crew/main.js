// A crew's page: the next stop, the buttons under the thumb, and what is still to be sent.

import { aboutThePage, keepThePage, sharingButton } from "./about.js";
import { button, el, fill, speak, t } from "./dom.js";
import { Link } from "./link.js";
import { RouteMap } from "./map.js";
import { Outbox, UNDO_MS } from "./outbox.js";
import { Locator } from "./position.js";
import { Progress } from "./progress.js";
import { answer, ask, isAsking, whenClosed } from "./questions.js";
import { roadButtons, stopButtons } from "./reports.js";
import { laterStop, ordersOf, troubleOf, wayTo } from "./stop_card.js";
import { isDurable, keep, read } from "./storage.js";

const SYNC_MS = 10000;
const NEXT_BATCH_MS = 1000;
const SOON_MS = 200;
const HOLD_MS = 1200; // after the buttons have come to mean something else
const RELOADED_KEY = "floodroute reloaded for";
const { crew = "", version = "", files = "[]" } = document.body.dataset;

class CrewPage {
  constructor() {
    this.outbox = new Outbox(crew);
    this.progress = new Progress(crew, this.outbox);
    this.locator = new Locator(() => this.draw());
    this.link = new Link(crew, this.outbox, () => this.locator.position);
    this.isKept = false;
    this.isSyncing = false;
    this.isAskedAgain = false;
    this.timer = 0;
    this.holding = 0;
    /** The stop or the plan that the buttons are about. @type {string | null} */
    this.meaning = null;
    /** What each part of the page last showed, so that it is drawn only when that changes. @type {Map<Element, string>} */
    this.shown = new Map();
    /** @type {RouteMap | null} */
    this.map = null;
    this.header = el("header", {});
    this.main = el("main", {});
    this.footer = el("footer", {});
    this.undo = el("div", { class: "undo", role: "status" });
    this.buttons = el("div", { class: "buttons" });
    document.body.prepend(this.header, el("div", { class: "scroll" }, this.main, this.footer), this.undo, this.buttons);
    addEventListener("online", () => this.sync());
    addEventListener("resize", () => this.map?.draw());
    document.addEventListener("visibilitychange", () => {
      // A phone that is put away stops its timers, so what it holds back must go now.
      if (document.hidden) this.outbox.release();
      if (!document.hidden || this.outbox.all.length) this.sync();
    });
    whenClosed(() => this.hold()); // the second half of a double tap would land on Done
    addEventListener("storage", () => {
      this.link.reload();
      this.draw();
    });
    keepThePage(JSON.parse(files)).then((isKept) => {
      this.isKept = isKept;
      this.draw();
    });
    this.draw();
    this.sync();
  }

  async sync() {
    this.isAskedAgain = this.isSyncing;
    if (this.isSyncing) return;
    this.isSyncing = true;
    clearTimeout(this.timer);
    const before = this.link.view;
    const next = before ? this.progress.stopsLeft(before)[0] : undefined;
    await this.link.sync();
    const { view, state } = this.link;
    this.isSyncing = false;
    const wasTappedMeanwhile = before && next && this.progress.stopsLeft(before)[0] !== next;
    if (before && view && view !== before && !wasTappedMeanwhile) this.progress.follow(before, next, view);
    const hasMore = state === "online" && this.outbox.due.length > 0;
    const pause = hasMore ? NEXT_BATCH_MS : SYNC_MS;
    this.timer = setTimeout(() => this.sync(), this.isAskedAgain ? SOON_MS : pause);
    const isNews = view && view.plan !== before?.plan && this.progress.isNews(view);
    if (isNews && navigator.userActivation?.hasBeenActive !== false) navigator.vibrate?.([300, 150, 300]);
    this.draw();
    if (state === "online") this.takeANewerPage();
  }

  /** Reloads once for each release of the server, at a moment when nothing is under way. */
  takeANewerPage() {
    const wanted = `${location.pathname} ${this.link.version}`;
    const isCurrent = [version, ""].includes(this.link.version) || read(RELOADED_KEY) === wanted;
    if (isCurrent || this.outbox.all.length || isAsking()) return;
    keep(RELOADED_KEY, wanted);
    if (isDurable()) location.reload();
  }

  /** @type {import("./reports.js").Report} */
  report = (about, label, stopName) => {
    this.outbox.add(about, label, stopName);
    if (stopName !== undefined) this.progress.forgetTheFormer();
    this.draw();
    const isHeld = about.kind !== "acknowledged";
    setTimeout(() => {
      this.draw();
      this.sync();
    }, isHeld ? UNDO_MS + SOON_MS : 0);
  };

  /**
   * Draws a part anew if what it rests on has changed, and tells whether it did.
   * @param {Element} node
   * @param {unknown[]} basis
   * @param {() => import("./dom.js").Children} make
   */
  update(node, basis, make) {
    const text = JSON.stringify([this.link.view?.lang, ...basis]);
    if (this.shown.get(node) === text) return false;
    this.shown.set(node, text);
    fill(node, make());
    return true;
  }

  draw() {
    const { view } = this.link;
    if (view) {
      speak(view.strings);
      document.documentElement.lang = view.tag;
      document.title = view.vehicle;
    }
    this.drawHeader();
    this.drawUndo();
    if (view) return this.drawTour(view);
    const text = this.link.state === "ended" ? t("This link has been replaced. Ask the desk for the new one. Unsent taps are sent once you open it.") : t("Waiting for a signal…");
    this.update(this.main, [text], () => el("p", { class: "alarm" }, text));
    this.update(this.footer, [], () => null);
    this.update(this.buttons, [], () => null);
  }

  drawHeader() {
    const { view, state, heard } = this.link;
    const unsent = state === "online" ? this.outbox.due : this.outbox.all;
    const since = heard ? new Date(heard).toTimeString().slice(0, 5) : "–";
    const signal = { unknown: "…", online: t("Connected"), offline: t("No signal since {time}", { time: since }), ended: "" }[state];
    const list = () => ask(t("Not sent yet: {count}", { count: unsent.length }), [el("p", {}, t("These are sent as soon as there is a signal.")), el("ol", {}, unsent.map(({ label }) => el("li", {}, label)))], []);
    this.update(this.header, [view?.vehicle, signal, unsent], () => [
      el("h1", {}, view?.vehicle ?? "floodroute", view?.is_synthetic && el("small", {}, t("Synthetic data"))),
      el("p", { class: state, role: "status" }, signal),
      unsent.length > 0 && button(t("Not sent yet: {count}", { count: unsent.length }), "unsent", list),
    ]);
  }

  drawUndo() {
    const last = this.outbox.all.filter((each) => this.outbox.isHeld(each)).pop();
    const takeBack = () => {
      if (last && this.outbox.isHeld(last)) this.outbox.remove(last.tap.id);
      this.draw();
    };
    this.update(this.undo, [last], () => last && [el("span", {}, last.label), button(t("Undo"), "", takeBack)]);
    if (last) setTimeout(() => this.draw(), last.heldUntil - Date.now() + 20);
  }

  /** @param {CrewView} view */
  drawTour(view) {
    const stops = this.progress.stopsLeft(view);
    const [next] = stops;
    const isNews = this.progress.isNews(view);
    const isStopped = this.progress.isStopped(view);
    const { former } = this.progress;
    const isUnsent = this.outbox.all.length > 0;
    const basis = [stops, view.map, view.alarms, isUnsent || view.on_board, view.notes_waiting, view.is_cancelled, isNews, isStopped, former, this.link.refusals, this.locator.isUndecided];
    if (this.update(this.main, basis, () => this.tourOf(view, stops, isNews))) this.map?.draw();
    this.map?.locate(this.locator.here);
    const chooseLanguage = (/** @type {string} */ lang) => {
      this.link.chooseLanguage(lang);
      this.sync();
    };
    this.update(this.footer, [view.cautions, this.isKept, this.locator.isSharing, this.locator.isDenied, this.locator.isUndecided, isDurable()], () => aboutThePage(view, this.locator, this.isKept, chooseLanguage));
    const hasArrived = next && (next.has_arrived || this.progress.isTapped(view, next, ["arrived"]));
    const meaning = JSON.stringify([next?.index, next?.name, next?.texts, isNews && view.plan]);
    this.update(this.buttons, [meaning, view.stamp, hasArrived, isStopped], () => this.buttonsFor(view, next, isNews, Boolean(hasArrived)));
    if (this.meaning !== null && meaning !== this.meaning) {
      this.hold();
      this.main.parentElement?.scrollTo(0, 0);
    }
    this.meaning = meaning;
  }

  hold() {
    this.buttons.classList.add("held");
    clearTimeout(this.holding);
    this.holding = setTimeout(() => this.buttons.classList.remove("held"), HOLD_MS);
  }

  /**
   * @param {CrewView} view
   * @param {CrewStop[]} stops
   * @param {boolean} isNews
   */
  tourOf(view, [next, ...later], isNews) {
    const { former } = this.progress;
    const offer = this.locator.isUndecided && sharingButton(this.locator);
    const way = next ? wayTo(view, next, offer) : null;
    this.map = way?.map ?? new RouteMap(view, undefined, null);
    const idle = this.progress.isStopped(view) ? t("You are out of service. Ring the desk when you can go on.") : view.is_cancelled ? t("Your stops are cancelled. Wait for the desk.") : t("No stops. Wait for the desk.");
    const reportTheFormer = () => {
      if (!former) return;
      const { done, part, refused } = stopButtons(former, this.report, answer);
      ask(former.stop.name, ordersOf(former.stop), [done, part, refused]);
    };
    const forgetRefusals = () => {
      this.link.forgetRefusals();
      this.draw();
    };
    return [
      isNews && el("p", { class: "news", role: "alert" }, t("NEW PLAN")),
      former && button(t("We have already been to {name}", { name: former.stop.name }), "wide former", reportTheFormer),
      this.link.refusals.map((text) => el("p", { class: "alarm" }, text)),
      this.link.refusals.length > 0 && button(t("We have told the desk"), "", forgetRefusals),
      view.alarms.map((text) => el("p", { class: "alarm" }, text)),
      next ? [el("p", { class: "when" }, `${t("Stop {number}", { number: next.index + 1 })} · ${next.time}`), el("h2", {}, next.name), troubleOf(next), ...ordersOf(next)] : el("h2", {}, idle),
      way?.nodes ?? [this.map.node, offer],
      !this.outbox.all.length && view.on_board && el("p", {}, view.on_board),
      view.notes_waiting > 0 && el("p", {}, t("Your reports that wait for the desk: {count}", { count: view.notes_waiting })),
      later.length > 0 && el("h3", {}, t("Then")),
      later.map((stop) => laterStop(view, stop)),
    ];
  }

  /**
   * @param {CrewView} view
   * @param {CrewStop | undefined} next
   * @param {boolean} isNews
   * @param {boolean} hasArrived
   */
  buttonsFor(view, next, isNews, hasArrived) {
    const road = roadButtons(() => ({ view, stop: next, here: this.locator.here }), this.report);
    const acknowledge = () => {
      this.progress.acknowledge(view);
      this.report({ kind: "acknowledged", tour: view.tour, seen: view.seen }, t("We have the new plan"));
    };
    if (isNews) return [button(t("We have the new plan"), "main wide tall", acknowledge), road];
    if (!next) return road;
    const { arrived, done, part, refused } = stopButtons({ tour: view.tour, seen: view.seen, stop: next }, this.report);
    arrived.disabled = hasArrived;
    return [arrived, done, part, refused, road];
  }
}

new CrewPage();
