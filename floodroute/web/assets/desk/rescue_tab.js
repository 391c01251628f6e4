// The board of calls for rescue, with their marks on the map.

const ENDED_SHOWN = 50;

class RescueTab {
  /** @param {LivePage} page */
  constructor(page) {
    this.page = page;
    this.turn = 0;
    /** @type {Rescue[]} */
    this.calls = [];
    this.form = new CallForm(page);
    this.cards = new CallCards(page, this.form);
    this.shelters = new ShelterList(page);
    this.pins = L.layerGroup();
    this.keys = page.view.legend.entry(t("Rescues"), this.pins);
    this.alarm = el("button.fr-decide", { hidden: true, onclick: () => page.open("rescues") });
    this.totals = el("p.fr-totals", { role: "status" });
    this.filter = el("input", { name: "call-search", type: "search", "aria-label": t("Find a call"), placeholder: t("Find a call: number, place or phone"), oninput: () => this.list() });
    this.lists = el("div.fr-stack.fr-board");
    this.isPressed = false;
    this.isDue = false;
    // A button that is replaced between press and release is not clicked.
    this.lists.addEventListener("pointerdown", () => (this.isPressed = true));
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => setTimeout(() => this.release()));
    this.node = el("div.fr-stack", null, this.form.node, this.totals, this.shelters.node, this.filter, this.lists);
  }

  /** @param {number} number */
  numbered(number) {
    return this.calls.find((call) => call.number === number);
  }

  async refresh() {
    if (!data.has_rescues) return;
    const turn = ++this.turn;
    const [calls, shelters] = await Promise.all([request("api/rescues"), request("api/shelters")]);
    if (turn !== this.turn) return;
    this.calls = calls;
    this.shelters.show(shelters);
    this.sumUp();
    this.list();
    this.draw();
  }

  sumUp() {
    const sum = (/** @type {(call: Rescue) => number} */ count) => this.calls.reduce((total, call) => total + count(call), 0).toLocaleString(data.lang);
    const counts = { waiting: sum((call) => call.waiting), under_way: sum((call) => call.on_board + call.landed), safe: sum((call) => call.safe) };
    this.totals.textContent = t("People waiting: {waiting} · picked up: {under_way} · safe: {safe}", counts);
    const unhelped = this.calls.filter((call) => call.needs_a_decision).length;
    this.alarm.textContent = unhelped ? t("Calls that need a decision: {count}", { count: unhelped }) : "";
    this.alarm.hidden = !unhelped;
  }

  release() {
    this.isPressed = false;
    if (this.isDue) this.list();
  }

  /** Those that nobody is planned for come first, then the most urgent, and then the oldest. */
  list() {
    this.isDue = this.isPressed;
    if (this.isPressed) return;
    const words = this.filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const fits = (/** @type {Rescue} */ call) => words.every((word) => `#${call.number} ${call.place} ${call.contact} ${call.contact.replace(/\D/g, "")} ${call.note}`.toLowerCase().includes(word));
    const byUrgency = this.calls.filter(fits).sort((one, other) => other.priority - one.priority);
    const having = (/** @type {Rescue["status"][]} */ ...statuses) => byUrgency.filter((call) => !call.needs_a_decision && statuses.includes(call.status));
    const ended = having("safe", "cancelled").sort((one, other) => (other.safe_at ?? other.called_at).localeCompare(one.safe_at ?? one.called_at));
    const part = (/** @type {string} */ title, /** @type {Rescue[]} */ calls, most = Infinity) =>
      calls.length > 0 && fold(`${title} (${calls.length})`, el("ul.fr-vehicles", null, calls.slice(0, most).map((call) => this.cards.card(call))), most === Infinity);
    redraw(this.lists, () =>
      fill(
        this.lists,
        part(t("Needs a decision"), byUrgency.filter((call) => call.needs_a_decision)),
        part(t("Assigned"), having("assigned")),
        part(t("Picked up"), having("picked_up")),
        part(t("Waiting"), having("waiting")),
        part(t("Safe or withdrawn"), ended, ENDED_SHOWN),
      ),
    );
    if (words.length) this.lists.querySelectorAll("details").forEach((each) => (each.open = true));
  }

  /** A call is marked on every tab, since it hints at water that the map may lack. */
  draw() {
    this.pins.clearLayers();
    const waiting = this.calls.filter((call) => call.waiting > 0 && call.lat !== null);
    for (const call of waiting) {
      const kind = `fr-rescue fr-is-${lacksHelp(call) ? "unhelped" : call.status}${call.is_shown_dry ? " fr-hint-of-water" : ""}`;
      const mark = pin(/** @type {LatLon} */ ([call.lat, call.lon]), String(call.number), `#${call.number} ${call.place}`, { kind, zIndexOffset: 600, keyboard: false });
      mark.on("click", () => this.showCard(call)).addTo(this.pins);
    }
    for (const shelter of this.shelters.shelters) {
      const kind = shelter.status === "open" ? "fr-shelter" : "fr-shelter fr-is-unhelped";
      const mark = pin([shelter.lat, shelter.lon], "⌂", shelter.name, { kind, keyboard: false });
      mark.on("click", () => this.shelters.askForTheCount(shelter)).addTo(this.pins);
    }
    /** @type {[boolean, string, string, string][]} */
    const keys = [
      [waiting.some((call) => call.status === "assigned"), "fr-is-assigned", "1", t("assigned")],
      [waiting.some((call) => call.status === "waiting" && !lacksHelp(call)), "fr-is-waiting", "1", t("waiting")],
      [waiting.some(lacksHelp), "fr-is-unhelped", "1", t("No help planned")],
      [waiting.some((call) => call.is_shown_dry), "fr-is-waiting fr-hint-of-water", "1", t("A call where no water is shown")],
      [this.shelters.shelters.length > 0, "fr-shelter", "⌂", t("Shelter")],
    ];
    const used = keys.filter(([isUsed]) => isUsed);
    this.keys(used.length, used.map(([, kind, sign, label]) => el("span.fr-call-key", null, el("span", { class: `fr-pin fr-rescue ${kind}` }, sign), label)));
  }

  /** @param {Rescue} call */
  showCard(call) {
    this.filter.value = "";
    this.list();
    if (this.page.tab !== "rescues") this.page.open("rescues");
    const card = this.lists.querySelector(`#call-${call.number}`);
    card?.closest("details")?.setAttribute("open", "");
    card?.scrollIntoView({ block: "center" });
    card?.animate({ background: ["#ffe9a8", "transparent"] }, 1500);
  }
}
