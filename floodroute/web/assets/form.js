// The query: its fields, its pins on the map, and its copy in the address.

const MOST_TIMES_OFFERED = 200;
const field = (label, control) => el("label.fr-field", null, el("span", null, label), control);
const placeText = ({ lat, lng }) => `${lat.toFixed(6)},${lng.toFixed(6)}`;

/** A text box for a place, which offers the streets and sites whose names match. */
class PlaceBox {
  constructor(map, name, letter, label, onchange) {
    Object.assign(this, { map, onchange, value: "", matches: [], turn: 0 });
    this.list = el("ul.fr-matches", { id: `${name}-matches`, role: "listbox", hidden: true });
    this.input = el("input", {
      name, role: "combobox", autocomplete: "off", placeholder: t("Click the map, or type a street, site or node"),
      "aria-label": label, "aria-controls": this.list.id, "aria-expanded": "false",
      oninput: () => this.suggest(), onkeydown: (event) => this.key(event), onblur: () => this.offer([]),
    });
    this.node = el("div.fr-place", null, el("span.fr-pin", { "aria-hidden": "true" }, letter), this.input, this.list);
    this.pin = pin([0, 0], letter, label, { draggable: true, autoPan: true, zIndexOffset: 500 });
    this.pin.on("dragend", () => this.choose(placeText(this.pin.getLatLng())));
  }

  set(value, label = value) {
    this.value = value;
    this.input.value = label;
    const position = /^(-?[\d.]+),\s*(-?[\d.]+)$/.exec(value)?.slice(1).map(Number);
    if (position?.every(Number.isFinite)) this.pin.setLatLng(position).addTo(this.map);
    else this.pin.remove();
  }

  choose(value, label) {
    this.turn++;
    this.offer([]);
    this.set(value, label);
    this.onchange(label !== undefined);
  }

  async suggest() {
    const [turn, text] = [++this.turn, this.input.value.trim()];
    const isPosition = /:\/\/|^geo:|°|^[\d\s.,;+nsew-]*\d[\d\s.,;+nsew-]*$/i.test(text);
    const isName = text && !isPosition;
    const matches = isName ? await request(`page/search?${queryOf({ q: text.slice(0, 200) })}`).catch(() => []) : [];
    if (turn === this.turn) this.offer(matches);
  }

  offer(matches, active = 0) {
    Object.assign(this, { matches, active });
    const options = matches.map((match, at) => {
      const pick = (event) => (event.preventDefault(), this.pick(match));
      const kind = el("span.fr-muted", null, match.kind === "site" ? t("Site") : t("Street"));
      return el("li", { id: `${this.list.id}-${at}`, role: "option", "aria-selected": String(at === active), onpointerdown: pick }, match.name, kind);
    });
    fill(this.list, options).hidden = !matches.length;
    this.input.setAttribute("aria-expanded", String(matches.length > 0));
    this.input.setAttribute("aria-activedescendant", options[active]?.id ?? "");
  }

  pick({ name, lat, lon }) {
    this.choose(placeText({ lat, lng: lon }), name);
  }

  async key(event) {
    const [move, count] = [{ ArrowDown: 1, ArrowUp: -1 }[event.key], this.matches.length];
    if (move && count) {
      event.preventDefault();
      this.offer(this.matches, (this.active + move + count) % count);
    } else if (event.key === "Escape") {
      this.offer([]);
    } else if (event.key === "Enter") {
      if (!this.active || !count) await this.suggest(); // the list may lag behind fast typing
      if (this.matches.length) this.pick(this.matches[this.active]);
      else this.choose(this.input.value.trim(), this.input.value.trim());
    }
  }
}

class QueryForm {
  /** `onchange(refit)` is called on every change; `refit` says that the map should move to the result. */
  constructor(map, onchange) {
    const asked = new URLSearchParams(location.search);
    const changed = (refit) => (this.writeAddress(), onchange(refit === true));
    const select = (name, options) => el("select", { name, onchange: changed }, options.map(([value, label]) => el("option", { value }, label)));
    this.origin = new PlaceBox(map, "origin", "A", t("Origin"), changed);
    this.dest = new PlaceBox(map, "dest", "B", t("Destination"), changed);
    const methodNames = { arsa: "ARSA", rsa: "RSA", exact: t("Exact"), diverse: t("Diverse") };
    this.controls = {
      vehicle: select("vehicle", ["car", "4wd", "emergency", "high-water"].map((name) => [name, vehicleName(name)])),
      method: select("method", data.methods.map((name) => [name, methodNames[name]])),
      k: el("input", { name: "k", type: "number", min: 1, max: data.max_k, onchange: changed }),
      at: select("at", []),
    };
    for (const name of ["origin", "dest"]) this[name].set(asked.get(name) ?? "");
    for (const name of ["vehicle", "method", "k"]) this.controls[name].value = asked.get(name) ?? data.defaults[name];
    this.setTimes([], asked.get("at") ?? data.defaults.at ?? "");
    this.timeField = field(t("Departure"), this.controls.at);
    const settings = [field(t("Vehicle"), this.controls.vehicle), field(t("Method"), this.controls.method), field(t("Routes"), this.controls.k), this.timeField];
    this.node = el("div.fr-form", null, this.origin.node, this.dest.node, el("div.fr-settings", null, settings));
  }

  setTimes(times, chosen = this.controls.at.value) {
    const stride = Math.ceil(times.length / MOST_TIMES_OFFERED);
    const offered = times.filter((_, at) => at % stride === 0 || at === times.length - 1);
    const values = [...new Set([...(data.defaults.at ? [] : [""]), ...offered, ...(data.defaults.at ? [data.defaults.at] : []), chosen])];
    fill(this.controls.at, values.map((value) => el("option", { value }, value || t("Worst of all times")))).value = chosen;
  }

  showStatus({ times, vehicles }) {
    this.setTimes(times);
    this.timeField.hidden = !times.length;
    for (const option of this.controls.vehicle.options) option.textContent = `${vehicleName(option.value)} ${depthText(vehicles[option.value])}`;
  }

  get query() {
    const { vehicle, method, k, at } = this.controls;
    const settings = { vehicle: vehicle.value || null, method: method.value || null, k: k.value === "" ? null : Number(k.value), at: at.value || null };
    return { origin: this.origin.value, dest: this.dest.value, ...settings, lang: LANG };
  }

  writeAddress() {
    history.replaceState(null, "", `?${queryOf(this.query)}`);
  }
}
