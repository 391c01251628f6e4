// The saved map: a plan, a dispatch, or only the roads and the water.

function start(map) {
  const view = new View(map);
  view.showWater(data.water);
  map.on("click", ({ latlng }) => view.describeRoad(latlng));
  if (data.plan) showPlan(view, data.plan);
  else if (data.dispatch) showDispatch(view, data.dispatch);
  else showRoadDepths(view);
  (view.body.querySelector(".fr-warnings") ?? view.body.querySelector("h2")).after(view.readings);
}

function showRoadDepths(view) {
  const states = [...view.states.values()];
  const counts = Object.entries(STATUS).map(([status, style]) => [style, states.filter((state) => state.status === +status).length]);
  const rows = [[DRY_STYLES[1], view.roads.lines.length - states.length], ...counts]
    .filter(([, count]) => count)
    .map(([style, count]) => el("li.fr-row", null, legendKey(style, style.label?.(view.scene.limit_m) ?? t("Dry")), el("span", null, count.toLocaleString(data.lang))));
  fill(view.body, el("h2", null, t("Roads by depth")), el("ul", null, rows), warningList(data.warnings));
}

function showPlan(view, plan) {
  const routes = new RouteSet(view);
  addSharedToggle(view, routes);
  routes.show(plan.routes, plan.shared);
  for (const [place, letter, title] of [[plan.origin, "A", t("Origin")], [plan.destination, "B", t("Destination")]]) {
    gapLine(place).addTo(view.map);
    pin(givenPosition(place), letter, title).addTo(view.map);
  }
  fill(
    view.body,
    el("h2", null, t("Routes from A to B: {count}", { count: plan.route_count })),
    settingLine(plan),
    warningList(data.warnings),
    worthCard(plan),
    routes.list,
    plan.route_count > plan.routes.length && el("p.fr-muted", null, t("The first {count} are drawn.", { count: plan.routes.length })),
  );
  view.fit([...routes.points.flat(), givenPosition(plan.origin), givenPosition(plan.destination)]);
}
