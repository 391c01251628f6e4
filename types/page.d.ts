// What the checked scripts take from the server, and from the scripts that share their scope and are not checked.

type LatLon = [number, number];
type Content = Node | string | false | 0 | null | undefined | Content[];
type Tag<Selector> = Selector extends `${infer Name}.${string}` ? Name : Selector;
type ElementOf<Selector> = Tag<Selector> extends keyof HTMLElementTagNameMap ? HTMLElementTagNameMap[Tag<Selector>] : HTMLElement;
type LineStyle = { colour: string; width: number; dash?: number[] | null };

interface PackedLines { points: string; counts: string }

interface Spot { name: string; node: string | null; lat: number; lon: number }

interface Route {
  edges: string[];
  passable: boolean;
  time_s: number | null;
  length_m: number;
  max_depth_m: number;
  wet_length_m: number;
  unknown_length_m: number;
  estimated?: boolean;
  is_kept?: boolean;
  code?: string;
}

interface DrawnRoute extends Omit<Route, "edges"> { path: { roads: string; ends: number[] }; relies_on: unknown[]; own_limit_m?: number | null }

interface UndrivenWay {
  lat: number | null;
  lon: number | null;
  length_m?: number;
  remaining_m?: number;
  max_depth_m: number;
  depths: unknown[];
  legs: { by: "boat" | "wading" | "road"; line: string }[];
}

interface PickUp extends UndrivenWay { route: DrawnRoute | null; approach: DrawnRoute | null; onward: UndrivenWay | null }

interface Load { item: string | null; amount: number | null; unit: string | null; demand?: string; planned?: number }

interface TourStop {
  number: number;
  name: string;
  kind: "depot" | "site" | "handover";
  lat: number;
  lon: number;
  arrive_s: number;
  leave_s: number;
  arrive: string;
  loaded: Load[];
  dropped: Load[];
  returned?: Load[];
  opens?: string;
  new_way?: string[];
  due?: string;
  late_s?: number;
  by: "road" | "boat" | "trailer" | null;
  route: (DrawnRoute & Route) | null;
  trailer_route?: DrawnRoute & Route;
}

interface SentStop extends Omit<TourStop, "by" | "route" | "kind"> { kind: TourStop["kind"] | "rescue" | "shelter"; key?: string; picked_up?: Party[]; set_down?: Party[]; arrived_at?: string; status: Shipment["status"]; leave: string; happened_at: string | null; expected_at: string | null }

interface Tour {
  unit: string;
  vehicle: string;
  is_a_bus: boolean;
  limit_m: number | null;
  capacity: string;
  length_m: number;
  until: string;
  stops: TourStop[];
  on_board: Load[];
  offer?: string | null;
  shipment?: string | null;
  driver?: string | null;
  together?: string[];
}

interface OneMore { like: string; vehicle: string; is_a_bus: boolean; depot: string; delivers: Load[] }

interface Dispatch { shipments: Answer[]; unmet: Unmet[]; depots: Spot[]; sites: Spot[]; tours?: Tour[] }

interface Day extends Dispatch { at: string | null; totals: { departures: number; vehicle_hours: number }; idle: string[]; one_more: OneMore[]; late: Late[]; urgent: { mean: string; last: string; last_site: string } | null }

interface Late { demand: string; tour: string; due: string; arrive: string; late_s: number }

interface Handover { lat: number; lon: number; from: string; route: Route }

interface Call { reason: string; position: LatLon | null; route: Route | null; handover: Handover | null; no_route: string; is_only_news: boolean }

interface Shipment {
  id: string;
  status: "sent" | "delivered" | "ferried" | "cancelled";
  supply: string | null;
  demand: string | null;
  origin: Spot;
  dest: Spot;
  amount: number | null;
  unit: string | null;
  driver: string;
  sent: string;
  sent_by: string;
  changed: string;
  happened_at: string | null;
  overdue_s: number;
  seen: number;
  vehicle_id: string | null;
  to_handover: boolean;
  awaits_boat: boolean;
  warnings: string[];
  loads: Load[];
  tour?: string;
  stops?: SentStop[];
  line: string;
  call: Call | null;
}

