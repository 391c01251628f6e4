// The tools over the map, which say what a click on it does.

const FINGER_PIXELS = 8;
const REOPEN_AFTER_MS = 1200;

/**
 * The number in a box, or null if it holds none. An empty box must not pass for 0, which reports dry ground.
 * @param {HTMLInputElement} input
 * @returns {number | null}
 */
function numberIn(input) {
  return input.value === "" ? null : Number(input.value);
}

class Tools {
  /** `setPlace(position)` is the first tool's work, and `vehicle()` gives the chosen one. */
  constructor(view, closures, setPlace, vehicle, undoButton) {
    Object.assign(this, { view, closures, setPlace, vehicle, map: view.map, corners: [] });
    this.tools = {
      places: { label: t("Set A, B"), fields: [] },
      close: { label: t("Close road"), fields: ["note", "hours"], hint: t("Click a road to close it. A closed one says who closed it, and offers to reopen it.") },
      area: { label: t("Close area"), fields: ["note", "hours", "finish"], hint: t("Click its corners.") },
      report: { label: t("Report depth"), fields: ["depth", "radius", "note", "hours"], hint: t("Click where the water is.") },
      seen: { label: t("Seen passable"), fields: ["note", "seenHours"], hint: t("Click the road that a crew got through, with the chosen vehicle.") },
    };
    const hours = [1, 3, 6, 12, 24, 72].map((count) => [count, t("{hours} h", { hours: count })]);
    this.inputs = {
      depth: el("input", { name: "depth", type: "number", min: 0, max: 20, step: 0.01, value: 0.5, oninput: () => this.tellExpiry() }),
      radius: el("input", { name: "radius", type: "number", min: 1, max: 5000, value: 100 }),
      note: el("input", { name: "note", maxlength: 500, autocomplete: "off" }),
      hours: select("hours", [["", t("Never")], ...hours]),
      seenHours: select("seen-hours", hours.slice(0, 5)),
    };
    const labels = { depth: t("Depth (m)"), radius: t("Radius (m)"), note: t("Note"), hours: t("Expires"), seenHours: t("Expires") };
    this.fields = Object.fromEntries(Object.entries(labels).map(([name, label]) => [name, field(label, this.inputs[name])]));
    this.fields.finish = button(t("Close it"), () => this.finishArea(), { class: "fr-button fr-main" });
    this.outline = L.polygon([], { color: COLOURS.shut, weight: 2, dashArray: "5 5", fillOpacity: 0.1, interactive: false }).addTo(this.map);
    this.dots = L.layerGroup().addTo(this.map);
    this.options = el("div.fr-card.fr-options");
    const radios = Object.entries(this.tools).map(([tool, { label }]) =>
      el("label", null, el("input", { type: "radio", name: "tool", value: tool, onchange: () => this.choose(tool) }), el("span", null, label)));
    this.bar = el("div.fr-tools", null, el("div.fr-radios", { role: "radiogroup", "aria-label": t("What a click does") }, radios), undoButton);
    view.addControl("topleft", this.bar);
    view.addControl("topleft", this.options);
    view.addControl("bottomleft", el("div.fr-card.fr-keyboard", null, t("By keyboard: move the map with the arrows, and press Enter.")));
    this.choose("places");
    this.listen();
  }

  listen() {
    const [map, container] = [this.map, this.map.getContainer()];
    const pointAtCentre = () => container.matches(":focus-visible") && this.view.pointAt(map.getSize().divideBy(2));
    container.addEventListener("pointerdown", ({ pointerType }) => (this.isTouch = pointerType === "touch"), true);
    container.addEventListener("focus", pointAtCentre);
    container.addEventListener("keydown", ({ key, target, repeat }) => {
      if (key === "Escape") this.setCorners([]);
      if (key !== "Enter" || target !== container || repeat) return;
      this.isTouch = false;
      this.use(map.getCenter());
    });
    const single = new SingleClicks(map, (latlng) => (this.view.routes.chooseAt(latlng, this.isTouch ? FINGER_PIXELS : 0) ? undefined : this.setPlace([latlng.lat, latlng.lng])));
    // The second click of a double click would store a report or a corner again.
    map.on("click", (event) => (this.tool === "places" ? event.originalEvent.detail < 2 && single.click(event) : single.isSecond(event) || this.use(event.latlng))).on("moveend", pointAtCentre);
  }

