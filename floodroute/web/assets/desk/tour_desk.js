// A fleet's tours on the dispatch tab: sending one, ticking it off, and giving its driver a new plan.

/** @param {Shipment} sent */
const nextStopOf = ({ stops = [] }) => stops.findIndex(({ status }) => status === "sent");

/**
 * Says when a stop was made, or will be. For a driver who is overdue, that is only the earliest it can be.
 * @param {Shipment} sent
 * @param {SentStop} stop
 */
function timeOfStop(sent, { status, arrive, leave, expected_at: expected }) {
  if (status === "cancelled") return t("cancelled");
  if (status !== "sent") return leave;
  return sent.overdue_s && expected ? t("not before {time}", { time: clockText(expected) }) : arrive;
}

class TourDesk {
  /**
   * @param {LivePage} page
   * @param {DispatchTab} tab
   */
  constructor(page, tab) {
    this.page = page;
    this.tab = tab;
    /** The tour that the form is for, which stays as it is while somebody types. @type {Tour | null} */
    this.aimedAt = null;
    this.driver = el("input", { name: "tour-driver", maxlength: 200, autocomplete: "off" });
    this.form = changeForm(page, "fr-settings", () => this.give(), field(t("Driver and phone"), this.driver), el("button.fr-button.fr-main", null, t("Mark as sent")));
    this.allocation = new TourAllocation(page.view, tab.routes, (tour) => this.actions(tour));
  }

  /**
   * @param {Tour} tour
   * @returns {Content}
   */
  actions(tour) {
    if (this.aimedAt?.unit !== tour.unit) {
      this.driver.value = tour.driver ?? "";
      this.form.hidden = true;
    }
    this.aimedAt = tour;
    const sent = this.tab.sent.shipments.find(({ id }) => id === tour.shipment);
    if (!tour.offer) return sent && el("div.fr-actions", null, button(t("Tick off its stops"), () => this.tab.chooseSent(sent)));
    const others = tour.together?.length ? alertText(t("This also changes the tours of {names}. Their drivers stay on the call list.", { names: tour.together.join(", ") })) : null;
    const open = () => {
      this.form.hidden = false;
      this.driver.focus();
    };
    const main = tour.shipment ? markButton(this.page, t("The driver has the new plan"), () => this.give(), "fr-main") : button(t("Send"), open, { class: "fr-button fr-main" });
    const hasAPhone = this.page.vehicles.vehicles.some(({ name, heard_at: heardAt }) => name === tour.unit && heardAt);
    const byPhone = hasAPhone && markButton(this.page, t("Send to its phone"), () => this.give(false));
    const call = tour.shipment && el("p", null, t("Call {name}, and read out these stops.", { name: tour.driver || t("the driver") }));
    const why = sent?.call && el("p", null, sent.call.reason);
    const wasToDeliver = sent?.stops?.some(({ status, dropped }) => status === "sent" && dropped.length > 0);
    const isCalledOff = wasToDeliver && !tour.stops.some(({ dropped }) => dropped.length > 0);
    return [why, call, isCalledOff && alertText(t("All its deliveries are called off.")), others, this.tab.outdated, el("div.fr-actions", null, main, byPhone), !tour.shipment && this.form];
  }

  /** @param {boolean} [isTold] If not, its driver is on the call list until the phone acknowledges the tour. */
  async give(isTold = true) {
    const tour = this.aimedAt;
    if (!tour) return;
    const { id } = await change("api/shipments", { offer: tour.offer, driver: this.driver.value.trim(), told: isTold });
    this.aimedAt = null;
    this.allocation.unfocus();
    await this.tab.showSent(id);
    if (!isTold) return t("{name} is on the call list until its phone acknowledges the plan.", { name: tour.unit });
    return tour.shipment ? t("{name} has the new plan.", { name: tour.unit }) : t("Marked as sent. It is watched from now on.");
  }

