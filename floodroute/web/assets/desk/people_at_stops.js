// Stops at which people get on or off: what they say, and how one is ticked off.

/** @param {number} count */
const peopleText = (count) => tn("{count} person", "{count} people", count);
/** @param {SentStop} stop */
const partiesAt = (stop) => stop.picked_up ?? stop.set_down ?? [];

/** @param {SentStop} stop */
function peopleAtStop(stop) {
  const parties = partiesAt(stop);
  const about = parties.map(({ number, people }) => `#${number} ${peopleText(people)}`).join(", ");
  return parties.length > 0 && el("span.fr-people", null, stop.picked_up ? t("Picks up {people}", { people: about }) : t("Sets down {people}", { people: about }));
}

/**
 * Asks how many got on or off at a stop, and when.
 * @param {LivePage} page
 * @param {Shipment} sent
 * @param {number} at
 */
function askWhoGotOn(page, sent, at) {
  const stop = /** @type {SentStop} */ (sent.stops?.[at]);
  const parties = partiesAt(stop);
  const counts = parties.map(({ people }) => el("input", { name: "stop-people", type: "number", min: 0, max: 100000, step: 1, required: true, value: people }));
  const time = timeInput("happened-at");
  if (stop.happened_at) time.placeholder = clockText(stop.happened_at);

  /** @param {string} status @param {object} [more] */
  const record = async (status, more) => {
    await change(shipmentPath(sent, "status"), { status, stop: at, key: stop.key, was: stop.status, ...more });
    return t("Saved: {name}.", { name: stopText(sent, at) });
  };
  const when = () => ({ happened_at: time.value.trim() || undefined });
  const made = () => {
    const people = counts.map(({ value }) => Number(value));
    const isAsShown = isSame(people, parties.map((party) => party.people));
    return record("delivered", { ...when(), people: isAsShown ? undefined : people });
  };
  const isToCome = stop.status === "sent";
  const choices = [{ label: isToCome ? doneText(sent, at) : t("Save"), run: made }];
  if (isToCome && stop.picked_up) {
    choices.push({ label: t("Nobody was taken"), run: () => record("refused", when()) });
    choices.push({ label: t("Give it to another crew"), run: () => record("cancelled", { told: false }) });
  } else if (isToCome && stop.kind === "shelter") {
    choices.push({ label: t("The shelter took nobody"), run: () => record("refused", when()) });
  }
  const fields = counts.map((input, number) => field(`#${parties[number].number}`, input));
  const rest = stop.picked_up ? t("Those who are not taken go on waiting.") : t("Those who do not get off stay on board.");
  page.question.ask(stopText(sent, at), [el("div.fr-loads", null, fields), field(t("When"), time), el("p.fr-muted.fr-hint", null, rest)], choices);
}
