// The curve of the people who are safe against the hours since the order.

const CURVE_FRAME = { width: 340, height: 130, left: 48, right: 332, top: 16, bottom: 112 };
const CURVE_STEPS_H = [0.25, 0.5, 1, 2, 4, 6, 12, 24, 48, 96, 240];

/**
 * @param {EvacuationPlan["curve"]} points
 * @param {number} people who must go
 */
function safeCurve(points, people) {
  if (points.length < 2) return null;
  const { width, height, left, right, top, bottom } = CURVE_FRAME;
  const last = points[points.length - 1];
  const hours = Math.max(last.time_s, 60) / 3600;
  const across = (/** @type {number} */ hour) => left + ((right - left) * hour) / hours;
  const up = (/** @type {number} */ count) => bottom - ((bottom - top) * count) / people;
  const stepH = CURVE_STEPS_H.find((step) => hours / step <= 6) ?? hours;
  const ticks = Array.from({ length: Math.floor(hours / stepH) + 1 }, (_, at) => at * stepH);
  const level = (/** @type {number} */ count, /** @type {string} */ selector) => [
    el(selector, { x1: left, x2: right, y1: up(count), y2: up(count) }),
    el("text", { x: left - 4, y: up(count) + 3, "text-anchor": "end" }, countText(count)),
  ];
  const grid = ticks.map((hour) => [
    el("line", { x1: across(hour), x2: across(hour), y1: top, y2: bottom + 3 }),
    el("text", { x: across(hour), y: bottom + 14, "text-anchor": "middle" }, t("{hours} h", { hours: hour })),
  ]);
  const curve = points.slice(1).map((point, at) => {
    const before = points[at];
    return el("line.fr-safe", { x1: across(before.time_s / 3600), y1: up(before.safe), x2: across(point.time_s / 3600), y2: up(point.safe) });
  });
  const title = t("People who are safe, by the hours since the order");
  const summary = t("{count} of {total}", { count: countText(last.safe), total: countText(people) });
  const drawing = el(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${title}: ${summary}` },
    grid,
    level(0, "line"),
    level(people, "line.fr-all"),
    el("text", { x: left + 2, y: top - 4 }, t("All who must go")),
    curve,
  );
  return el("figure.fr-curve", null, el("figcaption", null, title), drawing);
}
