// The vehicles tab: where each vehicle is, what it carries, whom to call, and what to do when one stops.

/** @param {{id: string}} vehicle @param {string} what */
const vehiclePath = ({ id }, what) => `api/vehicles/${encodeURIComponent(id)}/${what}`;
/** @param {Vehicle} vehicle */
const isInService = ({ status }) => status === "in_service";

/**
 * Gives where a vehicle was last seen, by its phone or otherwise.
 * @param {Vehicle} vehicle
 * @returns {LatLon}
 */
function positionOf({ lat, lon, seen_at: seenAt, phone_position: phone }) {
  return phone && phone.at >= (seenAt ?? "") ? [phone.lat, phone.lon] : [lat, lon];
}

/**
 * Shows how a driver is reached. Only what is plainly one number becomes a link.
 * @param {string} contact
 */
function phoneLink(contact) {
  return /^\+?[\d ().-]{3,}$/.test(contact) ? el("a", { href: `tel:${contact.replace(/[^+\d]/g, "")}` }, contact) : contact;
}

/** Takes a vehicle out of service or back in, and says where it is. It is in the panel, so that the map can be clicked. */
class VehicleForm {
  /** @param {LivePage} page */
  constructor(page) {
    this.page = page;
    this.map = page.view.map;
    /** @type {Vehicle | null} */
    this.vehicle = null;
    /** @type {Vehicle["status"]} */
    this.status = "in_service";
    this.title = el("h2");
    this.follows = el("p.fr-hint");
    this.loading = el("div.fr-stack");
    /** The loading that nobody has ticked off, and the box that says it was made. @type {{sent: Shipment, at: number, box: HTMLInputElement} | null} */
    this.unticked = null;
    this.place = el("input", { name: "vehicle-place", autocomplete: "off", oninput: () => this.pin.remove() });
    this.time = timeInput("vehicle-time");
    this.note = el("input", { name: "vehicle-note", maxlength: 500, autocomplete: "off" });
    this.pin = pin([0, 0], "+", t("Place"));
    const place = field(t("Where it is: type a name, or click the map"), this.place);
    const details = el("div.fr-settings", null, field(t("When"), this.time), field(t("Note"), this.note));
    const buttons = el("div.fr-actions", null, el("button.fr-button.fr-main", null, t("Save")), button(t("Go back"), () => this.close()));
    this.node = changeForm(page, "fr-shipment", () => this.submit(), this.title, this.follows, this.loading, place, details, buttons);
  }

  /**
   * @param {Vehicle} vehicle
   * @param {Vehicle["status"]} status
   */
  open(vehicle, status) {
    const { name, cargo, shipment } = vehicle;
    const stops = isInService(vehicle) && status === "out_of_service";
    const change = stops ? t("{name} is out of service", { name }) : t("{name} is back in service", { name });
    const follows = [
      shipment && t("The rest of its tour is cancelled, and the next plan gives its sites to others."),
      cargo.length > 0 && t("{goods} stay where it stands, for another vehicle to fetch.", { goods: loadsText({ loads: cargo }) }),
    ];
    this.close();
    this.vehicle = vehicle;
    this.status = status;
    this.title.textContent = status === vehicle.status ? t("Where is {name}?", { name }) : change;
    this.follows.textContent = stops ? follows.filter(Boolean).join(" ") : "";
    this.askAboutItsLoading(stops ? this.page.dispatch.sent.shipments.find(({ id }) => id === shipment) : undefined);
    this.place.placeholder = vehicle.place;
    this.place.required = status === vehicle.status;
    this.node.hidden = false;
    this.node.scrollIntoView({ block: "start" });
  }

  /** @param {Shipment} [sent] */
  askAboutItsLoading(sent) {
    const at = sent ? nextStopOf(sent) : -1;
    const stop = sent?.stops?.[at];
    this.unticked = null;
    fill(this.loading);
    if (!sent || !stop?.loaded.length) return;
    const { input, node } = checkbox(t("It had loaded {goods} at {name}", { goods: loadsText({ loads: stop.loaded }), name: stop.name }), false);
    this.unticked = { sent, at, box: input };
    fill(this.loading, alertText(t("Its loading is not ticked off, so those goods count as still there.")), node);
  }

  close() {
    this.node.reset();
    this.node.hidden = true;
    this.pin.remove();
  }

  /**
   * Closes the form if somebody else has changed the status, which saving it would change back.
   * @param {Vehicle[]} vehicles
   */
  follow(vehicles) {
    const newer = vehicles.find(({ id }) => id === this.vehicle?.id);
    if (newer?.status !== this.vehicle?.status && newer?.status !== this.status) this.close();
  }

  /** @param {LatLon} position */
  placeAt(position) {
    this.place.value = placeText(position);
    this.pin.setLatLng(position).addTo(this.map);
  }

  async submit() {
    if (!this.vehicle) return;
    const typed = { place: this.place.value.trim() || undefined, happened_at: this.time.value.trim() || undefined, note: this.note.value.trim() };
    if (this.unticked?.box.checked) await change(shipmentPath(this.unticked.sent, "status"), { status: "delivered", stop: this.unticked.at, happened_at: typed.happened_at });
    const { name, place } = await change(vehiclePath(this.vehicle, "status"), { status: this.status, ...typed });
    this.close();
    return this.status === "in_service" ? t("{name} is in service at {place}.", { name, place }) : t("{name} is out of service at {place}. Plan the day again.", { name, place });
  }
}

