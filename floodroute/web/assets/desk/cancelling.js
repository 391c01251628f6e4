// Cancelling asks first, and says what follows.

/**
 * Says where the goods of a cancelled shipment will be.
 * @param {Shipment} sent
 * @param {Vehicle | undefined} vehicle
 */
function goodsAfterCancelling(sent, vehicle) {
  if (!vehicle) return sent.supply && t("The load counts as back in {name}.", { name: sent.supply });
  const values = { name: vehicle.name, place: vehicle.place, goods: loadsText({ loads: vehicle.cargo }) };
  if (vehicle.cargo.length) return t("{name} stays in service at {place}, with {goods} on board. The next plan starts it from there.", values);
  return t("{name} stays in service at {place}. The next plan starts it from there.", values);
}

/**
 * Asks whether a shipment, or one stop of a tour, is to be cancelled.
 * @param {LivePage} page
 * @param {Shipment} sent
 * @param {number} [at]
 */
function askToCancel(page, sent, at) {
  const vehicle = page.vehicles.of(sent);
  const stop = at === undefined ? undefined : sent.stops?.[at];
  const stops = stop ? [stop] : (sent.stops ?? []).filter(({ status }) => status === "sent");
  const sites = new Set(sent.stops ? stops.flatMap(({ dropped }) => dropped.map(({ demand }) => demand)) : [sent.demand ?? endText(sent.dest)]);
  const needed = checkbox(t("The goods are still needed there"), true);
  const told = checkbox(t("The driver knows already"), false);
  const follows = [
    sites.size > 0 && t("Not delivered: {names}.", { names: [...sites].join(", ") }),
    stops.some(({ key }) => key) && t("Its calls go to other crews, and it may get other calls. To stop it altogether, put it out of service."),
    stop ? t("What was loaded for it stays on board, and the driver needs a new route to the next stop.") : goodsAfterCancelling(sent, vehicle),
  ];
  const run = async () => {
    const body = { status: "cancelled", stop: at, was: (stop ?? sent).status, still_needed: needed.input.checked, told: told.input.checked };
    await change(shipmentPath(sent, "status"), body);
    return t("Cancelled: {name}.", { name: stopText(sent, at) });
  };
  const breakDown = () => {
    page.question.node.close();
    if (vehicle) page.vehicles.askForStatus(vehicle, "out_of_service");
  };
  const content = [follows.map((text) => text && el("p", null, text)), sites.size > 0 && needed.node, told.node];
  const instead = vehicle && !stop && button(t("No, it broke down"), breakDown);
  page.question.ask(t("Cancel {name}?", { name: stop ? stopText(sent, at) : (sent.tour ?? tripText(sent)) }), content, [{ label: t("Yes, cancel it"), run }], instead);
}
