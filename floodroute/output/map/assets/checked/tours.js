// A fleet's day: each tour in its own colour, a timeline of the vehicles, and one tour's stops.

const TOUR_COLOURS = data.shared.tour_colours;
const MOST_LATE_SHOWN = 6;
const TOUR_DASHES = { road: undefined, trailer: [7, 6], boat: [0.1, 7] };

/** @param {TourStop} stop */
const routeTo = (stop) => stop.route ?? stop.trailer_route;

/**
 * Lists some goods, each with what was planned if that was another amount.
 * @param {Load[]} loads
 */
function goodsAgainstPlan(loads) {
  const text = (/** @type {Load} */ load) => (load.planned ? t("{goods} (planned: {amount})", { goods: loadsText(load), amount: amountText(load.planned) }) : loadsText(load));
  return loads.map(text).filter(Boolean).join("; ") || "–";
}

/**
 * Takes out of both lists what a driver would only hand back to load it again.
 * @param {Load[]} returned
 * @param {Load[]} loaded
 */
function netOfWhatStays(returned, loaded) {
  const [back, more] = [returned, loaded].map((loads) => loads.map((load) => ({ ...load })));
  /** @type {Load[]} */
  const kept = [];
  for (const old of back) {
    const fresh = more.find(({ item, unit, amount }) => item === old.item && unit === old.unit && amount);
    if (!fresh?.amount || !old.amount) continue;
    const amount = Math.min(fresh.amount, old.amount);
    kept.push({ ...old, amount });
    old.amount -= amount;
    fresh.amount -= amount;
    fresh.planned &&= Math.max(fresh.planned - amount, 0);
  }
  const isLeft = (/** @type {Load} */ { amount, planned }) => !kept.length || amount !== 0 || Boolean(planned);
  return { returned: back.filter(isLeft), kept, loaded: more.filter(isLeft) };
}

/**
 * Says what happens to the goods at a stop.
 * @param {Pick<TourStop, "loaded" | "dropped" | "returned"> & { kind: string }} stop
 */
function goodsAtStop(stop) {
  const { kind, dropped } = stop;
  const { returned, kept, loaded } = netOfWhatStays(stop.returned ?? [], stop.loaded);
  const sites = [...new Set(dropped.map(({ demand }) => demand))];
  const drops = sites.map((name) => {
    const goods = goodsAgainstPlan(dropped.filter(({ demand }) => demand === name));
    return kind === "site" ? t("Drop: {goods}", { goods }) : t("Drop for {name}: {goods}", { name, goods });
  });
  const goods = goodsAgainstPlan(loaded);
  const load = loaded[0]?.demand ? t("Load for {name}: {goods}", { name: loaded[0].demand, goods }) : t("Load: {amount}", { amount: goods });
  const handBack = returned.length > 0 && t("Hand back: {goods}", { goods: loadsText({ loads: returned }) });
  const keep = kept.length > 0 && t("Keep on board: {goods}", { goods: loadsText({ loads: kept }) });
  return [handBack, keep, ...drops, loaded.length > 0 && load].map((text) => text && el("span.fr-goods", null, text));
}

/**
 * Gives the line of each leg of a tour.
 * @param {Tour} tour
 * @param {View} view
 */
function tourLines(tour, view) {
  return tour.stops.flatMap((stop) => {
    const route = routeTo(stop);
    const legs = route ? view.roads.legsOf(route.path) : [];
    const isOpen = route && asDrawn({ ...route, own_limit_m: stop.by === "road" ? tour.limit_m : undefined }, view).passable;
    return stop.by && legs.length ? [{ by: stop.by, legs, isOpen, points: pointsOf(legs.flatMap(({ line }) => line)) }] : [];
  });
}

/**
 * Writes a length of time, rounded up to the minute.
 * @param {number} seconds
 */
function durationText(seconds) {
  const whole = Math.ceil(seconds / 60);
  const values = { hours: Math.floor(whole / 60), minutes: whole % 60 };
  if (!values.hours) return t("{minutes} min", values);
  return values.minutes ? t("{hours} h {minutes} min", values) : t("{hours} h", values);
}

