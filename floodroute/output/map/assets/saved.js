// The saved map: a plan, a dispatch, access, or only the roads and the water.

function start(map) {
  const view = new View(map);
  view.showWater(data.water);
  map.on("click", ({ latlng }) => {
    const hit = !view.openOnPeople?.(latlng) && view.roadAt(latlng);
    if (hit) view.openOn(hit);
  });
  if (data.plan) showPlan(view, data.plan);
  else if (data.dispatch) showDispatch(view, data.dispatch);
  else if (data.access) showAccess(view, data.access);
  else showRoadDepths(view);
  if (data.is_partial) view.body.append(el("p.fr-muted.fr-hint", null, t("This network is large. Away from the routes and the roads listed here, only its main roads are drawn and counted.")));
  view.body.append(view.readings);
}

function showRoadDepths(view) {
  const worst = [...view.states.values()].map((stretches) => Math.max(...stretches.map(({ status }) => status)));
  const counts = Object.entries(STATUS).map(([status, style]) => [style, worst.filter((each) => each === +status).length]);
  const rows = [[DRY_STYLES[1], view.roads.indices.length - worst.length], ...counts]
    .filter(([, count]) => count)
    .map(([style, count]) => el("li.fr-row", null, legendKey(style, style.label?.(view.scene.limit_m) ?? t("Dry")), el("span", null, count.toLocaleString(data.lang))));
  fill(view.body, el("h2", null, t("Roads by depth")), el("ul", null, rows), warningList(data.warnings));
}

function showPlan(view, plan) {
  const [routes, places] = [new RoutePanel(view), [plan.origin, plan.destination]];
  pin(givenPosition(plan.origin), "A", t("Origin")).addTo(view.map);
  pin(givenPosition(plan.destination), "B", t("Destination")).addTo(view.map);
  view.labels.sites = places.filter(({ name }) => name).map((place) => ({ name: place.name, kind: "site", point: project(givenPosition(place)) }));
  routes.show({ ...plan, places });
  fill(
    view.body,
    el("h2", null, places.some(({ name }) => name) ? `${plan.origin.name ?? "A"} → ${plan.destination.name ?? "B"}` : t("Routes from A to B: {count}", { count: plan.route_count })),
    el("p.fr-muted.fr-hint", null, settingText(plan)),
    routes.node,
    plan.route_count > plan.routes.length && el("p.fr-muted", null, t("The first {count} are drawn.", { count: plan.routes.length })),
  );
  routes.fit();
}

function showDispatch(view, dispatch) {
  const allocation = new Allocation(view, new RoutePanel(view));
  allocation.show(dispatch);
  new SiteMarks(view).show(dispatch.depots, dispatch.sites, (site) => allocation.stateOf(site), (place) => allocation.chooseSite(place));
  fill(view.body, allocation.summary, allocation.chosen, allocation.lists);
  allocation.fit();
}
