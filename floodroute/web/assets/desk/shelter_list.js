// The shelters on the board: how full each is, and who has come by their own means.

class ShelterList {
  /** @param {LivePage} page */
  constructor(page) {
    this.page = page;
    /** @type {ShelterCount[]} */
    this.shelters = [];
    this.node = el("div.fr-stack");
  }

  /** @param {ShelterCount[]} shelters */
  show(shelters) {
    if (isSame(shelters, this.shelters)) return;
    this.shelters = shelters;
    const head = el("tr", null, ["", t("There"), t("Coming"), t("Free")].map((title) => el("th", null, title)));
    const table = el("table.fr-balances", null, el("thead", null, head), el("tbody", null, shelters.map((each) => this.row(each))));
    redraw(this.node, () => fill(this.node, shelters.length > 0 && fold(`${t("Shelters")} (${shelters.length})`, table)));
  }

  /** @param {ShelterCount} shelter */
  row(shelter) {
    const { name, status, present, expected, free, remarks } = shelter;
    const count = el("button.fr-link", { onclick: () => this.askForTheCount(shelter) }, t("Count"));
    const room = { open: free === null ? "∞" : free.toLocaleString(data.lang), full: t("FULL"), closed: t("CLOSED"), flooded: t("WATER") }[status];
    const cells = [present.toLocaleString(data.lang), String(expected), room].map((text) => el("td", null, text));
    return el("tr", null, el("th", null, name, remarks.map((text) => el("span.fr-flagged", null, text)), count), cells);
  }

  /** @param {ShelterCount} shelter */
  askForTheCount(shelter) {
    const people = el("input", { name: "shelter-people", type: "number", min: 0, max: 100000, step: 1 });
    const save = async (/** @type {object} */ body) => {
      await change(`api/shelters/${encodeURIComponent(shelter.id)}`, body);
      return t("Saved: {name}.", { name: shelter.name });
    };
    const typed = () => {
      if (people.value === "") throw new Refused({ detail: t("Give the number of people.") });
      return Number(people.value);
    };
    const choices = [
      { label: t("So many more have come by their own means"), run: () => save({ arrived: typed() }) },
      { label: t("So many are there in all"), run: () => save({ present: typed() }) },
    ];
    if (shelter.status !== "closed") choices.push({ label: t("Send nobody more here"), run: () => save({ status: "closed" }) });
    if (shelter.status === "closed" || shelter.status === "full") choices.push({ label: t("It takes people again"), run: () => save({ status: "open" }) });
    const there = el("p", null, t("There now: {count}, of whom the fleet brought {brought}.", { count: shelter.present, brought: shelter.brought }));
    this.page.question.ask(shelter.name, [there, field(t("People"), people)], choices);
  }
}
