// One trip from A to B: the answer, what changed in it, and its files.

class TripTab {
  /** `page` is the LivePage. */
  constructor(page) {
    Object.assign(this, { page, plan: null, rerouting: null, choice: null, linked: new URLSearchParams(location.search).get("route") });
    this.sendForm = new SendForm(page, (more) => this.send(more), () => this.prepareToSend());
    this.routes = new RoutePanel(page.view, (route) => this.actions(route));
    this.routes.onchoose = (route) => this.remember(route);
    this.news = el("p.fr-hint.fr-news", { role: "status" });
    this.refusal = el("div.fr-stack", { role: "alert" });
    this.files = el("div.fr-actions");
    this.result = el("div.fr-result.fr-stack", null, this.refusal, this.news, this.routes.node, this.files);
  }

  /** The token of the route that must stay chosen. Route 1 follows the best way, until somebody sets about sending it. */
  get held() {
    if (this.linked || this.trip !== this.page.places) return this.linked;
    return this.sendForm.isOpen && this.routes.route ? routeToken(this.routes.route) : this.choice;
  }

  /** A chosen route stays the choice while it ranks first. */
  remember(route) {
    if (this.plan) this.choice = this.routes.chosen > 0 || isNamedBy(route, this.choice) ? routeToken(route) : null;
  }

  /** What a request for a plan says besides the query. */
  get context() {
    return { route_code: this.held?.split(".")[1], shipment: this.rerouting?.id };
  }

  /** With a plan, or with the server's refusal, or with neither. */
  show(plan, refused, warnings, query) {
    const [before, token, trip] = [this.plan, this.held, JSON.stringify([query.origin, query.dest])];
    if (this.linked || trip !== this.trip) this.choice = this.linked;
    // A load from a depot has its vehicle there, even on an island.
    if (trip !== this.trip) this.hasVehicleAtOrigin = Boolean(this.offeredLoads);
    Object.assign(this, { plan, query, trip, linked: null });
    const pickUp = !(refused?.handover && this.hasVehicleAtOrigin) && refused?.pick_up;
    const onchange = ({ target }) => ((this.hasVehicleAtOrigin = target.checked), this.show(plan, refused, warnings, query));
    const whichSide = refused?.handover && refused.pick_up && el("label.fr-hint", null, el("input", { type: "checkbox", checked: !pickUp, onchange }), " ", t("The vehicle is at A"));
    const why = refused && [refused.no_route && el("strong", null, t("No route"), el("br")), el("span", null, refused.detail)];
    const hint = !plan && !refused && el("p.fr-muted", null, this.rerouting ? t("Set A to where the driver is.") : t("Click the map for A, then for B. Drag either to move it."));
    fill(this.refusal, why && alertText(why), whichSide, hint, !plan && !refused?.handover && !pickUp && warningList(warnings));
    const downloads = [["html", t("Offline map")], ["geojson", "GeoJSON"]].map(([kind, label]) => button(`↓ ${label}`, () => this.download(kind, `routes.${kind}`, this.routes.route.is_kept && this.routes.route)));
    fill(this.files, plan && downloads);
    const places = plan && [plan.origin, plan.destination];
    const isSameTrip = plan && before && JSON.stringify([before.origin, before.destination]) === JSON.stringify(places);
    const { text = "", former } = isSameTrip ? changeBetween(before, plan) : {};
    const backups = plan && [...(plan.kept ? [{ ...plan.kept, is_kept: true }] : []), ...plan.backups];
    const answer = plan ? { ...plan, backups, places, former } : pickUp ? { ...toPickUp(pickUp), warnings } : refused?.handover && { ...toHandover(refused.handover), turn_back: refused.turn_back, warnings };
    // While there is no route at all, the choice waits for one.
    const isWaiting = !plan && !this.sendForm.isOpen;
    const choice = findChoice(answer?.routes.length ? offered(answer) : [], isWaiting ? null : token);
    if (choice.isLost || pickUp) this.sendForm.toggle(false);
    this.sendForm.aimAt(trip, null);
    this.news.textContent = choice.news || text;
    this.news.classList.toggle("fr-alert", Boolean(choice.news));
    redraw(this.routes.node, () => this.routes.show(answer, choice.at));
  }

  prepareToSend() {
    this.knownSeq = this.page.knownSeq;
    if (!this.sendForm.isEdited) this.sendForm.propose(this.offeredLoads ?? this.page.stock.loadsBetween(this.query.origin, this.query.dest));
    this.page.writeAddress();
  }

  actions(route) {
    const send = this.rerouting
      ? button(t("Give to {driver}", { driver: driverText(this.rerouting) }), () => this.reroute(), { class: "fr-button fr-main" })
      : this.sendForm.opener;
    const files = [
      button(`↓ ${t("Driver's sheet")}`, () => this.download("sheet", "sheet.html", route)),
      button("↓ GPX", () => this.download("gpx", this.plan ? `route-${route.is_kept ? "chosen" : rankOf(route)}.gpx` : "hand-over.gpx", route)),
      !this.plan && button(`↓ ${t("Offline map")}`, () => this.download("html", "hand-over.html", route)),
    ];
    this.sendForm.submit.disabled = !route.passable;
    queueMicrotask(() => this.page.writeAddress());
    // A shipment leaves from A, which the drive of a pick-up does not.
    if (this.routes.answer.pick_up) return el("div.fr-actions", null, files);
    return [el("div.fr-actions", null, route.passable && [send, files]), this.sendForm.node];
  }

  async send(more) {
    const { origin, dest, vehicle, at } = this.query;
    try {
      const sent = await change("api/shipments", { origin, dest, vehicle, at, after: this.knownSeq, ...wayOf(this.routes.route, this.routes.answer), ...more });
      this.offeredLoads = null;
      return sent;
    } catch (error) {
      // The dispatcher has now been told of the other load, and may still mean to send this one.
      if (error.body?.code === "offer_taken") this.page.check().then(() => (this.knownSeq = this.page.knownSeq));
      throw error;
    }
  }

  reroute() {
    this.page.act(async () => {
      await change(shipmentPath(this.rerouting, "route"), { origin: this.query.origin, ...wayOf(this.routes.route, this.routes.answer) });
      this.page.open("dispatch");
    });
  }

  /** The server writes the very routes that are shown, or refuses. */
  download(kind, name, route) {
    const { handover, pick_up: pickUp } = this.routes.answer;
    const shown = route ? { route: route.is_kept ? null : route.rank, ...wayOf(route, { handover: handover ?? pickUp }) } : { fingerprint: this.plan.fingerprint };
    this.page.act(() => download(name, `api/export/${kind}`, { ...this.query, shipment: this.rerouting?.id, ...shown }));
  }
}

/** In words, and as the old first route's line if that has changed. */
function changeBetween(before, plan) {
  const edgesOf = (route) => route.edges.join();
  const known = new Set(before.routes.map(edgesOf));
  const [old, best] = [before.routes[0], plan.routes[0]];
  const values = { before: timeText(old.time_s), after: timeText(best.time_s), count: plan.routes.filter((route) => !known.has(edgesOf(route))).length };
  if (edgesOf(old) !== edgesOf(best)) return { text: t("Route 1 changed: {before} → {after}. The old one is dashed. New routes: {count}.", values), former: latLngs(old.geometry) };
  if (values.before === values.after && !values.count) return { text: t("No new routes. Route 1 is as before.") };
  return { text: t("Route 1 takes the same way: {before} → {after}. New routes: {count}.", values) };
}
