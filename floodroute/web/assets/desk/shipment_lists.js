// What was sent: the drivers to call, and the shipments by how far they have got.

/** @param {Spot} spot */
const endText = ({ name, node, lat, lon }) => name || (node ? t("node {node}", { node }) : `${lat.toFixed(5)},${lon.toFixed(5)}`);
/** @param {Shipment} sent */
const tripText = (sent) => (sent.tour && sent.status !== "sent" ? sent.tour : `${sent.tour ?? sent.supply ?? endText(sent.origin)} → ${sent.demand ?? endText(sent.dest)}`);
/** @param {Shipment} sent */
const driverText = (sent) => sent.driver || t("the driver");
/** @param {Shipment} sent @param {string} what */
const shipmentPath = (sent, what) => `api/shipments/${encodeURIComponent(sent.id)}/${what}`;

class ShipmentLists {
  /**
   * @param {LivePage} page
   * @param {(sent: Shipment) => void} choose
   * @param {TourDesk | null} tours
   */
  constructor(page, choose, tours) {
    this.tours = tours;
    this.page = page;
    this.choose = choose;
    /** @type {Shipment[]} */
    this.shipments = [];
    this.alarm = el("button.fr-alarm", { hidden: true, onclick: () => page.open("dispatch") });
    /** @type {unknown[]} */
    this.shownCalls = [];
    this.calls = el("div.fr-stack.fr-calls");
    this.node = el("div.fr-stack");
  }

  /** @param {{shipments: Shipment[], ended: Record<string, number>}} answer */
  show({ shipments, ended }) {
    if (isSame(shipments, this.shipments)) return;
    this.shipments = shipments;
    const called = shipments.filter(({ call }) => call);
    const overdue = shipments.filter((each) => each.overdue_s > 0);
    const alarms = [called.length > 0 && t("Drivers to call: {count}", { count: called.length }), overdue.length > 0 && t("Overdue: {count}", { count: overdue.length })];
    this.alarm.textContent = alarms.filter(Boolean).join(" · ");
    this.alarm.hidden = !this.alarm.textContent;
    this.showCalls();
    redraw(this.node, () =>
      fill(
        this.node,
        this.list(t("On the way"), ({ status }) => status === "sent", (each) => (each.stops ? this.tours?.tick(each, nextStopOf(each)) : this.mark(each, "delivered", doneText(each)))),
        this.list(t("Waiting for a boat"), (each) => each.status === "delivered" && each.awaits_boat, (each) => this.mark(each, "ferried", t("Delivered by boat"))),
        this.list(t("Delivered"), (each) => each.status === "ferried" || (each.status === "delivered" && !each.to_handover), (each) => !each.stops && this.mark(each, each.to_handover ? "delivered" : "sent", t("Undo")), ended.delivered),
        this.list(t("Cancelled"), ({ status }) => status === "cancelled", (each) => this.mark(each, "sent", t("Undo")), ended.cancelled),
      ),
    );
  }

  /** The cards are left alone while they hold, since a button that is replaced between press and release is not clicked. */
  showCalls() {
    const calls = this.shipments.filter(({ call }) => call).map((each) => [each, Boolean(this.tours?.newPlanFor(each))]);
    if (isSame(calls, this.shownCalls)) return;
    this.shownCalls = calls;
    redraw(this.calls, () => fill(this.calls, this.shipments.map((each) => this.callCard(each))));
  }

  /**
   * @param {string} title
   * @param {(sent: Shipment) => boolean} belongs
   * @param {(sent: Shipment) => Content} beside
   * @param {number} [total] Of shipments that have ended, the page has only the latest.
   */
  list(title, belongs, beside, total) {
    const own = this.shipments.filter(belongs);
    const cells = (/** @type {Shipment} */ each) => {
      const about = [each.driver, clockText(each.status === "sent" ? each.sent : (each.happened_at ?? each.changed)), each.status === "sent" && each.to_handover && t("to a hand-over point")];
      const name = [tripText(each), el("br"), el("span.fr-muted", null, about.filter(Boolean).join(" · ")), each.warnings.map((text) => el("span.fr-flagged", null, text))];
      return each.stops ? [name] : loadCells(name, each);
    };
    const node = section(title, own, this.choose, cells, beside);
    if (!node || total === undefined) return node;
    node.open = false;
    if (total > own.length) node.firstElementChild?.replaceChildren(`${title} (${t("the last {count} of {total}", { count: own.length, total })})`);
    return node;
  }

  /**
   * Makes a button that sets a status, unless somebody else has set another meanwhile.
   * @param {Shipment} sent
   * @param {string} status
   * @param {string} label
   */
  mark(sent, status, label) {
    // A driver whose shipment is on again has to hear of that.
    const told = sent.status !== "cancelled";
    return markButton(this.page, label, async () => {
      await change(shipmentPath(sent, "status"), { status, was: sent.status, told });
      return `${tripText(sent)} · ${label === t("Undo") ? t("undone") : label}`;
    });
  }

  /**
   * Makes the button that takes one driver off the call list.
   * @param {Shipment} sent
   * @param {string} [kind]
   */
  told(sent, kind) {
    return markButton(this.page, t("The driver has been told"), async () => void (await change(shipmentPath(sent, `told?seen=${sent.seen}`))), kind);
  }

  /** @param {Shipment} sent */
  callCard(sent) {
    if (!sent.call) return null;
    const { reason, route, handover, no_route: noRoute } = sent.call;
    const measures = route ? { time: timeText(route.time_s), length: distanceText(route.length_m) } : {};
    const hasANewPlan = Boolean(this.tours?.newPlanFor(sent));
    const newRoute = handover ? t("No way through. New route to a hand-over point: {time}, {length}.", measures) : t("New route: {time}, {length}.", measures);
    const offer = route ? newRoute : !hasANewPlan && noRoute;
    const title = el("strong", null, [sent.driver, tripText(sent)].filter(Boolean).join(" · "));
    const again = sent.stops ? this.tours && button(hasANewPlan ? t("Read out the new plan") : t("Plan again"), () => this.tours?.planAgain(sent)) : button(t("Plan from where they are"), () => this.page.replan(sent));
    const { vehicle_id: vehicle } = sent;
    const text = vehicle && button(t("Text"), () => showShortText(this.page, vehicle));
    const actions = [button(route ? t("Show the new route") : t("Show"), () => this.choose(sent)), sent.call.is_only_news ? [text, this.told(sent)] : again];
    return el("div.fr-call.fr-stack", null, title, el("p", null, reason), offer && el("p", null, offer), el("div.fr-actions", null, actions));
  }
}
