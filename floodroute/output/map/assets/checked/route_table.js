// All the routes of an answer as a table, which can be sorted. Pointing at a row lights its line.

/** @typedef {DrawnRoute & {rank: number, letter?: string, shared_with_first?: number | null, deadline?: string}} ListedRoute */
/** @typedef {{name: string, label: string, title?: string, cell: (route: ListedRoute) => Content, order: (route: ListedRoute) => (number | string)[]}} RouteColumn */

/**
 * Gives the columns that say something of these routes. What is closed or unknown sorts after what is not.
 * @param {ListedRoute[]} routes
 * @param {View} view
 * @returns {RouteColumn[]}
 */
function routeColumns(routes, view) {
  /** @type {(RouteColumn | false)[]} */
  const columns = [
    { name: "time", label: t("Time"), cell: (route) => el(route.passable ? "strong" : "strong.fr-wraps", null, timeText(route.time_s)), order: (route) => [route.time_s ?? Infinity] },
    { name: "length", label: t("Length"), cell: (route) => distanceText(route.length_m), order: (route) => [route.length_m] },
    {
      name: "depth",
      label: t("Deepest"),
      cell: (route) => waterChip(route, view),
      order: (route) => [Number(!route.passable), Number(route.unknown_length_m > 0), route.max_depth_m, route.wet_length_m],
    },
    // At another time of the slider, the page knows only whether a route is wet.
    view.isAsPlanned && routes.some((route) => route.wet_length_m > 0) && {
      name: "wet",
      label: t("Wet"),
      cell: (route) => route.wet_length_m > 0 && distanceText(route.wet_length_m),
      order: (route) => [route.wet_length_m + route.unknown_length_m],
    },
    routes.slice(1).some((route) => typeof route.shared_with_first === "number") && {
      name: "shared",
      label: t("With 1"),
      title: t("Shared with route 1"),
      cell: (route) => typeof route.shared_with_first === "number" && percentText(route.shared_with_first),
      order: (route) => [route.shared_with_first ?? Infinity],
    },
    new Set(routes.map((route) => route.deadline)).size > 1 && {
      name: "deadline",
      label: t("Leave by"),
      cell: ({ deadline }) => deadline && el("span.fr-wraps", { title: deadline }, deadline.replace(/^\d{4}-(\d\d)-(\d\d)T(\d\d:\d\d).*/, "$1\u2011$2 $3")),
      order: (route) => [Number(route.passable), Number(!route.deadline), deadlineOrder(route.deadline ?? "")],
    },
  ];
  return columns.filter((column) => column !== false);
}

/** Makes times sort as text, whether they are dates or such as 9h, 9h05 and 10h. */
function deadlineOrder(/** @type {string} */ deadline) {
  return deadline.replace(/\d+/g, (digits) => digits.padStart(6, "0"));
}

/**
 * @param {(number | string)[]} one
 * @param {(number | string)[]} other
 */
function compareInTurn(one, other) {
  const at = one.findIndex((value, index) => value !== other[index]);
  if (at < 0) return 0;
  return one[at] < other[at] ? -1 : 1;
}

class RouteTable {
  /**
   * @param {View} view
   * @param {(at: number) => void} choose Is given the route's place in the list, however that is sorted.
   */
  constructor(view, choose) {
    this.view = view;
    this.choose = choose;
    /** @type {ListedRoute[]} */
    this.routes = [];
    /** In the order of the routes. @type {HTMLTableRowElement[]} */
    this.rows = [];
    this.chosen = 0;
    /** Without it, the routes stand as they were offered. @type {{name: string, sign: number} | null} */
    this.sorting = null;
    this.head = el("tr");
    this.body = el("tbody", { onkeydown: (/** @type {KeyboardEvent} */ event) => this.step(event) });
    this.node = el("div.fr-routes", null, el("table", { "aria-label": t("Routes") }, el("thead", null, this.head), this.body));
  }

