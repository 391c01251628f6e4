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
    await change(shipmentPath(sent, "status"), body);
    return t("Saved: {name}.", { name: stopText(sent, at) });
  };
  const made = { label: isDone ? t("Save") : doneText(sent, at), run: () => record(isDone ? was : "delivered", amounts.isEdited ? { loads: amounts.typed } : {}) };
  const refused = { label: t("Refused all of it"), run: () => record("refused") };
  const rest = sent.vehicle_id ? t("What is not taken stays on board.") : t("What is not taken counts as back in its depot.");
  const content = [amounts.node, field(t("When"), time), isADrop && [el("p.fr-muted.fr-hint", null, rest), needed.node]];
  const cancel = stop && isADrop && was === "sent" && button(t("Cancel this stop"), () => askToCancel(page, sent, at));
  page.question.ask(stopText(sent, at), content, isADrop ? [made, refused] : [made], cancel);
}

/**
 * Asks what a single load really is.
 * @param {LivePage} page
 * @param {Shipment} sent
 */
function askForTheAmounts(page, sent) {
  const amounts = new LoadInputs("corrected").propose(sent.loads);
  const run = async () => {
    await change(shipmentPath(sent, "amount"), { loads: amounts.typed });
    return t("Saved: {name}.", { name: tripText(sent) });
  };
  page.question.ask(tripText(sent), amounts.node, [{ label: t("Save"), run }]);
}
