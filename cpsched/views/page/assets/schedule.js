// The rows of the schedule. Each plant's are cut into Gantt charts that fit a sheet of paper.

const CHART_HEIGHT = 750;

function truckRow(home, truck, title) {
  const key = truckKey(home, truck);
  const size = trucks.get(key)?.size;
  const away = data.plants.find((plant) => plant.id === home)?.away.filter((spell) => spell.truck === truck);
  return { name: title, size, home, truck, loads: loadsOn.get(key) ?? [], shifts: shiftsOf.get(key) ?? [], away: away ?? [] };
}

/** A plant's bays, its own trucks and, if it is shown alone, other plants' trucks that load there.
Idle ones are counted in the heading, not drawn. */
function truckRows(plant) {
  const made = loadsAt.get(plant.id) ?? [];
  const byBay = groupBy(made.filter((load) => load.bay !== null), (load) => load.bay);
  const bays = [...byBay].sort(([a], [b]) => a - b).map(([bay, loads]) => ({ name: `Bay ${bay}`, isBay: true, loads }));
  const own = trucksOf(plant).map((truck) => truckRow(plant.id, truck, truckTitle(truck)));
  const working = own.filter((row) => row.loads.length || row.shifts.length);
  const visits = groupBy(made.filter((load) => load.home !== plant.id), (load) => truckKey(load.home, load.truck));
  const visitors = [...visits.values()].map(([{ home, truck }]) => truckRow(home, truck, truckName(home, truck)));
  const rows = [...bays, ...own.filter((row) => working.includes(row) || row.away.length), ...(state.plant ? visitors : [])];
  const borrowed = visitors.length ? `, and ${counted(visitors.length, "truck")} from elsewhere` : "";
  return {
    rows: rows.filter((row) => row.loads.some(loadFound) || truckFound(row.home, row.truck)),
    summary: `${working.length} of ${counted(plant.trucks.length, "truck")} and ${bays.length} of ${counted(plant.bays, "bay")} used${borrowed}`,
  };
}

function orderRows(plant) {
  const own = data.orders.filter((order) => (state.plant ? order.plants.includes(plant.id) : order.plant === plant.id));
  const wanted = own.filter((order) => order.wanted);
  return {
    rows: own.filter(orderRowFound).sort((a, b) => a.requested - b.requested),
    summary: `${own.filter((order) => order.served).length} of ${counted(wanted.length, "order")} served`,
  };
}

function pumpRows() {
  const shown = data.pumps.filter(({ order }) => orderFound(order) && orders.get(order).plants.some(plantShown));
  const rows = [...groupBy(shown, (booking) => booking.pump)].map(([name, bookings]) => ({ name, bookings }));
  return { rows, summary: `${counted(shown.length, "pour")}; grey is setting up and taking down` };
}

/** The parts of the schedule, each with its heading, its rows and how to draw some of them. */
function ganttSections() {
  const [rowsOf, figure] = state.view === "trucks" ? [truckRows, truckFigure] : [orderRows, orderFigure];
  const plants = data.plants.filter((plant) => plantShown(plant.id)).map((plant) => ({
    plant, figure, title: plant.id === "plant" ? "" : plant.id, ...rowsOf(plant),
  }));
  const pumps = { plant: null, figure: pumpFigure, title: "Pumps", ...pumpRows() };
  const sections = state.view === "trucks" && pumps.rows.length ? [...plants, pumps] : plants;
  return sections.filter(({ rows }) => rows.length || !state.search);
}

/** A chart that is still needed keeps its box, so that new data does not make the page flicker. */
function layOutGantt(listeners) {
  const old = new Map($$("#gantt .chart").map((box) => [box.dataset.part, box]));
  const nodes = [];
  for (const { plant, figure, title, rows, summary } of ganttSections()) {
    const heading = element("h3", title && `${title} `);
    heading.append(element("small", summary));
    nodes.push(heading);
    const parts = Math.ceil((rows.length * ROW_HEIGHT[state.view]) / CHART_HEIGHT);
    for (let part = 0; part < parts; part++) {
      const own = rows.slice(Math.ceil((part * rows.length) / parts), Math.ceil(((part + 1) * rows.length) / parts));
      const key = JSON.stringify([state.view, plant?.id, part]);
      const box = old.get(key) ?? element("div");
      old.delete(key);
      box.classList.add("whole");
      Object.assign(box.dataset, { part: key }, plant ? { of: plant.id } : { pumps: "" });
      addChart(box, own.length * ROW_HEIGHT[state.view] + 26, (width) => figure(plant, own, width), listeners);
      nodes.push(box);
    }
  }
  old.forEach(removeChart);
  $("#gantt").replaceChildren(...(nodes.length ? nodes : [element("p")])); // the page may say there why it is empty
}
