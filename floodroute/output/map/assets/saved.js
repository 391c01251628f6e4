// The saved map: a plan, a dispatch, access, or only the roads and the water.

function start(map) {
  const view = new View(map);
  view.showWater(data.water);
  map.on("click", ({ latlng }) => {
    const hit = !view.routes.chooseAt(latlng) && !view.openOnPeople?.(latlng) && view.roadAt(latlng);
    if (hit) view.openOn(hit);
  });
  if (data.plan) showPlan(view, data.plan);
  else if (data.failed) showFailedTrip(view, data.failed);
  else if (data.dispatch) showDispatch(view, data.dispatch);
  else if (data.access) showAccess(view, data.access);
  else if (data.evacuation) new EvacuationPanel(view, data.evacuation).show();
  else showRoadDepths(view);
  if (data.is_partial) view.body.append(el("p.fr-muted.fr-hint", null, t("This network is large. Away from the routes and the roads listed here, only its main roads are drawn and counted.")));
  view.body.append(view.readings, el("p.fr-muted.fr-hint", null, view.issued.textContent));
  if (data.title) view.body.prepend(el("p.fr-case", null, (document.title = data.title)));
  view.slideTo?.(addressed("water"));
  const keepTheHour = () => keepInAddress("water", view.isAsPlanned ? null : view.frame.label);
  view.onframe.push(keepTheHour);
  addEventListener("popstate", () => (view.slideTo?.(addressed("water")), keepTheHour()));
}

function showRoadDepths(view) {
  const [time, list] = [el("p.fr-muted.fr-hint"), el("ul")];
  const count = () => (fill(time, view.frame.label), fill(list, roadCounts(view)));
  view.onframe.push(count);
  count();
  fill(view.body, el("h2", null, t("Roads by depth")), time, list, warningList(data.warnings));
}

function roadCounts(view) {
  const worst = [...view.states.values()].map((stretches) => Math.max(...stretches.map(({ status }) => status)));
  const counts = Object.entries(STATUS).map(([status, style]) => [style, worst.filter((each) => each === +status).length]);
  return [[DRY_STYLES[1], view.roads.indices.length - worst.length], ...counts]
    .filter(([, count]) => count)
    .map(([style, count]) => el("li.fr-row", null, legendKey(style, style.label?.(view.scene.limit_m) ?? unwettedText(view)), el("span", null, count.toLocaleString(data.lang))));
}

function showEnds(view, plan) {
  const places = [plan.origin, plan.destination];
  pin(givenPosition(plan.origin), "A", t("Origin")).addTo(view.map);
  pin(givenPosition(plan.destination), "B", t("Destination")).addTo(view.map);
  view.labels.sites = places.filter(({ name }) => name).map((place) => ({ name: place.name, kind: "site", point: project(givenPosition(place)) }));
  return places;
}

function showFailedTrip(view, trip) {
  const [routes, places] = [new RoutePanel(view), showEnds(view, trip)];
  const answer = trip.pick_up ? toPickUp(trip.pick_up) : trip.handover && toHandover(trip.handover);
  routes.show(answer && { ...answer, places, warnings: trip.warnings });
  const title = el("h2", null, `${t("No route")}: ${trip.origin.name ?? "A"} → ${trip.destination.name ?? "B"}`);
  fill(view.body, title, el("p.fr-muted.fr-hint", null, settingText(trip)), alertText(el("span", null, trip.no_route)), answer ? routes.node : warningList(trip.warnings));
  view.fit([...(view.routes.points ?? []), ...places.map(givenPosition)]);
}

function showPlan(view, plan) {
  const [routes, places] = [new RoutePanel(view), showEnds(view, plan)];
  routes.show({ ...plan, places }, Math.max(offered(plan).map(rankOf).indexOf(addressed("route")), 0));
  routes.onchoose = (route) => keepInAddress("route", routes.chosen ? rankOf(route) : null);
  fill(
    view.body,
    el("h2", null, places.some(({ name }) => name) ? `${plan.origin.name ?? "A"} → ${plan.destination.name ?? "B"}` : t("Routes from A to B: {count}", { count: plan.route_count })),
    el("p.fr-muted.fr-hint", null, settingText(plan), plan.backups?.length > 0 && ` · ${t("Letters mark backups")}`),
    routes.node,
    plan.route_count > plan.routes.length && el("p.fr-muted", null, tn("The first is drawn.", "The first {count} are drawn.", plan.routes.length)),
  );
  routes.fit();
}

function showDispatch(view, dispatch) {
  const allocation = new (dispatch.tours ? TourAllocation : Allocation)(view, new RoutePanel(view));
  allocation.show(dispatch);
  new SiteMarks(view).show(dispatch.depots, dispatch.sites, (site) => allocation.stateOf(site), (place) => allocation.choosePlace(place), allocation);
  fill(view.body, allocation.summary, allocation.chosen, allocation.lists);
  allocation.fit();
}
