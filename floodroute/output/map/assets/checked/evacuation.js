// An evacuation for the mayor: who is left, when to give the order, who leaves when, and what holds it back.

/** @type {Record<string, Standing>} */
const FATE_STYLES = {
  STAYS: { colour: "#e3e5e0", label: () => t("Can stay at home") },
  DRIVES: { colour: "#7d8797", label: () => t("Drive to safety") },
  FETCHED: { colour: "#00897b", label: () => t("Are fetched") },
  NO_ROOM: { colour: "#e0489f", label: () => t("Left: no room in a shelter") },
  NO_VEHICLE: { colour: "#ff9d2e", label: () => t("Left: no car and no bus") },
  NO_WAY_OUT: { colour: "#8f1010", label: () => t("Left: no way out") },
  TOO_LATE: { colour: "#e02020", label: () => t("Left: too late for the roads") },
  NO_CARE_BED: { colour: "#7a2fb0", label: () => t("Left: no care bed") },
};
const MAIN_ROAD_STYLES = { busy: { colour: COLOURS.route, width: 5 }, overloaded: { colour: "#d6189b", width: 7 } };

const MOST_LEFT_MARKS = 40;

class EvacuationPanel {
  /**
   * @param {View} view
   * @param {EvacuationPlan} plan
   */
  constructor(view, plan) {
    this.view = view;
    this.plan = plan;
    this.isFollowingTheAddress = false;
    this.routes = new RoutePanel(view, () => null);
    this.chosen = el("div.fr-chosen");
    this.marks = L.layerGroup().addTo(view.map);
    this.fates = data.shared.fates.map((name) => FATE_STYLES[name]);
    this.outlines = new ZoneOutlines(view, plan.zones);
    this.finder = new HomeFinder(plan, (zones, title, doubt, position) => this.showFound(zones, title, doubt, position));
  }

  show() {
    const { view, plan, fates } = this;
    const { totals } = plan;
    const slices = [totals.staying, totals.placed - totals.fetched, totals.fetched, totals.no_room - totals.no_care_bed, totals.no_vehicle, totals.no_way_out, totals.too_late, totals.no_care_bed];
    const everybody = totals.people + totals.staying;
    const unsure = totals.in_shelters_without_capacity;
    this.showPeople(slices);
    this.showThoseLeft();
    this.showShelters();
    this.showMainRoads();
    this.showClosedRoads();
    fill(
      view.body,
      el("h2.fr-headline", null, totals.without_a_place || totals.rows_not_counted ? tn("{count} of {total} people is left without a place", "{count} of {total} people are left without a place", Math.round(totals.without_a_place), { total: countText(totals.people) }) : tn("The {count} person who must go has a place", "All {count} people who must go have a place", Math.round(totals.people))),
      totals.rows_not_counted > 0 && alertText(t("More rows, whose people could not be counted and have no place: {count}.", { count: totals.rows_not_counted })),
      totals.unobserved > 0 && alertText(tn("{count} must go because the water at their home is unknown, which is not dry.", "{count} must go because the water at their homes is unknown, which is not dry.", Math.round(totals.unobserved))),
      unsure > 0 && alertText(tn("{count} goes to a shelter whose capacity is not known.", "{count} go to shelters whose capacity is not known.", Math.round(unsure))),
      el("div.fr-verdict", null, plan.answer.map((sentence) => el("p", null, sentence))),
      this.finder.node,
      this.chosen,
      totals.not_on_the_map > 0 && alertText(tn("{count} of those who are left has a home that is not on the map.", "{count} of those who are left have a home that is not on the map.", Math.round(totals.not_on_the_map))),
      el("div.fr-bar", { "aria-hidden": "true" }, slices.map((count, at) => count > 1e-3 && el("span", { style: `flex:${count / everybody};background:${fates[at].colour}` }))),
      standingRows(slices, null, fates),
      safeCurve(plan.curve, totals.people),
      el("p.fr-muted.fr-hint", null, settingText(plan), " · ", t("The map opens on all the water to come.")),
      warningList(data.warnings),
      section(t("Left without a place"), plan.left, (each) => each.lat !== null && view.goTo([each.lat, each.lon]), (each) => [each.detail ?? each.district, `${countText(each.people)} · ${t(each.reason)}`]),
      section(t("Not known to be dry"), plan.unobserved, (each) => each.lat !== null && view.goTo([each.lat, each.lon]), (each) => [each.district, `${countText(each.people)} · ${t(each.reason)}`]),
      section(t("Roads that hold the cars back"), plan.bottlenecks, (each) => showStretch(view, each), (each) => [each.label, bottleneckText(each)]),
      section(t("Order of leaving"), plan.districts.filter(({ placed }) => placed), ({ name }) => this.showDistrict(name), (each) => [each.name, [countText(each.placed), each.leave ?? each.deadline].filter(Boolean).join(" · ")]),
      section(t("Zones"), plan.zones, (zone) => this.chooseZone(zone), zoneCells),
      section(t("Shelters"), plan.shelters, (each) => view.goTo(givenPosition(each)), (each) => [each.name, shelterText(each)]),
      section(t("Busiest roads"), plan.main_roads, (each) => showStretch(view, each), (each) => [each.label, mainRoadText(each)]),
      section(t("Tours"), plan.tours, (tour) => this.chooseTour(tour), (tour) => [tour.unit, `${tour.stops[0].arrive} – ${tour.stops[tour.stops.length - 1].arrive}`]),
    );
    view.keys.status.untick(); // the people come first
    this.showAddressed();
    addEventListener("popstate", () => this.showAddressed());
  }

