// The map of the set-up page. That page holds it in a frame, and tells it what to draw.

const PREVIEW_CLICK_MS = 280; // after which a click is no part of a double click
const PREVIEW_ROAD_ZOOM = 16;
const MANY_HOMES = 100;
const PREVIEW_DETAIL_ZOOM = 11.5;
/** @type {Record<string, string>} */
const POINT_COLOURS = { supply: "#1f2430", demand: "#5a17c4", shelters: "#12993f", exits: "#007f86", people: "#6b7280", rescues: "#d6197f", facilities: "#d42020", flood: "#1d5c9e", close: "#8f1010" };

class Preview {
  /** @param {L.Map} map */
  constructor(map) {
    this.map = map;
    this.view = new View(map);
    this.view.legend.node.open = false;
    this.marks = L.layerGroup();
    this.keys = this.view.legend.entry(t("Lists"), this.marks);
    this.renderer = L.svg({ pane: "sites" });
    /** @type {L.Layer | undefined} */
    this.rung = undefined;
    /** @type {((position: L.LatLng) => void) | null} */
    this.onPick = null;
    this.homeCount = 0;
    this.isOnARoad = false;
    let timer = 0;
    map.on("click", ({ latlng }) => {
      clearTimeout(timer);
      timer = setTimeout(() => this.clickAt(latlng.wrap()), PREVIEW_CLICK_MS);
    });
    map.on("dblclick", () => clearTimeout(timer));
  }

  /**
   * @param {{water: unknown, points: PreviewPoint[], terrain: number[] | null}} drawing
   * @param {Record<string, string>} labels Of each list that has points.
   * @param {(point: PreviewPoint) => void} move
   */
  show({ water, points, terrain }, labels, move) {
    if (water) this.view.showWater(water);
    this.map.closePopup();
    this.marks.clearLayers();
    if (terrain) {
      const [west, south, east, north] = terrain;
      L.rectangle([[south, west], [north, east]], { renderer: this.renderer, color: "#7a5c2e", weight: 2, dashArray: "6 5", fill: false, interactive: false }).addTo(this.marks);
    }
    this.homeCount = points.filter((point) => point.option === "people").length;
    // Homes are many, and lie beneath the rest.
    for (const point of points.toSorted((one, other) => Number(other.option === "people") - Number(one.option === "people"))) this.mark(point, labels[point.option], move);
    /** @type {HTMLElement[]} */
    const keys = Object.entries(labels).map(([option, label]) => el("div.fr-key", null, el("span.fr-dot", { style: `background:${POINT_COLOURS[option]}` }), label));
    if (terrain) keys.push(legendKey({ colour: "#7a5c2e", width: 2, dash: [6, 5] }, t("Edge of the terrain")));
    this.keys(keys.length, keys);
  }

  /**
   * @param {PreviewPoint} point
   * @param {string} kind
   * @param {(point: PreviewPoint) => void} move
   */
  mark(point, kind, move) {
    const isMinor = point.option === "people" && this.homeCount > MANY_HOMES;
    const style = { radius: isMinor ? 2 : 7, color: point.is_by_hand ? "#fff35c" : "#fff", weight: point.is_by_hand ? 4 : isMinor ? 0.5 : 1.5, fillColor: POINT_COLOURS[point.option], fillOpacity: 1 };
    const mark = L.circleMarker([point.lat, point.lon], { renderer: this.renderer, className: `fr-point fr-of-${point.option}`, ...style }).addTo(this.marks);
    const describe = () => el("div", null, el("strong", null, kind), el("br"), point.row);
    mark.bindTooltip(describe);
    mark.on("click", () => {
      if (this.onPick) return;
      const moving = button(t("Move it"), () => {
        this.map.closePopup();
        move(point);
      });
      this.map.openPopup(el("div.fr-popup", null, describe(), moving), mark.getLatLng());
    });
  }

  /**
   * A closure must hit its road, so a click from afar or beside every road only comes nearer.
   * @param {L.LatLng} position
   */
  clickAt(position) {
    if (!this.onPick) return;
    if (!this.isOnARoad) return this.onPick(position);
    const hit = /** @type {{position: LatLon} | null} */ (this.view.roadAt(position));
    if (hit && this.map.getZoom() >= PREVIEW_ROAD_ZOOM) this.onPick(L.latLng(hit.position));
    else this.map.setView(position, Math.max(this.map.getZoom(), PREVIEW_ROAD_ZOOM));
  }

  /**
   * @param {((position: L.LatLng) => void) | null} onPick
   * @param {boolean} [isOnARoad]
   */
  pick(onPick, isOnARoad = false) {
    this.isOnARoad = isOnARoad;
    this.onPick = onPick;
    document.body.classList.toggle("fr-picking", Boolean(onPick));
  }

  /** @param {{lat: number, lon: number} | null} position */
  ring(position) {
    this.rung?.remove();
    if (!position) return;
    this.rung = L.circleMarker([position.lat, position.lon], { renderer: this.renderer, radius: 16, color: "#1f2430", weight: 4, fill: false, interactive: false }).addTo(this.map);
    this.map.panInside([position.lat, position.lon], { padding: [40, 40] });
  }

  /**
   * Fetches the small roads of a province as they come in view.
   * @param {(view: number[]) => Promise<unknown>} load
   */
  loadRoadsBy(load) {
    if (!data.is_partial || !data.has_roads) return;
    this.map.on("moveend", () => {
      const bounds = this.map.getBounds();
      if (this.map.getZoom() < PREVIEW_DETAIL_ZOOM) return;
      load([bounds.getWest(), bounds.getSouth(), bounds.getEast(), bounds.getNorth()]).then((roads) => this.view.addRoads(roads), () => {}); // the page tells of a lost connection
    });
  }
}

/** @param {L.Map} map */
function start(map) {
  Object.assign(window, { preview: new Preview(map) });
}
