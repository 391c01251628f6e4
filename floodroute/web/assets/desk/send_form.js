// The form that asks who drives a load, and how much it is.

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
   * @param {(typed: {driver: string, amount: number | null}) => Promise<{amount: number | null}>} send
   * @param {() => void} onopen
   */
  constructor(page, send, onopen) {
    /** @type {string | null} */
    this.load = null;
    /** @type {number | null} */
    this.usual = null;
    this.onopen = onopen;
    this.driver = el("input", { name: "driver", maxlength: 200, autocomplete: "off" });
    this.amount = el("input", { name: "amount", type: "number", min: 0, step: "any" });
    this.amountField = field(t("Amount"), this.amount);
    this.submit = el("button.fr-button.fr-main", null, t("Mark as sent"));
    const submit = async () => {
      const { amount } = await send({ driver: this.driver.value.trim(), amount: this.amount.value === "" ? this.usual : Number(this.amount.value) });
      this.clear();
      return amount === null ? t("Marked as sent. It is watched from now on.") : t("Marked as sent: {amount}. It is watched from now on.", { amount: amountText(amount) });
    };
    this.node = changeForm(page, "fr-settings", submit, field(t("Driver and phone"), this.driver), this.amountField, this.submit);
    this.opener = button(t("Send"), () => this.toggle(!this.isOpen), { class: "fr-button fr-main" });
  }

  get isOpen() {
    return !this.node.hidden;
  }

  get isEdited() {
    return this.amount.value !== this.amount.placeholder;
  }

  /**
   * Says which load the form is for. For another than before, it is closed and emptied.
   * @param {string | null} load
   * @param {number | null} usual The amount that is sent unless another is typed.
   * @param {boolean} [hasSeveralItems] Those go as they are offered.
   */
  aimAt(load, usual, hasSeveralItems = false) {
    this.amountField.hidden = hasSeveralItems;
    if (load !== this.load) this.clear();
    if (!this.isOpen && !this.isEdited) this.propose(usual);
    this.load = load;
  }

  clear() {
    this.driver.value = "";
    this.node.hidden = true;
    this.propose(null);
  }

  /** @param {number | null} amount */
  propose(amount) {
    this.usual = amount;
    this.amount.value = this.amount.placeholder = String(amount ?? "");
  }

  /** @param {boolean} isOpen */
  toggle(isOpen) {
    this.node.hidden = !isOpen;
    if (!isOpen) return;
    this.onopen();
    this.driver.focus();
  }
}
