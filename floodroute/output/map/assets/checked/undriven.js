// The parts of a trip that no vehicle drives: after a hand-over, and before and after the drive of a pick-up.

// A leg is a sleeve around its road and lies under the road's marks, so that it hides nothing that blocks the way.
const SLEEVES = {
  boat: { colour: "#0b3f7a", width: 19, dash: null, label: () => t("By boat") },
  wading: { colour: "#0b3f7a", width: 19, dash: [3, 5], label: () => t("Wading") },
  road: { colour: COLOURS.ink, width: 15, dash: [12, 6], label: () => t("By road") },
};
const SLEEVE_CORE = { colour: "#ffffff", width: 11 };

/**
 * Gives a pick-up as an answer of one route, or of none if nothing is driven.
 * @param {PickUp} pickUp
 */
function toPickUp(pickUp) {
  return { routes: pickUp.route ? [pickUp.route] : [], pick_up: pickUp };
}

/**
 * Lists an answer's undriven ways. Each has the position of its hand-over point, if there is one.
 * @param {{handover?: UndrivenWay, pick_up?: PickUp}} answer
 * @returns {UndrivenWay[]}
 */
function undrivenWays({ handover, pick_up: pickUp }) {
  return [handover, pickUp, pickUp?.onward].flatMap((way) => (way ? [way] : []));
}

/**
 * Gives the sleeves of some ways, and the flags of their hand-over points.
 * @param {UndrivenWay[]} ways
 * @returns {L.Layer[]}
 */
function undrivenLayers(ways) {
  const legs = ways.flatMap((way) => way.legs);
  const sleeves = legs.map((leg) => L.polyline(latLngs(leg.line), { ...strokeOf(SLEEVES[leg.by]), pane: "undriven", lineCap: "butt", className: "fr-undriven" }));
  const cores = legs.map((leg) => L.polyline(latLngs(leg.line), { ...strokeOf(SLEEVE_CORE), pane: "undriven" }));
  const flags = ways.flatMap(({ lat, lon }) => (lat === null || lon === null ? [] : [flag({ lat, lon }, t("Hand-over point"))]));
  return [...sleeves, ...cores, ...flags];
}

/**
 * Gives a key of the legend for each kind of leg in some ways.
 * @param {UndrivenWay[]} ways
 */
function undrivenKeys(ways) {
  const kinds = Object.entries(SLEEVES).filter(([by]) => ways.some((way) => way.legs.some((leg) => leg.by === by)));
  return kinds.map(([by, { label }]) => el("div.fr-key", null, el(`span.fr-sample.fr-sleeve.fr-by-${by}`), label()));
}

/**
 * Draws the depths along an answer's undriven ways.
 * @param {{handover?: UndrivenWay, pick_up?: PickUp}} answer
 * @param {number} limit
 */
function undrivenProfiles(answer, limit) {
  return undrivenWays(answer).map((way) => {
    const title = way === answer.pick_up ? t("From the origin") : t("Left after the hand-over");
    return depthProfile({ profile: way.depths, length_m: way.remaining_m ?? way.length_m, max_depth_m: way.max_depth_m }, limit, title);
  });
}

/**
 * Gives the vehicle's way to the start of a pick-up's drive, folded, and the heading of that drive's steps.
 * @param {PickUp} pickUp
 * @param {View} view
 */
function beforeTheDrive({ approach }, view) {
  const heading = el("p.fr-muted.fr-hint", null, t("From the hand-over point"));
  if (!approach?.length_m) return heading;
  const title = [t("From the destination to the hand-over point"), distanceText(approach.length_m)].join(" · ");
  const summary = el("summary", null, title, " ", waterChip(asDrawn(approach, view), view));
  return [el("details.fr-section.fr-approach", null, summary, stepList(approach, view)), heading];
}
