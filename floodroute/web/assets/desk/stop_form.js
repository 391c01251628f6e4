// What really happened at a stop: when it was made, with how much, or that it was refused.

/**
 * Names a shipment, or one stop of a tour.
 * @param {Shipment} sent
 * @param {number} [at]
 */
function stopText(sent, at) {
  const stop = at === undefined ? undefined : sent.stops?.[at];
  return stop ? t("{tour}, stop {number}: {name}", { tour: sent.tour, number: stop.number, name: stop.name }) : tripText(sent);
}

/**
 * Says what is done at a stop, as its button does.
 * @param {Shipment} sent
 * @param {number} [at]
 */
function doneText(sent, at) {
  const stop = at === undefined ? undefined : sent.stops?.[at];
  if (!stop) return sent.to_handover ? t("At the hand-over") : t("Delivered");
  if (stop.key) return stop.picked_up ? t("Picked up") : t("Set down");
  if (stop.dropped.length) return stop.kind === "site" ? t("Delivered") : t("At the hand-over");
  if (stop.loaded.length) return t("Loaded");
  return at === 0 ? t("Set out") : t("Arrived");
}

/**
 * Asks when a stop was made and with how much, or corrects that.
 * @param {LivePage} page
 * @param {Shipment} sent
 * @param {number} [at] The stop of a tour. A single load has none.
 */
function askWhatHappened(page, sent, at) {
  const stop = at === undefined ? undefined : sent.stops?.[at];
  if (stop?.key && at !== undefined) return askWhoGotOn(page, sent, at);
  const { status: was, happened_at: before } = stop ?? sent;
  const isDone = was === "delivered" || was === "ferried";
  const isADrop = !stop || stop.dropped.length > 0;
  const goods = stop ? (isADrop ? stop.dropped : stop.loaded) : sent.loads;
  const needed = checkbox(t("The site still needs what it did not take"), true);
  const amounts = new LoadInputs("stop-amount").propose(goods.filter(({ amount }) => amount !== null));
  const time = timeInput("happened-at");
  if (before) time.placeholder = clockText(before);

  /** @param {string} status @param {object} [more] */
  const record = async (status, more) => {
    const body = { status, stop: at, was, happened_at: time.value.trim() || undefined, still_needed: needed.input.checked, ...more };
    await checkUnchanged(sent, at);
    await change(shipmentPath(sent, "status"), body);
    return t("Saved: {name}.", { name: stopText(sent, at) });
  };
  const made = { label: isDone ? t("Save") : doneText(sent, at), run: () => record(isDone ? was : "delivered", amounts.isEdited ? { loads: amounts.typed } : {}) };
  const refused = { label: t("Refused all of it"), run: () => record("refused") };
  const rest = sent.vehicle_id ? t("What is not taken stays on board.") : t("What is not taken counts as back in its depot.");
  const withWhatStays = !isADrop && Boolean(stop?.returned?.length) && el("p.fr-muted.fr-hint", null, t("These amounts include what is kept on board."));
  const content = [amounts.node, withWhatStays, field(t("When"), time), isADrop && [el("p.fr-muted.fr-hint", null, rest), needed.node]];
  const cancel = stop && isADrop && was === "sent" && button(t("Cancel this stop"), () => askToCancel(page, sent, at));
  page.question.ask(stopText(sent, at), content, isADrop ? [made, refused] : [made], cancel);
}

/**
 * Asks before a drop is undone whose vehicle has been to a depot since, and so no longer has its goods.
 * @param {LivePage} page
 * @param {Shipment} sent
 * @param {number} at
 * @param {SentStop} base
 */
function askToTakeBack(page, sent, at, base) {
  const goods = loadsText({ loads: sent.stops?.[at].dropped ?? [] });
  const run = async () => {
    await change(shipmentPath(sent, "status"), { status: "sent", stop: at, was: "delivered", told: true });
    return t("Cancelled: {name}.", { name: stopText(sent, at) });
  };
  const follows = t("{tour} has been to {name} since. So {goods} will count as handed back there, and are needed again. If they went elsewhere, book them out at {name}.", { tour: sent.tour, name: base.name, goods });
  page.question.ask(stopText(sent, at), el("p", null, follows), [{ label: t("It was not delivered"), run }]);
}

/**
 * Refuses a form whose stop somebody else has corrected since it was opened.
 * @param {Shipment} sent
 * @param {number} [at]
 */
async function checkUnchanged(sent, at) {
  const essence = (/** @type {Shipment} */ shipment) => {
    const stop = at === undefined ? undefined : shipment.stops?.[at];
    return stop ? [stop.name, stop.happened_at, stop.loaded, stop.dropped] : [shipment.happened_at, shipment.loads];
  };
  const now = await request(`api/shipments/${encodeURIComponent(sent.id)}`);
  if (!isSame(essence(now), essence(sent))) throw new Refused({ detail: t("Somebody has changed this meanwhile, so nothing was saved. Go back, and look at it again.") });
}

/**
 * Asks what a single load really is.
 * @param {LivePage} page
 * @param {Shipment} sent
 */
function askForTheAmounts(page, sent) {
  const amounts = new LoadInputs("corrected").propose(sent.loads);
  const run = async () => {
    await checkUnchanged(sent);
    await change(shipmentPath(sent, "amount"), { loads: amounts.typed });
    return t("Saved: {name}.", { name: tripText(sent) });
  };
  page.question.ask(tripText(sent), amounts.node, [{ label: t("Save"), run }]);
}
