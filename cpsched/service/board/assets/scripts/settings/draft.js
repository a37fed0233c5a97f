// The settings as they are edited, and as a scenario. What the page has no field for is kept as it is.
//
// Trucks, zones and drives refer to a plant itself and not to its name, so a plant can be renamed.

const USUAL = {
  unit: "m³",
  plants: [{ id: "Main", capacity: 1, vehicles: [] }],
  vehicle_defaults: { size: 8 },
  defaults: {
    manufacture: 8, outbound: 25, unload: 5, rate: 30, wash: 8, max_gap: 15, shelf_life: 90, max_early: 10, max_late: 60,
    unit_value: 150, early_penalty: 2, late_penalty: 3, gap_penalty: 2, travel_cost: 1,
  },
  on_time_within: 5,
  orders: [],
};
/** The usual amounts in each unit. */
export const AMOUNTS = { "m³": { size: 8, rate: 30 }, "yd³": { size: 10, rate: 40 } };

let keys = 0;

export const newPlant = (fields) => ({ key: ++keys, fields, drives: new Map() });
export const newTruck = (plant, fields) => ({ key: ++keys, plant, fields });
export const newZone = (name, drives = new Map()) => ({ key: ++keys, fields: { name }, drives });

/** A plant's `vehicles` are a count, or a list of names and of trucks. */
export function trucksOf(plant, vehicles) {
  const items = Array.isArray(vehicles) ? vehicles : vehicles ? [{ count: vehicles }] : [];
  return items.map((item) => newTruck(plant, typeof item === "object" ? item : { id: item }));
}

export function draftOf(scenario) {
  const { plants: listed, ...top } = structuredClone(scenario ?? { ...USUAL, timezone: Intl.DateTimeFormat().resolvedOptions().timeZone });
  const plants = listed.map(({ vehicles, travel, ...fields }) => newPlant(fields));
  const drivesOf = (minutes = {}) => new Map(plants.map((plant) => [plant, typeof minutes === "object" ? minutes[plant.fields.id] : minutes]));
  plants.forEach((plant, index) => (plant.drives = drivesOf(listed[index].travel)));
  const zones = Object.entries(Object.assign({}, ...[top.travel?.zones ?? []].flat())).map(([name, minutes]) => newZone(name, drivesOf(minutes)));
  const trucks = plants.flatMap((plant, index) => trucksOf(plant, listed[index].vehicles));
  return { top: { vehicle_defaults: {}, defaults: {}, ...top }, plants, trucks, zones };
}

const given = (fields) => Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));

export function scenarioOf({ top, plants, trucks, zones }) {
  const minutesOf = ({ drives }) => given(Object.fromEntries(plants.map((plant) => [plant.fields.id, drives.get(plant)])));
  const plantOf = (plant) => {
    const vehicles = trucks.filter((truck) => truck.plant === plant).map(({ fields }) => (fields.id ? given(fields) : { ...given(fields), count: fields.count ?? 1 }));
    const travel = minutesOf(plant);
    return { ...given(plant.fields), vehicles: vehicles.length ? vehicles : 0, ...(Object.keys(travel).length && { travel }) };
  };
  const travel = given({ ...top.travel, zones: zones.length ? Object.fromEntries(zones.map((zone) => [zone.fields.name, minutesOf(zone)])) : undefined });
  const hasTravel = Object.keys(travel).length > 0 || plants.some(({ fields }) => fields.lat !== undefined);
  return given({ ...top, vehicle_defaults: given(top.vehicle_defaults), defaults: given(top.defaults), plants: plants.map(plantOf), travel: hasTravel ? travel : undefined });
}
