// Calls for rescue, shelters and crews' phones, as the desk gets them from the server.

interface Party { rescue: string; number: number; people: number; planned?: number }
interface RescueStop {
  shipment: string;
  stop: number;
  key: string;
  vehicle: string;
  vehicle_id: string;
  name: string;
  kind: "rescue" | "handover" | "shelter";
  picks_up: boolean;
  people: number;
  is_told: boolean;
  has_arrived: boolean; is_silent: boolean;
}
interface Rescue {
  id: string;
  number: number;
  status: "waiting" | "assigned" | "picked_up" | "safe" | "cancelled";
  place: string;
  lat: number | null;
  lon: number | null;
  people: number;
  priority: number;
  needs: "seat" | "wheelchair" | "stretcher";
  contact: string;
  note: string;
  called_at: string;
  waited_s: number;
  pick_up_s: number | null;
  pick_up_at: string | null;
  safe_at: string | null;
  waiting: number;
  on_board: number;
  landed: number;
  safe: number;
  shelters: string[];
  stops: RescueStop[];
  may_repeat: number[];
  repeats: number | null;
  needs_a_decision: boolean;
  is_held: boolean;
  was_taken_from_a_crew: boolean;
  is_ended_by_hand: boolean;
  is_of_an_evacuation: boolean;
  is_shown_dry: boolean;
  remarks: string[];
}
interface ShelterCount { id: string; name: string; lat: number; lon: number; status: "open" | "full" | "closed" | "flooded"; present: number; brought: number; expected: number; free: number | null; remarks: string[] }
interface CrewLink { url: string; qr_svg: string; notes: string[] }
interface ShortText { text: string; sms_parts: number; shipment: string | null; seen: number; is_told: boolean }
interface CrewReport { id: string; kind: string; text: string; refusal: string; lat: number; lon: number; happened_at: string }

declare function search(text: string): Promise<{ label: string; is_name: boolean }[]>;