/**
 * Says when a stop's site opens, and when its goods are due.
 * @param {Pick<TourStop, "opens" | "due" | "late_s">} stop
 */
function timesAtStop({ opens, due, late_s: lateS }) {
  const waiting = opens && el("span.fr-goods", null, t("Wait until {time}, when the site can take it", { time: opens }));
  if (lateS) return [waiting, el("span.fr-chip.fr-bad", null, t("Due {time}: LATE by {late}", { time: due, late: durationText(lateS) }))];
  return [waiting, due && el("span.fr-goods", null, t("Due {time}", { time: due }))];
}

/**
 * Names the streets of a leg that its driver has not had before.
 * @param {TourStop} stop
 */
function newWayTo({ new_way: streets }) {
  return streets?.length ? el("span.fr-goods.fr-muted", null, t("New way: {streets}", { streets: streets.join(" → ") })) : null;
}

/**
 * Gives a pin for each place of a tour, with the numbers of all its stops there.
 * @param {Tour} tour
 */
function numberedStops(tour) {
  /** @type {Map<string, {stop: TourStop, numbers: number[]}>} */
  const places = new Map();
  tour.stops.forEach((stop) => {
    const key = `${stop.lat},${stop.lon}`;
    places.set(key, { stop, numbers: [...(places.get(key)?.numbers ?? []), stop.number] });
  });
  return [...places.values()].map(({ stop, numbers }) => pin([stop.lat, stop.lon], numbers.join(", "), stop.name, { kind: "fr-stop-numbers", zIndexOffset: 900 }));
}

class TourAllocation extends Allocation {
  /**
   * @param {View} view
   * @param {RoutePanel} routes
   * @param {(tour: Tour) => Content} [actions] Gives the buttons for a tour, on a page that can send.
   */
  constructor(view, routes, actions = () => null) {
    super(view, routes);
    this.actions = actions;
    /** @type {Tour | null} */
    this.tour = null;
    this.tourKeys = view.legend.entry();
  }

  get tours() {
    return this.dispatch?.tours ?? [];
  }

  /** @param {Tour} tour */
  colourOf(tour) {
    return TOUR_COLOURS[this.tours.findIndex(({ unit }) => unit === tour.unit) % TOUR_COLOURS.length];
  }

  colourOfDepot() {
    return COLOURS.ink;
  }

  /** @param {string} name */
  colourOfSite(name) {
    const tour = this.tours.find(({ unit }) => unit === this.sites?.get(name)?.mostly_from);
    return tour && this.colourOf(tour);
  }

  /**
   * Leads the summary with what will be late.
   * @param {Allocation["dispatch"]} dispatch
   */
  show(dispatch) {
    super.show(dispatch);
    if (!dispatch) return;
    const { late, urgent } = /** @type {Day} */ (dispatch);
    if (urgent) {
      const text = t("Urgent sites that get goods have them at {mean} on average, and last {name} at {time}", { mean: urgent.mean, name: urgent.last_site, time: urgent.last });
      this.summary.querySelector("p")?.after(el("p.fr-muted.fr-hint", null, text));
    }
    if (!late.length) return;
    const row = (/** @type {Late} */ each) => el("li", null, t("{name} by {time}", { name: each.demand, time: durationText(each.late_s) }));
    const more = late.length > MOST_LATE_SHOWN && el("li", null, "…");
    const title = el("strong", null, t("Sites that are served LATE: {count}", { count: late.length }));
    this.summary.prepend(el("div.fr-alert.fr-late", null, title, el("ul", null, late.slice(0, MOST_LATE_SHOWN).map(row), more)));
  }

  settingLine() {
    const { totals, at } = /** @type {Day} */ (this.dispatch);
    const work = t("{tours}, {departures}, {hours} vehicle-hours", { tours: tn("{count} tour", "{count} tours", this.tours.length), departures: tn("{count} departure", "{count} departures", totals.departures), hours: totals.vehicle_hours.toFixed(1) });
    return [work, at && t("Forecast from {time} on", { time: at })].filter(Boolean).join(" · ");
  }

