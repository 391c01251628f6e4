// The query: its fields, its pins on the map, and its copy in the address.

const MOST_TIMES_OFFERED = 200;
const field = (label, control) => el("label.fr-field", null, el("span", null, label), control);
const placeText = ([lat, lon]) => `${lat.toFixed(6)},${lon.toFixed(6)}`;
const select = (name, options, onchange) => el("select", { name, onchange: onchange ?? (() => {}) }, options.map(([value, label]) => el("option", { value }, label)));
const kindText = (kind) =>
  ({ junction: t("Junction"), stretch: t("Street"), site: t("Site"), street: t("Street"), address: t("Address"), hospital: t("Hospital"), fire_station: t("Fire station"), shelter: t("Shelter") })[kind] ?? t("Place");
const search = (text) => (text ? request(`page/search?${queryOf({ q: text.slice(0, 200) })}`).catch(() => []) : []);

/** A text box for a place. It offers what has such a name, and takes a match by itself only if the server is sure. */
class PlaceBox {
  constructor(map, name, letter, label, onchange) {
    Object.assign(this, { map, onchange, value: "", matches: [], active: -1, turn: 0 });
    this.list = el("ul.fr-matches", { id: `${name}-matches`, role: "listbox", hidden: true });
    this.input = el("input", {
      name, role: "combobox", autocomplete: "off", placeholder: t("Type a name, or click the map"),
      "aria-label": label, "aria-controls": this.list.id, "aria-expanded": "false",
      oninput: () => this.suggest(), onkeydown: (event) => this.key(event), onblur: () => this.leave(), onfocus: () => this.input.select(),
    });
    this.node = el("div.fr-place", null, el("span.fr-pin", { "aria-hidden": "true" }, letter), this.input, this.list);
    this.pin = pin([0, 0], letter, label, { draggable: true, autoPan: true, zIndexOffset: 500 });
    this.pin.on("dragend", () => this.choose(placeText([this.pin.getLatLng().lat, this.pin.getLatLng().lng])));
  }

  /** The `position` is where its pin goes, if the value does not say. */
  async set(value, position) {
    this.value = this.input.value = value;
    position ??= /^(-?[\d.]+),\s*(-?[\d.]+)$/.exec(value)?.slice(1).map(Number);
    this.pin.remove();
    if (!position) position = (await search(value)).filter(({ sure }) => sure).map(({ lat, lon }) => [lat, lon])[0];
    if (value === this.value && position?.every(Number.isFinite)) this.pin.setLatLng(position).addTo(this.map);
  }

  /** Where its pin is, if it has one. */
  get position() {
    return this.pin._map && [this.pin.getLatLng().lat, this.pin.getLatLng().lng];
  }

  choose(value, position, refit = false) {
    this.turn++;
    this.offer([]);
    this.set(value, position);
    this.onchange(refit);
  }

  /** What was typed counts when the box is left, since the box must never show one place while the routes lead to another. */
  async leave() {
    const [turn, text, marked] = [++this.turn, this.input.value.trim(), this.matches[this.active]];
    this.offer([]);
    if (!document.hasFocus() || text === this.value) return;
    const [match] = marked ? [{ ...marked, sure: true }] : await search(text);
    if (turn !== this.turn) return;
    if (match?.sure) this.pick(match);
    else this.choose(text, undefined, true);
  }

  async suggest() {
    const turn = ++this.turn;
    this.active = -1;
    const matches = await search(this.input.value.trim());
    if (turn === this.turn) this.offer(matches);
    return matches;
  }

  offer(matches, active = -1, heading = "") {
    Object.assign(this, { matches, active });
    const options = matches.map((match, at) => {
      const about = el("span.fr-muted", null, [kindText(match.kind), match.locality].filter(Boolean).join(" · "));
      const events = { onmousedown: (event) => event.preventDefault(), onclick: () => this.pick(match) };
      return el("li", { id: `${this.list.id}-${at}`, role: "option", "aria-selected": String(at === active), ...events }, match.name, about);
    });
    fill(this.list, heading && el("li.fr-unsure", { role: "presentation" }, heading), options).hidden = !matches.length;
    this.input.setAttribute("aria-expanded", String(matches.length > 0));
    this.input.setAttribute("aria-activedescendant", options[active]?.id ?? "");
    options[active]?.scrollIntoView({ block: "nearest" });
  }

  pick({ label, is_name: isName, lat, lon }) {
    this.choose(isName ? label : placeText([lat, lon]), [lat, lon], true);
  }

