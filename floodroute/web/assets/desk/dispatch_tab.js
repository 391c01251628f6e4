// The dispatch tab: allocating, sending, and one shipment in focus.

const SENT_STYLE = { colour: COLOURS.ink, width: 3 };
const CANCEL_AFTER_MS = 1000;

/**
 * Gives all of an offer that a dispatcher decides by.
 * @param {Answer | undefined} answer
 */
const essenceOf = (answer) => answer && [answer.offer, answer.return_time_s === null, offered(answer).map((route) => [route.edges, route.max_depth_m, route.wet_length_m, route.unknown_length_m])];

/**
 * Gives what an offer is for, item by item.
 * @param {Answer} offer
 * @returns {Load[]}
 */
const loadsOf = ({ loads, item = null, amount = null, unit = null }) => (loads?.length ? loads : [{ item, amount, unit }]);

class DispatchTab {
  /** @param {LivePage} page */
  constructor(page) {
    const { view } = page;
    this.page = page;
    this.isAllocated = false;
    this.turn = 0;
    this.sentTurn = 0;
    this.lines = L.layerGroup();
    this.renderer = L.canvas({ pane: "pointer" });
    this.sendForm = new SendForm(page, (typed) => this.send(typed), () => {});
    this.routes = Object.assign(new RoutePanel(view, (route) => this.actions(route)), { isShown: false });
    const openForm = (/** @type {Answer} */ offer) => {
      this.allocation.chooseShipment(offer);
      this.sendForm.toggle(true);
    };
    this.tours = data.has_fleet ? new TourDesk(page, this) : null;
    /** @type {Allocation} */
    this.allocation = this.tours?.allocation ?? new Allocation(view, this.routes, (offer) => button(t("Send"), () => openForm(offer)));
    this.allocation.onfocus = () => this.leaveFocus();
    this.sent = new ShipmentLists(page, (sent) => this.chooseSent(sent), this.tours);
    this.marks = new SiteMarks(view);
    this.keys = view.legend.entry(t("Sent"), this.lines);
    this.outdated = el("div.fr-stack", { role: "alert" });
    this.refusal = el("div.fr-stack");
    this.allocateLabel = data.has_fleet ? t("Plan the day") : t("Allocate");
    this.allocateButton = el("button.fr-button.fr-main", null, this.allocateLabel);
    this.start = timeInput("plan-start");
    /** The start that the plan in view was asked for. */
    this.askedStart = "";
    const onsubmit = (/** @type {Event} */ event) => {
      event.preventDefault();
      this.askedStart = this.start.value.trim();
      this.allocate();
    };
    this.allocateForm = el("form.fr-settings.fr-allocate", { onsubmit }, data.has_fleet && field(t("Start"), this.start), this.allocateButton);
    /** Aborts the requests for an allocation that are under way. */
    this.planning = new AbortController();
    this.cancelButton = button(t("Stop planning"), () => this.planning.abort(), { hidden: true });
    this.noLists = el("p.fr-muted", null, t("There is no depot or no site to allocate. Add them under Stock, or plan a trip and send that."));
    const allocated = el("div.fr-stack.fr-result", null, this.refusal, this.allocation.summary, this.allocation.lists);
    this.node = el("div.fr-stack", null, this.sent.calls, this.allocation.chosen, this.sent.node, this.noLists, this.allocateForm, this.cancelButton, allocated);
  }

  async allocate() {
    this.isAllocated = this.allocateButton.disabled = true;
    this.allocateButton.textContent = t("Working…");
    await this.page.act(() => this.refresh());
    Object.assign(this.allocateButton, { disabled: false, textContent: this.allocateLabel });
    if (this.allocation.dispatch?.sites.length) this.allocation.fit();
  }

  /** The calls come first, since an allocation may take seconds. That is made anew only while it is in view. */
  async refresh() {
    const [turn, { vehicle, at }] = [++this.turn, this.page.form.query];
    await this.refreshSent();
    if (turn !== this.turn) return;
    this.node.classList.remove("fr-busy");
    this.cancelButton.hidden = true;
    if (!this.isAllocated || !this.routes.isShown) return;
    this.node.classList.add("fr-busy");
    const answer = await this.requestAllocation(queryOf({ vehicle, at: this.askedStart || at }), turn);
    if (turn !== this.turn) return;
    this.node.classList.remove("fr-busy");
    const isAllMet = !answer.refused && !answer.sites.length && !answer.unmet.length;
    fill(this.refusal, answer.refused && alertText(answer.refused.detail), isAllMet && [el("p", null, t("Every site has what it asked for, or it is on its way.")), warningList(answer.warnings)]);
    redraw(this.node, () => this.allocation.show(answer.refused || isAllMet ? null : answer));
    if (this.tours) this.tours.follow();
    else this.followOffer();
    this.sent.showCalls();
    this.draw();
  }

