// The forms of the stock tab: an amount, another item, and another site.

/** @param {Balance} row */
const isANeed = (row) => "is_covered" in row;
/** @param {Balance} row */
const amountPath = (row) => `api/sites/${encodeURIComponent(row.id)}/${isANeed(row) ? "need" : "stock"}`;

/** Changes one site's need or its priority, or books stock in at one depot. */
class AmountForm {
  /** @param {LivePage} page */
  constructor(page) {
    /** The row as it is now. @type {Balance | null} */
    this.row = null;
    /** The need that the dispatcher has seen, which is the only one that may be overwritten. @type {number | null} */
    this.seen = null;
    this.title = el("h2");
    this.label = el("span");
    this.outcome = el("p.fr-muted.fr-hint");
    this.outdated = el("div.fr-stack", { role: "alert" });
    this.input = el("input", { name: "change", type: "number", step: "any", oninput: () => this.tellOutcome() });
    this.priority = el("input", { name: "priority", type: "number", step: "any" });
    this.priorityField = field(t("Priority: greater goes first"), this.priority);
    const fields = el("div.fr-settings", null, el("label.fr-field", null, this.label, this.input), this.priorityField);
    const buttons = el("div.fr-actions", null, el("button.fr-button.fr-main", null, t("Save")), button(t("Cancel"), () => (this.node.hidden = true)));
    this.node = changeForm(page, "fr-shipment", () => this.submit(), this.title, fields, this.outcome, this.outdated, buttons);
  }

  /** @param {Balance} row */
  open(row) {
    const isNeed = isANeed(row);
    this.row = row;
    this.seen = row.listed;
    this.node.hidden = false;
    this.title.textContent = [row.name, row.item].filter(Boolean).join(" · ");
    this.label.textContent = [isNeed ? t("Need in all, with what was sent") : t("Stock that has come in"), row.unit && `(${row.unit})`].filter(Boolean).join(" ");
    this.input.required = !isNeed || row.listed !== null;
    this.input.defaultValue = isNeed ? String(row.listed ?? "") : "";
    this.priority.defaultValue = String(row.priority ?? "");
    this.priorityField.hidden = !isNeed;
    this.node.reset();
    this.follow([row]);
    this.node.scrollIntoView({ block: "nearest" });
    this.input.select();
  }

  /** @param {Balance[]} rows */
  follow(rows) {
    const row = rows.find(({ id, item }) => id === this.row?.id && item === this.row.item) ?? this.row;
    if (!row) return;
    this.row = row;
    this.tellOutcome();
    const warning = t("Somebody has changed this need to {amount} meanwhile.", { amount: amountText(row.listed, row.unit) });
    fill(this.outdated, isANeed(row) && row.listed !== this.seen && [alertText(warning), button(t("Show it as it is now"), () => this.open(row))]);
  }

  tellOutcome() {
    if (!this.row) return;
    const { sent, delivered, left, unit } = this.row;
    const typed = Number(this.input.value);
    const after = isANeed(this.row) ? typed - sent - delivered : (left ?? 0) + typed;
    this.outcome.textContent = t("That leaves {amount}.", { amount: amountText(Math.max(after, 0), unit) });
  }

  /** Only what was edited is sent, so that a new priority does not put an old amount back. */
  async submit() {
    if (!this.row) return;
    const edited = (/** @type {HTMLInputElement} */ { value, defaultValue }) => (value === defaultValue || value === "" ? undefined : Number(value));
    const amount = edited(this.input);
    const priority = edited(this.priority);
    const ofANeed = isANeed(this.row) && { was: this.seen ?? 0, priority };
    const isEdited = amount !== undefined || priority !== undefined;
    if (isEdited) await change(amountPath(this.row), { amount, item: this.row.item, ...ofANeed });
    this.node.hidden = true;
    return isEdited ? t("Saved: {name}.", { name: this.row.name }) : undefined;
  }
}

/** Gives a site or a depot an item that it has no row for. */
class ItemForm {
  /**
   * @param {LivePage} page
   * @param {StockTab} tab
   */
  constructor(page, tab) {
    this.tab = tab;
    this.place = select("item-place", []);
    this.known = el("datalist", { id: "known-items" });
    this.item = el("input", { name: "item-name", list: this.known.id, maxlength: 200, required: true, autocomplete: "off", oninput: () => this.askWhatIsUnknown() });
    this.amount = el("input", { name: "item-amount", type: "number", min: 0, step: "any", required: true });
    this.amountLabel = el("span");
    this.unit = el("input", { name: "item-unit", maxlength: 40, autocomplete: "off" });
    this.weight = el("input", { name: "item-weight", type: "number", min: 0, step: "any" });
    this.description = el("div.fr-settings", null, field(t("Unit of this new item"), this.unit), data.has_fleet && field(t("kg for each"), this.weight));
    const goods = el("div.fr-settings", null, field(t("Item"), this.item), el("label.fr-field", null, this.amountLabel, this.amount));
    const buttons = el("div.fr-actions", null, el("button.fr-button.fr-main", null, t("Add")), button(t("Cancel"), () => (this.node.hidden = true)));
    this.node = changeForm(page, "fr-shipment", () => this.submit(), field(t("Site or depot"), this.place), goods, this.known, this.description, buttons);
  }

