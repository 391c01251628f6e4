// The dispatch tab: allocating, sending, and one shipment in focus.

const SENT_STYLE = { colour: COLOURS.ink, width: 3 };
const CANCEL_AFTER_MS = 1000;

/**
 * Gives all of an offer that a dispatcher decides by.
 * @param {Answer | undefined} answer
 */
const essenceOf = (answer) => answer && [answer.offer, answer.return_time_s === null, offered(answer).map((route) => [route.edges, route.max_depth_m, route.wet_length_m, route.unknown_length_m])];

class DispatchTab {
  /** @param {LivePage} page */
  constructor(page) {
    const { view } = page;
    this.page = page;
    this.isAllocated = false;
    this.turn = 0;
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
    this.corrected = el("input", { name: "corrected", type: "number", min: 0, step: "any", required: true });
    this.correction = changeForm(page, "fr-settings", () => this.correct(), field(t("Amount"), this.corrected), el("button.fr-button.fr-main", null, t("Save")));
    this.allocateLabel = data.has_fleet ? t("Plan the day") : t("Allocate");
    this.allocateButton = button(this.allocateLabel, () => this.allocate(), { class: "fr-button fr-main" });
    /** Aborts the requests for an allocation that are under way. */
    this.planning = new AbortController();
    this.cancelButton = button(t("Stop planning"), () => this.planning.abort(), { hidden: true });
    this.noLists = el("p.fr-muted", null, t("There is no depot or no site to allocate. Add them under Stock, or plan a trip and send that."));
    const allocated = el("div.fr-stack.fr-result", null, this.refusal, this.allocation.summary, this.allocation.lists);
    this.node = el("div.fr-stack", null, this.sent.calls, this.allocation.chosen, this.sent.node, this.noLists, this.allocateButton, this.cancelButton, allocated);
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
    const sent = await request("page/shipments");
    if (turn !== this.turn) return;
    this.sent.show(sent);
    this.followSent();
    this.draw();
    this.cancelButton.hidden = true;
    if (!this.isAllocated || !this.routes.isShown) return;
    this.node.classList.add("fr-busy");
    const answer = await this.requestAllocation(queryOf({ vehicle, at }), turn);
    if (turn !== this.turn) return;
    this.node.classList.remove("fr-busy");
    const isAllMet = !answer.refused && !answer.sites.length && !answer.unmet.length;
    fill(this.refusal, answer.refused && alertText(answer.refused.detail), isAllMet && [el("p", null, t("Every site has what it asked for, or it is on its way.")), warningList(answer.warnings)]);
    redraw(this.node, () => this.allocation.show(answer.refused || isAllMet ? null : answer));
    if (this.tours) this.tours.follow();
    else this.followOffer();
    this.draw();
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
    this.sent.show(await request("page/shipments"));
    const sent = this.sent.shipments.find((each) => each.id === id);
    if (sent) this.chooseSent(sent, true);
  }

  /** Clears what belonged to the thing that was in focus. */
  leaveFocus() {
    fill(this.outdated);
    this.sendForm.toggle(false);
    this.correction.hidden = true;
  }

  /**
   * @param {Shipment} sent
   * @param {boolean} [inPlace] Whether to leave the map and the panel where they are.
   */
  chooseSent(sent, inPlace = false) {
    const { call } = sent;
    const line = latLngs(sent.line);
    const sheet = button(`↓ ${t("Driver's sheet")}`, () => this.page.act(() => download("sheet.html", `page/shipments/${encodeURIComponent(sent.id)}/sheet`)));
    const correct = button(t("Correct the amount"), () => {
      this.correction.hidden = false;
      this.corrected.value = String(sent.amount ?? "");
      this.corrected.focus();
    });
    const isOpen = sent.status === "sent" || sent.awaits_boat;
    const again = call && sent.stops && button(t("Plan again"), () => this.tours?.planAgain(sent), { class: "fr-button fr-main" });
    const actions = [again, sent.status === "sent" && !call && sheet, sent.status !== "cancelled" && !sent.stops && sent.loads.length === 1 && correct, isOpen && this.sent.mark(sent, "cancelled", t("Cancel the shipment"))];
    const facts = [sent.driver, !sent.stops && loadsText(sent), sent.sent_by && t("sent by {name}", { name: sent.sent_by }), call?.reason];
    const content = [el("p", null, facts.filter(Boolean).join(" · ")), sent.warnings.map((text) => alertText(text)), el("div.fr-actions", null, actions), this.correction, sent.stops && this.tours?.stopList(sent)];
    const answer = call?.route ? { ...call, routes: [call.route], former: line } : { routes: [] };
    this.allocation.focus(tripText(sent), content, { ...answer, sent }, line, inPlace);
    if (!call?.route) cased(line, call ? ROUTE_STYLES.former : ROUTE_STYLES.chosen).forEach((each) => this.allocation.marks.addLayer(each));
    if (call?.position) this.allocation.marks.addLayer(pin(call.position, "!", call.reason, { kind: "fr-trouble" }));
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
      this.sendForm.propose(newer?.amount ?? null);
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
    const { sent, supply, demand, amount = null, loads = [] } = answer;
    if (!sent && this.tours) return null;
    if (sent) {
      const give = () => this.page.act(async () => void (await change(shipmentPath(sent, "route"), wayOf(route, answer))));
      return [this.outdated, button(t("The driver has the new route"), give, { class: "fr-button fr-main" })];
    }
    this.sendForm.aimAt(JSON.stringify([supply, demand]), amount, loads.length > 1);
    const others = button(t("Other routes"), () => this.page.planTrip(supply, demand, amount));
    const send = answer.offer ? this.sendForm.opener : el("p.fr-muted", null, t("{name} has nothing left to send.", { name: supply }));
    return [el("div.fr-actions", null, send, others), this.outdated, this.sendForm.node];
  }

  /** @param {{driver: string, amount: number | null}} typed */
  async send(typed) {
    const { answer, route } = this.routes;
    const sent = await change("api/shipments", { offer: answer?.offer, ...(answer && route && wayOf(route, answer)), ...typed });
    this.allocation.unfocus();
    return sent;
  }

  async correct() {
    const sent = this.routes.answer?.sent;
    if (sent) await change(shipmentPath(sent, "amount"), { amount: Number(this.corrected.value) });
    this.correction.hidden = true;
  }

  /** The depots, the sites and what is on its way are always on the map; the allocation only with this tab. */
  draw() {
    const { allocation, routes, page } = this;
    const { depots, sites } = page.stock;
    const out = this.sent.shipments.filter(({ status }) => status === "sent");
    const [sound, touched] = [false, true].map((isCalled) => out.filter(({ call }) => Boolean(call) === isCalled).map(({ line }) => latLngs(line)));
    this.allocateButton.hidden = !depots.length || !sites.length;
    this.noLists.hidden = !this.allocateButton.hidden;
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