  async refreshSent() {
    const turn = ++this.sentTurn;
    const answer = await request("page/shipments");
    if (turn !== this.sentTurn) return;
    this.page.vehicles.show(answer.vehicles);
    this.sent.show(answer);
    this.followSent();
    this.draw();
  }

  /** As time passes, drivers become overdue and a plan starts later. A plan that is being made is left to finish. */
  followTheClock() {
    return this.tours && !this.node.classList.contains("fr-busy") ? this.refresh() : this.refreshSent();
  }

  /**
   * Asks for an allocation, with a button to stop that if it takes long. The server stops too, once nobody waits.
   * @param {URLSearchParams} query
   * @param {number} turn
   */
  async requestAllocation(query, turn) {
    if (this.planning.signal.aborted) this.planning = new AbortController();
    const { signal } = this.planning;
    const offering = setTimeout(() => (this.cancelButton.hidden = false), CANCEL_AFTER_MS);
    try {
      return await answerOr(request(`page/allocation?${query}`, { patience: 600000, signal }));
    } catch (error) {
      if (!signal.aborted) throw error;
      this.isAllocated = false;
      return { refused: { detail: t("The plan was cancelled.") } };
    } finally {
      clearTimeout(offering);
      if (turn === this.turn) this.cancelButton.hidden = true;
    }
  }

  /** @param {string} id */
  async showSent(id) {
    const answer = await request("page/shipments");
    this.page.vehicles.show(answer.vehicles);
    this.sent.show(answer);
    const sent = this.sent.shipments.find((each) => each.id === id);
    if (sent) this.chooseSent(sent);
  }

  /** Clears what belonged to the thing that was in focus. */
  leaveFocus() {
    fill(this.outdated);
    this.sendForm.toggle(false);
  }

  /**
   * @param {Shipment} sent
   * @param {boolean} [inPlace] Whether to leave the map and the panel where they are.
   */
  chooseSent(sent, inPlace = false) {
    const { call } = sent;
    const line = latLngs(sent.line);
    const facts = [sent.driver, !sent.stops && loadsText(sent), sent.sent_by && t("sent by {name}", { name: sent.sent_by }), call?.reason];
    const cargo = sent.stops && sent.status === "sent" && this.page.vehicles.of(sent)?.cargo;
    const content = [
      el("p", null, facts.filter(Boolean).join(" · ")),
      cargo && cargo.length > 0 && el("p", null, t("On board: {goods}", { goods: loadsText({ loads: cargo }) || "–" })),
      sent.warnings.map((text) => alertText(text)),
      el("div.fr-actions", null, this.sentActions(sent)),
      sent.stops && this.tours?.stopList(sent),
    ];
    const answer = call?.route ? { ...call, routes: [call.route], former: line } : { routes: [] };
    this.allocation.focus(tripText(sent), content, { ...answer, sent }, line, inPlace);
    if (!call?.route) cased(line, call ? ROUTE_STYLES.former : ROUTE_STYLES.chosen).forEach((each) => this.allocation.marks.addLayer(each));
    if (call?.position) this.allocation.marks.addLayer(pin(call.position, "!", call.reason, { kind: "fr-trouble" }));
  }

  /** @param {Shipment} sent */
  sentActions(sent) {
    const { page } = this;
    const { call, status, stops } = sent;
    const vehicle = page.vehicles.of(sent);
    const printSheet = () => page.act(() => download("sheet.html", `page/shipments/${encodeURIComponent(sent.id)}/sheet`));
    return [
      call?.is_only_news && this.sent.told(sent, "fr-main"),
      call && !call.is_only_news && stops && button(t("Plan again"), () => this.tours?.planAgain(sent), { class: "fr-button fr-main" }),
      status === "sent" && (!call || call.is_only_news) && button(`↓ ${t("Driver's sheet")}`, printSheet),
      !stops && status !== "cancelled" && button(t("Part, refused or earlier"), () => askWhatHappened(page, sent)),
      !stops && status !== "cancelled" && button(t("Correct the amount"), () => askForTheAmounts(page, sent)),
      status === "sent" && vehicle && button(t("Broke down"), () => page.vehicles.askForStatus(vehicle, "out_of_service")),
      (status === "sent" || sent.awaits_boat) && button(t("Cancel the shipment"), () => askToCancel(page, sent)),
    ];
  }

