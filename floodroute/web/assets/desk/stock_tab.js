// The stock tab: what each depot and site has listed, sent, delivered and left, and the forms that change it.

const MOST_ROWS_SHOWN = 100;

/**
 * Gives a row for each place that is listed. A site is covered only if all its items are.
 * @param {Balance[]} rows
 */
function oneRowEach(rows) {
  /** @type {Map<string, Balance>} */
  const places = new Map();
  for (const row of rows) if (row.is_listed && (!places.has(row.id) || row.is_covered === false)) places.set(row.id, row);
  return [...places.values()];
}

/** Changes one site's need, or books stock in at one depot. */
class AmountForm {
  /** @param {LivePage} page */
  constructor(page) {
    /** @type {Balance | null} */
    this.row = null;
    this.isNeed = false;
    this.title = el("h2");
    this.label = el("span");
    this.outcome = el("p.fr-muted.fr-hint");
    this.input = el("input", { name: "change", type: "number", step: "any", required: true, oninput: () => this.tellOutcome() });
    const buttons = [el("button.fr-button.fr-main", null, t("Save")), button(t("Cancel"), () => (this.node.hidden = true))];
    const fields = el("div.fr-settings", null, el("label.fr-field", null, this.label, this.input), buttons);
    this.node = changeForm(page, "fr-shipment", () => this.submit(), this.title, fields, this.outcome);
  }

  /** @param {Balance} row @param {boolean} isNeed */
  open(row, isNeed) {
    this.row = row;
    this.isNeed = isNeed;
    this.node.hidden = false;
    this.title.textContent = [row.name, row.item].filter(Boolean).join(" · ");
    this.label.textContent = [isNeed ? t("Need in all, with what was sent") : t("Stock that has come in"), row.unit && `(${row.unit})`].filter(Boolean).join(" ");
    this.input.value = isNeed ? String(row.listed ?? "") : "";
    this.tellOutcome();
    this.node.scrollIntoView({ block: "nearest" });
    this.input.select();
  }

  /** @param {Balance[]} rows */
  follow(rows) {
    this.row = rows.find(({ id, item }) => id === this.row?.id && item === this.row.item) ?? this.row;
    this.tellOutcome();
  }

  tellOutcome() {
    if (!this.row) return;
    const [{ sent, delivered, left, unit }, typed] = [this.row, Number(this.input.value)];
    const after = this.isNeed ? typed - sent - delivered : (left ?? 0) + typed;
    this.outcome.textContent = t("That leaves {amount}.", { amount: amountText(Math.max(after, 0), unit) });
  }

  async submit() {
    if (!this.row) return;
    await change(`api/sites/${this.row.id}/${this.isNeed ? "need" : "stock"}`, { amount: Number(this.input.value), item: this.row.item });
    this.node.hidden = true;
    return t("Saved: {name}.", { name: this.row.name });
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

class StockTab {
  /** @param {LivePage} page */
  constructor(page) {
    this.page = page;
    this.turn = 0;
    /** @type {{stock: Balance[], need: Balance[]}} */
    this.balances = { stock: [], need: [] };
    this.amountForm = new AmountForm(page);
    this.siteForm = new SiteForm(page);
    this.filter = el("input", { type: "search", hidden: true, "aria-label": t("Find by name"), placeholder: t("Find by name"), oninput: () => this.draw() });
    this.tables = el("div.fr-stack");
    this.node = el("div.fr-stack", null, button(t("Add a site"), () => this.siteForm.open(this.items)), this.siteForm.node, this.amountForm.node, this.filter, this.tables);
  }

  get depots() {
    return oneRowEach(this.balances.stock);
  }

  get sites() {
    return oneRowEach(this.balances.need);
  }

  get items() {
    return [...new Set([...this.balances.need, ...this.balances.stock].flatMap(({ item }) => item ?? []))];
  }

  async refresh() {
    const turn = ++this.turn;
    const { stock, need } = await request("page/operation");
    if (turn !== this.turn || isSame({ stock, need }, this.balances)) return;
    this.balances = { stock, need };
    this.filter.hidden = stock.length + need.length <= 30 && !this.filter.value;
    this.amountForm.follow([...stock, ...need]);
    this.draw();
  }

  draw() {
    redraw(this.tables, () => fill(this.tables, this.table(t("Depot"), this.balances.stock, false), this.table(t("Site"), this.balances.need, true)));
  }

  /** @param {string} title @param {Balance[]} rows @param {boolean} isNeed */
  table(title, rows, isNeed) {
    const found = rows.filter(({ name, item }) => `${name} ${item ?? ""}`.toLowerCase().includes(this.filter.value.trim().toLowerCase()));
    if (!found.length) return null;
    const units = [...new Set(rows.map(({ unit }) => unit))];
    const unit = units.length === 1 ? units[0] : null;
    const headers = [unit ? `${title} (${unit})` : title, t("Listed"), t("On the way"), t("Delivered"), t("Left")];
    const line = (/** @type {Balance} */ row) => {
      const edit = row.is_listed && el("button.fr-link", { onclick: () => this.amountForm.open(row, isNeed) }, isNeed ? t("Change need") : t("Book in"));
      const name = el("th", { scope: "row" }, el("span", null, [row.name, row.item].filter(Boolean).join(" · ")), edit, row.remarks.map((text) => el("span.fr-flagged", null, text)));
      const cells = [row.listed, row.sent, row.delivered, row.left].map((amount) => el("td", null, amountText(amount, unit ? null : row.unit) || "–"));
      return el("tr", { "data-gone": !row.is_listed }, name, cells);
    };
    const more = found.length > MOST_ROWS_SHOWN && el("p.fr-muted.fr-hint", null, t("{count} more. Find them by name.", { count: found.length - MOST_ROWS_SHOWN }));
    const head = el("thead", null, el("tr", null, headers.map((text) => el("th", { scope: "col" }, text))));
    return [el("table.fr-balances", null, head, el("tbody", null, found.slice(0, MOST_ROWS_SHOWN).map(line))), more];
  }
}
