// One call on the board: how long it has waited, when help comes, and what a dispatcher can do about it.

const REPORT_RADIUS_M = 50;

/** @param {number} seconds */
function durationText(seconds) {
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? t("{minutes} min", { minutes }) : t("{hours} h {minutes} min", { hours: Math.floor(minutes / 60), minutes: minutes % 60 });
}

/** @param {Rescue} call */
function helpText({ waiting, pick_up_s: seconds, pick_up_at: instant }) {
  if (!waiting) return "";
  if (seconds === null || instant === null) return t("NO HELP IS PLANNED.");
  return t("Help in {wait}, at {time}.", { wait: durationText(seconds), time: clockText(instant) });
}

/** @param {Rescue} call */
const lacksHelp = (call) => call.waiting > 0 && call.pick_up_s === null;

/** @param {Rescue["status"]} status */
const statusText = (status) => ({ waiting: t("waiting"), assigned: t("assigned"), picked_up: t("picked up"), safe: t("safe"), cancelled: t("withdrawn") })[status];

class CallCards {
  /** @param {LivePage} page @param {CallForm} form */
  constructor(page, form) {
    this.page = page;
    this.form = form;
  }

  /** @param {Rescue} call */
  card(call) {
    const { lat, lon, status } = call;
    const goTo = () => (lat === null || lon === null ? this.form.correct(call) : this.page.view.goTo([lat, lon]));
    const chip = el(`span.fr-chip.fr-is-${lacksHelp(call) ? "unhelped" : status}`, null, call.repeats ? t("repeats #{number}", { number: call.repeats }) : statusText(status));
    const heading = el("p.fr-vehicle-name", null, el("button.fr-link", { onclick: goTo }, `#${call.number} ${call.place}`), chip);
    const needs = { seat: "", wheelchair: t("Wheelchairs"), stretcher: t("Stretchers") }[call.needs];
    const waited = status !== "cancelled" && t("waited {time}", { time: durationText(call.waited_s) });
    const facts = [peopleText(call.people), needs, t("priority {priority}", { priority: +call.priority.toFixed(1) }), waited];
    const lines = [
      facts.filter(Boolean).join(" · "),
      (call.contact || call.note) && [phoneLink(call.contact), call.contact && call.note && " · ", call.note],
      this.whereTheyAre(call),
      call.waiting > 0 && el("strong", null, helpText(call)),
      call.remarks.length > 0 && el("span.fr-flagged", null, call.remarks.join(" ")),
    ];
    return el("li", { id: `call-${call.number}` }, heading, lines.map((line) => line && el("p", null, line)), this.repeat(call), this.crews(call), el("div.fr-actions", null, this.actions(call)));
  }

  /** @param {Rescue} call */
  whereTheyAre({ people, waiting, on_board: onBoard, landed, safe, shelters }) {
    if (waiting === people && !onBoard && !landed && !safe) return "";
    const parts = [
      waiting > 0 && t("Still waiting: {count}", { count: waiting }),
      onBoard > 0 && t("On board: {goods}", { goods: onBoard }),
      landed > 0 && t("At a hand-over point: {count}", { count: landed }),
      safe > 0 && [t("Safe: {count}", { count: safe }), ...shelters].join(", "),
    ];
    return parts.filter(Boolean).join(" · ");
  }

  /** @param {Rescue} call */
  repeat(call) {
    if (!call.may_repeat.length) return null;
    const earlier = call.may_repeat.slice(-3).map((number) => this.page.rescues.numbered(number)).filter((each) => each !== undefined);
    const about = earlier.map((each) => `#${each.number} ${each.place}, ${peopleText(each.people)}, ${statusText(each.status)}`).join("; ");
    const buttons = [
      earlier.map((each) => button(t("Same as #{number}", { number: each.number }), () => this.askToMerge(call, each))),
      markButton(this.page, t("Other people"), () => this.setStatus(call, { status: "distinct" })),
    ];
    return el("div.fr-repeat.fr-stack", null, el("p", null, t("It may repeat {calls}.", { calls: about })), el("div.fr-actions", null, buttons));
  }

  /** Gives a line for each crew's next stop for a call. @param {Rescue} call */
  crews(call) {
    const firsts = call.stops.filter((stop, at) => call.stops.findIndex(({ shipment }) => shipment === stop.shipment) === at);
    return firsts.map((stop) => {
      const to = stop.kind === "rescue" ? "" : `→ ${stop.name}`;
      const words = [el("strong", null, stop.vehicle), to, peopleText(stop.people), stop.has_arrived && t("is there")].filter(Boolean);
      const tick = button(stop.picks_up ? t("Picked up") : t("Set down"), () => this.page.act(() => this.tick(stop)));
      const tell = button(stop.is_told ? t("Text") : t("Tell"), () => showShortText(this.page, stop.vehicle_id), stop.is_told ? {} : { class: "fr-button fr-main" });
      const cancel = async () => void (await change(`api/shipments/${encodeURIComponent(stop.shipment)}/status`, { status: "cancelled", stop: stop.stop, key: stop.key, told: false }));
      const giveAway = stop.is_silent && stop.picks_up && markButton(this.page, t("Give it to another crew"), cancel);
      return el("div.fr-crew", null, el("span", null, words.flatMap((each, at) => [at > 0 && " · ", each])), tell, tick, giveAway);
    });
  }