  async key(event) {
    const [move, count] = [{ ArrowDown: 1, ArrowUp: -1 }[event.key], this.matches.length];
    if (move && count) {
      event.preventDefault();
      this.offer(this.matches, (Math.max(this.active, -move) + move + count) % count);
    } else if (event.key === "Escape") {
      this.offer([]);
    } else if (event.key === "Enter" && !event.isComposing) {
      if (this.active >= 0) return this.pick(this.matches[this.active]);
      const text = this.input.value.trim();
      const matches = await this.suggest(); // the list may lag behind fast typing
      if (matches[0]?.sure) this.pick(matches[0]);
      else if (matches.length) this.offer(matches, -1, t("Which one do you mean?"));
      else this.choose(text, undefined, true);
    }
  }
}

class QueryForm {
  /** `onchange(refit)` is called on every change; `refit` says that the map should move to the result. */
  constructor(map, onchange, ...moreSettings) {
    this.changed = (refit) => (this.summarise(), onchange(refit === true));
    this.origin = new PlaceBox(map, "origin", "A", t("Origin"), this.changed);
    this.dest = new PlaceBox(map, "dest", "B", t("Destination"), this.changed);
    const methodNames = { arsa: "ARSA", rsa: "RSA", exact: t("Exact"), diverse: t("Diverse") };
    this.controls = {
      vehicle: select("vehicle", Object.keys(data.shared.vehicles).map((name) => [name, vehicleName(name)]), this.changed),
      method: select("method", data.methods.map((name) => [name, methodNames[name]]), this.changed),
      k: el("input", { name: "k", type: "number", min: 1, max: data.max_k, onchange: this.changed }),
      at: select("at", [], this.changed),
    };
    this.restore(new URLSearchParams(location.search));
    this.timeField = field(t("Departure"), this.controls.at);
    const fields = [field(t("Vehicle"), this.controls.vehicle), this.timeField, field(t("Method"), this.controls.method), field(t("Number of routes"), this.controls.k)];
    this.settings = el("details.fr-setup", null, el("summary"), el("div.fr-settings", null, fields), moreSettings);
    const swap = button("⇅", () => this.swap(), { "aria-label": t("Swap A and B"), title: t("Swap A and B") });
    this.node = el("div.fr-form", null, this.origin.node, this.dest.node, swap, this.settings);
  }

  /** Shows the query of an address. */
  restore(asked, times = []) {
    for (const name of ["origin", "dest"]) this[name].set(asked.get(name) ?? "");
    for (const name of ["vehicle", "method", "k"]) this.controls[name].value = asked.get(name) ?? data.defaults[name];
    this.setTimes(times, asked.get("at") ?? "");
    this.summarise();
  }

  swap() {
    const [one, other] = [this.origin, this.dest].map(({ value, position }) => [value, position]);
    this.origin.set(...other);
    this.dest.set(...one);
    this.changed();
  }

  setTimes(times, chosen = this.controls.at.value) {
    const stride = Math.ceil(times.length / MOST_TIMES_OFFERED);
    const offered = times.filter((_, at) => at % stride === 0 || at === times.length - 1);
    const usual = this.usualTime ? t("Now: {time}", { time: this.usualTime }) : t("Worst of all times");
    fill(this.controls.at, [...new Set(["", ...offered, chosen])].map((value) => el("option", { value }, value || usual))).value = chosen;
  }

  showStatus({ times, vehicles, at }) {
    this.usualTime = at;
    this.limits = vehicles;
    this.setTimes(times);
    this.timeField.hidden = !times.length;
    for (const option of this.controls.vehicle.options) option.textContent = `${vehicleName(option.value)} ${depthText(vehicles[option.value])}`;
    this.summarise();
  }

  /** The settings are folded, but their summary says what the answer rests on. */
  summarise() {
    const { vehicle, at } = this.query;
    const name = vehicle ?? data.defaults.vehicle;
    if (this.limits) this.settings.firstChild.textContent = `${t("Settings")}: ${settingText({ vehicle: { name, limit_m: this.limits[name] }, at: at ?? this.usualTime })}`;
  }

  get query() {
    const { vehicle, method, k, at } = this.controls;
    const settings = { vehicle: vehicle.value || null, method: method.value || null, k: k.value === "" ? null : Number(k.value), at: at.value || null };
    return { origin: this.origin.value, dest: this.dest.value, ...settings, lang: LANG };
  }
}
