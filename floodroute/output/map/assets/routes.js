// An answer in the panel: the table of its routes, and under it the chosen one with all its steps.

class RoutePanel {
  /** `actions(route)` gives the buttons for the chosen route. */
  constructor(view, actions = () => null) {
    Object.assign(this, { view, actions, answer: null, chosen: 0, isShown: true });
    this.table = new RouteTable(view, (at) => this.choose(at));
    this.detail = el("div.fr-detail");
    this.statistics = el("details.fr-section.fr-statistics", { ontoggle: () => this.draw() });
    this.node = el("div.fr-answer", { hidden: true }, this.table.node, this.detail, this.statistics);
    view.onframe.push(() => view.scene.frames.length > 1 && this.answer && this.show(this.given, this.chosen));
  }

  /** An answer has `routes`, and may have what a plan or a shipment has, `places`, and the `former` line. */
  show(answer, chosen = 0) {
    this.given = answer;
    answer = answer?.backups ? { ...answer, routes: offered(answer) } : answer;
    this.answer = answer;
    this.node.hidden = !answer;
    this.table.show(answer?.routes.map((route) => asDrawn(route, this.view)) ?? []);
    this.statistics.hidden = !answer?.survival;
    fill(this.statistics, el("summary", null, t("How good the backups are")), answer?.survival && worthCard(answer));
    this.choose(chosen);
  }

  get route() {
    return this.answer?.routes[this.chosen];
  }

  choose(at) {
    this.chosen = at;
    const [{ route, answer, view }, wasOpen] = [this, this.detail.querySelector(".fr-warnings")?.open];
    this.table.mark(at);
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
      this.table.rows[at].scrollIntoView({ block: "nearest" });
    };
    this.view.routes.show(routes, this.chosen, { ...extras, onchoose, shared: this.statistics.open ? shared : [] });
  }

  fit() {
    if (this.isShown && this.view.routes.points.length) this.view.fit(this.view.routes.points);
  }
}

/** The backups come straight after route 1, or twenty near twins would hide them. */
const offered = ({ routes: [first, ...rest], backups = [] }) => [first, ...backups, ...rest];

/** A hand-over as an answer of one route. */
const toHandover = (handover) => ({ routes: [handover.route], handover, return_time_s: handover.return_time_s });
