// One trip from A to B: the answer, what changed in it, and its files.

class TripTab {
  /** `page` is the LivePage. */
  constructor(page) {
    Object.assign(this, { page, plan: null, rerouting: null });
    this.sendForm = new SendForm(page, (more) => this.send(more));
    this.routes = new RoutePanel(page.view, (route) => this.actions(route));
    this.news = el("p.fr-hint.fr-news", { role: "status" });
    this.refusal = el("div.fr-stack", { role: "alert" });
    this.files = el("div.fr-actions");
    this.result = el("div.fr-result.fr-stack", null, this.refusal, this.news, this.routes.node, this.files);
  }

  /** With a plan, or with the server's refusal, or with neither. */
  show(plan, refused, warnings, query) {
    const [before, chosen] = [this.plan, this.routes.route?.edges.join()];
    Object.assign(this, { plan, query });
    const why = refused && [refused.no_route && el("strong", null, t("No route"), el("br")), el("span", null, refused.detail)];
    const hint = !plan && !refused && el("p.fr-muted", null, this.rerouting ? t("Set A to where the driver is.") : t("Click the map for A, then for B. Drag either to move it."));
    fill(this.refusal, why && alertText(why), hint, !plan && !refused?.handover && warningList(warnings));
    const downloads = [["html", t("Offline map")], ["geojson", "GeoJSON"]].map(([kind, label]) => button(`↓ ${label}`, () => this.download(kind, `routes.${kind}`)));
    fill(this.files, plan && downloads);
    const places = plan && [plan.origin, plan.destination];
    const isSameTrip = plan && before && JSON.stringify([before.origin, before.destination]) === JSON.stringify(places);
    const { text = "", former } = isSameTrip ? changeBetween(before, plan) : {};
    this.news.textContent = text;
    const answer = plan ? { ...plan, places, former } : refused?.handover && { ...toHandover(refused.handover), warnings };
    this.routes.show(answer, Math.max(isSameTrip ? offered(plan).findIndex((route) => route.edges.join() === chosen) : 0, 0));
  }

  actions(route) {
    const send = this.rerouting
      ? button(t("Give to {driver}", { driver: driverText(this.rerouting) }), () => this.reroute(), { class: "fr-button fr-main" })
      : this.sendForm.opener;
    const files = [
      button(`↓ ${t("Driver's sheet")}`, () => this.download("sheet", "sheet.html", route.rank)),
      this.plan && button("↓ GPX", () => this.download("gpx", `route-${rankOf(route)}.gpx`, route.rank)),
    ];
    return [el("div.fr-actions", null, route.passable && send, files), this.sendForm.node];
  }

  send(more) {
    const { origin, dest, vehicle, at } = this.query;
    return request("page/shipments", { body: { origin, dest, vehicle, at, ...wayOf(this.routes.route, this.routes.answer), ...more } });
  }

  reroute() {
    this.page.act(async () => {
      await request(`page/shipments/${encodeURIComponent(this.rerouting.id)}/route`, { body: { origin: this.query.origin, ...wayOf(this.routes.route, this.routes.answer) } });
      this.page.open("dispatch");
    });
  }

  download(kind, name, route) {
    this.page.act(() => download(name, `api/export/${kind}`, { ...this.query, route }));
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