  /** Keeps the shipment in focus up to date, and says so if the route that a driver is being told has changed. */
  followSent() {
    const shown = this.routes.answer?.sent;
    const newer = shown && this.sent.shipments.find(({ id }) => id === shown.id);
    if (!shown || isSame(shown, newer)) return;
    if (!newer) return this.allocation.unfocus();
    this.chooseSent(newer, true);
    const [before, after] = [shown, newer].map(({ call }) => call?.route?.edges);
    if (before && after && !isSame(before, after)) fill(this.outdated, alertText(t("The new route has just changed again. Read it afresh.")));
  }

  /** Keeps the offer in focus up to date. While its form is open it stays as it is, and only a warning is added. */
  followOffer() {
    const shown = this.routes.answer;
    if (!shown || shown.sent) return;
    const { shipments = [], unmet = [] } = this.allocation.dispatch ?? {};
    const byRoad = shipments.find(({ supply, demand }) => supply === shown.supply && demand === shown.demand);
    const byBoat = unmet.find(({ demand, handover }) => demand === shown.demand && handover?.from === shown.supply);
    const newer = byRoad ?? (byBoat && boatOffer(byBoat));
    if (isSame(essenceOf(shown), essenceOf(newer))) return void fill(this.outdated);
    const showNewer = () => {
      if (byRoad) this.allocation.chooseShipment(byRoad, true);
      else if (byBoat) this.allocation.chooseUnmet(byBoat, true);
      else this.allocation.unfocus();
      fill(this.outdated);
    };
    if (!this.sendForm.isOpen) return showNewer();
    const accept = () => {
      showNewer();
      this.sendForm.propose(newer && loadsOf(newer));
    };
    const warning = newer ? t("This offer has changed since you opened it.") : t("This offer is no longer in the allocation. Somebody may have sent it.");
    fill(this.outdated, alertText(warning), newer && button(t("Show it as it is now"), accept));
  }

  /**
   * @param {Route} route
   * @returns {Content}
   */
  actions(route) {
    const { answer } = this.routes;
    if (!answer) return null;
    const { sent, supply, demand } = answer;
    if (!sent && this.tours) return null;
    if (sent) {
      const give = async () => void (await change(shipmentPath(sent, "route"), wayOf(route, answer)));
      return [this.outdated, markButton(this.page, t("The driver has the new route"), give, "fr-main")];
    }
    this.sendForm.aimAt(JSON.stringify([supply, demand]), loadsOf(answer));
    const others = button(t("Other routes"), () => this.page.planTrip(supply, demand, loadsOf(answer)));
    const send = answer.offer ? this.sendForm.opener : el("p.fr-muted", null, t("{name} has nothing left to send.", { name: supply }));
    return [el("div.fr-actions", null, send, others), this.outdated, this.sendForm.node];
  }

  /** @param {TypedLoad} typed */
  async send(typed) {
    const { answer, route } = this.routes;
    const sent = await change("api/shipments", { offer: answer?.offer, ...(answer && route && wayOf(route, answer)), ...typed });
    this.allocation.unfocus();
    return sent;
  }

  /** The depots, the sites and what is on its way are always on the map; the allocation only with this tab. */
  draw() {
    const { allocation, routes, page } = this;
    const { depots, sites } = page.stock;
    const out = this.sent.shipments.filter(({ status }) => status === "sent");
    const [sound, touched] = [false, true].map((isCalled) => out.filter(({ call }) => Boolean(call) === isCalled).map(({ line }) => latLngs(line)));
    this.allocateForm.hidden = !depots.length || !sites.length;
    this.noLists.hidden = !this.allocateForm.hidden;
    allocation.draw(routes.isShown);
    const kinds = [
      { lines: sound, style: SENT_STYLE, label: t("On the way") },
      { lines: touched, style: ROUTE_STYLES.former, label: t("Driver to call") },
    ].filter(({ lines }) => lines.length);
    this.lines.clearLayers();
    kinds.forEach(({ lines, style }) => L.polyline(lines, { ...strokeOf(style), renderer: this.renderer }).addTo(this.lines));
    page.view.preferred.sent = new LineSet([...sound, ...touched].map(lineOf));
    this.keys(kinds.length, kinds.map(({ style, label }) => legendKey(style, label)));
    // A site that the allocation has not seen yet is not served.
    const isJudged = (/** @type {Balance} */ site) => routes.isShown && allocation.dispatch && (site.is_covered || allocation.sites.has(site.name));
    this.marks.show(depots, sites, (site) => (isJudged(site) ? allocation.stateOf(site) : "waiting"), (place, event) => page.clickOn(place, event), routes.isShown ? allocation : undefined);
  }
}
