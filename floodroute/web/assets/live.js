// The dispatcher's page. It asks the server for every answer, and works none out itself.

const POLL_MS = 2000;
const NOTICE_MS = 6000;
const REACH_STYLES = { 0: { colour: "#005a63", width: 3.4 }, 1: { colour: "#2fa3ad", width: 3.4 }, 2: { colour: "#a5dfe0", width: 3.4 }, [data.shared.cut_off_band]: CUT_OFF_STYLE };

function start(map) {
  new LivePage(map);
}

class LivePage {
  constructor(map) {
    const asked = new URLSearchParams(location.search);
    Object.assign(this, { map, turn: 0, needsFit: asked.has("dest"), view: new View(map), changing: Promise.resolve() });
    if (data.is_partial) request.roadLoader = new RoadLoader(this.view, () => this.closures.show());
    this.form = new QueryForm(map, (refit) => this.queryChanged(refit), this.reachBox());
    this.closures = new ClosurePanel(this.view, (change) => this.act(change), () => this.form.query.vehicle);
    this.secondClicks = new SecondClicks();
    this.question = new Question(this);
    this.crewReports = new CrewReports(this);
    this.rescues = new RescueTab(this);
    this.vehicles = new VehicleTab(this);
    this.history = new HistoryTab(this);
    this.stock = new StockTab(this);
    this.tools = new Tools(this.view, this.closures, (position) => this.setPlace(placeText(position), position), () => this.form.query.vehicle, this.history.undoButton);
    this.trip = new TripTab(this);
    this.dispatch = new DispatchTab(this);
    this.buildPanel();
    this.showTab(Object.hasOwn(this.tabs, asked.get("tab")) ? asked.get("tab") : "trip");
    this.pageHistory = new PageHistory(this);
    addEventListener("keydown", (event) => {
      if (event.key === "z" && (event.ctrlKey || event.metaKey) && !event.repeat && !this.question.node.open && !event.target.matches("input:not([type=radio], [type=checkbox])")) this.history.undoLast();
    }, true);
    this.poll();
  }

  reachBox() {
    this.reach = new RoadLayer(this.view.roads, REACH_STYLES, "reach");
    this.reachKeys = this.view.legend.entry();
    const onchange = ({ target }) => {
      if (target.checked) this.reach.addTo(this.map);
      else this.reach.remove();
      this.refresh();
    };
    return el("label.fr-check", null, el("input", { type: "checkbox", name: "reach", onchange }), t("Show how far the vehicle gets from A"));
  }

  buildPanel() {
    const languages = Object.entries(data.shared.languages).map(([code, name]) => el("option", { value: code, lang: code, selected: code === LANG }, name));
    const switchLanguage = ({ target }) => (location.search = queryOf({ ...this.address, lang: target.value }));
    this.view.flags.after(serverClock.node, el("select.fr-language", { "aria-label": t("Language"), onchange: switchLanguage }, languages));
    this.banner = el("div.fr-banner", { role: "alert" });
    this.notice = el("div.fr-notice", { role: "status" });
    this.view.addControl("bottomleft", this.notice);
    this.age = el("p.fr-muted.fr-hint");
    const tab = (name, label, ...content) => [name, {
      button: el("button", { role: "tab", onclick: () => this.open(name) }, label),
      node: el("div.fr-stack", { role: "tabpanel" }, content),
    }];
    this.tabs = Object.fromEntries([
      tab("trip", t("Trip"), this.form.node, this.trip.result),
      ...(data.has_rescues ? [tab("rescues", t("Rescues"), this.rescues.node)] : []),
      tab("dispatch", t("Dispatch"), this.dispatch.node),
      ...(data.has_fleet ? [tab("vehicles", t("Vehicles"), this.vehicles.node)] : []),
      tab("stock", t("Stock"), this.stock.node),
      tab("closures", t("Closures"), this.closures.node),
      tab("log", t("Log"), this.history.node),
    ]);
    const tabs = Object.values(this.tabs);
    this.view.header.after(el("nav.fr-tabs", { role: "tablist" }, tabs.map((each) => each.button)), this.banner, this.rescues.alarm, this.dispatch.sent.alarm, this.crewReports.alarm, this.closures.removed.node);
    this.view.body.after(this.history.nameBox.form);
    fill(this.view.body, tabs.map(({ node }) => node), this.view.readings, this.age);
  }