  /** @param {RescueStop} stop */
  async tick({ shipment, stop: at, key }) {
    /** @type {Shipment} */
    const sent = await request(`api/shipments/${encodeURIComponent(shipment)}`);
    if (sent.stops?.[at]?.key !== key) throw new Refused({ detail: t("This tour has just changed. Read it afresh.") });
    askWhoGotOn(this.page, sent, at);
  }

  /** @param {Rescue} call */
  actions(call) {
    const isOpen = call.status !== "safe" && call.status !== "cancelled";
    const isStuck = call.is_held || (lacksHelp(call) && call.was_taken_from_a_crew);
    return [
      isStuck && markButton(this.page, t("Send again"), () => this.setStatus(call, { status: "waiting" }), "fr-main"),
      call.is_ended_by_hand && markButton(this.page, t("They still wait"), () => this.setStatus(call, { status: "waiting" })),
      !call.is_ended_by_hand && button(call.lat === null ? t("Give it a place") : t("Correct"), () => this.form.correct(call)),
      isOpen && button(t("End the call"), () => this.askToEnd(call)),
      call.waiting > 0 && call.lat !== null && !call.is_of_an_evacuation && button(call.is_shown_dry ? t("No water shown: report it") : t("Report depth"), () => this.askForTheDepth(call)),
    ];
  }

  /** @param {Rescue} call @param {object} body */
  async setStatus(call, body) {
    await change(rescuePath(call, "status"), body);
    return t("Saved: {name}.", { name: `#${call.number} ${call.place}` });
  }

  /** @param {Rescue} call @param {Rescue} earlier */
  askToMerge(call, earlier) {
    const follows = earlier.waiting > 0 ? t("One crew comes for both. The greater number of people and the higher priority count.") : t("Nobody waits at #{number} any more, so no crew comes unless this call has more people.", { number: earlier.number });
    const warning = call.needs !== earlier.needs && el("p.fr-flagged", null, t("Joined, all of them count as needing a wheelchair or a stretcher. If only some do, keep both calls, and correct their numbers."));
    const run = () => this.setStatus(call, { status: "repeat", repeats: earlier.id });
    this.page.question.ask(t("Is #{number} the same as #{other}?", { number: call.number, other: earlier.number }), [el("p", null, follows), warning], [{ label: t("Yes, the same people"), run }]);
  }

  /** @param {Rescue} call */
  askToEnd(call) {
    const shelters = this.page.rescues.shelters.shelters.map(({ id, name }) => /** @type {[string, string]} */ ([id, name]));
    const shelter = select("end-shelter", [["", t("Elsewhere, or not known")], ...shelters]);
    const choices = [{ label: t("They are all safe"), run: () => this.setStatus(call, { status: "safe", shelter: shelter.value || undefined }) }];
    if (call.waiting) choices.push({ label: t("Withdraw the call"), run: () => this.setStatus(call, { status: "cancelled" }) });
    const content = [el("p", null, t("No crew will come for those who wait.")), field(t("If they are safe, where"), shelter)];
    this.page.question.ask(t("End call #{number}, {place}?", { number: call.number, place: call.place }), content, choices);
  }

  /** @param {Rescue} call */
  askForTheDepth(call) {
    const depth = el("input", { name: "call-depth", type: "number", min: 0.01, max: 20, step: 0.01, required: true });
    const radius = el("input", { name: "call-radius", type: "number", min: 1, max: 5000, required: true, value: REPORT_RADIUS_M });
    const run = async () => {
      const body = { kind: "depth", lat: call.lat, lon: call.lon, depth_m: Number(depth.value), radius_m: Number(radius.value), note: `#${call.number}` };
      return (await change("api/closures", body)).notice ?? t("Saved: {name}.", { name: call.place });
    };
    const content = [el("p", null, t("Ask the caller how deep the water in the street is. Routes then keep to that.")), el("div.fr-settings", null, field(t("Depth (m)"), depth), field(t("Radius (m)"), radius))];
    this.page.question.ask(t("Water at #{number}, {place}", { number: call.number, place: call.place }), content, [{ label: t("Report depth"), run }]);
  }
}
