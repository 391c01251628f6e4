// The dispatch tab: allocating, sending, and the drivers to call.

const SENT_STYLE = { colour: COLOURS.ink, width: 3 };
const endText = ({ name, node, lat, lon }) => name || (node ? t("node {node}", { node }) : `${lat.toFixed(5)},${lon.toFixed(5)}`);
const tripText = (sent) => `${sent.supply ?? endText(sent.origin)} → ${endText(sent.dest)}`;
const driverText = (sent) => sent.driver || t("the driver");
/** A route as the server takes it back. */
const wayOf = (route, { handover }) => ({ edges: route.edges, handover: handover ? [handover.lat, handover.lon] : null });

/** Asks who drives and how much. It outlives each refresh, so that nothing typed is lost. */
class SendForm {
  constructor(page, send) {
    this.driver = el("input", { name: "driver", maxlength: 200, autocomplete: "off" });
    this.amount = el("input", { name: "amount", type: "number", min: 0, step: "any" });
    const onsubmit = (event) => {
      event.preventDefault();
      page.act(async () => {
        await send({ driver: this.driver.value.trim(), amount: Number(this.amount.value) || null });
        this.node.reset();
        this.node.hidden = true;
        return t("Marked as sent. It is watched from now on.");
      });
    };
    const submit = el("button.fr-button.fr-main", null, t("Mark as sent"));
    this.node = el("form.fr-settings", { hidden: true, onsubmit }, field(t("Driver and phone"), this.driver), field(t("Amount"), this.amount), submit);
    this.opener = button(t("Send"), () => this.toggle(this.node.hidden), { class: "fr-button fr-main" });
  }

  toggle(isOpen) {
    this.node.hidden = !isOpen;
    if (isOpen) this.driver.focus();
  }
}

class DispatchTab {
  /** `page` is the LivePage. */
  constructor(page) {
    const { view } = page;
    Object.assign(this, { page, view, sent: [], isAllocated: false, turn: 0, lines: L.layerGroup() });
    this.sendForm = new SendForm(page, (more) => this.send(more));
    this.routes = Object.assign(new RoutePanel(view, (route) => this.actions(route)), { isShown: false });
    const sendButton = (shipment) => button(t("Send"), () => (this.allocation.chooseShipment(shipment), this.sendForm.toggle(true)));
    this.allocation = new Allocation(view, this.routes, sendButton);
    this.marks = new SiteMarks(view);
    this.keys = view.legend.entry(t("Sent"), this.lines);
    this.alarm = el("button.fr-alarm", { hidden: true, onclick: () => page.open("dispatch") });
    [this.calls, this.lists, this.refusal] = [el("div.fr-stack.fr-calls"), el("div.fr-stack"), el("div.fr-stack")];
    const canAllocate = data.listed.supply && data.listed.demand;
    this.allocateButton = button(t("Allocate"), () => this.allocate(), { class: "fr-button fr-main" });
    const start = canAllocate ? this.allocateButton : el("p.fr-muted", null, t("This server has no lists of depots and sites. Plan a trip, and send that."));
    const allocated = el("div.fr-stack.fr-result", null, this.refusal, this.allocation.summary, this.allocation.lists);
    this.node = el("div.fr-stack", null, this.calls, this.allocation.chosen, this.lists, start, allocated);
    this.draw();
  }

  async allocate() {
    this.isAllocated = this.allocateButton.disabled = true;
    this.allocateButton.textContent = t("Working…");
    await this.page.act(() => this.refresh());
    Object.assign(this.allocateButton, { disabled: false, textContent: t("Allocate") });
    if (this.allocation.dispatch) this.allocation.fit();
  }

  /** The calls come first, since an allocation may take seconds. That is made anew only while it is in view. */
  async refresh() {
    const [turn, { vehicle, at }] = [++this.turn, this.page.form.query];
    const sent = await request(`page/shipments?lang=${LANG}`);
    if (turn !== this.turn) return;
    this.showSent(sent);
    if (!this.isAllocated || !this.routes.isShown) return;
    this.node.classList.add("fr-busy");
    const answer = await answerOr(request(`page/allocation?${queryOf({ vehicle, at, lang: LANG })}`, { patience: 600000 }));
    if (turn !== this.turn) return;
    this.node.classList.remove("fr-busy");
    this.allocatedFor = { vehicle, at };
    fill(this.refusal, answer?.refused && alertText(answer.refused.detail), !answer && el("p", null, t("Every site has what it asked for, or it is on its way.")));
    this.allocation.show(answer?.refused ? null : answer);
    this.refocus();
    this.draw();
  }

  showSent(sent) {
    this.sent = sent;
    const calls = sent.filter(({ call }) => call);
    Object.assign(this.alarm, { hidden: !calls.length, textContent: t("Drivers to call: {count}", { count: calls.length }) });
    fill(this.calls, calls.map((each) => this.callCard(each)));
    const mark = (each, status, label) => button(label, () => this.post(each, "status", { status }));
    const list = (title, status, beside) => {
      const cells = (each) => [[tripText(each), el("br"), el("span.fr-muted", null, [each.driver, clockText(status === "sent" ? each.sent : each.changed)].filter(Boolean).join(" · "))], amountText(each.amount, each.unit)];
      const node = section(title, sent.filter((each) => each.status === status), (each) => this.chooseSent(each), cells, beside);
      if (node && status !== "sent") node.open = false;
      return node;
    };
    fill(
      this.lists,
      list(t("On the way"), "sent", (each) => mark(each, "delivered", t("Delivered"))),
      list(t("Delivered"), "delivered", (each) => mark(each, "sent", t("Undo"))),
      list(t("Cancelled"), "cancelled", (each) => mark(each, "sent", t("Undo"))),
    );
    this.refocus();
    this.draw();
  }

