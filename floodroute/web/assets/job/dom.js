// The controls of the set-up page. Each has a key, by which it gets the cursor back when the page is drawn anew.

import { el, t } from "../crew/dom.js";

export { el, fill, speak, t } from "../crew/dom.js";

/** @typedef {import("../crew/dom.js").Children} Children */

/**
 * Makes a button that passes over the second click of a double click, which may be meant for what stood there before.
 * @param {string} label
 * @param {() => unknown} act
 * @param {Record<string, unknown>} [attributes]
 */
export function button(label, act, attributes = {}) {
  const node = el("button", { type: "button", ...attributes }, label);
  node.addEventListener("click", (event) => event.detail < 2 && act());
  return node;
}

/**
 * @param {[string, string][]} options Each is a value and its label.
 * @param {string} chosen
 * @param {(value: string) => unknown} choose
 * @param {Record<string, unknown>} attributes
 */
export function dropDown(options, chosen, choose, attributes) {
  const node = el("select", attributes, options.map(([value, label]) => el("option", { value, selected: value === chosen }, label)));
  node.addEventListener("change", () => choose(node.value));
  return node;
}

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {(isChecked: boolean) => unknown} change
 * @param {string} key
 */
export function checkBox(label, checked, change, key) {
  const box = el("input", { type: "checkbox", checked, "data-key": key });
  box.addEventListener("change", () => change(box.checked));
  return el("label", { class: "check" }, box, label);
}

/**
 * Makes a form of one text box and its button.
 * @param {{label: string, action: string, key: string, value?: string, placeholder?: string}} about
 * @param {(text: string) => unknown} submit
 */
export function textForm({ label, action, key, value, placeholder }, submit) {
  const box = el("input", { type: "text", value, placeholder, "aria-label": label, "data-key": key, maxlength: 200 });
  const form = el("form", { class: "inline" }, box, el("button", { type: "submit" }, action));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    submit(box.value.trim());
  });
  return form;
}

/**
 * @param {string} key
 * @param {string} title
 * @param {boolean} open
 * @param {...Children} content
 */
export function fold(key, title, open, ...content) {
  return el("details", { open, "data-key": key, "data-usual": String(open) }, el("summary", {}, title), ...content);
}

/**
 * @param {string[]} texts
 * @param {"problem" | "warning" | "note"} kind
 */
export function messages(texts, kind) {
  return texts.length > 0 && el("ul", { class: `messages ${kind}` }, texts.map((text) => el("li", {}, text)));
}

/**
 * Draws a part of the page anew, and keeps what the user has opened, scrolled to and begun to type.
 * @param {HTMLElement} root
 * @param {() => void} draw
 */
export function keepingState(root, draw) {
  const keyed = () => new Map([...root.querySelectorAll("[data-key]")].map((node) => [node.getAttribute("data-key"), node]));
  const before = keyed();
  const scrolled = new Map([...before].map(([key, node]) => [key, [node.scrollLeft, node.scrollTop]]));
  const focused = document.activeElement?.getAttribute("data-key");
  const top = root.scrollTop;
  draw();
  const after = keyed();
  for (const [key, node] of after) {
    const old = before.get(key);
    if (node instanceof HTMLDetailsElement && old instanceof HTMLDetailsElement) node.open = old.open || (node.open && old.dataset.usual !== "true");
    if (node instanceof HTMLInputElement && old instanceof HTMLInputElement && old.value !== old.defaultValue && node.type !== "checkbox") node.value = old.value;
    // The server has no say in a form that is sent as a whole.
    if (node instanceof HTMLInputElement && old instanceof HTMLInputElement && "own" in node.dataset) node.checked = old.checked;
    if (node instanceof HTMLSelectElement && old instanceof HTMLSelectElement && "own" in node.dataset && [...node.options].some(({ value }) => value === old.value)) node.value = old.value;
  }
  for (const [key, node] of after) {
    const [left, down] = scrolled.get(key) ?? [0, 0];
    node.scrollTo(left, down);
    if (key === focused && node instanceof HTMLElement) node.focus({ preventScroll: true });
  }
  root.scrollTop = top;
}

/**
 * Asks a question, and gives the chosen answer, or null if the user thinks better of it.
 * @template Answer
 * @param {string} question
 * @param {[string, Answer][]} answers Each after its label.
 * @returns {Promise<Answer | null>}
 */
export function askWhich(question, answers) {
  return new Promise((resolve) => {
    const dialog = el("dialog", { class: "job-dialog" }, el("p", {}, el("strong", {}, question)));
    /** @param {Answer | null} answer */
    const close = (answer) => {
      dialog.remove();
      resolve(answer);
    };
    dialog.append(...answers.map(([label, answer]) => button(label, () => close(answer))), button(t("Cancel"), () => close(null)));
    dialog.addEventListener("close", () => close(null));
    document.body.append(dialog);
    dialog.showModal();
  });
}
