// The page of a province comes with its main roads. The rest are fetched as they come in view, or a route takes them.

const DETAIL_FROM_ZOOM = 11.5;
const IDS_A_REQUEST = 5000;

class RoadLoader {
  /** `onload` is called when roads have come. */
  constructor(view, onload) {
    Object.assign(this, { view, onload, whole: [], turn: 0 });
    view.map.on("moveend", () => this.loadView().catch(() => {})); // the poll tells of a lost connection
  }

  async loadView() {
    const { map } = this.view;
    if (map.getZoom() < DETAIL_FROM_ZOOM || this.whole.some((bounds) => bounds.contains(map.getBounds()))) return;
    const [turn, bounds] = [++this.turn, map.getBounds().pad(0.25)];
    const roads = await request("page/roads", { body: { view: [bounds.getWest(), bounds.getSouth(), bounds.getEast(), bounds.getNorth()] } });
    if (turn !== this.turn) return;
    if (roads.is_all) this.whole.push(bounds);
    this.add(roads);
  }

  add(roads) {
    this.view.addRoads(roads);
    this.onload();
  }

  /** The roads of every route in an answer. */
  async loadFor(answer) {
    const missing = new Set();
    const visit = (item) => {
      if (item?.path?.roads !== undefined) unpackIndices(item.path.roads).forEach((code) => this.view.roads.lines[code >> 1] || missing.add(code >> 1));
      else if (item && typeof item === "object") Object.values(item).forEach(visit);
    };
    visit(answer);
    for (const ids = [...missing]; ids.length; ) this.add(await request("page/roads", { body: { ids: ids.splice(0, IDS_A_REQUEST) } }));
  }
}
