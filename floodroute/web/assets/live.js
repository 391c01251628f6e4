// The dispatcher's page. It asks the server for every answer, and works none out itself.

const POLL_MS = 2000;
// In step with the bands in routing/reach.py.
const REACH_STYLES = { 0: { colour: "#00695c", width: 3.4 }, 1: { colour: "#3db39e", width: 3.4 }, 2: { colour: "#a9e2d3", width: 3.4 }, 4: { colour: "#e9b3d3", width: 8 } };

function start(map) {
  new LivePage(map);
}

class LivePage {
  constructor(map) {
    Object.assign(this, { map, turn: 0, tool: "places", plan: null, needsFit: new URLSearchParams(location.search).has("dest") });
    this.view = new View(map);
    this.routes = new RouteSet(this.view);
    addSharedToggle(this.view, this.routes);
    this.ends = L.layerGroup().addTo(map);
    this.form = new QueryForm(map, (refit) => ((this.needsFit ||= refit), this.refresh()));
    this.closures = new ClosurePanel(this.view, (change) => this.act(change));
    this.addReach();
    this.buildPanel();
    map.on("click", ({ latlng }) => this.use(latlng));
    map.getContainer().addEventListener("keydown", (event) => {
      if (event.key === "Enter" && event.target === map.getContainer()) this.use(map.getCenter());
    });
    addEventListener("keydown", (event) => {
      if (event.key === "z" && (event.ctrlKey || event.metaKey) && !event.target.matches("input:not([type=radio])")) this.closures.undo();
    });
    this.poll();
  }

  addReach() {
    this.reach = new RoadLayer(this.view.roads, REACH_STYLES, "reach");
    const labels = { 0: 10, 1: 20, 2: 30 };
    const keys = Object.entries(REACH_STYLES).map(([band, style]) => legendKey(style, band in labels ? t("{minutes} min", { minutes: labels[band] }) : t("cut off")));
    this.reachKeys = el("div.fr-reach-keys", { hidden: true }, keys);
    const onchange = ({ target }) => {
      this.reachKeys.hidden = !target.checked;
      if (target.checked) this.reach.addTo(this.map);
      else this.reach.remove();
      this.refresh();
    };
    this.reachBox = el("label.fr-check", null, el("input", { type: "checkbox", name: "reach", onchange }), t("Show how far the vehicle gets from A"));
  }

  buildPanel() {
    const tools = { places: t("Set A, B"), close: t("Close road"), report: t("Report depth") };
    const hints = {
      places: t("Click the map for A, then for B. Drag either to move it."),
      close: t("Click a road to close it, and again to reopen it."),
      report: t("Click where the water is."),
    };
    const hint = el("p.fr-muted.fr-hint");
    const choose = (tool) => {
      this.tool = tool;
      hint.textContent = hints[tool];
      this.closures.isClosing = tool === "close";
      this.closures.reportFields.hidden = tool !== "report";
    };
    const radios = Object.entries(tools).map(([tool, label]) =>
      el("label", null, el("input", { type: "radio", name: "tool", value: tool, checked: tool === this.tool, onchange: () => choose(tool) }), el("span", null, label)));
    choose(this.tool);
    this.view.addControl("bottomleft", el("div.fr-card.fr-keyboard", null, t("By keyboard: move the map with the arrows, and press Enter.")));
    const other = LANG === "zh" ? ["en", "English"] : ["zh", "中文"];
    const switchLanguage = () => (location.search = queryOf({ ...this.form.query, lang: other[0] }));
    this.view.flags.after(el("button.fr-language", { lang: other[0], onclick: switchLanguage }, other[1]));
    this.banner = el("div.fr-banner", { role: "alert" });
    this.view.header.after(this.banner);
    this.refusal = el("div", { role: "alert" });
    this.news = el("p.fr-news", { role: "status" });
    this.result = el("div.fr-result");
    this.age = el("p.fr-muted.fr-hint");
    const toolbar = el("div.fr-tools", null, el("div.fr-radios", { role: "radiogroup", "aria-label": t("What a click does") }, radios), this.closures.undoButton);
    fill(this.view.body, this.form.node, toolbar, this.closures.reportFields, hint, this.reachBox, this.reachKeys, this.refusal, this.news, this.closures.node, this.view.readings, this.result, this.age);
  }

  use(latlng) {
    if (this.tool === "close") this.closures.toggle(latlng);
    else if (this.tool === "report") this.closures.report(latlng);
    else (this.form.origin.value ? this.form.dest : this.form.origin).choose(placeText(latlng));
  }

  /** Run a change. If it fails, say so until the next one: a closure must never be lost unnoticed. */
  async act(change) {
    try {
      const notice = await change();
      fill(this.refusal, typeof notice === "string" && el("p.fr-warnings", null, notice));
    } catch (error) {
      const text = error instanceof Offline ? t("The server did not answer, so this may not have been done. Check, and try again.") : error.message;
      fill(this.refusal, el("p.fr-alert", null, text)).scrollIntoView({ block: "nearest" });
    }
    await this.check();
  }

  async poll() {
    await this.check();
    setTimeout(() => this.poll(), POLL_MS);
  }

