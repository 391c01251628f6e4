// The page's data, and the helpers that turn it into text and elements.

const data = JSON.parse(document.getElementById("floodroute-data").textContent);

/** The translation of an English template, with its {names} filled in. */
function t(template, values = {}) {
  const text = Object.hasOwn(data.strings, template) ? data.strings[template] : template;
  return text.replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

/** An element such as el("p.note", {title}, ...children). Strings become text nodes, never markup. */
function el(selector, attributes, ...children) {
  const [tag, ...classes] = selector.split(".");
  const isDrawing = ["svg", "rect", "line", "text"].includes(tag);
  const node = isDrawing ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  if (classes.length) node.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, ...children);
}

/** A child that is there already is not moved, which would take the cursor from it. */
function fill(node, ...children) {
  const wanted = children.flat(Infinity).filter((child) => child).map((child) => (child instanceof Node ? child : document.createTextNode(child)));
  const staying = new Set(wanted);
  for (const child of [...node.childNodes]) if (!staying.has(child)) child.remove();
  let next = node.firstChild;
  for (const child of wanted) {
    if (child === next) next = next.nextSibling;
    else node.insertBefore(child, next);
  }
  return node;
}

const button = (label, onclick, more = {}) => el("button.fr-button", { type: "button", onclick, ...more }, label);
const alertText = (...parts) => el("p.fr-alert", null, parts);

function fold(title, content, open = false) {
  return el("details.fr-section", { open }, el("summary", null, title), content);
}

function warningList(warnings) {
  if (!warnings?.length) return null;
  const items = warnings.map((text) => el("li", null, text));
  return el("details.fr-warnings", null, el("summary", null, t("Warnings ({count})", { count: items.length })), el("ul", null, items));
}

function amountText(amount, unit) {
  if (amount == null) return "";
  if (Object.hasOwn(data.counted_units, unit)) return tn(...data.counted_units[unit], amount);
  return `${amount.toLocaleString(data.lang)} ${unit ?? ""}`.trim();
}

const loadsText = (goods) => (goods.loads ?? [goods]).map(({ amount, unit, item }) => [amountText(amount, unit), item].filter(Boolean).join(" ")).filter(Boolean).join("; ");
const distanceText = (metres) => (metres < 1000 ? `${Math.round(metres)} m` : `${(metres / 1000).toFixed(1)} km`);
const depthText = (metres) => `${metres.toFixed(2)} m`;
const percentText = (share) => `${Math.round(100 * share)}%`;
const timeText = (seconds) => (seconds == null ? t("NOT PASSABLE") : t("{minutes} min", { minutes: (seconds / 60).toFixed(1) }));
const vehicleName = (name) => (Object.hasOwn(data.shared.vehicles, name) ? data.shared.vehicles[name] : name === "boat" ? t("boat") : name);

/** The integers that packing.py packed. */
function unpack(text) {
  const bytes = atob(text);
  const numbers = [];
  for (let at = 0, value = 0, scale = 1; at < bytes.length; at++) {
    const byte = bytes.charCodeAt(at);
    value += (byte & 127) * scale;
    scale *= 128;
    if (byte < 128) {
      numbers.push(value % 2 ? -(value + 1) / 2 : value / 2);
      value = 0;
      scale = 1;
    }
  }
  return numbers;
}

function unpackIndices(text) {
  let index = 0;
  return unpack(text).map((step) => (index += step));
}

/** [lat, lon] pairs from packed points or from a GeoJSON line. */
function latLngs(geometry) {
  if (geometry.coordinates) return geometry.coordinates.map(([lon, lat]) => [lat, lon]);
  const steps = unpack(geometry);
  const points = [];
  for (let at = 0, lon = 0, lat = 0; at < steps.length; at += 2) {
    lon += steps[at];
    lat += steps[at + 1];
    points.push([lat / 1e6, lon / 1e6]);
  }
  return points;
}

function unpackLines({ points, counts }) {
  const all = latLngs(points);
  let at = 0;
  return unpack(counts).map((count) => all.slice(at, (at += count)));
}

const currentText = (speed) => t("current {speed} m/s", { speed: speed.toFixed(1) });
