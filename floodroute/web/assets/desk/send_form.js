// The form that asks who drives a load, and how much it is.

/** @typedef {{driver: string, vehicle_id?: string, amount?: number, loads?: object[]}} TypedLoad */

/** @type {Load[]} */
const NO_AMOUNT = [{ item: null, amount: null, unit: null }];

/**
 * Gives a route as the server takes it back.
 * @param {Route} route
 * @param {Answer} answer
 */
const wayOf = (route, { handover }) => ({ edges: route.edges, handover: handover ? [handover.lat, handover.lon] : null });

/** It outlives each refresh, so that nothing typed is lost. What was typed for one load never goes to another. */
class SendForm {
  /**
   * @param {LivePage} page
   * @param {(typed: TypedLoad) => Promise<{amount: number | null}>} send
   * @param {() => void} onopen
   */
  constructor(page, send, onopen) {
    this.page = page;
    /** @type {string | null} */
    this.load = null;
    this.onopen = onopen;
    this.driver = el("input", { name: "driver", maxlength: 200, autocomplete: "off" });
    this.carrier = select("carrier", [], () => this.followCarrier());
    this.amounts = new LoadInputs("amount").propose(NO_AMOUNT);
    this.submit = el("button.fr-button.fr-main", null, t("Mark as sent"));
    const submit = async () => {
      const { amount } = await send(this.typed);
      this.clear();
      return amount === null ? t("Marked as sent. It is watched from now on.") : t("Marked as sent: {amount}. It is watched from now on.", { amount: amountText(amount) });
    };
    const fields = [data.has_fleet && field(t("Taken by"), this.carrier), field(t("Driver and phone"), this.driver), this.amounts.node];
    this.node = changeForm(page, "fr-settings.fr-send", submit, fields, this.submit);
    this.opener = button(t("Send"), () => this.toggle(!this.isOpen), { class: "fr-button fr-main" });
  }

  get isOpen() {
    return !this.node.hidden;
  }

  get isEdited() {
    return this.amounts.isEdited;
  }

  /** @returns {TypedLoad} */
  get typed() {
    const loads = this.amounts.typed;
    const amounts = loads.length === 1 && loads[0].item === null ? { amount: loads[0].amount } : { loads };
    return { driver: this.driver.value.trim(), vehicle_id: this.carrier.value || undefined, ...amounts };
  }

  /**
   * Says which load the form is for. For another than before, it is closed and emptied.
   * @param {string | null} load
   * @param {Load[] | null} usual What is sent unless other amounts are typed.
   */
  aimAt(load, usual) {
    if (load !== this.load) this.clear();
    if (!this.isOpen && !this.isEdited) this.propose(usual);
    this.load = load;
  }

  clear() {
    this.driver.value = "";
    this.carrier.value = "";
    this.node.hidden = true;
    this.propose(null);
  }

  /** @param {Load[] | null | undefined} loads */
  propose(loads) {
    this.amounts.propose(loads?.length ? loads.map(({ item, amount, unit }) => ({ item, amount, unit })) : NO_AMOUNT);
  }

  /** @param {boolean} isOpen */
  toggle(isOpen) {
    this.node.hidden = !isOpen;
    if (!isOpen) return;
    const chosen = this.carrier.value;
    const options = this.page.vehicles.free.map(({ id, name, capacity }) => el("option", { value: id, selected: id === chosen }, `${name} (${capacity})`));
    fill(this.carrier, el("option", { value: "" }, t("A vehicle that is not of the fleet")), options);
    this.onopen();
    this.driver.focus();
  }

  followCarrier() {
    const vehicle = this.page.vehicles.free.find(({ id }) => id === this.carrier.value);
    this.driver.value = [vehicle?.driver, vehicle?.contact].filter(Boolean).join(", ");
  }
}
