// Lets a resident find their zone by an address or a street. All that it needs is in the page.

const MOST_MATCHES = 8;
const METRES_A_DEGREE = 111320;

/**
 * @typedef {{ zone: number; metres: number }} NearestHome
 * @typedef {{ text: string; more: string; key: string; choose: () => void }} HomeMatch
 */

/** Gives a text without case, accents or punctuation, with a space before each word. */
function searchKey(/** @type {string} */ text) {
  const plain = text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  return ` ${plain.replace(/[^\p{L}\p{N}]+/gu, " ").replace(/(\d)(\p{L})/gu, "$1 $2").trim()} `;
}

class HomeFinder {
  /**
   * @param {EvacuationPlan} plan
   * @param {(zones: number[], title: string, doubt: string, position: LatLon | null) => void} onfind
   */
  constructor(plan, onfind) {
    this.plan = plan;
    this.onfind = onfind;
    this.homes = latLngs(plan.lookup.homes);
    this.zoneOfHome = unpack(plan.lookup.zones);
    /** @type {HomeMatch[] | null} */
    this.entries = null;
    this.isAmbiguous = false;
    this.input = el("input", { type: "search", id: "fr-address", autocomplete: "off", placeholder: t("Street and number") });
    this.matches = el("ul.fr-rows", { "aria-live": "polite" });
    this.whichTown = el("li.fr-caution", null, t("Choose the one that is yours:"));
    this.input.addEventListener("input", () => this.search());
    this.input.addEventListener("keydown", ({ key }) => key === "Enter" && this.takeTheBest());
    this.node = el("div.fr-finder", null, el("label", { for: "fr-address" }, t("Find the order for an address")), this.input, this.matches);
  }

  /** Takes the first match, unless another town has the same address. */
  takeTheBest() {
    const first = this.matches.querySelector("button");
    if (!this.isAmbiguous) first?.click();
    else if (first) this.matches.prepend(this.whichTown);
  }

  search() {
    const wanted = searchKey(this.input.value);
    const words = wanted.split(" ").filter(Boolean);
    if (!words.length) return void fill(this.matches);
    // A number must be whole, or 1 would find 12. Chinese has no spaces before its words.
    const patterns = words.map((word) => (/^\d+$/.test(word) ? ` ${word} ` : /^[\x20-\u024f]/.test(word) ? ` ${word}` : word));
    const found = (this.entries ??= this.allEntries()).filter(({ key }) => patterns.every((pattern) => key.includes(pattern)));
    const withoutNumbers = patterns.filter((pattern) => !/\d/.test(pattern));
    const streets = found.length || withoutNumbers.join("").trim().length < 3 ? found : this.entries.filter(({ key }) => !/\d/.test(key) && withoutNumbers.every((pattern) => key.includes(pattern)));
    const distinct = [...new Map(streets.map((match) => [match.key, match])).values()];
    // The same words in another order are another address, as 2nd Street 3 and 3rd Street 2 are.
    const disorder = (/** @type {HomeMatch} */ { key }) => Number(!key.includes(wanted));
    const best = distinct.sort((one, other) => disorder(one) - disorder(other) || one.text.length - other.text.length).slice(0, MOST_MATCHES);
    this.isAmbiguous = best.slice(1).some(({ text, more }) => text === best[0].text && more && best[0].more);
    const row = (/** @type {HomeMatch} */ match) => {
      const onclick = () => (fill(this.matches), match.choose());
      return el("li", null, el("button.fr-row", { onclick }, el("span", null, match.text), el("span", null, match.more)));
    };
    fill(this.matches, best.length ? best.map(row) : el("li.fr-caution", null, t("Nothing has that name here. Try the street alone, or click on your home in the map.")));
  }

  allEntries() {
    const { lookup, zones } = this.plan;
    const entry = (/** @type {string} */ text, /** @type {string} */ more, /** @type {() => void} */ choose) => ({ text, more, key: searchKey(`${text} ${more}`), choose });
    const points = latLngs(lookup.address_points);
    const isWet = unpack(lookup.address_is_wet);
    const towns = unpack(lookup.towns.of_each);
    const streets = new Set([...zones.flatMap((zone) => zone.street_names), ...data.roads.names.filter(Boolean)]);
    const inDistrict = (/** @type {string} */ name) => [...zones.keys()].filter((at) => zones[at].district === name);
    return [
      ...[...new Set(zones.map((zone) => zone.district))].map((name) => entry(name, t("District"), () => this.onfind(inDistrict(name), name, "", null))),
      ...[...streets].map((name) => entry(name, "", () => this.findStreet(name))),
      ...lookup.addresses.map((name, at) => entry(name, lookup.towns.names[towns[at]], () => this.findPosition(points[at], name, isWet[at] === 1))),
    ];
  }

  /** @param {string} name */
  findStreet(name) {
    const { zones, lookup } = this.plan;
    const listed = [...zones.keys()].filter((at) => zones[at].street_names.includes(name));
    if (listed.length) return this.onfind(listed, name, "", null);
    const names = unpack(data.roads.name);
    const lines = unpackLines(data.roads).filter((_, at) => data.roads.names[names[at]] === name);
    const nearest = lines.map((line) => this.nearestHome(line[line.length >> 1])).sort((one, other) => one.metres - other.metres);
    const near = nearest.filter(({ metres }) => metres <= Math.max(lookup.reach_m, nearest[0].metres));
    this.onfind([...new Set(near.flatMap(({ zone }) => zones[zone].groups))], name, this.doubtAbout(nearest[0]), null);
  }

  /**
   * @param {LatLon} position
   * @param {string} title
   * @param {boolean} isWet
   */
  findPosition(position, title, isWet = false) {
    const nearest = this.nearestHome(position);
    const zone = this.plan.zones[nearest.zone];
    let doubt = nearest.metres > this.plan.lookup.same_house_m ? this.doubtAbout(nearest) : "";
    if (isWet && zone.kind === "stay") doubt = t("The flood REACHES this address, so you must leave. The plan has no place for you yet. Ask the emergency services where to go.");
    this.onfind(zone.groups, title, doubt, position);
  }

  /** @param {NearestHome} nearest */
  doubtAbout({ zone, metres }) {
    const length = distanceText(metres);
    if (this.plan.zones[zone].kind === "stay") {
      return t("This place is not on the list, so it is NOT known to stay dry. The nearest listed home, {length} away, may stay. Look at the water on the map, and ask the emergency services.", { length });
    }
    if (metres > this.plan.lookup.reach_m) return t("This place is in no zone. Ask the emergency services. The nearest listed home, {length} away, has this order.", { length });
    return t("This is the order for the nearest listed home, {length} away.", { length });
  }

  /**
   * @param {LatLon} position
   * @returns {NearestHome}
   */
  nearestHome([lat, lon]) {
    const shrink = Math.cos((lat * Math.PI) / 180);
    let nearest = { zone: 0, metres: Infinity };
    this.homes.forEach((home, at) => {
      const metres = METRES_A_DEGREE * Math.hypot(home[0] - lat, shrink * (home[1] - lon));
      if (metres < nearest.metres) nearest = { zone: this.zoneOfHome[at], metres };
    });
    return nearest;
  }
}