interface Vehicle {
  id: string;
  name: string;
  status: "in_service" | "out_of_service";
  lat: number;
  lon: number;
  place: string;
  seen_at: string | null;
  cargo: Load[];
  driver: string;
  contact: string;
  capacity: string;
  depot: string;
  shipment: string | null;
  overdue_s: number;
  is_listed: boolean;
  passengers: number;
  heard_at: string | null;
  phone_position: { lat: number; lon: number; at: string } | null;
  note: string;
  remarks: string[];
}

/** Routes as the panel shows them: those of an offer, or of a shipment that was sent. */
interface Answer {
  routes: (Route & Partial<DrawnRoute>)[];
  handover?: Handover | null;
  return_time_s?: number | null;
  offer?: string;
  supply?: string;
  demand?: string;
  item?: string | null;
  amount?: number | null;
  unit?: string | null;
  loads?: Load[];
  sent?: Shipment;
}

interface Unmet { demand: string; handover: Handover | null }

interface Balance {
  id: string;
  name: string;
  item: string | null;
  unit: string | null;
  listed: number | null;
  sent: number;
  delivered: number;
  left: number | null;
  is_listed: boolean;
  is_covered?: boolean;
  is_late?: boolean;
  priority?: number;
  awaiting_boat?: number;
  /** Names its place in a query. */
  value?: string;
  remarks: string[];
}

interface Change { seq: number; type: string; closure: string | null; at: string; who: string; text: string; undoes: number | null; undone_by: number | null; can_undo?: boolean }

interface LegendEntry { (count: number, keys: Content): void; untick(): void }

interface Standing { colour: string; label: () => string }

interface Shelter extends Spot { capacity: number | null; people: number; floods: boolean; cut_off: boolean; unobserved: boolean; unreachable: boolean; is_exit: boolean }

interface MainRoad { label: string; lines: string[]; people: number; overloaded: boolean; open_until: string | null }

interface EvacuationMove { from: string; to: string; people: number; tour?: string; pick_up?: string; route: Route | null }

interface Bottleneck { label: string; lines: string[]; one_more_lane_saves_s: number; one_more_lane_saves_people: number }

interface Instruction { who: string | null; text: string; details: string[]; is_unmet: boolean }

interface Zone {
  name: string;
  district: string;
  label: string;
  people: number;
  kind: "drive" | "fetched" | "left" | "stay";
  leave: string | null;
  to: string[];
  only_for: string | null;
  streets: string[];
  street_names: string[];
  instructions: Instruction[];
  warnings: string[];
  outline: PackedLines;
  move: number | null;
  groups: number[];
  stop: string | null;
  stop_at: LatLon | null;
}

interface HomeLookup {
  homes: string;
  zones: string;
  addresses: string[];
  towns: { names: string[]; of_each: string };
  address_points: string;
  address_is_wet: string;
  same_house_m: number;
  reach_m: number;
}

interface EvacuationPlan {
  totals: Record<string, number>;
  homes: object;
  left: { district: string; people: number; reason: string; detail: string | null; lat: number; lon: number }[];
  unobserved: EvacuationPlan["left"];
  queues: boolean;
  answer: string[];
  curve: { time_s: number; safe: number }[];
  districts: { name: string; placed: number; leave: string | null; deadline: string | null }[];
  zones: Zone[];
  lookup: HomeLookup;
  bottlenecks: Bottleneck[];
  moves: EvacuationMove[];
  shelters: Shelter[];
  main_roads: MainRoad[];
  tours: Tour[];
}

declare class PeopleLayer extends L.GridLayer {
  constructor(homes: object, standings: Standing[]);
  discAt(position: L.LatLng): { name: string | null; slices: number[] } | undefined;
}

