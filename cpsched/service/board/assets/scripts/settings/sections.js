// The parts of the settings' form. Each field writes to the draft as it is typed in.

import { change } from "../core/app.js";
import { h } from "../core/dom.js";
import { fieldRow, numberField, selectField, textField } from "../core/fields.js";
import { clock, counted, minuteOf } from "../core/words.js";
import { AMOUNTS, newPlant, newTruck, newZone } from "./draft.js";

const USUAL_TIMES = {
  manufacture: "Loading, min", outbound: "Drive to a site, min", unload: "Setting up on site, min", wash: "Washing out, min",
  max_gap: "Longest wait between trucks, min", shelf_life: "Concrete keeps, min", max_early: "May come early by, min", max_late: "May come late by, min",
  free_time: "Free time on site, min",
};
const MONEY = { late_penalty: "A minute late costs", gap_penalty: "A minute's gap in a pour costs", travel_cost: "A minute's driving costs" };
const SPELLINGS = {
  dates: ["03/04 is", [["dmy", "3 April"], ["mdy", "March 4"]]],
  decimal: ["1,200 is", [["point", "twelve hundred"], ["comma", "one point two"]]],
  times: ["730 is", [["hhmm", "7:30"], ["minutes", "minutes from midnight"]]],
};

const unitOf = ({ top }) => top.unit ?? "m³";

function set(fields, name, value) {
  fields[name] = value;
  change();
}

/** A value that is more than a number, such as minutes for each plant, can be changed only in a file. */
function number(label, fields, name, props) {
  const value = fields[name];
  if (value !== undefined && Number.isNaN(Number(value))) return textField(name, label, { value: typeof value === "object" ? "varies" : value, disabled: true });
  return numberField(name, label, value, { oninput: ({ target }) => set(fields, name, target.value ? target.valueAsNumber : undefined), frozen: true, ...props });
}

function text(label, fields, name, props) {
  const oninput = ({ target }) => set(fields, name, target.value.trim() || undefined);
  return textField(name, label, { value: fields[name], oninput, frozen: true, ...props });
}

function time(label, fields, name, placeholder = "any") {
  function oninput({ target }) {
    const minute = minuteOf(target.value);
    target.setCustomValidity(minute === null && target.value.trim() ? "Write it as 6:30 or 17:00" : "");
    set(fields, name, minute === null ? undefined : clock(minute));
  }
  return text(label, fields, name, { value: typeof fields[name] === "number" ? clock(fields[name]) : fields[name], oninput, placeholder });
}

function drive(label, { drives }, plant) {
  const oninput = ({ target }) => drives.set(plant, target.value ? target.valueAsNumber : undefined);
  return { ...numberField("drive", label, drives.get(plant), { step: 1, oninput, frozen: true }), key: plant.key };
}

const button = (label, act, props) => h("button", { type: "button", onclick: () => change(act()), ...props }, label);

function row(draft, list, item, name, ...fields) {
  const remove = () => void (draft[list] = draft[list].filter((each) => each !== item));
  const isNeeded = list === "plants" && (draft.plants.length === 1 || draft.trucks.some(({ plant }) => plant === item));
  return h("div.fields.row", { key: item.key, role: "group", "aria-label": name }, fields,
    button("Remove", remove, { "aria-label": `Remove ${name}`, disabled: isNeeded, title: isNeeded && "Move or remove its trucks first" }));
}

const section = (title, hint, ...children) => h("section.card", { key: title, "aria-label": title }, h("h2", null, title), h("p.hint", null, hint), children);

export function placeAndUnits(draft) {
  const { top } = draft;
  // Amounts that are still the usual ones follow the unit.
  function chooseUnit({ target }) {
    const [was, now] = [AMOUNTS[top.unit], AMOUNTS[target.value]];
    if (was && now && top.vehicle_defaults.size === was.size) top.vehicle_defaults.size = now.size;
    if (was && now && top.defaults.rate === was.rate) top.defaults.rate = now.rate;
    set(top, "unit", target.value);
  }
  const units = [...new Set([...Object.keys(AMOUNTS), unitOf(draft)])].map((unit) => [unit, unit]);
  return section("Time zone and units", "The time zone says when a day begins.",
    fieldRow(
      text("Time zone", top, "timezone", { list: "timezones", placeholder: "the server's" }),
      selectField("unit", "Quantities in", units, unitOf(draft), { onchange: chooseUnit })),
    h("datalist", { id: "timezones", frozen: true }, Intl.supportedValuesOf("timeZone").map((value) => h("option", { value }))));
}

