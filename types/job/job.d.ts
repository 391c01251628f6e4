// What the set-up page takes from the server, and from the map in its frame.

interface PageWords { lang: string; strings: Record<string, string>; languages: Record<string, string> }
interface JobWork {
  number: number;
  title: string;
  doing: string;
  seconds: number;
  is_running: boolean;
  is_quiet: boolean;
  is_cancelled: boolean;
  can_be_cancelled: boolean;
  remarks: string[];
  alarms: string[];
  refusals: string[];
}
interface JobStatus {
  work: JobWork | null;
  revision: string;
  /** Of the desk, if it is open. */
  layout: string | null;
  has_changes_to_apply: boolean;
  has_a_draft: boolean;
  undecided: string[];
  water: { file: string; name: string }[];
  trouble: string[];
  most_bytes: number;
  basis: string;
  unplaced: number;
}
interface OfAPart { file: string; sheet: string }
interface JobPart extends OfAPart { name: string; label: string; use: string; guess: string | null; rival: string | null; can_be_added: boolean; waits_for: string; uses: string[] }
interface ListColumn { header: string; role: string; is_told: boolean; is_a_guess: boolean; unit: string; units: string[]; values: [string, number][]; left_out: string[] }
interface UnplacedRow { row: string; numbers: number[]; problem: string; suggestions: { label: string; text: string; lat: number; lon: number }[] }
interface ListTable extends OfAPart {
  label: string;
  row_count: number;
  column_count: number;
  problem_count: number;
  roles: string[];
  columns: ListColumn[];
  rows: { number: number; cells: string[]; problem: string }[];
  unplaced: UnplacedRow[];
}
interface FileSettings extends OfAPart { name: string; settings: { name: string; label: string; form: string; choices: string[]; value: string | boolean; is_asked_for: boolean }[] }
interface ListChoice extends OfAPart { option: string; key: string; value: string; is_negated: boolean; text: string }
interface JobInput {
  option: string;
  labels: string[];
  summary: string;
  problems: string[];
  alarms: string[];
  warnings: string[];
  layers: string[];
  tables: ListTable[];
  settings: FileSettings[];
  choices: ListChoice[];
}
interface Job {
  is_usable: boolean;
  has_roads: boolean;
  is_synthetic: boolean;
  parts: JobPart[];
  inputs: JobInput[];
  problem_count: number;
  problems: string[];
  warnings: string[];
  weights: { item: string; unit: string; kg: string }[];
  times: string[];
  options: { at: string; within: number; ready_minutes: number; at_risk: boolean; fetch_people: boolean };
}
interface Study { name: string; kind: string; made: string; at: string | null; headline: string; answer: string[]; warnings: string[]; files: string[]; basis: string; is_synthetic: boolean }
interface JobPage { revision: string; folder: string; lying: string[]; job: Job | null; map: string | null; studies: Study[]; losses: string[]; earlier: { name: string; files: string }[] }
interface MapPoint extends OfAPart { option: string; row: string; lat: number; lon: number }
interface MapInAFrame {
  show(drawing: object, labels: Record<string, string>, move: (point: MapPoint) => void): void;
  pick(onPick: ((position: { lat: number; lng: number }) => void) | null, isOnARoad?: boolean): void;
  ring(position: { lat: number; lon: number } | null): void;
  loadRoadsBy(load: (view: number[]) => Promise<unknown>): void;
}