  shipmentList() {
    const { idle, one_more: more } = /** @type {Day} */ (this.dispatch);
    const suggestion = (/** @type {OneMore} */ each) =>
      el("li", null, t("One more {vehicle} from {depot} would deliver about: {goods}", { vehicle: each.like === each.vehicle && !each.is_a_bus ? vehicleName(each.vehicle) : each.like, depot: each.depot, goods: loadsText({ loads: each.delivers }) || "+" }));
    return [
      this.timeline(this.tours),
      idle.length > 0 && el("p.fr-muted.fr-hint", null, t("Without a tour: {names}", { names: idle.join(", ") })),
      more.length > 0 && el("ul.fr-one-more", null, more.slice(0, 3).map(suggestion)),
    ];
  }

  /**
   * Gives a row for each tour, whose bar is thin while it drives, and thick where it stops.
   * @param {Tour[]} tours
   */
  timeline(tours) {
    if (!tours.length) return null;
    const stops = tours.flatMap((tour) => tour.stops).toSorted((one, other) => one.arrive_s - other.arrive_s);
    const [first, last] = [stops[0], stops[stops.length - 1]];
    const x = (/** @type {number} */ seconds) => (100 * (seconds - first.arrive_s)) / (last.arrive_s - first.arrive_s || 1);
    /** @type {(kind: string, from: number, to: number, title?: string) => HTMLElement} */
    const bar = (kind, from, to, title) => el(`span.${kind}`, { style: `left:${x(from)}%;width:${x(to) - x(from)}%`, title });
    const row = (/** @type {Tour} */ tour) => {
      const [start, end] = [tour.stops[0], tour.stops[tour.stops.length - 1]];
      const halts = tour.stops.map((stop) => bar(stop.dropped.length ? "fr-dropping" : "fr-loading", stop.arrive_s, stop.leave_s, `${stop.arrive} ${stop.name}`));
      const chip = tour.shipment && el(tour.offer ? "span.fr-chip.fr-bad" : "span.fr-chip.fr-dry", null, tour.offer ? t("New plan") : t("On the way"));
      const label = el("span.fr-tour-name", null, el("span", null, swatch(this.colourOf(tour)), tour.unit, chip), el("span.fr-muted", null, `${start.arrive} – ${end.arrive}`));
      return el("li", null, el("button.fr-tour", { onclick: () => this.chooseTour(tour) }, label, el("span.fr-day", { style: `color:${this.colourOf(tour)}` }, bar("fr-driving", start.arrive_s, end.arrive_s), halts)));
    };
    const key = el("p.fr-muted.fr-hint.fr-axis", null, el("span", null, first.arrive), el("span", null, t("□ load  ■ drop")), el("span", null, last.arrive));
    return fold(`${t("Tours")} (${tours.length})`, [el("ul.fr-timeline", null, tours.map(row)), key], true);
  }

  /** @param {boolean} isShown */
  draw(isShown) {
    super.draw(isShown);
    const tours = isShown ? this.tours : [];
    const lines = tours.flatMap((tour) => tourLines(tour, this.view).map((line) => ({ ...line, colour: this.colourOf(tour) })));
    for (const { by, points, colour } of lines) {
      L.polyline(points, { ...strokeOf({ colour, width: tours.length > 20 ? 2.5 : 4, dash: TOUR_DASHES[by] }), renderer: this.renderer }).addTo(this.flows);
    }
    const handovers = new Map(tours.flatMap(({ stops }) => stops.filter(({ kind }) => kind === "handover")).map((stop) => [stop.name, stop]));
    handovers.forEach((stop) => flag(stop, stop.name).addTo(this.flows));
    // As planned, each leg is open to its own vehicle at its own hour, whatever stops others at other times.
    const marked = lines.filter(({ by, isOpen }) => by !== "boat" && !isOpen);
    this.view.showOverRoutes({ shipments: marked.flatMap(({ legs }) => legs) });
    this.view.preferred.proposed = new LineSet(lines.map(({ points }) => lineOf(points)));
    const labels = { road: t("Tours, each in its own colour"), trailer: t("A boat on its trailer"), boat: t("By boat") };
    const kinds = [...new Set(lines.map(({ by }) => by))];
    this.tourKeys(kinds.length, kinds.map((by) => legendKey({ colour: TOUR_COLOURS[0], width: 4, dash: TOUR_DASHES[by] }, labels[by])));
  }