  callCard(sent) {
    const { reason, route, handover, no_route: noRoute } = sent.call;
    const measures = route && { time: timeText(route.time_s), length: distanceText(route.length_m) };
    const offer = !route ? noRoute : handover ? t("No way through. New route to a hand-over point: {time}, {length}.", measures) : t("New route: {time}, {length}.", measures);
    const title = el("strong", null, [sent.driver, tripText(sent)].filter(Boolean).join(" · "));
    const actions = [button(route ? t("Show the new route") : t("Show"), () => this.chooseSent(sent)), button(t("Plan from where they are"), () => this.page.replan(sent))];
    return el("div.fr-call.fr-stack", null, title, el("p", null, reason), el("p", null, offer), el("div.fr-actions", null, actions));
  }

  chooseSent(sent) {
    const { call } = sent;
    const line = latLngs(sent.line);
    const cancel = button(t("Cancel the shipment"), () => this.post(sent, "status", { status: "cancelled" }));
    const sheet = button(`↓ ${t("Driver's sheet")}`, () => this.page.act(() => download("sheet.html", `page/shipments/${encodeURIComponent(sent.id)}/sheet?lang=${LANG}`)));
    const content = [el("p", null, [sent.driver, amountText(sent.amount, sent.unit), call?.reason].filter(Boolean).join(" · ")), sent.status === "sent" && el("div.fr-actions", null, !call && sheet, cancel)];
    const answer = call?.route ? { ...call, routes: [call.route], former: line } : { routes: [] };
    this.allocation.focus(tripText(sent), content, { ...answer, sent }, line);
    if (!call?.route) cased(line, call ? ROUTE_STYLES.former : ROUTE_STYLES.chosen).forEach((each) => this.allocation.marks.addLayer(each));
    if (call?.position) this.allocation.marks.addLayer(pin(call.position, "!", call.reason, { kind: "fr-trouble" }));
  }

  /** What is in focus may no longer hold. It is kept only if it is unchanged. */
  refocus() {
    const { sent, supply, demand, amount, routes } = this.routes.answer ?? {};
    const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);
    const { shipments = [], unmet = [] } = this.allocation.dispatch ?? {};
    const offers = [...shipments, ...unmet.filter(({ handover }) => handover).map((each) => ({ ...each, supply: each.handover.from, routes: [each.handover.route] }))];
    const holds = sent ? this.sent.some((each) => isSame(each, sent)) : offers.some((each) => isSame([each.supply, each.demand, each.amount, offered(each)], [supply, demand, amount, routes]));
    if (this.routes.answer && !holds) this.allocation.unfocus();
  }

  actions(route) {
    const { answer } = this.routes;
    if (answer.sent) return button(t("The driver has the new route"), () => this.post(answer.sent, "route", wayOf(route, answer)), { class: "fr-button fr-main" });
    this.sendForm.amount.value = answer.amount ?? "";
    const others = button(t("Other routes"), () => this.page.planTrip(answer.supply, answer.demand, answer.amount));
    return [el("div.fr-actions", null, this.sendForm.opener, others), this.sendForm.node];
  }

  async send(more) {
    const { answer, route } = this.routes;
    await request("page/shipments", { body: { origin: answer.supply, dest: answer.demand, ...this.allocatedFor, ...wayOf(route, answer), ...more } });
    this.allocation.unfocus();
  }

  post(sent, what, body) {
    this.page.act(async () => void (await request(`page/shipments/${encodeURIComponent(sent.id)}/${what}`, { body })));
  }

  /** The depots, the sites and what is on its way are always on the map; the allocation only with this tab. */
  draw() {
    const { allocation, routes, view } = this;
    const out = this.sent.filter(({ status }) => status === "sent");
    const [sound, touched] = [false, true].map((isCalled) => out.filter(({ call }) => Boolean(call) === isCalled).map(({ line }) => latLngs(line)));
    allocation.draw(routes.isShown);
    this.renderer ??= L.canvas({ pane: "pointer" });
    const kinds = [[sound, SENT_STYLE, t("On the way")], [touched, ROUTE_STYLES.former, t("Driver to call")]].filter(([lines]) => lines.length);
    this.lines.clearLayers();
    kinds.forEach(([lines, style]) => L.polyline(lines, { ...strokeOf(style), renderer: this.renderer }).addTo(this.lines));
    view.preferred.sent = new LineSet([...sound, ...touched].map(lineOf));
    this.keys(kinds.length, kinds.map(([, style, label]) => legendKey(style, label)));
    const stateOf = (site) => (routes.isShown && allocation.dispatch ? allocation.stateOf(site) : "waiting");
    this.marks.show(data.listed.supply ?? [], data.listed.demand ?? [], stateOf, (place, event) => this.page.clickOn(place, event));
  }
}