  /** Keeps the tour in focus up to date, and says so if what a driver is being told has changed. */
  follow() {
    const shown = this.allocation.tour;
    const newer = shown && this.allocation.tours.find(({ unit }) => unit === shown.unit);
    if (!shown || newer?.offer === shown.offer) return;
    if (!newer) return this.allocation.unfocus();
    this.allocation.chooseTour(newer, true);
    const hasChanged = newer.offer && !isSame(...(/** @type {[unknown, unknown]} */ ([shown, newer].map(({ stops }) => stops.map((stop) => [stop.name, stop.loaded, stop.dropped, routeTo(stop)?.edges])))));
    fill(this.tab.outdated, hasChanged && alertText(t("This tour has just changed. Read it afresh.")));
  }

  /** @param {Shipment} sent */
  newPlanFor(sent) {
    return this.allocation.tours.find(({ shipment, offer }) => offer && shipment === sent.id);
  }

  /** @param {Shipment} sent */
  async planAgain(sent) {
    await this.tab.allocate();
    const tour = this.allocation.tours.find(({ shipment }) => shipment === sent.id);
    if (tour) this.allocation.chooseTour(tour);
    else if (this.allocation.dispatch) this.allocation.focus(tripText(sent), alertText(t("It has no way home from its last stop. Tell the driver to keep out of the water.")), null, latLngs(sent.line), false);
  }

  /**
   * Makes a button that sets one stop's status, unless somebody else has set another meanwhile.
   * @param {Shipment} sent
   * @param {number} stop
   * @param {string} status
   * @param {string} label
   */
  mark(sent, stop, status, label) {
    const { status: was, key } = sent.stops?.[stop] ?? {};
    return markButton(this.page, label, async () => {
      await change(shipmentPath(sent, "status"), { status, stop, was, key, told: was !== "cancelled" });
      return `${stopText(sent, stop)} · ${label === t("Undo") ? t("undone") : label}`;
    });
  }

  /**
   * Makes the button that ticks off a stop.
   * @param {Shipment} sent
   * @param {number} at
   */
  tick(sent, at) {
    return this.mark(sent, at, "delivered", doneText(sent, at));
  }

  /** @param {Shipment} sent */
  stopList(sent) {
    const stops = sent.stops ?? [];
    const lastDone = stops.findLastIndex(({ status }) => status === "delivered" || status === "ferried");
    const buttons = (/** @type {SentStop} */ { status, kind, dropped, key }, /** @type {number} */ at) => {
      const about = t("Part, refused or earlier");
      const nextBase = stops.slice(at + 1, lastDone + 1).find((each) => !each.dropped.length && each.status !== "cancelled");
      const isPast = dropped.length > 0 && nextBase !== undefined;
      const canBeResumed = sent.status === "sent" && !isPast;
      const isOnlyTheStart = at === 0 && stops.some((each) => each.key) && !stops[0].loaded.length;
      const canBeUndone = key ? status === "delivered" : (at === lastDone && !isOnlyTheStart) || (dropped.length > 0 && status !== "sent" && (status !== "cancelled" || canBeResumed));
      const undo = isPast && status === "delivered" ? button(t("Undo"), () => askToTakeBack(this.page, sent, at, nextBase)) : this.mark(sent, at, status === "ferried" ? "delivered" : "sent", t("Undo"));
      return [
        status === "sent" && this.tick(sent, at),
        status === "delivered" && kind === "handover" && dropped.length > 0 && this.mark(sent, at, "ferried", t("Ferried by others")),
        canBeUndone && undo,
        button("⋯", () => askWhatHappened(this.page, sent, at), { title: about, "aria-label": about }),
      ];
    };
    const row = (/** @type {SentStop} */ stop, /** @type {number} */ at) => {
      const words = el("span", null, el("strong", null, stop.name), " ", el("span.fr-muted", null, timeOfStop(sent, stop)), goodsAtStop(stop), peopleAtStop(stop), stop.status === "sent" && stop.arrived_at && el("span.fr-people", null, t("There since {time}", { time: clockText(stop.arrived_at) })), timesAtStop(stop));
      return el("li", { "data-status": stop.status }, el("span.fr-stop", null, el("span.fr-rank", null, String(stop.number)), words), buttons(stop, at));
    };
    return el("ol.fr-stops", null, stops.map(row));
  }
}
