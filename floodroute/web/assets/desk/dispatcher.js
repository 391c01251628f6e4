// Who is at this page, and how their changes reach the server exactly once.

const NAME_KEY = "floodroute dispatcher";
const STAND_IN_KEY = "floodroute stand-in name";
const RETRY_PAUSES_MS = [300, 1200];

/** @param {number} bytes */
const randomHex = (bytes) => [...crypto.getRandomValues(new Uint8Array(bytes))].map((byte) => byte.toString(16).padStart(2, "0")).join("");

/** A browser may forbid storage, and then a name lasts as long as the page. */
const remembered = {
  /** @type {Map<string, string>} */
  spare: new Map(),

  /** @param {string} key */
  get(key) {
    try {
      return localStorage.getItem(key) ?? this.spare.get(key);
    } catch {
      return this.spare.get(key);
    }
  },

  /** @param {string} key @param {string} value */
  set(key, value) {
    try {
      localStorage.setItem(key, value);
    } catch {
      this.spare.set(key, value);
    }
    return value;
  },
};

/** Gives the name that the log gets. Until one is entered, a made-up one keeps this browser's changes apart from others'. */
function dispatcherName() {
  return remembered.get(NAME_KEY) ?? remembered.get(STAND_IN_KEY) ?? remembered.set(STAND_IN_KEY, `unnamed ${randomHex(2)}`);
}

/** Tells whether the server's name of an author is this browser's, also from before a name was entered. */
function isOwnName(/** @type {unknown} */ name) {
  return typeof name === "string" && [remembered.get(NAME_KEY)?.replace(/\s+/g, " "), remembered.get(STAND_IN_KEY)].includes(name);
}

/** Asks for the dispatcher's name until it is given, without keeping anybody from closing a road meanwhile. */
class NameBox {
  /** @param {() => void} onchange */
  constructor(onchange) {
    this.input = el("input", { name: "dispatcher", maxlength: 80, required: true, autocomplete: "name", "aria-label": t("Your name"), placeholder: t("Your name, for the log") });
    const onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      if (this.input.value.trim()) remembered.set(NAME_KEY, this.input.value.trim());
      this.show();
      onchange();
    };
    this.form = el("form.fr-who.fr-settings", { onsubmit }, this.input, el("button.fr-button.fr-main", null, t("Save")));
    this.known = el("p.fr-muted.fr-hint");
    addEventListener("storage", () => this.show());
    this.show();
  }

  show() {
    const name = remembered.get(NAME_KEY);
    const edit = () => {
      this.form.hidden = false;
      this.input.value = name ?? "";
      this.input.focus();
    };
    this.form.hidden = Boolean(name);
    fill(this.known, name && [t("Your changes are logged as {name}.", { name }), " ", el("button.fr-link", { onclick: edit }, t("Change"))]);
  }
}

/**
 * The idempotency key of each change that has had no answer, so that trying it again cannot do it twice.
 * @type {Map<string, string>}
 */
const unanswered = new Map();

/**
 * Makes a change on the server, and tries again for a moment if the answer is lost.
 * @param {string} path
 * @param {object} [body]
 * @param {string} [method]
 */
async function change(path, body, method = "POST") {
  const asked = JSON.stringify([path, body, method]);
  const key = unanswered.get(asked) ?? randomHex(16);
  unanswered.set(asked, key);
  for (const pauses = [...RETRY_PAUSES_MS]; ; ) {
    try {
      const answer = await request(path, { method, body, headers: { "idempotency-key": key } });
      unanswered.delete(asked);
      return answer;
    } catch (error) {
      if (!(error instanceof Offline)) unanswered.delete(asked);
      if (!(error instanceof Offline && pauses.length)) throw error;
      await new Promise((resume) => setTimeout(resume, pauses.shift()));
    }
  }
}

/**
 * Draws a part of the panel anew, and leaves its folds, the keyboard's focus and the scroll where they were.
 * @param {HTMLElement} node
 * @param {() => void} draw
 */
function redraw(node, draw) {
  const withoutCount = (/** @type {Element | null} */ each) => each?.textContent?.replace(/ \(.*\)$/, "");
  const folds = () => [...node.querySelectorAll("details")];
  const identity = (/** @type {Element} */ each) => `${each.closest("li, tr, .fr-call")?.firstElementChild?.textContent} ${withoutCount(each)}`;
  const wasOpen = new Map(folds().map((each) => [withoutCount(each.firstElementChild), each.open]));
  const focused = document.activeElement && node.contains(document.activeElement) ? document.activeElement : null;
  const wanted = focused && identity(focused);
  draw();
  for (const each of folds()) each.open = wasOpen.get(withoutCount(each.firstElementChild)) ?? each.open;
  if (!focused || focused.isConnected) return;
  const twin = [...node.querySelectorAll("button, summary")].find((each) => identity(each) === wanted);
  if (twin instanceof HTMLElement) twin.focus({ preventScroll: true });
}

/** @param {unknown} one @param {unknown} other */
const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

/**
 * Makes a form whose `submit` runs as a change, and cannot be started again while it runs.
 * @param {LivePage} page
 * @param {string} selector
 * @param {() => Promise<string | void>} submit Gives the notice to show.
 * @param {...Content} children
 */
function changeForm(page, selector, submit, ...children) {
  let isRunning = false;
  const onsubmit = async (/** @type {Event} */ event) => {
    event.preventDefault();
    if (isRunning) return;
    isRunning = true;
    await page.act(submit);
    isRunning = false;
  };
  return el(`form.${selector}`, { hidden: true, onsubmit }, children);
}