  /** @type {Allocation["focus"]} */
  focus(title, content, answer, points, inPlace) {
    this.tour = null;
    super.focus(title, content, answer, points, inPlace);
  }

  unfocus() {
    this.tour = null;
    super.unfocus();
  }

  /**
   * Shows a tour's stops, and the way to one of them if that is chosen.
   * @param {Tour} tour
   * @param {boolean} [inPlace]
   * @param {TourStop} [chosen]
   */
  chooseTour(tour, inPlace = false, chosen = undefined) {
    const row = (/** @type {TourStop} */ stop) => {
      const words = el("span", null, el("strong", null, stop.name), newWayTo(stop), goodsAtStop(stop), timesAtStop(stop));
      const attributes = { onclick: () => this.chooseTour(tour, true, stop === chosen ? undefined : stop), "aria-pressed": String(stop === chosen), disabled: !routeTo(stop) };
      return el("li", null, el("button.fr-stop", attributes, el("span.fr-rank", null, String(stop.number)), words, el("span.fr-muted", null, stop.arrive)));
    };
    const vehicle = tour.is_a_bus ? t("bus") : vehicleName(tour.vehicle);
    const limit = tour.limit_m === null ? vehicle : t("{vehicle}, stopped at {depth}", { vehicle, depth: depthText(tour.limit_m) });
    const facts = [limit, tour.capacity, distanceText(tour.length_m), t("the shift ends at {time}", { time: tour.until })];
    const caveat = tour.limit_m === null && el("p.fr-handover", null, t("A way by boat is not known to be safe."));
    const [lines, route] = [tourLines(tour, this.view), chosen && routeTo(chosen)];
    const cargo = tour.on_board.length > 0 && el("p", null, t("On board: {goods}", { goods: goodsAgainstPlan(tour.on_board) }));
    const content = [el("p.fr-muted.fr-hint", null, facts.join(" · ")), cargo, caveat, this.actions(tour), el("ol.fr-stops", null, tour.stops.map(row))];
    this.focus(tour.unit, content, route ? { routes: [{ ...route, own_limit_m: chosen?.by === "trailer" ? undefined : tour.limit_m }] } : null, lines.flatMap(({ points }) => points), inPlace);
    this.tour = tour;
    const drawn = route ? [] : lines.map(({ by, points }) => cased(points, { colour: this.colourOf(tour), width: 6, dash: TOUR_DASHES[by] }, { className: "fr-own" }));
    [0, 1].forEach((layer) => drawn.forEach((pair) => this.marks.addLayer(pair[layer])));
    numberedStops(tour).forEach((mark) => this.marks.addLayer(mark));
    if (route) this.routes.fit();
  }

  /**
   * Shows the tours that stop at a depot or a site, and what it gets or lacks.
   * @param {Spot} place
   * @param {boolean} [isDepot]
   */
  choosePlace(place, isDepot = this.dispatch?.depots.includes(place)) {
    const isHere = (/** @type {TourStop} */ stop) => (isDepot ? stop.kind === "depot" && stop.name === place.name : stop.dropped.some(({ demand }) => demand === place.name));
    const [own, unmet] = [this.tours.filter(({ stops }) => stops.some(isHere)), isDepot ? [] : this.lacksOf(place.name)];
    if (unmet.length === 1 && !own.length) return this.chooseUnmet(unmet[0]);
    const lines = own.flatMap((tour) => tourLines(tour, this.view).map(({ points }) => points));
    this.focus(place.name, [this.balanceOf(place.name, Boolean(isDepot)), this.timeline(own) ?? el("p", null, t("No shipments"))], null, [givenPosition(place), ...lines.flat()], false);
  }
}
