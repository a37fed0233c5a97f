// What the parts of a page share: the day as last read, and what the user has chosen to see.

export const query = new URLSearchParams(location.search);

export const app = {
  day: query.get("day"),
  days: [],
  server: null,
  /** On the dispatcher's screen this is `served`, with the reports that wait to be sent. */
  board: null,
  served: null,
  /** The stream's last message, and the `timers()` when it came. */
  status: null,
  statusAt: [0, 0],
  /** `connecting`, `live`, `slow`, `lost` or, if there is no such day, `gone`. */
  link: "connecting",
  plant: query.get("plant") ?? "",
  search: "",
  tab: query.get("tab") ?? "orders",
};

const listeners = [];

export const onChange = (listener) => listeners.push(listener);

export function change(changes = {}) {
  Object.assign(app, changes);
  for (const listener of listeners) listener();
}

/** Also keep the changes in the address, so that a reload or a bookmark has them. */
export function choose(changes) {
  for (const [name, value] of Object.entries(changes)) value ? query.set(name, value) : query.delete(name);
  history.replaceState(null, "", `?${query}`);
  change(changes);
}

/** A page whose address names no day shows the one that is being worked, and moves on by itself. */
export const isPinned = () => query.has("day");

export function unpin() {
  query.delete("day");
  history.replaceState(null, "", query.size ? `?${query}` : location.pathname);
}

export const addressOf = (day) => `/?${new URLSearchParams({ day })}`;
export const isAnotherDay = () => Boolean(app.board?.date) && app.day !== app.server.current && app.board.date !== app.server.today;
/** A driver or a batcher is shown only their own page, so all but a viewer may press what they see. */
export const mayWrite = () => Boolean(app.server) && app.server.role !== "viewer";
export const isAdmin = () => app.server?.role === "admin";
export const isOffice = () => isAdmin() || app.server?.role === "dispatcher";
export const findOrder = (id) => app.board.orders.find((order) => order.id === id);
export const findTruck = (id) => app.board.trucks.find((truck) => truck.id === id);
export const isOnClock = () => app.status !== null && app.status.clock !== null;
export const hasPlants = () => app.board.plants.length > 1;

/** The first may stop while a phone sleeps, and the second may be set back. */
export const timers = () => [performance.now(), Date.now()];

/** The present minute, by the server's clock and not this device's. Null if the day has not begun. */
export function now() {
  const { status, statusAt, board } = app;
  const elapsed = Math.max(...timers().map((time, index) => time - statusAt[index]));
  if (isOnClock()) return Math.floor((status.clock + elapsed / 1000) / 60);
  return board?.now ?? null;
}

/** Whether a thing of these plants passes the plant filter. One of no plant always does. */
export const isAtPlant = (plants) => !app.plant || !plants.length || plants.includes(app.plant);

/** Whether a thing passes the plant filter, and the search in any of its `texts`. */
export function isShown(plants, ...texts) {
  if (!isAtPlant(plants)) return false;
  const search = folded(app.search.trim());
  return !search || texts.some((text) => text && folded(text).includes(search));
}

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** The address of another of this day's pages. */
export const pageOf = (path, more = {}) => `${path}?${new URLSearchParams({ ...(isPinned() && { day: app.day }), ...more })}`;
