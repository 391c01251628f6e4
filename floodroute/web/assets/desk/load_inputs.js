// A box for the amount of each item of a load.

/** @param {Load[]} loads */
const itemsOf = (loads) => loads.map(({ item, demand }) => [item, demand]);

class LoadInputs {
  /** @param {string} name */
  constructor(name) {
    this.name = name;
    /** @type {Load[]} */
    this.loads = [];
    /** @type {HTMLInputElement[]} */
    this.inputs = [];
    this.node = el("div.fr-loads");
  }

  /**
   * Shows the amounts that hold unless others are typed.
   * @param {Load[]} loads
   */
  propose(loads) {
    const hasOtherBoxes = !isSame(itemsOf(loads), itemsOf(this.loads));
    const isForSeveralSites = new Set(loads.map(({ demand }) => demand)).size > 1;
    this.loads = loads;
    if (hasOtherBoxes) {
      this.inputs = loads.map(() => el("input", { name: this.name, type: "number", min: 0, step: "any" }));
      const label = (/** @type {Load} */ { item, unit, demand }) => [isForSeveralSites && `${demand}:`, item ?? t("Amount"), unit && `(${unit})`].filter(Boolean).join(" ");
      fill(this.node, loads.map((load, at) => field(label(load), this.inputs[at])));
    }
    this.inputs.forEach((input, at) => {
      input.placeholder = String(loads[at].amount ?? "");
      input.value = input.placeholder;
    });
    return this;
  }

  get isEdited() {
    return this.inputs.some(({ value, placeholder }) => value !== placeholder);
  }

  /** The amounts as the server takes them. An empty box keeps what was proposed. */
  get typed() {
    return this.loads.flatMap(({ item, demand, amount: proposed }, at) => {
      const { value } = this.inputs[at];
      const amount = value === "" ? proposed : Number(value);
      return amount === null ? [] : [{ item, demand, amount }];
    });
  }
}
