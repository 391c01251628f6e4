// What the map of the set-up page draws.

interface PreviewPoint { option: string; row: string; lat: number; lon: number; is_by_hand: boolean }

declare const View: new (map: L.Map) => View & { showWater(scene: unknown): void; addRoads(roads: unknown): void };
