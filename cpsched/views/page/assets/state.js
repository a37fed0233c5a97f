// The day that the charts show, its indexes, and what the reader has chosen to see of it.

const state = { view: "trucks", plant: "", search: "", chosen: null, range: null };

let data, wholeDay;
let orders, loadsOf; // by order
let loadsAt; // by the plant that makes them
let trucks, loadsOn, shiftsOf; // by `truckKey`

const truckKey = (home, truck) => JSON.stringify([home, truck]);
const plantShown = (id) => [id, ""].includes(state.plant);
const orderName = (id) => `${id} ${orders.get(id)?.label ?? ""}`.trim();
const truckName = (home, truck) => (data.plants.length > 1 ? `${home}/${truck}` : truck);

const timesOf = ({ start, pour, edges: [, depart, deliver, leave, , back] }) => ({ start, depart, deliver, pour, leave, back });
const reportedTimes = (load) => load.reported.filter((name) => name !== "eta").map((name) => timesOf(load)[name]);

function groupBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(keyOf(item))) groups.set(keyOf(item), []);
    groups.get(keyOf(item)).push(item);
  }
  return groups;
}

/** A plant's own trucks, with any that has been taken off the fleet since it worked. */
function trucksOf(plant) {
  const worked = data.loads.filter((load) => load.home === plant.id).map((load) => load.truck);
  return [...new Set([...plant.trucks, ...worked])];
}

/** A view of the whole day follows the new day's span. A zoomed one stays where it is. */
function setDay(day) {
  const isZoomed = state.range !== null && state.range[1] - state.range[0] < wholeDay[1] - wholeDay[0] - 0.01;
  const padding = (day.span[1] - day.span[0]) / 60;
  const byTruck = (each) => truckKey(each.home, each.truck);
  data = { ...day, loads: day.loads.map((load, index) => ({ ...load, index })) };
  wholeDay = [day.span[0] - padding, day.span[1] + padding];
  if (!isZoomed) state.range = wholeDay;
  orders = new Map(data.orders.map((order) => [order.id, order]));
  loadsOf = groupBy(data.loads.filter((load) => load.serves), (load) => load.order);
  loadsAt = groupBy(data.loads, (load) => load.plant);
  trucks = new Map(data.trucks.map((truck) => [byTruck(truck), truck]));
  loadsOn = groupBy(data.loads, byTruck);
  shiftsOf = groupBy(data.shifts, byTruck);
}
