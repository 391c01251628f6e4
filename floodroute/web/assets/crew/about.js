// The foot of the page: the language, the position, and what this phone can do without a signal.

import { button, el, t } from "./dom.js";
import { isDurable } from "./storage.js";

/**
 * Has a service worker keep the page, where the browser allows one. Tells whether it does.
 * @param {string[]} files
 */
export async function keepThePage(files) {
  const worker = files.find((name) => name.endsWith("/worker.js"));
  if (!("serviceWorker" in navigator) || !worker) return false;
  try {
    await navigator.serviceWorker.register(worker, { scope: location.pathname });
    const cache = await caches.open(`floodroute ${location.pathname}`);
    if (!(await cache.match(files[0]))) await cache.addAll([location.pathname, ...files]);
    await navigator.serviceWorker.ready;
    return true;
  } catch {
    return Boolean(navigator.serviceWorker.controller);
  }
}

/** @param {import("./position.js").Locator} locator */
export function sharingButton(locator) {
  const label = locator.isSharing ? t("Stop sharing my position") : t("Share my position with the desk");
  return button(label, "sharing", () => {
    locator.share(!locator.isSharing);
    locator.onchange();
  });
}

/**
 * @param {CrewView} view
 * @param {import("./position.js").Locator} locator
 * @param {boolean} isKept Whether the page reloads without a signal.
 * @param {(lang: string) => void} chooseLanguage
 */
export function aboutThePage(view, locator, isKept, chooseLanguage) {
  const languages = Object.entries(view.languages).map(([value, name]) => el("option", { value, selected: value === view.lang }, name));
  const language = el("select", { "aria-label": t("Language") }, languages);
  language.addEventListener("change", () => chooseLanguage(language.value));
  const sharing = locator.isPossible && !locator.isUndecided && sharingButton(locator);
  const notes = [
    !locator.isPossible && t("On plain http, this phone cannot give its position."),
    locator.isDenied && t("The browser does not allow the position. Allow it in its settings."),
    isKept ? t("This page works without a signal, also after a reload.") : t("Without a signal, keep this page open: it would not reload. Your taps are kept either way."),
    ...view.cautions,
  ];
  const unsafe = !isDurable() && el("p", { class: "alarm" }, t("This browser keeps nothing. Do not close or reload the page while taps are unsent."));
  return [unsafe, sharing, language, ...notes.map((text) => text && el("p", {}, text))];
}