  showTab(name) {
    this.tab = name;
    this.map.closePopup();
    for (const [own, { button: tab, node }] of Object.entries(this.tabs)) {
      tab.setAttribute("aria-selected", String(own === name));
      node.hidden = own !== name;
    }
    if (name !== "trip") this.trip.rerouting = null;
    this.view.body.scrollTop = 0;
    this.dispatch.routes.isShown = name === "dispatch";
    this.trip.routes.isShown = name !== "dispatch";
    this.map.getContainer().dataset.tab = name;
    this.dispatch.allocation.unfocus();
    this.vehicles.form.close();
    this.vehicles.draw();
    this.trip.routes.draw();
    this.dispatch.draw();
  }

  open(name) {
    document.body.classList.remove("fr-folded");
    this.showTab(name);
    this.writeAddress();
    if (name === "dispatch") this.dispatch.refresh().catch((error) => this.lose(error));
    else if (this.view.scene) this.trip.routes.choose(this.trip.routes.chosen);
  }

  get address() {
    return { ...this.form.query, route: this.trip.held, tab: this.tab === "trip" ? null : this.tab };
  }

  writeAddress() {
    this.pageHistory?.write();
  }

  /** Shows an earlier or a later entry of the browser's history. */
  restore(asked) {
    const before = JSON.stringify(this.form.query);
    this.form.restore(asked, this.times);
    this.trip.linked = asked.get("route");
    fill(this.notice);
    this.open(Object.hasOwn(this.tabs, asked.get("tab")) ? asked.get("tab") : "trip");
    this.trip.choice = null;
    this.queryChanged(before !== JSON.stringify(this.form.query) && !this.isInView(asked));
  }

  isInView(asked) {
    return ["origin", "dest"].map((name) => asked.get(name)?.split(",").map(Number)).every((position) => !position || (position.length === 2 && position.every(Number.isFinite) && this.map.getBounds().contains(position)));
  }

  queryChanged(refit) {
    this.needsFit ||= refit;
    this.trip.offeredLoads = null;
    // Were it removed during its own click, the map would take that click.
    if (this.moved && this.moved.places !== this.places) this.moved.notice.hidden = true;
    if (this.form.dest.value !== this.rerouteTo) this.trip.rerouting = null;
    this.writeAddress();
    this.refresh();
  }

  setPlace(value, position) {
    if (this.tab === "rescues") return void this.rescues.form.placeAt(position);
    if (this.tab === "stock" && !this.stock.siteForm.node.hidden) return void this.stock.siteForm.placeAt(position);
    if (!this.vehicles.form.node.hidden) return void this.vehicles.form.placeAt(position);
    if (this.tab !== "trip") this.showTab("trip");
    const box = this.form.origin.value && !this.trip.rerouting ? this.form.dest : this.form.origin;
    const was = { value: box.value, position: box.position, route: this.trip.held };
    const putBack = () => {
      this.trip.linked = was.route;
      box.choose(was.value, was.position);
    };
    const undo = this.pageHistory.reversible(() => box.choose(value, position), putBack);
    if (was.value && was.value !== value) {
      const notice = el("p.fr-card", null, t("{place} was moved.", { place: box === this.form.dest ? "B" : "A" }), " ", el("button.fr-link", { onclick: undo }, t("Put it back")));
      this.moved = { notice, places: this.places };
      clearTimeout(this.noticeEnds);
      fill(this.notice, notice);
      this.noticeEnds = setTimeout(() => fill(this.notice), 2 * NOTICE_MS);
    }
    return undo;
  }