interface View {
  map: L.Map;
  body: HTMLElement;
  legend: { node: HTMLDetailsElement; entry(title?: string, layer?: L.Layer): LegendEntry };
  keys: { status: LegendEntry };
  labels: { sites: { name: string; kind: string; point: number[] }[]; refresh(): void };
  openOnPeople?: (position: L.LatLng) => unknown;
  routes: { points?: LatLon[]; light(at: number): void };
  roadAt(position: L.LatLng): unknown;
  goTo(position: LatLon): void;
  fit(points: LatLon[]): void;
  emphasise(lines: LatLon[][]): void;
  preferred: { sent?: LineSet; proposed?: LineSet };
  scene: { water_data: "mapped" | "reports" | "none"; limit_m: number };
  frame: { label: string };
  isAsPlanned: boolean;
  onframe: (() => void)[];
  states: Map<number, { status: number }[]>;
  stretchesOn(span: object): { status: number; depth: number }[];
  roads: { spansOf(path: DrawnRoute["path"]): { road: number; from: number; to: number }[]; legsOf(path: DrawnRoute["path"]): { line: number[] }[] };
  showOverRoutes(legs: { shipments: object[] }): void;
}

interface LivePage {
  view: View;
  tab: string;
  notice: HTMLElement;
  stock: StockTab;
  vehicles: VehicleTab;
  dispatch: DispatchTab;
  question: Question;
  rescues: RescueTab;
  crewReports: CrewReports;
  form: { query: { vehicle: string | null; at: string | null } };
  /** Settles when every change that has been started has. */
  changing: Promise<unknown>;
  act(change: () => Promise<string | void>): Promise<boolean>;
  address: object;
  restore(asked: URLSearchParams): void;
  open(tab: string): void;
  replan(sent: Shipment): void;
  planTrip(supply: string | undefined, demand: string | undefined, loads: Load[]): void;
  clickOn(place: Balance, event: L.LeafletMouseEvent): void;
}

declare class Offline extends Error {}
declare class Refused extends Error {
  constructor(body: { detail: string });
  body: { detail: string; code?: string };
}
declare class LineSet { constructor(lines: Float64Array[]) }

declare class RoutePanel {
  constructor(view: View, actions: (route: Route) => Content);
  answer: Answer | null;
  route: Route | undefined;
  isShown: boolean;
  node: HTMLElement;
  show(answer: { routes: Route[] } | null): void;
  fit(): void;
}

declare class Allocation {
  constructor(view: View, routes: RoutePanel, send?: (offer: Answer) => HTMLElement);
  view: View;
  routes: RoutePanel;
  renderer: L.Renderer;
  flows: L.LayerGroup;
  dispatch: Dispatch | null;
  sites: Map<string, Spot & { mostly_from?: string }>;
  chosen: HTMLElement;
  summary: HTMLElement;
  lists: HTMLElement;
  marks: L.LayerGroup;
  onfocus: () => void;
  show(dispatch: Allocation["dispatch"]): void;
  draw(isShown: boolean): void;
  fit(): void;
  stateOf(site: Balance): string;
  focus(title: string, content: Content, answer: Answer | null, points: LatLon[], inPlace: boolean): void;
  unfocus(): void;
  chooseShipment(offer: Answer, inPlace?: boolean): void;
  lacksOf(name: string): Unmet[];
  balanceOf(name: string, isDepot: boolean): Content;
  chooseUnmet(unmet: Unmet, inPlace?: boolean): void;
}

declare class SiteMarks {
  constructor(view: View);
  show(depots: Balance[], sites: Balance[], stateOf: (site: Balance) => string, onclick: LivePage["clickOn"], allocation?: Allocation): void;
}

declare class RoadLayer extends L.Layer {
  constructor(roads: View["roads"], styles: Record<number, LineStyle>, pane: string, weight?: number);
  restyle(styleOf: (road: number) => unknown): this;
}

