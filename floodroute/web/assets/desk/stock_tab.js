// The stock tab: what each depot and site has listed, sent, delivered and left.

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

class StockTab {
  /** @param {LivePage} page */
  constructor(page) {
    this.page = page;
    this.turn = 0;
    /** @type {{stock: Balance[], need: Balance[]}} */
    this.balances = { stock: [], need: [] };
    this.amountForm = new AmountForm(page);
    this.siteForm = new SiteForm(page);
    this.itemForm = new ItemForm(page, this);
    this.addItem = button(t("Add an item"), () => this.itemForm.open(), { hidden: true });
    this.filter = el("input", { type: "search", hidden: true, "aria-label": t("Find by name"), placeholder: t("Find by name"), oninput: () => this.draw() });
    this.tables = el("div.fr-stack");
    const buttons = el("div.fr-actions", null, button(t("Add a site"), () => this.siteForm.open(this.items)), this.addItem);
    this.node = el("div.fr-stack", null, buttons, this.siteForm.node, this.itemForm.node, this.amountForm.node, this.filter, this.tables);
  }

  get rows() {
    return [...this.balances.need, ...this.balances.stock].filter((row) => row.is_listed);
  }

  get depots() {
    return oneRowEach(this.balances.stock);
  }

  get sites() {
    return oneRowEach(this.balances.need);
  }

  get items() {
    return [...new Set(this.rows.flatMap(({ item }) => item ?? []))];
  }

  /**
   * Gives all that is left to send between two places of a query, item by item.
   * @param {string} origin
   * @param {string} dest
   * @returns {Load[]}
   */
  loadsBetween(origin, dest) {
    const stocks = this.balances.stock.filter(({ value }) => value === origin);
    const needs = this.balances.need.filter(({ value }) => value === dest);
    if (!needs.length) return stocks.map(({ item, unit }) => ({ item, unit, amount: null }));
    return needs.map(({ item, unit, left, awaiting_boat: awaitingBoat = 0 }) => {
      const stock = stocks.find((each) => each.item?.toLowerCase() === item?.toLowerCase());
      const isComparable = stock && (!stock.unit || !unit || stock.unit === unit);
      const most = isComparable ? (stock.left ?? Infinity) : stocks.length && !stock ? 0 : Infinity;
      const amount = left === null ? null : Math.min(left - awaitingBoat, most);
      return { item, unit, amount: needs.length > 1 ? amount : amount || null };
    });
  }

  async refresh() {
    const turn = ++this.turn;
    const { stock, need } = await request("page/operation");
    if (turn !== this.turn || isSame({ stock, need }, this.balances)) return;
    this.balances = { stock, need };
    this.filter.hidden = stock.length + need.length <= 30 && !this.filter.value;
    this.addItem.hidden = !this.items.length;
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
      const edit = row.is_listed && el("button.fr-link", { onclick: () => this.amountForm.open(row) }, isNeed ? t("Change need") : t("Book in"));
      const chips = [row.is_late && el("span.fr-chip.fr-bad", null, t("LATE")), row.priority && el("span.fr-chip.fr-dry", null, t("priority {number}", { number: row.priority }))];
      const name = el("th", { scope: "row" }, el("span", null, [row.name, row.item].filter(Boolean).join(" · "), !unit && row.unit && ` (${row.unit})`), chips, edit, row.remarks.map((text) => el("span.fr-flagged", null, text)));
      const cells = [row.listed, row.sent, row.delivered, row.left].map((amount) => el("td", null, amountText(amount) || "–"));
      return el("tr", { "data-gone": !row.is_listed }, name, cells);
    };
    const more = found.length > MOST_ROWS_SHOWN && el("p.fr-muted.fr-hint", null, t("{count} more. Find them by name.", { count: found.length - MOST_ROWS_SHOWN }));
    const head = el("thead", null, el("tr", null, headers.map((text) => el("th", { scope: "col" }, text))));
    return [el("table.fr-balances", null, head, el("tbody", null, found.slice(0, MOST_ROWS_SHOWN).map(line))), more];
  }
}
