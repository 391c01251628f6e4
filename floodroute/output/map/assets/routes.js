// An answer in the panel: its routes side by side, and under them the chosen one with all its steps.

class RoutePanel {
  /** `actions(route)` gives the buttons for the chosen route. */
  constructor(view, actions = () => null) {
    Object.assign(this, { view, actions, answer: null, chosen: 0, isShown: true });
    this.list = el("ol.fr-routes", { "aria-label": t("Routes"), onkeydown: (event) => this.step(event) });
    this.detail = el("div.fr-detail");
    this.statistics = el("details.fr-section.fr-statistics", { ontoggle: () => this.draw() });
    this.node = el("div.fr-answer", { hidden: true }, this.list, this.detail, this.statistics);
    view.onframe.push(() => view.scene.frames.length > 1 && this.answer && this.show(this.given, this.chosen));
  }

  /** An answer has `routes`, and may have what a plan or a shipment has, `places`, and the `former` line. */
  show(answer, chosen = 0) {
    this.given = answer;
    answer = answer?.backups ? { ...answer, routes: offered(answer) } : answer;
    this.answer = answer;
    this.node.hidden = !answer;
    fill(this.list, answer?.routes.map((route, at) => el("li", null, this.button(route, at))));
    this.statistics.hidden = !answer?.survival;
    fill(this.statistics, el("summary", null, t("How good the backups are")), answer?.survival && worthCard(answer));
    this.choose(chosen);
  }

  get route() {
    return this.answer?.routes[this.chosen];
  }

  button(planned, at) {
    const route = asDrawn(planned, this.view);
    return el(
      "button.fr-route",
      { onclick: () => this.choose(at) },
      el("span.fr-rank", { "aria-label": t("Route {rank}", { rank: rankOf(route) }) }, rankOf(route)),
      el("strong", null, timeText(route.time_s)),
      el("span.fr-route-facts", null, el("span.fr-muted", null, distanceText(route.length_m)), waterChip(route, this.view)),
    );
  }

  choose(at) {
    this.chosen = at;
    const [{ route, answer, view }, wasOpen] = [this, this.detail.querySelector(".fr-warnings")?.open];
    [...this.list.children].forEach((item, index) => item.firstChild.setAttribute("aria-pressed", String(index === at)));
    this.draw();
    this.onchoose?.(route);
    if (!route) return void fill(this.detail, answer?.pick_up && [el("p.fr-handover", null, answer.pick_up.text), warningList(answer.warnings), undrivenProfiles(answer, view.scene.limit_m)]);
    const [limit, warnings] = [route.own_limit_m === undefined ? view.scene.limit_m : route.own_limit_m, warningList(answer.warnings)];
    if (warnings) warnings.open = wasOpen;
    this.detail.classList.toggle("fr-other-time", !view.isAsPlanned);
    fill(
      this.detail,
      atAnotherTime(route, view),
      routeAlerts(route, answer),
      routeFacts(route, answer),
      warnings,
      this.actions(route),
      answer.pick_up && beforeTheDrive(answer.pick_up, view),
      stepList(route, view),
      route.profile.length > 0 && limit !== null && depthProfile(route, limit, t("Depth along the route")),
      undrivenProfiles(answer, limit),
    );
  }

  draw() {
    if (!this.isShown) return;
    const { routes = [], shared, ...extras } = this.answer ?? {};
    const onchoose = (at) => {
      this.choose(at);
      this.list.children[at].scrollIntoView({ block: "nearest", inline: "nearest" });
    };
    this.view.routes.show(routes, this.chosen, { ...extras, onchoose, shared: this.statistics.open ? shared : [] });
  }

  fit() {
    if (this.isShown && this.view.routes.points.length) this.view.fit(this.view.routes.points);
  }

  step(event) {
    const move = { ArrowDown: 1, ArrowRight: 1, ArrowUp: -1, ArrowLeft: -1 }[event.key];
    const next = move && this.list.children[this.chosen + move];
    if (!next) return;
    event.preventDefault();
    next.firstChild.click();
    next.firstChild.focus();
  }
}

/** The backups come straight after route 1, or twenty near twins would hide them. */
const offered = ({ routes: [first, ...rest], backups = [] }) => [first, ...backups, ...rest];

/** A hand-over as an answer of one route. */
const toHandover = (handover) => ({ routes: [handover.route], handover, return_time_s: handover.return_time_s });
