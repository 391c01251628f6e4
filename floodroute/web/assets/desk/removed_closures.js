// A dispatcher whose closure or report somebody else removes is told, until she has seen it.

class RemovedClosures {
  /** @param {LivePage["act"]} act */
  constructor(act) {
    this.act = act;
    /** The ids of this dispatcher's closures and reports. @type {Set<string>} */
    this.own = new Set();
    /** By id. @type {Map<string, HTMLElement>} */
    this.cards = new Map();
    this.node = el("div.fr-removed.fr-stack", { role: "alert" });
  }

  /** @param {{id: string, properties?: {reported_by?: string} | null}[]} features All that the server has now. */
  async follow(features) {
    const present = new Set(features.map(({ id }) => id));
    const gone = [...this.own].filter((id) => !present.has(id));
    for (const { id, properties } of features) {
      if (isOwnName(properties?.reported_by)) this.own.add(id);
      if (this.cards.has(id)) this.drop(id);
    }
    if (!gone.length) return;
    /** @type {{latest: Change[]}} */
    const { latest } = await request("page/history");
    for (const id of gone) {
      const removal = latest.find((each) => each.closure === id);
      if (removal?.type !== "road_withdrawn" || !this.own.delete(id) || isOwnName(removal.who)) continue;
      const restore = () => this.act(async () => void (await change(`api/closures/${encodeURIComponent(id)}/restore`)));
      const words = t("{who} removed a closure or report of yours. {change}", { who: removal.who, change: removal.text });
      this.cards.set(id, el("div.fr-call.fr-stack", null, el("strong", null, words), el("div.fr-actions", null, button(t("Restore it"), restore), button(t("Dismiss"), () => this.drop(id)))));
    }
    fill(this.node, [...this.cards.values()]);
  }

  /** @param {string} id */
  drop(id) {
    this.cards.get(id)?.remove();
    this.cards.delete(id);
  }
}