  /** Shows the zone that the page's address names, or else the overview. */
  showAddressed() {
    const zone = this.plan.zones.find(({ name }) => name === addressed("zone"));
    this.isFollowingTheAddress = true;
    if (zone) this.chooseZone(zone);
    else {
      this.unfocus();
      this.view.fit(this.pointsOfConcern());
    }
    this.isFollowingTheAddress = false;
  }

  /** Gives the homes that must be left, and the places that they go to. */
  pointsOfConcern() {
    const { plan, finder } = this;
    const homes = finder.homes.filter((_, at) => plan.zones[finder.zoneOfHome[at]].kind !== "stay");
    return homes.length ? [...homes, ...plan.shelters.filter(({ people }) => people).map(givenPosition)] : data.bounds;
  }

  /** Puts the number of those who are left over each district, where no disc of others can hide it. */
  showThoseLeft() {
    /** @type {Map<string, EvacuationPlan["left"]>} */
    const byDistrict = new Map();
    for (const row of this.plan.left.filter(({ lat }) => lat !== null)) byDistrict.set(row.district, [...(byDistrict.get(row.district) ?? []), row]);
    const marks = [...byDistrict].slice(0, MOST_LEFT_MARKS).map(([district, rows]) => {
      const count = countText(rows.reduce((sum, { people }) => sum + people, 0));
      const reasons = rows.map(({ people, reason }) => el("div", null, `${countText(people)} · ${t(reason)}`));
      const mark = pin([rows[0].lat, rows[0].lon], count, `${district}: ${count}`, { kind: "fr-left", zIndexOffset: 800 });
      return mark.bindPopup(() => el("div.fr-popup", null, el("strong", null, district), reasons));
    });
    this.view.legend.entry(t("Left without a place"), L.layerGroup(marks))(marks.length, []);
  }

  /** @param {number[]} slices */
  showPeople(slices) {
    const { view, fates } = this;
    const people = new PeopleLayer(this.plan.homes, fates);
    const keys = fates.map(({ colour, label }, at) => slices[at] > 1e-3 && el("div.fr-key", null, el("span.fr-sample", null, el("span.fr-disc", { style: `background:${colour}` })), label()));
    view.legend.entry(t("People"), people)(1, [keys, el("div.fr-key", null, t("A larger disc is more people."))]);
    view.openOnPeople = (position) => {
      const disc = view.map.hasLayer(people) && people.discAt(position);
      if (!disc && view.roadAt(position)) return false;
      const find = button(t("Show the order for here"), () => (view.map.closePopup(), this.finder.findPosition([position.lat, position.lng], t("This place"))));
      const about = disc && [disc.name && el("strong", null, disc.name), standingRows(disc.slices, null, fates)];
      return view.map.openPopup(el("div.fr-popup", null, about, find), position, { closeButton: false, minWidth: disc ? 230 : 50 });
    };
  }