declare const data: { is_partial: boolean; has_roads?: boolean; bands: { colours: string[] }; shared: { status: Record<string, number>; fates: string[]; tour_colours: string[]; languages: Record<string, string> }; lang: string; plurals: { forms: Record<string, string[]>; form_of_count: number[] }; has_fleet?: boolean; has_rescues?: boolean; lang_code: string; warnings: string[]; bounds: LatLon[]; roads: PackedLines & { names: string[]; name: string } };
declare function depthProfile(way: { profile: unknown[]; length_m?: number; max_depth_m: number }, limit: number, title: string): SVGElement;
declare function stepList(route: DrawnRoute, view: View): HTMLElement;
declare const STATUS: Record<number, { closes?: boolean }>;
declare const STATUS_OVER_ROUTES: Record<number, LineStyle>;
declare const WET_STATUSES: Record<number, boolean>;
declare const COLOURS: { ink: string; route: string };
declare const ROUTE_STYLES: { chosen: LineStyle; former: LineStyle };

declare function t(code: string, values?: Record<string, unknown>): string;
declare function el<Selector extends string>(selector: Selector, attributes?: object | null, ...children: Content[]): ElementOf<Selector>;
declare function fill<Parent extends Element>(node: Parent, ...children: Content[]): Parent;
declare function button(label: string, onclick: () => unknown, attributes?: object): HTMLButtonElement;
declare function field(label: string, control: HTMLElement): HTMLLabelElement;
declare function select(name: string, options: [string, string][], onchange?: () => void): HTMLSelectElement;
declare function section<Item>(title: string, items: Item[], choose: (item: Item) => void, cells: (item: Item) => Content[], beside?: (item: Item) => Content): HTMLDetailsElement | null;
declare function alertText(text: string): HTMLElement;
declare function warningList(warnings: string[]): Content;
declare function legendKey(style: LineStyle, label: string): HTMLElement;
declare function amountText(amount: number | null, unit?: string | null): string;
declare function loadsText(goods: { loads: Load[] } | Load): string;
declare function loadCells(name: Content, goods: { loads: Load[] }): Content[];
declare function vehicleName(name: string): string;
declare function fold(title: string, content: Content, open?: boolean): HTMLDetailsElement;
declare function swatch(colour: string): HTMLElement;
declare function flag(place: { lat: number; lon: number }, title: string): L.Marker;
declare function pointsOf(line: number[]): LatLon[];
declare function givenPosition(place: Spot): LatLon;
declare function depthText(metres: number): string;
declare function distanceText(metres: number): string;
declare function placeText(position: LatLon): string;
declare function timeText(seconds: number | null): string;
declare function request(path: string, options?: { method?: string; body?: object; headers?: object; patience?: number; signal?: AbortSignal }): Promise<any>;
declare function answerOr(answer: Promise<any>): Promise<any>;
declare function download(name: string, path: string): Promise<void>;
declare function queryOf(values: object): URLSearchParams;
declare function offered(answer: Answer): Route[];
declare function boatOffer(unmet: Unmet): Answer;
declare function latLngs(packed: string): LatLon[];
declare function unpack(packed: string): number[];
declare function unpackLines(packed: PackedLines): LatLon[][];
declare function lineOf(points: LatLon[]): Float64Array;
declare function strokeOf(style: LineStyle): L.PolylineOptions;
declare function cased(points: LatLon[], style: LineStyle, more?: object): L.Polyline[];
declare function pin(position: LatLon, sign: string, title: string, options?: object): L.Marker;
declare function countText(people: number): string;
declare function settingText(plan: object): string;
declare function standingRows(slices: number[], minutes: number | null, standings: Standing[]): HTMLElement;
declare function showStretch(view: View, stretch: { lines: string[] }): void;
declare function signKey(kind: string, label: string, sign: string): HTMLElement;
declare function pixelsAt(zoom: number): number;
declare function percentText(share: number): string;
declare function rankOf(route: { rank: number; letter?: string }): string;
declare function project(position: LatLon): number[];