  /** A and B, as one text. */
  get places() {
    return JSON.stringify([this.form.origin.value, this.form.dest.value]);
  }

  /** On a depot or a site. */
  clickOn(place, { latlng, originalEvent }) {
    if (originalEvent?.detail > 1) return;
    if (this.tools.tool !== "places") this.tools.use(originalEvent ? this.map.mouseEventToLatLng(originalEvent) : latlng);
    else if (this.tab === "dispatch" && this.dispatch.allocation.dispatch) this.dispatch.allocation.choosePlace(place, !("is_covered" in place));
    else if (this.tab === "stock" && this.stock.siteForm.node.hidden) this.stock.amountForm.open(place);
    else this.setPlace(place.value, givenPosition(place));
  }

  /** Between a listed depot and site, by their names. */
  planTrip(supply, demand, loads) {
    const [origin, dest] = [[this.stock.depots, supply], [this.stock.sites, demand]].map(([places, name]) => places.find((place) => place.name === name));
    if (!origin || !dest) return;
    this.showTab("trip");
    this.form.origin.set(origin.value, givenPosition(origin));
    this.form.dest.choose(dest.value, givenPosition(dest), true);
    this.trip.offeredLoads = loads;
  }

  /** A driver who is under way needs a route from there, and not from the depot. */
  replan(sent) {
    this.showTab("trip");
    this.tools.choose("places");
    this.trip.rerouting = sent;
    this.rerouteTo = sent.query.dest;
    this.trip.sendForm.clear();
    this.form.setTimes(this.times, sent.query.at ?? "");
    this.form.controls.vehicle.value = sent.vehicle;
    this.form.origin.set("");
    this.form.dest.choose(sent.query.dest, givenPosition(sent.dest));
  }

  /** Run a change, and give whether it worked. A failure is shown until the next: nothing must be lost unnoticed. */
  async act(change) {
    let worked = false;
    clearTimeout(this.noticeEnds);
    try {
      const running = change();
      this.changing = Promise.allSettled([this.changing, running]).then(() => {});
      const notice = await running;
      fill(this.notice, typeof notice === "string" && el("p.fr-card", null, notice));
      this.noticeEnds = setTimeout(() => fill(this.notice), NOTICE_MS + 60 * this.notice.textContent.length);
      worked = true;
    } catch (error) {
      fill(this.notice, alertText(error instanceof Offline ? t("The server did not answer, so this may not have been done. Check, and try again.") : error.message));
    }
    this.secondClicks.releaseSoon();
    this.check();
    return worked;
  }

  async poll() {
    await this.check();
    setTimeout(() => this.poll(), POLL_MS);
  }

  /** Ask whether anything changed: another dispatcher's closures or shipments, or the flood. */
  async check() {
    try {
      const status = await request(`api/status?lang=${LANG}`, { patience: 10000 });
      this.showTrouble(status.warnings);
      const isAnotherMinute = serverClock.set(status.now);
      const isDated = status.flood_age_of === "data";
      const age = status.flood_age_of && { age: ageText(status.flood_age_s) };
      this.age.textContent = age ? t(isDated ? "Age of the flood data: {age}" : "Age of the flood file: {age}. The data in it may be older.", age) : "";
      const [hasWaterChanged, hasSentChanged] = [status.revision !== this.revision, status.shipments_revision !== this.sentRevision || status.fleet_revision !== this.fleetRevision];
      Object.assign(this, { revision: status.revision, sentRevision: status.shipments_revision, fleetRevision: status.fleet_revision, times: status.times });
      if (hasSentChanged || isAnotherMinute || (hasWaterChanged && data.has_rescues)) this.followOperation().catch((error) => this.lose(error));
      if (hasWaterChanged || status.at !== this.form.usualTime) {
        this.form.showStatus(status);
        await this.refresh();
      }
      if (hasWaterChanged || hasSentChanged) this.dispatch.refresh().catch((error) => this.lose(error));
      else if (isAnotherMinute) this.dispatch.followTheClock().catch((error) => this.lose(error));
      else if (status.phones_revision !== this.phonesRevision) this.dispatch.refreshSent().catch((error) => this.lose(error));
      this.phonesRevision = status.phones_revision;
    } catch (error) {
      this.lose(error);
    }
  }