  /** Ask whether anything changed: another dispatcher's closures, or the flood. */
  async check() {
    try {
      const status = await request(`api/status?lang=${LANG}`, { patience: 10000 });
      this.showTrouble(status.warnings);
      const isDated = status.flood_age_of === "data";
      const age = status.flood_age_of && { age: ageText(status.flood_age_s) };
      this.age.textContent = age ? t(isDated ? "Age of the flood data: {age}" : "Age of the flood file: {age}. The data in it may be older.", age) : "";
      if (status.revision === this.revision) return;
      this.revision = status.revision;
      this.form.showStatus(status);
      await this.refresh();
    } catch (error) {
      this.lose(error);
    }
  }

  lose(error) {
    if (!(error instanceof Offline || error instanceof Refused)) throw error;
    this.revision = null;
    this.showTrouble([error instanceof Offline ? t("Connection lost. What is shown may be out of date. Trying again…") : error.message], true);
  }

  showTrouble(texts, stale = false) {
    document.body.classList.toggle("fr-stale", stale);
    if (this.banner.textContent !== texts.join("")) fill(this.banner, texts.map((text) => el("p", null, text)));
  }

  /** Fetch all that the query needs, and show it together unless a newer query has begun. */
  async refresh() {
    const [turn, query] = [++this.turn, this.form.query];
    const { origin, vehicle, at } = query;
    const answerOr = (promise) => promise.catch((error) => (error instanceof Refused ? { refused: error.body } : Promise.reject(error)));
    this.setBusy(true);
    try {
      const [plan, reach, closures] = await Promise.all([
        origin && query.dest ? answerOr(request("api/plan", { body: query })) : null,
        origin && this.map.hasLayer(this.reach) ? answerOr(request("page/reach", { body: { origin, vehicle, at } })) : null,
        request("api/closures"),
      ]);
      const water = await answerOr(request(`page/water?${queryOf({ vehicle, at, until: plan?.flood_steps?.[1], lang: LANG })}`));
      if (turn !== this.turn) return;
      if (!water.refused) this.view.showWater(water);
      this.closures.show(closures);
      const bands = reach?.bands ? unpack(reach.bands) : [];
      this.reach.restyle((road) => bands[road]);
      const refused = water.refused ?? plan?.refused ?? reach?.refused;
      this.showPlan(refused ? null : plan, refused, water.warnings ?? []);
    } catch (error) {
      if (turn === this.turn) this.lose(error);
    } finally {
      if (turn === this.turn) this.setBusy(false);
    }
  }

  setBusy(busy) {
    document.body.classList.toggle("fr-busy", busy);
    this.result.setAttribute("aria-busy", String(busy));
    if (busy) this.news.textContent = t("Working…");
  }

  showPlan(plan, refused, warnings) {
    const before = this.plan;
    this.plan = plan;
    this.ends.clearLayers();
    this.routes.show(plan?.routes ?? [], plan?.shared);
    this.news.textContent = "";
    if (!plan) {
      const why = refused && el("p.fr-alert", { role: "alert" }, refused.no_route && el("strong", null, t("No route"), el("br")), refused.detail);
      fill(this.result, why, warningList(warnings));
      return;
    }
    for (const [box, place] of [[this.form.origin, plan.origin], [this.form.dest, plan.destination]]) {
      box.pin.setLatLng(givenPosition(place)).addTo(this.map);
      gapLine(place).addTo(this.ends);
    }
    const isSameTrip = before && JSON.stringify([before.origin, before.destination]) === JSON.stringify([plan.origin, plan.destination]);
    if (isSameTrip) this.showChange(before, plan);
    const downloads = [["html", t("Offline map")], ["geojson", "GeoJSON"], ["gpx", "GPX"]].map(([kind, label]) =>
      el("button.fr-button", { onclick: () => this.download(kind) }, `↓ ${label}`));
    fill(this.result, warningList(plan.warnings), worthCard(plan), el("div.fr-downloads", null, downloads), this.routes.list);
    if (this.needsFit) this.view.fit(this.routes.points.flat());
    this.needsFit = false;
  }

  showChange(before, plan) {
    const wayOf = (route) => route.edges.join();
    const known = new Set(before.routes.map(wayOf));
    const [old, best] = [before.routes[0], plan.routes[0]];
    const values = { before: timeText(old.time_s), after: timeText(best.time_s), count: plan.routes.filter((route) => !known.has(wayOf(route))).length };
    if (wayOf(old) === wayOf(best) && values.before === values.after && !values.count) {
      this.news.textContent = t("No new routes. Route 1 is as before.");
    } else if (wayOf(old) === wayOf(best)) {
      this.news.textContent = t("Route 1 takes the same way: {before} → {after}. New routes: {count}.", values);
    } else {
      this.news.textContent = t("Route 1 changed: {before} → {after}. The old one is dashed. New routes: {count}.", values);
      L.polyline(latLngs(old.geometry), { ...strokeOf({ colour: "#555555", width: 3 }), dashArray: "8 7" }).addTo(this.ends);
      this.routes.chosen.bringToFront();
    }
  }

  download(kind) {
    this.act(async () => {
      const href = URL.createObjectURL(await request(`api/export/${kind}`, { body: this.form.query, raw: true }));
      el("a", { href, download: `routes.${kind}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    });
  }
}
