// What a search matches, and where that is when the filters leave it out of view.

const MOST_MATCHES_NAMED = 3;
const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i", "’": "'" };

/** Text without its case, its accents and its extra spaces. */
function folded(text) {
  const bare = text.toLowerCase().normalize("NFKD").replace(/[\u0300-\u036f]/g, "");
  return bare.replace(/[ßæœøłđı’]/g, (letter) => PLAIN_LETTERS[letter]).replace(/\s+/g, " ").trim();
}

/** Every order and truck of the day: the `names` that are exactly it, and the `text` to look in. */
let searchable = [];

function indexForSearch() {
  const ids = new Set([...orders.keys(), ...data.loads.map((load) => load.order), ...data.changedOrders]);
  const ofOrders = [...ids].map((id) => ({
    kind: "order", key: id, title: `order ${id}`, names: [folded(id)],
    text: [orderName(id), ...(orders.get(id)?.details ?? [])].map(folded).join("\n"),
  }));
  const ofTrucks = data.plants.flatMap((plant) =>
    trucksOf(plant).map((truck) => ({
      kind: "truck", key: truckKey(plant.id, truck), title: `truck ${truckName(plant.id, truck)}`,
      names: [folded(truck), folded(`${plant.id}/${truck}`)],
      text: [truckName(plant.id, truck), ...(trucks.get(truckKey(plant.id, truck))?.tags ?? [])].map(folded).join("\n"),
    })),
  );
  searchable = [...ofOrders, ...ofTrucks];
}

/** The orders and trucks with exactly that name, or else all that contain it. `Truck 2` is only a truck. */
function matching(search) {
  const typed = folded(search);
  const [, kind, rest] = typed.match(/^(order|truck)(?: #?|(?=\d))(.+)$/) ?? [];
  const having = (test) => searchable.filter((each) => test(each, typed) || (each.kind === kind && test(each, rest)));
  const exact = typed ? having((each, name) => each.names.includes(name)) : [];
  const all = exact.length ? exact : having((each, part) => each.text.includes(part));
  const keys = (wanted) => new Set(all.filter((each) => each.kind === wanted).map((each) => each.key));
  return { titles: all.map((each) => each.title), orders: keys("order"), trucks: keys("truck") };
}

let matches = matching("");
const orderFound = (id) => matches.orders.has(id);
const truckFound = (plant, truck) => matches.trucks.has(truckKey(plant, truck));
const loadFound = (load) => orderFound(load.order) || truckFound(load.home, load.truck);
const orderRowFound = (order) => orderFound(order.id) || (loadsOf.get(order.id) ?? []).some(loadFound);

function listed(names, noun) {
  if (names.length > MOST_MATCHES_NAMED) return `${names.length} ${noun}`;
  return new Intl.ListFormat("en-GB").format(names);
}

function atPlants(plants) {
  const names = [...new Set(plants)];
  return names.length === 1 ? `at plant ${names[0]}` : `at ${listed(names, "other plants")}`;
}

/** What a view of the schedule would draw for the search, at any plant and time. */
function marksOfMatches(view) {
  const mark = (plant, since, until) => ({ plant, since, until });
  if (view === "orders") {
    return data.orders.filter(orderRowFound).flatMap((order) => [
      ...order.plants.map((plant) => mark(plant, ...order.window)),
      ...(loadsOf.get(order.id) ?? []).map((load) => mark(load.plant, load.edges[2], load.edges[3])),
    ]);
  }
  const away = data.plants.flatMap((plant) => plant.away).filter((spell) => truckFound(spell.plant, spell.truck));
  return [
    ...data.loads.filter(loadFound).flatMap((load) => [load.plant, load.home].map((at) => mark(at, load.start, load.edges[5]))),
    ...away.map((spell) => mark(spell.plant, spell.since, spell.until ?? Infinity)),
  ];
}

/** Why the schedule shows nothing for the filters, and the `remedy` that would. Null if it shows something. */
function whyNothingShows() {
  if (!state.search && !state.plant) return null;
  if (!matches.titles.length) return { text: `Nothing here matches “${state.search}”.` };
  const otherView = state.view === "trucks" ? "orders" : "trucks";
  const [own, other] = [state.view, otherView].map(marksOfMatches);
  const here = own.filter((mark) => plantShown(mark.plant));
  if (here.some(({ since, until }) => since <= state.range[1] && until >= state.range[0])) return null;
  const subject = state.search ? "The match" : "This plant's work";
  if (here.length) {
    const first = here.reduce((least, mark) => Math.min(least, mark.since), Infinity);
    return { text: `${subject} is off screen, from ${clock(first)}.`, remedy: "whole-day" };
  }
  if (!state.search) return null;
  if (other.some((mark) => plantShown(mark.plant))) {
    const why = state.view === "trucks" ? "is not served, so it shows only by order" : "serves no order, so it shows only by truck";
    return { text: `The match ${why}.`, remedy: `by-${otherView}` };
  }
  const elsewhere = [...own, ...other].map((mark) => mark.plant);
  if (elsewhere.length) return { text: `The match is ${atPlants(elsewhere)}.`, remedy: "all-plants" };
  return { text: `There are no loads for ${listed(matches.titles, "matches")}.` };
}