  /** The rows of the item that is typed, at all places. */
  get rows() {
    const typed = this.item.value.trim().toLowerCase();
    return this.tab.rows.filter(({ item }) => item?.toLowerCase() === typed);
  }

  open() {
    const group = (/** @type {string} */ label, /** @type {Balance[]} */ places) => el("optgroup", { label }, places.map(({ id, name }) => el("option", { value: id }, name)));
    fill(this.place, group(t("Site"), this.tab.sites), group(t("Depot"), this.tab.depots));
    fill(this.known, this.tab.items.map((value) => el("option", { value })));
    this.node.reset();
    this.node.hidden = false;
    this.askWhatIsUnknown();
    this.place.focus();
  }

  askWhatIsUnknown() {
    const [known] = this.rows;
    const isNew = !known && this.item.value.trim() !== "";
    this.description.hidden = !isNew;
    this.unit.required = isNew;
    this.amountLabel.textContent = known?.unit ? `${t("Amount")} (${known.unit})` : t("Amount");
  }

  async submit() {
    const place = this.tab.rows.find(({ id }) => id === this.place.value);
    if (!place) return;
    const own = this.rows.find(({ id, listed }) => id === place.id && listed);
    if (own && isANeed(own)) {
      this.node.hidden = true;
      this.tab.amountForm.open(own);
      return t("{name} has that item already. Change its need here.", { name: own.name });
    }
    const description = !this.description.hidden && { unit: this.unit.value.trim(), weight_kg: Number(this.weight.value) || undefined };
    await change(amountPath(place), { amount: Number(this.amount.value), item: this.item.value.trim(), ...description, ...(isANeed(place) && { was: 0 }) });
    this.node.hidden = true;
    return t("Saved: {name}.", { name: place.name });
  }
}

/** Adds a site or a depot that is in no list. */
class SiteForm {
  /** @param {LivePage} page */
  constructor(page) {
    this.map = page.view.map;
    this.name = el("input", { name: "site-name", maxlength: 200, required: true, autocomplete: "off" });
    this.place = el("input", { name: "site-place", required: true, autocomplete: "off", placeholder: t("Type a name, or click the map"), oninput: () => this.pin.remove() });
    this.amount = el("input", { name: "site-amount", type: "number", min: 0, step: "any" });
    this.priority = el("input", { name: "site-priority", type: "number", step: "any", placeholder: "0" });
    this.role = select("site-role", [["demand", t("Site")], ["supply", t("Depot")]]);
    this.item = select("site-item", []);
    this.itemField = field(t("Item"), this.item);
    this.pin = pin([0, 0], "+", t("Add a site"));
    const rows = [
      [field(t("Name"), this.name), field(t("Kind"), this.role)],
      [field(t("Place"), this.place), this.itemField],
      [field(t("Amount"), this.amount), field(t("Priority"), this.priority), el("button.fr-button.fr-main", null, t("Add")), button(t("Cancel"), () => this.close())],
    ];
    this.node = changeForm(page, "fr-shipment", () => this.submit(), rows.map((row) => el("div.fr-settings", null, row)));
  }

  /** @param {string[]} items */
  open(items) {
    fill(this.item, items.map((item) => el("option", { value: item }, item)));
    this.itemField.hidden = !items.length;
    this.node.hidden = false;
    this.name.focus();
  }

  close() {
    this.node.reset();
    this.node.hidden = true;
    this.pin.remove();
  }

  /** @param {LatLon} position */
  placeAt(position) {
    this.place.value = placeText(position);
    this.pin.setLatLng(position).addTo(this.map);
  }

  async submit() {
    const name = this.name.value.trim();
    const amount = this.amount.value === "" ? null : Number(this.amount.value);
    await change("api/sites", { name, role: this.role.value, place: this.place.value.trim(), amount, item: this.item.value || null, priority: Number(this.priority.value) });
    this.close();
    return t("Saved: {name}.", { name });
  }
}
