// Times, amounts and names, as they are shown and as they are typed.

import { app, now } from "./app.js";

const DAY = 1440;
const FIGURES = new Intl.NumberFormat("en", { maximumFractionDigits: 3 });

export const TRUCK_STATUSES = {
  "at-plant": "At plant", loading: "Loading", "to-job": "To job", "on-job": "On job",
  pouring: "Pouring", returning: "Returning", "on-break": "On break", down: "Down",
};
export const STEPS = { start: "Loading", depart: "To job", deliver: "On job", pour: "Pouring", leave: "Returning", back: "At plant" };
export const ORDER_STATES = {
  "left-out": "Left out", "under-way": "Under way", new: "Being planned", "will-call": "Will-call",
  planned: "Planned", paused: "Paused", hold: "On hold", done: "Done", cancelled: "Cancelled",
};

/** How far the clock is ahead of the count of minutes, which it is after a change to summer time. */
function shiftAt(minute) {
  const shifts = app.board?.clock_shifts ?? [[0, 0]];
  return (shifts.findLast(([since]) => since <= minute) ?? shifts[0])[1];
}

/** `8:30`, or `1:10+1d` on the next day. */
export function clock(minute) {
  if (minute === null || minute === undefined) return "";
  const days = Math.floor((minute + shiftAt(minute)) / DAY);
  const rest = minute + shiftAt(minute) - days * DAY;
  const time = `${Math.floor(rest / 60)}:${String(rest % 60).padStart(2, "0")}`;
  return days ? `${time}${days > 0 ? "+" : ""}${days}d` : time;
}

/** The minute meant by `7:10`, `710`, `7.10`, `7`, `2pm`, `1:10+1d` or `now`; null if it is no time.
A time before `earliest` that could be the afternoon's is that. One that is more than half a day past is the next day's. */
export function minuteOf(text, { earliest = -Infinity } = {}) {
  const typed = text.trim().toLowerCase();
  if (typed === "now") return now();
  const found = typed.match(/^(\d{1,2})(?:[:.h]?([0-5]\d))? ?(?:([ap])m?)? ?(?:([+-]\d{1,3})d)?$/);
  if (!found) return null;
  const [, hours, minutes = 0, half, days] = found;
  if (half ? hours < 1 || hours > 12 : hours > 23) return null;
  let time = (half ? (hours % 12) + (half === "p" ? 12 : 0) : Number(hours)) * 60 + Number(minutes);
  const step = !half && /^([1-9]|1[0-2])$/.test(hours) ? DAY / 2 : DAY;
  if (days) time += days * DAY;
  else if (earliest > -Infinity && step < DAY) while (time < earliest) time += step;
  else while (time < (now() ?? 0) - DAY / 2) time += DAY;
  return time - shiftAt(time - shiftAt(time));
}

const JUST_PAST = 120;

/** The earliest minute that a time still to come is taken to mean. It may correct one that `was` earlier. */
export function soonest(was = null) {
  const first = Math.min(6 * 60, ...(app.board?.orders ?? []).map((order) => order.requested));
  return Math.min(was ?? Infinity, Math.max(now() ?? 0, first)) - JUST_PAST;
}

/** `Thu 2026-04-09`. */
export const dateInWords = (date) => `${new Date(date).toLocaleDateString("en", { weekday: "short", timeZone: "UTC" })} ${date}`;

export const span = (minutes) => (minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${String(minutes % 60).padStart(2, "0")}`);
export const figure = (number) => FIGURES.format(number);
export const amount = (quantity) => (quantity === null ? "" : `${figure(quantity)} ${app.board.unit}`);
export const counted = (number, noun) => `${figure(number)} ${noun}${number === 1 ? "" : "s"}`;
export const timing = (minutes) => (minutes ? `${span(Math.abs(minutes))} ${minutes > 0 ? "late" : "early"}` : "on time");
export const joined = (...parts) => parts.filter(Boolean).join(" · ");
export const truckName = (id) => (/^\d+$/.test(id) ? `Truck ${id}` : id);

/** How long until a minute: its words, and `late`, `due`, `soon` or nothing. */
export function countdown(minute) {
  if (now() === null) return { words: clock(minute), urgency: "" };
  const left = minute - now();
  if (left < 0) return { words: `−${span(-left)}`, urgency: "late" };
  return left === 0 ? { words: "Now", urgency: "due" } : { words: span(left), urgency: left <= 5 ? "soon" : "" };
}

export function movesInWords(moves) {
  const each = (move) => (move.was === move.time ? `${move.order} to plant ${move.plant}` : `${move.order} from ${clock(move.was)} to ${clock(move.time)}`);
  return moves.length ? `Moves ${moves.map(each).join(", ")}` : "Moves nobody";
}
