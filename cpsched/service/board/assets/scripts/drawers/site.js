// Where a phoned order's site is: a zone, a point, or minutes from plants, as the scenario allows.

import { app, hasPlants } from "../core/app.js";
import { Mistake, fieldRow, numberField, selectField, textField } from "../core/fields.js";

/** With more plants than this, the form asks for one plant and its minutes. */
const FEW_PLANTS = 4;

function driveFields() {
  const plants = app.board.plants.map(({ id }) => id);
  const minutes = (name, label) => numberField(name, label, null, { step: 1 });
  if (plants.length <= FEW_PLANTS) return plants.map((id, index) => minutes(`drive${index}`, hasPlants() ? `Min from ${id}` : "Drive, min"));
  return [selectField("from", "From plant", plants.map((id) => [id, id]), app.plant), minutes("drive", "Drive, min")];
}

export function siteFields() {
  const { zones, has_coordinates } = app.board;
  const places = [
    zones.length > 0 && selectField("zone", "Zone", [["", ""], ...zones.map((zone) => [zone, zone])], ""),
    has_coordinates && textField("point", "Latitude, longitude", { placeholder: "paste from a map" }),
  ];
  return [fieldRow(places), fieldRow(driveFields())];
}

/** The order's fields for its site, or null if the form gives none. Minutes beat a place. */
export function siteOf(values) {
  const drives = app.board.plants.map(({ id }, index) => [id, id === values.from ? values.drive : values[`drive${index}`]]);
  const given = drives.filter(([, minutes]) => minutes !== undefined);
  if (given.length) return { outbound: Object.fromEntries(given) };
  if (values.point) {
    const found = values.point.match(/^(-?\d+\.\d+)[,; ]+(-?\d+\.\d+)$/);
    if (!found) throw new Mistake("Write the latitude and the longitude as 52.215, -0.955");
    return { lat: Number(found[1]), lon: Number(found[2]) };
  }
  return values.zone ? { zone: values.zone } : null;
}
