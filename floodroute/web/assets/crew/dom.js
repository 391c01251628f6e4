// Elements and words. Text only ever becomes a text node.

/** @typedef {Node | string | false | 0 | null | undefined} Child */
/** @typedef {Child | (Child | Child[])[]} Children */

const SVG = "http://www.w3.org/2000/svg";

/** @type {Record<string, string>} */
let strings = {};

/** @param {Record<string, string>} translations */
export function speak(translations) {
  strings = translations;
}

/**
 * Gives the translation of an English template, with its {names} filled in.
 * @param {string} template
 * @param {Record<string, unknown>} [values]
 */
export function t(template, values = {}) {
  const text = Object.prototype.hasOwnProperty.call(strings, template) ? strings[template] : template;
  return text.replace(/\{(\w+)\}/g, (_, name) => String(values[name]));
}

/**
 * @template {Element} Parent
 * @param {Parent} node
 * @param {...Children} children
 */
export function fill(node, ...children) {
  node.textContent = "";
  for (const child of children.flat(3)) if (child) node.append(child);
  return node;
}

/**
 * @template {Element} Made
 * @param {Made} node
 * @param {Record<string, unknown>} attributes
 */
function withAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined) node.setAttribute(name, value === true ? "" : String(value));
  }
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} attributes
 * @param {...Children} children
 */
export const el = (tag, attributes, ...children) => fill(withAttributes(document.createElement(tag), attributes), ...children);

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, unknown>} attributes
 * @param {...Children} children
 */
export const shape = (tag, attributes, ...children) => fill(withAttributes(document.createElementNS(SVG, tag), attributes), ...children);

/**
 * @param {string} label
 * @param {string} kind
 * @param {() => void} act
 */
export function button(label, kind, act) {
  const node = el("button", { type: "button", class: kind }, label);
  node.addEventListener("click", act);
  return node;
}

/**
 * Keeps each length on one line with its unit.
 * @param {string} text
 */
export const unbroken = (text) => text.replace(/(\d) (k?m)\b/g, "$1\u00a0$2");

/**
 * Shows a contact, with each phone number in it as a button that rings.
 * @param {string} contact
 */
export function withPhones(contact) {
  return contact.split(/(\+?\d[\d ().-]{4,}\d)/).map((part, at) => (at % 2 ? el("a", { class: "ring", href: `tel:${part.replace(/[^+\d]/g, "")}` }, `☎ ${part}`) : part));
}