  /** @param {ListedRoute[]} routes */
  show(routes) {
    this.routes = routes;
    this.node.hidden = !routes.length;
    const focused = this.head.querySelector(":focus")?.getAttribute("name");
    /** @type {RouteColumn} */
    const rank = { name: "rank", label: "#", title: t("Rank"), cell: (route) => this.rankButton(route), order: (route) => [route.rank] };
    const columns = [rank, ...routeColumns(routes, this.view)];
    fill(this.head, columns.map((column) => this.heading(column)));
    this.rows = routes.map((route, at) => this.row(route, at, columns));
    const { order = () => [] } = columns.find(({ name }) => name === this.sorting?.name) ?? {};
    const sorted = [...routes.keys()].sort((one, other) => (this.sorting?.sign ?? 1) * compareInTurn(order(routes[one]), order(routes[other])));
    fill(this.body, sorted.map((at) => this.rows[at]));
    [...this.head.querySelectorAll("button")].find(({ name }) => name === focused)?.focus({ preventScroll: true });
  }

  /** @param {RouteColumn} column */
  heading({ name, label, title }) {
    if (this.routes.length < 2) return el("th", { scope: "col", title }, label);
    const sign = this.sorting?.name === name ? this.sorting.sign : 0;
    const onclick = () => {
      this.sorting = { name, sign: -sign || 1 };
      this.show(this.routes);
      this.mark(this.chosen);
      this.node.scrollTop = 0;
    };
    const direction = sign > 0 ? "ascending" : "descending";
    return el("th", { scope: "col", "aria-sort": sign ? direction : null }, el("button", { name, title, "aria-label": title, onclick }, label));
  }

  /** @param {ListedRoute} route */
  rankButton(route) {
    return el("button.fr-rank", { "aria-label": t("Route {rank}", { rank: rankOf(route) }) }, rankOf(route));
  }

  /**
   * @param {ListedRoute} route
   * @param {number} at
   * @param {RouteColumn[]} columns
   */
  row(route, at, [rank, ...columns]) {
    const lines = this.view.routes;
    const attributes = {
      tabindex: -1, // so that the arrows work after a click
      onclick: () => this.choose(at),
      // A finger has no way to stop pointing.
      onpointerenter: (/** @type {PointerEvent} */ { pointerType }) => pointerType !== "touch" && lines.light(at),
      onpointerleave: () => lines.light(-1),
      onfocusin: (/** @type {FocusEvent} */ { target }) => target instanceof Element && target.matches(":focus-visible") && lines.light(at),
      onfocusout: () => lines.light(this.rows.findIndex((row) => row.matches(":hover") && matchMedia("(hover: hover)").matches)),
    };
    return el("tr.fr-route", attributes, el("th", { scope: "row" }, rank.cell(route)), columns.map(({ cell }) => el("td", null, cell(route))));
  }

  /** Marks the chosen row. Tab stops only there, and the arrows do the rest. */
  mark(/** @type {number} */ chosen) {
    const hasMoved = chosen !== this.chosen;
    this.chosen = chosen;
    this.rows.forEach((row, at) => {
      row.classList.toggle("fr-on", at === chosen);
      row.querySelector("button")?.setAttribute("aria-pressed", String(at === chosen));
      row.querySelector("button")?.setAttribute("tabindex", at === chosen ? "0" : "-1");
    });
    if (hasMoved) requestAnimationFrame(() => this.reveal());
  }

  /** Scrolls the table to the chosen row, and leaves the panel where it is. */
  reveal() {
    const row = this.rows[this.chosen]?.getBoundingClientRect();
    if (!row) return;
    const box = this.node.getBoundingClientRect();
    this.node.scrollTop += Math.min(row.top - box.top - this.head.offsetHeight, 0) + Math.max(row.bottom - box.bottom, 0);
  }

  /** @param {KeyboardEvent} event */
  step(event) {
    const row = this.rows[this.chosen];
    /** @type {Record<string, Element | null>} */
    const targets = { ArrowDown: row.nextElementSibling, ArrowUp: row.previousElementSibling, Home: this.body.firstElementChild, End: this.body.lastElementChild };
    if (!Object.hasOwn(targets, event.key) || event.altKey) return;
    event.preventDefault();
    const at = this.rows.findIndex((each) => each === targets[event.key]);
    if (at < 0) return;
    this.choose(at);
    this.rows[at].querySelector("button")?.focus();
  }
}
