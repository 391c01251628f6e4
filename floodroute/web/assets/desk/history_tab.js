// The log's latest changes, and undo, which always says what it undid.

class HistoryTab {
  /** @param {LivePage} page */
  constructor(page) {
    this.page = page;
    this.turn = 0;
    this.isUndoing = false;
    /** @type {{latest: Change[], own: Change[]}} */
    this.history = { latest: [], own: [] };
    /** The changes that could not be undone, which the next undo passes over. @type {Set<number>} */
    this.refused = new Set();
    this.undoButton = button("↶", () => this.undoLast(), { disabled: true, "aria-label": t("Undo") });
    this.nameBox = new NameBox(() => this.page.act(() => this.refresh()));
    this.list = el("ol.fr-rows.fr-history");
    this.node = el("div.fr-stack", null, this.nameBox.known, this.list);
  }

  /** This dispatcher's latest change that still stands. */
  get last() {
    return this.history.own.find(({ seq }) => !this.refused.has(seq));
  }

  async refresh() {
    const turn = ++this.turn;
    const history = await request("page/history");
    if (turn !== this.turn) return;
    this.history = history;
    Object.assign(this.undoButton, { disabled: !this.last, title: this.last ? t("Undo: {change}", { change: this.last.text }) : t("Undo") });
    redraw(this.list, () => fill(this.list, this.history.latest.map((each) => this.row(each))));
  }

  /** @param {Change} each */
  row(each) {
    const about = [clockText(each.at), each.who, each.undoes && t("an undo"), each.undone_by && t("undone")];
    const words = el("span", null, el(each.undone_by ? "s" : "span", null, each.text), el("br"), el("span.fr-muted", null, about.filter(Boolean).join(" · ")));
    return el("li", null, words, each.can_undo && button(t("Undo"), () => this.page.act(() => this.undo(each))));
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