class VehicleTab {
  /** @param {LivePage} page */
  constructor(page) {
    this.page = page;
    /** @type {Vehicle[]} */
    this.vehicles = [];
    this.form = new VehicleForm(page);
    this.pins = L.layerGroup().addTo(page.view.map);
    this.list = el("ul.fr-vehicles");
    this.node = el("div.fr-stack", null, page.crewReports.node, this.form.node, this.list);
  }

  /** @param {Shipment} sent */
  of(sent) {
    return this.vehicles.find(({ id }) => id === sent.vehicle_id);
  }

  /** Those that can take a load that is sent by hand. */
  get free() {
    return this.vehicles.filter((vehicle) => vehicle.is_listed && isInService(vehicle) && !vehicle.shipment);
  }

  /** @param {Vehicle[]} vehicles */
  show(vehicles) {
    if (isSame(vehicles, this.vehicles)) return;
    this.vehicles = vehicles;
    this.form.follow(vehicles);
    redraw(this.list, () => fill(this.list, vehicles.map((vehicle) => this.card(vehicle))));
    this.draw();
  }

  /** All are on the map with this tab and that of the rescues. With the others, only those that have stopped away from home or loaded. */
  draw() {
    const isStranded = (/** @type {Vehicle} */ vehicle) => !isInService(vehicle) && (vehicle.cargo.length > 0 || vehicle.place !== vehicle.depot);
    /** @type {Map<string, Vehicle[]>} */
    const places = new Map();
    for (const vehicle of this.vehicles.filter((each) => ["vehicles", "rescues"].includes(this.page.tab) || isStranded(each))) {
      const key = String(positionOf(vehicle));
      places.set(key, [...(places.get(key) ?? []), vehicle]);
    }
    this.pins.clearLayers();
    for (const here of places.values()) {
      const names = here.map((vehicle) => (isInService(vehicle) ? vehicle.name : `✕ ${vehicle.name}`)).join(", ");
      const kind = here.every(isInService) ? "fr-vehicle" : "fr-vehicle fr-stopped";
      const sign = here.length > 3 ? t("{count} vehicles", { count: here.length }) : names;
      pin(positionOf(here[0]), sign, names, { kind, zIndexOffset: 800, interactive: false, keyboard: false }).addTo(this.pins);
    }
  }

  /**
   * @param {Vehicle} vehicle
   * @param {Vehicle["status"]} status
   */
  askForStatus(vehicle, status) {
    if (this.page.tab !== "vehicles") this.page.open("vehicles");
    this.form.open(vehicle, status);
  }

  /** @param {Vehicle} vehicle */
  askToUnload(vehicle) {
    const { depots } = this.page.stock;
    const depot = select("unload-depot", depots.map(({ id, name }) => [id, name]));
    depot.value = (depots.find(({ name }) => name === vehicle.place) ?? depots.find(({ name }) => name === vehicle.depot) ?? depots[0])?.id;
    const unload = async (/** @type {object} */ body) => {
      await change(vehiclePath(vehicle, "unload"), body);
      return t("Saved: {name}.", { name: vehicle.name });
    };
    const choices = [
      { label: t("It is in that depot"), run: () => unload({ depot: depot.value }) },
      { label: t("It is lost"), run: () => unload({ lost: true }) },
    ];
    const content = [el("p", null, loadsText({ loads: vehicle.cargo })), field(t("Depot"), depot)];
    this.page.question.ask(t("What became of the cargo of {name}?", { name: vehicle.name }), content, choices);
  }

  /** @param {Vehicle} vehicle */
  card(vehicle) {
    const { name, driver, contact, place, seen_at: seenAt, cargo, shipment, note, remarks } = vehicle;
    const title = el("button.fr-link", { onclick: () => this.page.view.goTo(positionOf(vehicle)) }, name);
    const heading = el("p.fr-vehicle-name", null, title, el("span.fr-muted", null, vehicle.capacity), this.chip(vehicle));
    const lines = [
      (driver || contact) && [driver, driver && contact && " · ", phoneLink(contact)],
      seenAt ? t("Last seen at {place}, {time}", { place, time: clockText(seenAt) }) : t("At {place}", { place }),
      cargo.length > 0 && t("On board: {goods}", { goods: loadsText({ loads: cargo }) || "–" }),
      vehicle.passengers > 0 && t("On board: {goods}", { goods: peopleText(vehicle.passengers) }),
      note,
      heardText(vehicle),
      remarks.length > 0 && el("span.fr-flagged", null, remarks.join(" ")),
    ];
    const actions = [
      shipment && button(t("Its tour"), () => this.page.act(() => this.showTour(shipment))),
      button(t("Link"), () => showLink(this.page, vehicle)),
      shipment && button(t("Text"), () => showShortText(this.page, vehicle.id)),
      isInService(vehicle) ? button(t("Out of service"), () => this.form.open(vehicle, "out_of_service")) : button(t("Back in service"), () => this.form.open(vehicle, "in_service")),
      button(t("It is elsewhere"), () => this.form.open(vehicle, vehicle.status)),
      cargo.length > 0 && !shipment && button(t("Unload"), () => this.askToUnload(vehicle)),
    ];
    return el("li", null, heading, lines.map((line) => line && el("p", null, line)), el("div.fr-actions", null, actions));
  }

  /** @param {Vehicle} vehicle */
  chip(vehicle) {
    if (!isInService(vehicle)) return el("span.fr-chip.fr-bad", null, t("out of service"));
    if (vehicle.overdue_s) return el("span.fr-chip.fr-bad", null, t("overdue"));
    return el("span.fr-chip.fr-dry", null, vehicle.shipment ? t("on the way") : t("no tour"));
  }

  /** @param {string} shipment */
  async showTour(shipment) {
    this.page.open("dispatch");
    await this.page.dispatch.showSent(shipment);
  }
}
