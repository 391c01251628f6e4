// What a crew's page takes from the server, and what it keeps on the phone.

type LonLat = [number, number];
/** Lines, each as the steps from point to point in hundred-thousandths of a degree. */
type Steps = number[][];

interface CrewWay {
  summary: string;
  steps: { arrow: string; text: string; street: string; cautions: string; length: string; at: LonLat }[];
  line: Steps;
  wet: Steps;
  unknown: Steps;
}
interface CrewStop {
  index: number;
  name: string;
  lon: number;
  lat: number;
  time: string;
  texts: string[];
  lines: { label: string; amount: number | null; is_whole: boolean }[];
  contacts: string[];
  notes: string[];
  picks_up: boolean;
  can_be_refused: boolean;
  has_arrived: boolean;
  trouble: string;
  is_way_to_come: boolean;
  way: CrewWay | null;
}
interface CrewView {
  stamp: string;
  vehicle: string;
  in_service: boolean;
  tour: string | null;
  seen: number;
  plan: string | null;
  is_cancelled: boolean;
  made: number[];
  on_board: string;
  notes_waiting: number;
  is_synthetic: boolean;
  alarms: string[];
  cautions: string[];
  here: LonLat;
  stops: CrewStop[];
  map: Record<"minor" | "major" | "unknown" | "wet" | "closed", Steps>;
  lang: string;
  tag: string;
  strings: Record<string, string>;
  languages: Record<string, string>;
}
interface FormerStop { tour: string | null; seen: number; stop: CrewStop }
interface Tap { id: string; kind: string; at: number; tour?: string | null; seen?: number; stop?: number; amounts?: number[]; place?: [number, number]; depth_m?: number }
interface Waiting { tap: Tap; label: string; stopName?: string; heldUntil: number }
interface Position { place: [number, number]; accuracy_m: number; age_s: number }
interface SyncAnswer { now: number; version: string; taken: string[]; refused: Record<string, string>; view: CrewView | null }
interface FetchEvent extends Event { request: Request; respondWith(response: Promise<Response>): void }