export function plants(draft) {
  const own = (plant, index) => row(draft, "plants", plant, `plant ${index + 1}`,
    text("Plant name", plant.fields, "id", { required: true }), number("Bays", plant.fields, "capacity", { required: true, step: 1, min: 1 }),
    time("Opens", plant.fields, "opens"), time("Closes", plant.fields, "closes"),
    number("Latitude", plant.fields, "lat", { min: -90 }), number("Longitude", plant.fields, "lon", { min: -180 }),
    number("Radius, m", plant.fields, "radius", { placeholder: 150 }),
    draft.plants.filter((other) => other !== plant).map((other) => drive(`Min to ${other.fields.id ?? "…"}`, plant, other)));
  return section("Plants", "A bay loads one truck at a time. With coordinates, drives are worked out for orders that have theirs.",
    draft.plants.map(own), button("Add a plant", () => void draft.plants.push(newPlant({ capacity: 1 }))));
}

export function trucks(draft, takeRoster) {
  const usual = draft.top.vehicle_defaults;
  const homes = draft.plants.map((plant) => [String(plant.key), plant.fields.id ?? "…"]);
  const home = (truck) => selectField("plant", "Home", homes, String(truck.plant.key), {
    onchange: ({ target }) => set(truck, "plant", draft.plants.find(({ key }) => String(key) === target.value)),
  });
  const own = (truck, index) => row(draft, "trucks", truck, `truck ${index + 1}`,
    truck.fields.count === undefined
      ? text("Truck name", truck.fields, "id", { required: true })
      : number("Numbered trucks", truck.fields, "count", { step: 1, required: true, oninput: ({ target }) => set(truck.fields, "count", target.valueAsNumber || 0) }),
    truck.fields.count === undefined && text("Driver", truck.fields, "driver"),
    homes.length > 1 && home(truck), number(`Size, ${unitOf(draft)}`, truck.fields, "size", { placeholder: "usual" }),
    time("Starts", truck.fields, "starts", "usual"), time("Ends", truck.fields, "ends", "usual"));
  const add = () => void draft.trucks.push(newTruck(draft.plants.find((plant) => plant === draft.trucks.at(-1)?.plant) ?? draft.plants[0], {}));
  const roster = h("input", { type: "file", onchange: ({ target }) => target.files[0] && takeRoster(target.files[0]), onclick: ({ target }) => (target.value = "") });
  const roams = h("input", { type: "checkbox", checked: usual.roams === true, onchange: ({ target }) => set(usual, "roams", target.checked || undefined) });
  const count = draft.trucks.reduce((sum, { fields }) => sum + (fields.count ?? 1), 0);
  return section("Trucks", `${counted(count, "truck")}. Type them in, or take them from a roster with columns such as Truck, Plant and Size.`,
    h("div.fields", { key: draft.top.unit }, number(`Usual size, ${unitOf(draft)}`, usual, "size"), time("Usual start", usual, "starts"), time("Usual end", usual, "ends"),
      number("Notice, min", usual, "notice", { step: 1, placeholder: "45" })),
    homes.length > 1 && h("label.check", null, roams, "Trucks may reload at other plants"),
    draft.trucks.map(own), button("Add a truck", add),
    h("label.drop", null, "Choose a roster, or drop it on the page. It replaces these trucks.", roster));
}

export function usualTimes(draft) {
  const { defaults, unit } = draft.top;
  return section("Usual times and prices", "For orders that do not give their own. Prices only weigh one order against another.",
    h("div.grid", { key: unit },
      Object.entries(USUAL_TIMES).map(([name, label]) => number(label, defaults, name, { step: 1 })),
      number(`Pour rate, ${unitOf(draft)}/h`, defaults, "rate"), number(`Price of 1 ${unitOf(draft)}`, defaults, "unit_value"),
      Object.entries(MONEY).map(([name, label]) => number(label, defaults, name))));
}

export function zones(draft) {
  const own = (zone, index) => row(draft, "zones", zone, `zone ${index + 1}`,
    text("Zone name", zone.fields, "name", { required: true }), draft.plants.map((plant) => drive(`Min from ${plant.fields.id ?? "…"}`, zone, plant)));
  return section("Delivery zones", "Optional. An order in a zone takes its drive from here. A plant with no minutes does not serve the zone.",
    draft.zones.map(own), button("Add a zone", () => void draft.zones.push(newZone(undefined))));
}

export function orderBooks({ top }) {
  const spelling = ([name, [label, options]]) => selectField(name, label, [["", "told by the file"], ...options], top[name] ?? "", {
    onchange: ({ target }) => set(top, name, target.value || undefined),
  });
  const { columns = {}, keep = [], statuses = {} } = Array.isArray(top.orders) ? {} : (top.orders ?? {});
  const matched = Object.keys(columns).length + [keep].flat().length + Object.keys(statuses).length;
  return section("Order books", "Columns are matched when you drop a book on the board.",
    fieldRow(Object.entries(SPELLINGS).map(spelling)),
    matched > 0 && button(`Forget ${counted(matched, "choice")} of columns`, () => void (top.orders = [])));
}
