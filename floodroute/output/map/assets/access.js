// Who loses access: the head counts, the people and facilities on the map, and the roads that matter most.

const CRITICAL_STYLE = { colour: COLOURS.route, width: 6 };

function showAccess(view, access) {
  const { totals, curve } = access;
  const [minutes, people] = [totals.within_minutes, new PeopleLayer(access.homes)];
  const late = totals.people - totals.within - totals.cut_off - totals.cut_off_when_dry;
  const slices = [totals.within, late, totals.cut_off - totals.flooded, totals.flooded, totals.cut_off_when_dry];
  const keys = STANDINGS.map(({ colour, label }, at) => slices[at] > 1e-3 && el("div.fr-key", null, el("span.fr-sample", null, el("span.fr-disc", { style: `background:${colour}` })), label(minutes)));
  view.legend.entry(t("People"), people)(true, keys, el("div.fr-key", null, t("A larger disc is more people.")));
  view.openOnPeople = (position) => {
    const disc = view.map.hasLayer(people) && people.discAt(position);
    if (!disc) return false;
    const served = disc.slices[0] + disc.slices[1];
    const time = served > 0 && t("On average {time}", { time: timeText(disc.seconds / served) });
    return view.map.openPopup(el("div.fr-popup", null, disc.name && el("strong", null, disc.name), standingRows(disc.slices, minutes), time), position, { closeButton: false, minWidth: 230 });
  };
  const critical = access.critical.filter(({ behind }) => behind === null);
  showStretches(view, access, critical);
  showFacilities(view, access.facilities);
  const stretchList = (title, stretches, mark, effect) =>
    section(title, stretches, (each) => showStretch(view, each), (each) => [`${mark(stretches.indexOf(each))} · ${reopenName(each)}`, effect(Math.round(each.people))]);
  fill(
    view.body,
    el("h2.fr-headline", null, tn("{count} of {total} people loses access to {place}", "{count} of {total} people lose access to {place}", Math.round(totals.cut_off), { total: countText(totals.people), place: access.access_to })),
    el("p.fr-muted.fr-hint", null, settingText(access)),
    el("div.fr-bar", { "aria-hidden": "true" }, slices.map((count, at) => count > 1e-3 && el("span", { style: `flex:${count / totals.people};background:${STANDINGS[at].colour}` }))),
    standingRows(slices, minutes),
    el("p", null, t("When it is dry, {share} get there within {minutes} min.", { share: percentText(totals.dry_share_within), minutes })),
    curve.length > 0 && el("div", null, curveChart(curve, access.at)),
    warningList(data.warnings),
    stretchList(t("Keep open"), critical, criticalMark, (count) => tn("{count} depends on it", "{count} depend on it", count)),
    stretchList(t("Worth reopening"), access.reopen, reopenMark, (count) => t("reconnects {count}", { count: countText(count) })),
    section(t("Facilities"), access.facilities, (each) => view.goTo(givenPosition(each)), (each) => [each.name, servesText(each)]),
  );
  view.keys.status.untick(); // the people come first
  view.fit(data.bounds);
}

const criticalMark = (at) => `${at + 1}`;
const reopenMark = (at) => String.fromCharCode(97 + at);

/** @param {{ flooded: boolean, unobserved: boolean, people: number, dry_people: number }} facility */
function servesText({ flooded, unobserved, people, dry_people: dry }) {
  if (flooded) return t("under water");
  const served = t("{count}; when dry {dry}", { count: countText(people), dry: countText(dry) });
  return unobserved ? `${served} · ${t("Not known to be dry")}` : served;
}

function showStretch(view, { lines }) {
  view.emphasise(lines.map(latLngs));
  view.fit(lines.flatMap(latLngs));
}

function showStretches(view, access, critical) {
  const cutOff = new Set(unpackIndices(access.cut_off));
  const layer = L.layerGroup([new RoadLayer(view.roads, [CUT_OFF_STYLE], "cutoff").restyle((road) => (cutOff.has(road) ? 0 : null))]);
  const kinds = [[access.reopen, { ...REOPEN_STYLE, width: 6 }, reopenMark, "fr-reopen", t("Worth reopening")], [critical, CRITICAL_STYLE, criticalMark, "fr-on", t("Keep open")]];
  for (const [stretches, style, mark, kind] of kinds) {
    stretches.forEach((stretch, at) => {
      const lines = stretch.lines.map(latLngs);
      cased(lines, style).forEach((line) => line.addTo(layer));
      pin(lines[0][0], mark(at), reopenName(stretch), { kind: `fr-badge fr-small ${kind}`, zIndexOffset: 1000 }).on("click", () => showStretch(view, stretch)).addTo(layer);
    });
  }
  const keys = [...kinds.map(([stretches, style, , , label]) => stretches.length && legendKey(style, label)), cutOff.size && legendKey(CUT_OFF_STYLE, t("Cut-off districts"))];
  view.legend.entry(t("Roads that matter"), layer)(keys.some(Boolean), keys);
}

function showFacilities(view, facilities) {
  const kindOf = ({ flooded }) => (flooded ? "fr-depot fr-sunk" : "fr-depot");
  const marks = facilities.map((each) => pin(givenPosition(each), each.flooded ? "✕" : "✚", each.name, { kind: `${facilities.length > 15 ? "fr-tiny" : "fr-small"} ${kindOf(each)}`, zIndexOffset: 500 }).bindPopup(() => el("div.fr-popup", null, el("strong", null, each.name), servesText(each))));
  const keys = [signKey("fr-depot", t("Facility"), "✚"), facilities.some(({ flooded }) => flooded) && signKey("fr-depot.fr-sunk", t("Facility under water"), "✕")];
  view.legend.entry(t("Facilities"), L.layerGroup(marks))(true, keys);
  view.labels.sites = facilities.map((place) => ({ name: place.name, kind: facilities.length > 15 ? "facility" : "site", point: project(givenPosition(place)) }));
  view.labels.refresh();
}

/** A bar for each time, with that of the map outlined. */
function curveChart(curve, now) {
  const [width, floor, top, most] = [320, 78, 16, Math.max(...curve.map(({ cut_off: count }) => count))];
  const [step, worst] = [width / curve.length, curve.find(({ cut_off: count }) => count === most)];
  const bars = curve.map(({ at, cut_off: count }, index) => {
    const height = ((floor - top) * count) / (most || 1);
    return el("rect", { x: index * step + 0.5, width: step - 1, y: floor - height, height, fill: STANDING_STYLES.CUT_OFF.colour, stroke: at === now && COLOURS.ink, "stroke-width": 2 });
  });
  const title = most ? t("Cut off over time: at most {count}, at {time}", { count: countText(most), time: worst.at }) : t("Nobody is cut off at any time");
  const ends = [el("text", { y: 91 }, curve[0].at), el("text", { x: width, y: 91, "text-anchor": "end" }, curve.at(-1).at)];
  return el("svg.fr-profile.fr-curve", { viewBox: `0 0 ${width} 94`, role: "img", "aria-label": title }, bars, el("line", { x2: width, y1: floor, y2: floor }), el("text", { y: 10 }, title), ends);
}