  choose(tool) {
    const { fields, hint } = this.tools[tool];
    this.tool = tool;
    this.resetExpiry();
    this.map.doubleClickZoom[tool === "places" ? "enable" : "disable"]();
    this.bar.querySelector(`[value=${tool}]`).checked = true;
    this.map.closePopup().getContainer().dataset.tool = tool;
    this.setCorners([]);
    this.tellExpiry();
    // A phone's map has no room for the fields of a road, so they come with its name.
    this.asksFirst = (tool === "close" || tool === "seen") && matchMedia("(max-width: 760px)").matches;
    this.row = el("div.fr-settings", null, fields.map((name) => this.fields[name]));
    fill(this.options, el("p.fr-muted", null, hint), !this.asksFirst && this.row).hidden = !fields.length;
  }

  resetExpiry() {
    this.inputs.hours.value = "";
    this.inputs.seenHours.value = 6;
  }

  /** A report of dry ground lapses by itself. */
  tellExpiry() {
    const isDry = this.tool === "report" && numberIn(this.inputs.depth) === 0;
    this.inputs.hours.options[0].textContent = isDry ? t("{hours} h", { hours: 6 }) : t("Never");
  }

  use(latlng) {
    const position = [latlng.lat, latlng.lng];
    if (this.tool === "places") this.setPlace(position);
    else if (this.tool === "area") this.setCorners([...this.corners, position]);
    else if (this.tool === "report") this.add({ kind: "depth", lat: latlng.lat, lon: latlng.lng, depth_m: numberIn(this.inputs.depth), radius_m: Number(this.inputs.radius.value) });
    else this.onRoad(this.view.roadAt(latlng, this.isTouch ? FINGER_PIXELS : 0));
  }

  /** A pointer has shown the road already. A finger has not, so the road is named first, and a second tap acts. */
  onRoad(hit) {
    if (!hit) return this.closures.act(async () => t("There is no road there. Click nearer to one."));
    const [lat, lon] = hit.position;
    const name = { road: this.view.roads.nameOf(hit.road) };
    const [label, work] = this.tool === "close"
      ? [t("Close this road"), () => this.add({ lat, lon }, t("Closed: {road}.", name))]
      : [t("Seen passable"), () => this.add({ kind: "passable", lat, lon, vehicle: this.vehicle() }, t("Seen passable: {road}.", name))];
    // A click that is meant to close a road must never reopen it, so a closed one is asked about.
    const closures = this.tool === "close" ? this.closures.on(hit.road) : [];
    if (!closures.length && !this.isTouch && !this.asksFirst) return void work();
    const addsNothing = closures.some(({ area, expires }) => !area && !expires) && !this.inputs.note.value.trim();
    const form = [this.asksFirst && this.row, button(label, () => (this.map.closePopup(), work()), { class: "fr-button fr-main" })];
    const cards = closures.map((entry) => this.closures.card(entry));
    this.view.openOn(hit, cards, !addsNothing && form);
    // Reopen stands where a finger expects to confirm its closure.
    for (const [, reopen] of this.isTouch ? cards : []) {
      reopen.disabled = true;
      setTimeout(() => (reopen.disabled = false), REOPEN_AFTER_MS);
    }
    if (this.map.getContainer().matches(":focus-visible")) this.focusThePopup();
  }

  /** Enter must not reopen a road when it is pressed twice, so the focus stops short of the buttons. */
  focusThePopup() {
    const container = this.map.getContainer();
    const popup = [...container.querySelectorAll(".fr-popup")].at(-1);
    popup.tabIndex = -1;
    popup.addEventListener("keydown", ({ key }) => key === "Escape" && this.map.closePopup());
    popup.focus({ preventScroll: true });
    this.map.once("popupclose", () => popup.contains(document.activeElement) && container.focus());
  }

  setCorners(corners) {
    this.corners = corners;
    this.outline.setLatLngs(corners);
    this.dots.clearLayers();
    corners.forEach((corner) => L.circleMarker(corner, { radius: 3, color: COLOURS.shut, interactive: false }).addTo(this.dots));
    this.fields.finish.disabled = corners.length < 3;
  }

  async finishArea() {
    if (await this.add({ area: this.corners })) this.setCorners([]);
  }

  /** Gives whether it was stored. The note and the expiry are for this one alone, however soon the next is entered. */
  async add(body, done) {
    const { note, [this.tool === "seen" ? "seenHours" : "hours"]: hours } = this.inputs;
    const typed = { tool: this.tool, note: note.value, hours: hours.value };
    note.value = "";
    this.resetExpiry();
    const isStored = await this.closures.add({ ...body, hours: Number(typed.hours) || null, note: typed.note.trim() || null }, done);
    if (!isStored && this.tool === typed.tool && !note.value) {
      note.value = typed.note;
      hours.value = typed.hours;
    }
    return isStored;
  }
}