  async followOperation() {
    await Promise.all([this.stock.refresh(), this.history.refresh(), this.rescues.refresh(), this.crewReports.refresh()]);
    this.dispatch.draw();
  }

  /** The last event of the operation that this page has heard of. */
  get knownSeq() {
    return Number(this.sentRevision) || 0;
  }

  lose(error) {
    if (!(error instanceof Offline || error instanceof Refused)) throw error;
    this.revision = this.sentRevision = null;
    this.showTrouble([error instanceof Offline ? t("Connection lost. What is shown may be out of date. Trying again…") : error.message], true);
  }

  showTrouble(texts, stale = false) {
    document.body.classList.toggle("fr-stale", stale);
    if (this.banner.textContent !== texts.join("")) fill(this.banner, texts.map((text) => el("p", null, text)));
  }

  /** Fetch all that the query needs, and show it together unless a newer query has begun. */
  async refresh() {
    const [turn, query, context] = [++this.turn, this.form.query, this.trip.context];
    const { origin, vehicle, at } = query;
    this.setBusy(true);
    try {
      const [plan, reach, closures] = await Promise.all([
        origin && query.dest ? answerOr(request("api/plan", { body: { ...query, ...context } })) : null,
        origin && this.map.hasLayer(this.reach) ? answerOr(request("page/reach", { body: { origin, vehicle, at } })) : null,
        request("api/closures"),
      ]);
      const water = await answerOr(request(`page/water?${queryOf({ vehicle, at, until: plan?.flood_steps?.[1], lang: LANG })}`));
      if (turn !== this.turn) return;
      if (!isSame(context, this.trip.context)) return void this.refresh(); // another route was chosen meanwhile
      if (!water.refused) this.view.showWater(water);
      this.closures.show(closures);
      this.closures.removed.follow(closures.features).catch((error) => this.lose(error));
      this.showReach(reach?.bands ? unpack(reach.bands) : []);
      const refused = water.refused ?? plan?.refused ?? reach?.refused;
      this.showPlan(refused ? null : plan, refused, water.warnings ?? [], query);
    } catch (error) {
      if (turn === this.turn) this.lose(error);
    } finally {
      if (turn === this.turn) this.setBusy(false);
    }
  }

  showReach(bands) {
    const used = Object.entries(REACH_STYLES).filter(([band]) => bands.includes(+band));
    this.reach.restyle((road) => bands[road]);
    this.reachKeys(used.length, used.map(([band, style]) => legendKey(style, style === CUT_OFF_STYLE ? t("cut off") : t("Within {minutes} min", { minutes: data.shared.reach_minutes[band] }))));
  }

  setBusy(busy) {
    document.body.classList.toggle("fr-busy", busy);
    this.trip.result.setAttribute("aria-busy", String(busy));
  }

  showPlan(plan, refused, warnings, query) {
    const boxes = [this.form.origin, this.form.dest];
    const answer = plan ?? refused;
    if (answer?.origin) [answer.turn_back ? null : answer.origin, answer.destination].forEach((place, at) => place && boxes[at].pin.setLatLng(givenPosition(place)).addTo(this.map));
    this.trip.show(plan, refused, warnings, query);
    const pins = boxes.filter((box) => this.map.hasLayer(box.pin)).map((box) => box.pin.getLatLng());
    if (this.needsFit && this.trip.routes.answer) this.trip.routes.fit();
    else if (this.needsFit && pins.length > 1) this.view.fit(pins);
    else if (this.needsFit && pins.length) this.map.setView(pins[0], Math.max(this.map.getZoom(), 14));
    this.needsFit = false;
  }
}