  showShelters() {
    const { view, plan } = this;
    const size = plan.shelters.length > 15 ? "fr-tiny" : "fr-small";
    const marks = plan.shelters.map((each) =>
      pin(givenPosition(each), shelterSign(each), each.name, { kind: `${size} fr-depot ${each.floods || each.unreachable ? "fr-sunk" : ""}`, zIndexOffset: 500 }).bindPopup(() => el("div.fr-popup", null, el("strong", null, each.name), shelterText(each))),
    );
    /** @type {Set<string>} */
    const signs = new Set(plan.shelters.map(shelterSign));
    const keys = Object.entries({ "⌂": t("Shelter"), "→": t("Exit"), "?": t("Not known to be dry"), "✕": t("Left out: it floods, or nobody can reach it") });
    view.legend.entry(t("Shelters"), L.layerGroup(marks))(1, keys.map(([sign, label]) => signs.has(sign) && signKey(sign === "✕" ? "fr-depot.fr-sunk" : "fr-depot", label, sign)));
    view.labels.sites = plan.shelters.map((place) => ({ name: place.name, kind: plan.shelters.length > 15 ? "facility" : "site", point: project(givenPosition(place)) }));
    view.labels.refresh();
  }

  /** Draws the roads that are shut whatever the water, since the roads' depths are hidden at first. */
  showClosedRoads() {
    const { view } = this;
    const { CLOSED } = data.shared.status;
    const closedParts = (/** @type {number} */ road) => view.states.get(road)?.filter(({ status }) => status === CLOSED);
    const layer = new RoadLayer(view.roads, STATUS_OVER_ROUTES, "wading", 1.3);
    const showKeys = view.legend.entry(t("Closed roads"), layer);
    const draw = () => {
      layer.restyle(closedParts);
      const count = [...view.states.keys()].filter((road) => closedParts(road)?.length).length;
      showKeys(count, [legendKey(STATUS_OVER_ROUTES[CLOSED], t("Closed by hand, or a wet tunnel"))]);
    };
    view.onframe.push(draw);
    draw();
  }

  showMainRoads() {
    const roads = this.plan.main_roads;
    const lines = roads.flatMap(({ lines: packed, overloaded }) => packed.flatMap((line) => cased(latLngs(line), MAIN_ROAD_STYLES[overloaded ? "overloaded" : "busy"])));
    const keys = [roads.some(({ overloaded }) => !overloaded) && legendKey(MAIN_ROAD_STYLES.busy, t("Most people drive here")), roads.some(({ overloaded }) => overloaded) && legendKey(MAIN_ROAD_STYLES.overloaded, t("Not all can pass before it closes"))];
    this.mainRoads = L.layerGroup([0, 1].flatMap((layer) => lines.filter((_, at) => at % 2 === layer)));
    this.roadKeys = this.view.legend.entry(t("Busiest roads"), this.mainRoads);
    this.roadKeys(roads.length, keys);
  }

  /**
   * Shows one zone or tour at the top of the panel, in place of any other.
   * @param {string} title
   * @param {Content} content
   */
  focus(title, content) {
    if (!this.isFollowingTheAddress) letBackReturnHere();
    this.unfocus();
    this.roadKeys?.untick();
    fill(this.chosen, el("div.fr-stack", null, el("h2.fr-titled", null, el("span", null, title), button("✕", () => this.unfocus(), { "aria-label": t("Close") })), content));
    this.chosen.scrollIntoView({ block: "start" });
  }

  unfocus() {
    this.routes.show(null);
    this.marks.clearLayers();
    this.outlines.mark(null);
    this.view.emphasise([]);
    keepInAddress("zone", null);
    fill(this.chosen);
  }

  /** @param {string} name */
  showDistrict(name) {
    const { zones } = this.plan;
    this.showFound([...zones.keys()].filter((at) => zones[at].district === name), name, "", null);
  }

  /**
   * Shows the order of the one zone that was found, or else lets the resident choose among several.
   * @param {number[]} found
   * @param {string} title
   * @param {string} doubt
   * @param {LatLon | null} position
   */
  showFound(found, title, doubt, position) {
    const zones = found.map((at) => this.plan.zones[at]);
    const isUnsure = doubt && zones.every(({ kind }) => kind === "stay");
    if (zones.length === 1 && !isUnsure) {
      this.chooseZone(zones[0], [title !== zones[0].name && el("p", null, el("strong", null, title)), doubt && el("p.fr-caution", null, doubt)]);
      if (doubt) keepInAddress("zone", null); // a reload would show the order without its doubt
    } else {
      const which = (/** @type {Zone} */ zone) => zone.only_for ?? zone.streets[zone.street_names.indexOf(title)] ?? zone.streets.slice(0, 3).join(", ");
      const row = (/** @type {Zone} */ zone) => el("li", null, el("button.fr-row", { onclick: () => this.chooseZone(zone) }, el("span", null, el("strong", null, zone.name), el("br"), which(zone)), el("span", null, zoneTime(zone))));
      this.focus(title, [doubt && alertText(doubt), !isUnsure && [el("p", null, t("Choose the one that is yours:")), el("ul.fr-rows", null, zones.map(row))]]);
      this.view.fit([...zones.flatMap((zone) => unpackLines(zone.outline).flat()), ...(position ? [position] : [])]);
    }
    if (position) this.marks.addLayer(pin(position, "●", title, { zIndexOffset: 1000 }));
  }

