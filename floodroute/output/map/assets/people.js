// People on the map: those who live near each other are one disc, whose area is their number and whose slices say how they stand.

const STANDING_STYLES = {
  IN_TIME: { colour: "#cfd6d4", label: (minutes) => t("Get there within {minutes} min", { minutes }) },
  LATE: { colour: "#66707f", label: () => t("Take longer") },
  CUT_OFF: { colour: "#e0489f", label: () => t("Cut off") },
  FLOODED: { colour: "#123f75", label: () => t("Cut off, and under water") },
  CUT_OFF_WHEN_DRY: { colour: "#ffffff", label: () => t("No way even when dry") },
};
const STANDINGS = data.shared.standings.map((name) => STANDING_STYLES[name]);
const DISC_CELL = 30; // pixels
const countText = (people) => Math.round(people).toLocaleString(data.lang);

const PeopleLayer = L.GridLayer.extend({
  initialize(homes, standings = STANDINGS) {
    this.standings = standings;
    L.setOptions(this, { pane: "people", tileSize: 512, maxZoom: 22, updateWhenZooming: false, noWrap: true });
    const [tenths, standing, seconds, name] = [homes.tenths, homes.standing, homes.seconds, homes.name ?? ""].map(unpack);
    this.homes = latLngs(homes.points).map((position, at) => ({ point: project(position), people: tenths[at] / 10, standing: standing[at], seconds: seconds[at], name: homes.names?.[name[at]] }));
    this.byZoom = new Map();
  },

  discsAt(zoom) {
    if (this.byZoom.has(zoom)) return this.byZoom.get(zoom);
    const [scale, cells] = [pixelsAt(zoom), new Map()];
    for (const { point, people, standing, seconds, name } of this.homes) {
      const key = Math.floor((point[0] * scale) / DISC_CELL) * 2 ** 26 + Math.floor((point[1] * scale) / DISC_CELL);
      const disc = cells.get(key) ?? cells.set(key, { x: 0, y: 0, people: 0, seconds: 0, slices: this.standings.map(() => 0), name }).get(key);
      disc.x += point[0] * scale * people;
      disc.y += point[1] * scale * people;
      disc.people += people;
      disc.slices[standing] += people;
      disc.seconds += seconds * people;
      if (disc.name !== name) disc.name = null;
    }
    const discs = [...cells.values()].sort((one, other) => other.people - one.people);
    const large = discs[Math.floor(discs.length / 50)].people;
    for (const disc of discs) Object.assign(disc, { x: disc.x / disc.people, y: disc.y / disc.people, radius: Math.min(Math.max(11 * Math.sqrt(disc.people / large), 3), 16) });
    return this.byZoom.set(zoom, discs).get(zoom);
  },

  createTile({ x, y, z }) {
    const canvas = el("canvas", { width: 1024, height: 1024 });
    const context = Object.assign(canvas.getContext("2d"), { strokeStyle: COLOURS.ink, lineWidth: 0.7 });
    context.setTransform(2, 0, 0, 2, -1024 * x, -1024 * y);
    for (const disc of this.discsAt(z)) {
      if (Math.max(Math.abs(disc.x - 512 * x - 256), Math.abs(disc.y - 512 * y - 256)) > 256 + disc.radius + 1) continue;
      let angle = -Math.PI / 2;
      disc.slices.forEach((people, standing) => {
        if (!people) return;
        context.beginPath();
        context.moveTo(disc.x, disc.y);
        context.arc(disc.x, disc.y, disc.radius, angle, (angle += (2 * Math.PI * people) / disc.people));
        context.fillStyle = this.standings[standing].colour;
        context.fill();
      });
      context.beginPath();
      context.arc(disc.x, disc.y, disc.radius, 0, 2 * Math.PI);
      context.stroke();
    }
    return canvas;
  },

  discAt({ lat, lng }) {
    const zoom = Math.round(this._map.getZoom());
    const [x, y] = project([lat, lng]).map((axis) => axis * pixelsAt(zoom));
    return this.discsAt(zoom).findLast((disc) => Math.hypot(disc.x - x, disc.y - y) <= disc.radius + 2);
  },
});

/** A row for each standing that anybody has. */
function standingRows(slices, minutes, standings = STANDINGS) {
  const total = slices.reduce((sum, people) => sum + people);
  const row = (people, standing) => {
    const { colour, label } = standings[standing];
    const cells = [el("span.fr-disc", { style: `background:${colour}` }), el("span", null, label(minutes)), el("strong", null, countText(people)), el("span.fr-muted", null, percentText(people / total))];
    return people > 1e-3 && el("li", null, cells);
  };
  return el("ul.fr-standings", null, slices.map(row));
}
