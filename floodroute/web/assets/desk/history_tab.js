// The log: its changes, their search and export, the evening's report, and undo, which always says what it undid.

const CHANGES_SHOWN = 50;
const SEARCH_AFTER_MS = 250;

class HistoryTab {
  /** @param {LivePage} page */
  constructor(page) {
    this.page = page;
    this.turn = 0;
    this.isUndoing = false;
    /** @type {{latest: Change[], own: Change[], has_more?: boolean}} */
    this.history = { latest: [], own: [] };
    /** The changes that could not be undone, which the next undo passes over. @type {Set<number>} */
    this.refused = new Set();
    this.undoButton = button("↶", () => this.undoLast(), { disabled: true, "aria-label": t("Undo") });
    this.nameBox = new NameBox(() => this.page.act(() => this.refresh()));
    this.list = el("ol.fr-rows.fr-history");
    this.most = CHANGES_SHOWN;
    this.typing = 0;
    this.search = el("input", { type: "search", maxlength: 200, "aria-label": t("Search the log"), placeholder: t("Search the log"), oninput: () => this.searchSoon() });
    this.more = button(t("Show earlier changes"), () => this.showMore(), { hidden: true });
    this.outcome = el("p.fr-muted.fr-hint", { role: "status" });
    this.node = el("div.fr-stack", null, this.nameBox.known, this.downloads(), this.search, this.outcome, this.list, this.more);
  }

  downloads() {
    /** @type {(label: string, name: string, path: string) => HTMLElement} */
    const link = (label, name, path) => {
      const save = async () => {
        node.disabled = true;
        fill(this.page.notice, el("p.fr-card", null, t("Working…")));
        await this.page.act(() => download(name, path));
        node.disabled = false;
      };
      const node = button(`↓ ${label}`, save);
      return node;
    };
    const formats = { html: "HTML", pdf: "PDF", xlsx: "Excel" };
    const tables = { events: t("Changes"), shipments: t("Shipments"), balances: t("Stock"), ...(data.has_fleet && { vehicles: t("Vehicles") }) };
    const reports = Object.entries(formats).map(([format, label]) => link(label, `report.${format}`, `page/report/${format}`));
    const sheets = Object.entries(tables).map(([table, label]) => link(label, `${table}.csv`, `page/tables/${table}`));
    return [fold(t("The evening's report"), el("div.fr-actions", null, reports), true), fold(t("Export as CSV"), el("div.fr-actions", null, sheets))];
  }

  searchSoon() {
    clearTimeout(this.typing);
    this.most = CHANGES_SHOWN;
    this.typing = setTimeout(() => this.page.act(() => this.refresh()), SEARCH_AFTER_MS);
    this.outcome.textContent = t("Working…");
  }

  showMore() {
    this.most *= 4;
    this.page.act(() => this.refresh());
  }

  /** This dispatcher's latest change that still stands. */
  get last() {
    return this.history.own.find(({ seq }) => !this.refused.has(seq));
  }

  async refresh() {
    const turn = ++this.turn;
    const history = await request(`page/history?${queryOf({ q: this.search.value.trim(), most: this.most })}`);
    if (turn !== this.turn) return;
    this.more.hidden = !history.has_more;
    this.outcome.textContent = !history.latest.length && this.search.value.trim() ? t("No change has all those words.") : "";
    this.history = history;
    Object.assign(this.undoButton, { disabled: !this.last, title: this.last ? t("Undo: {change}", { change: this.last.text }) : t("Undo") });
    redraw(this.list, () => fill(this.list, this.history.latest.map((each) => this.row(each))));
  }

  /** @param {Change} each */
  row(each) {
    const about = [clockText(each.at), each.who, each.undoes && t("an undo"), each.undone_by && t("undone")];
    const words = el("span", null, el(each.undone_by ? "s" : "span", null, each.text), el("br"), el("span.fr-muted", null, about.filter(Boolean).join(" · ")));
    return el("li", null, words, each.can_undo && markButton(this.page, t("Undo"), () => this.undo(each)));
  }

  /** A change that is still on its way is waited for, or the one before it would be undone. */
  async undoLast() {
    if (this.isUndoing) return;
    this.isUndoing = true;
    await this.page.changing;
    await this.page.act(async () => {
      const { own } = await request("page/history");
      this.history = { ...this.history, own };
      return this.last ? this.undo(this.last) : t("You have no change to undo.");
    });
    this.isUndoing = false;
  }

  /**
   * @param {Change} each
   * @returns {Promise<string>}
   */
  async undo({ seq, text }) {
    try {
      return (await change(`api/events/${seq}/undo`)).text;
    } catch (error) {
      if (!(error instanceof Refused) || error.body.code === "not_stored") throw error;
      this.refused.add(seq);
      throw new Refused({ detail: `${t("Not undone: {change}", { change: text })} ${error.message}` });
    }
  }
}