  /**
   * @param {Zone} zone
   * @param {Content} about
   */
  chooseZone(zone, about = null) {
    const route = zone.move === null ? null : this.plan.moves[zone.move].route;
    this.focus(zone.name, [about, orderCard(zone), this.routes.node]);
    keepInAddress("zone", zone.name);
    this.routes.show(route && { routes: [route] });
    this.view.fit([...this.outlines.mark(zone), ...(route ? (this.view.routes.points ?? []) : [])]);
  }

  /** @param {Tour} tour */
  chooseTour(tour) {
    const aboard = (/** @type {Load[]} */ loads) => Math.round(loads.reduce((sum, { amount }) => sum + (amount ?? 0), 0));
    const row = (/** @type {TourStop} */ stop, /** @type {number} */ at) => {
      const work = [stop.dropped.length > 0 && tn("Set down {count} person", "Set down {count} people", aboard(stop.dropped)), stop.loaded.length > 0 && tn("Pick up {count} person", "Pick up {count} people", aboard(stop.loaded))];
      const words = el("span", null, el("strong", null, stop.name), work.map((text) => text && el("span.fr-goods", null, text)));
      return el("li", null, el("button.fr-stop", { onclick: () => this.view.goTo([stop.lat, stop.lon]) }, el("span.fr-rank", null, String(at + 1)), words, el("span.fr-muted", null, stop.arrive)));
    };
    this.focus(tour.unit, [tour.limit_m === null && el("p.fr-handover", null, t("A way by boat is not known to be safe.")), el("ol.fr-stops", null, tour.stops.map(row))]);
    const lines = tourLines(tour, this.view);
    const drawn = lines.map(({ by, points }) => cased(points, { colour: TOUR_COLOURS[1], width: 5, dash: TOUR_DASHES[by] }));
    [0, 1].forEach((layer) => drawn.forEach((pair) => this.marks.addLayer(pair[layer])));
    numberedStops(tour).forEach((mark) => this.marks.addLayer(mark));
    this.view.fit([...lines.flatMap(({ points }) => points), ...tour.stops.map(({ lat, lon }) => /** @type {LatLon} */ ([lat, lon]))]);
  }
}

/** @param {Zone} zone */
function zoneCells(zone) {
  const title = zone.to.length ? `${zone.district} → ${zone.to[0]}` : zone.district;
  return [title, [zone.label, countText(zone.people), zoneTime(zone)].filter(Boolean).join(" · ")];
}

/** @param {Zone} zone */
function zoneTime({ kind, leave }) {
  return { stay: t("May stay"), left: t("Left without a place"), drive: leave, fetched: leave }[kind];
}

/** @param {Bottleneck} road */
function bottleneckText({ one_more_lane_saves_s: seconds, one_more_lane_saves_people: people }) {
  if (people >= 1) return tn("one more lane saves {count} person", "one more lane saves {count} people", Math.round(people));
  return seconds > 0 && t("one more lane saves {minutes} min", { minutes: Math.floor(seconds / 60) });
}

/** @param {Shelter} shelter */
function shelterSign({ floods, unreachable, unobserved, is_exit: isExit }) {
  if (floods || unreachable) return "✕";
  if (isExit) return "→";
  return unobserved ? "?" : "⌂";
}

/** @param {Shelter} shelter */
function shelterText({ floods, unreachable, cut_off: isCutOff, unobserved, people, capacity, is_exit: isExit }) {
  if (floods) return t("Left out: it floods");
  if (unreachable) return t("Left out: nobody can reach it");
  const filled = isExit && capacity === null ? `${t("Exit")} · ${countText(people)}` : t("{count} of {total}", { count: countText(people), total: capacity === null ? "?" : countText(capacity) });
  return [filled, isCutOff && t("will be cut off"), unobserved && t("Not known to be dry")].filter(Boolean).join(" · ");
}

/** @param {MainRoad} road */
function mainRoadText({ people, overloaded, open_until: until }) {
  return [countText(people), overloaded && t("not all by {time}", { time: until })].filter(Boolean).join(" · ");
}
