// Clicks on their way to the server. Each keeps its id and its time until it is acknowledged,
// through lost connections and reloads, so it is recorded once and as of when it was clicked.

import { call, dayPath, pause } from "./api.js";
import { app, change, now } from "./app.js";
import { say } from "./notice.js";
import { addParcel, dropParcel, markParcel, parcels, readParcels, refuseParcel } from "./parcels.js";
import { problemInWords } from "./problems.js";

const RETRY_AFTER = 2000;
const SLOW_ANSWER = 3000;

/** For each parcel whose sender still waits for the outcome, how to tell it. */
const senders = new Map();
let isSending = false;

/** Why parcels wait, if they do; and those that are recorded, with their `revision`, but may not be on the screen yet. */
export const outbox = { trouble: null, recorded: [] };
export const isSent = (id) => id !== undefined && [...parcels.waiting, ...outbox.recorded].some(({ events }) => events?.[0].id === id);
export const newId = () => `board:${[...crypto.getRandomValues(new Uint32Array(3))].map((n) => n.toString(36)).join("")}`;

const subjectOf = ({ events: [first] = [{}], request }) => request?.path ?? first.ticket ?? first.vehicle ?? first.order?.id ?? first.order ?? first.plant ?? first.event;
const gistOf = ({ events, request }) => JSON.stringify(request ?? events.map(({ id, at, ...gist }) => gist));

/** Whether it says just what the last waiting word on its truck, ticket, order or plant does. */
function isRepeat(parcel) {
  const last = parcels.waiting.findLast((each) => each.day === app.day && !each.isWithdrawn && subjectOf(each) === subjectOf(parcel));
  return last !== undefined && gistOf(last) === gistOf(parcel);
}

/** Resolves to the Refusal if the server refuses it at once, and to null once it is recorded or must wait. */
function post(parcel, form) {
  if (isRepeat(parcel)) {
    say(`Already waiting to send, and it will count once: ${parcel.words}`);
    return Promise.resolve(null);
  }
  return new Promise((tell) => {
    senders.set(addParcel(parcel), { tell, form });
    if (outbox.trouble) hold(outbox.trouble);
    drain();
  });
}

const stamped = (events) => events.map((event) => ({ at: now() ?? 0, ...event }));

/** `form` shows a refusal that comes while it is open. `seen` has fields of an order that nobody else must have changed. */
export const send = (events, words, form, seen) => post({ events: stamped(events), words, seen }, form);

/** Send, and keep any refusal on the screen. */
export const sendAndTell = (events, words) => post({ events: stamped(events), words });

/** Do one of the read model's actions. Before the day has begun, it happens at `otherwiseAt`. */
export function act({ event, stamps }, words, otherwiseAt = 0) {
  const at = now() ?? otherwiseAt;
  return sendAndTell([{ ...event, at, ...Object.fromEntries(stamps.map((step) => [step, at])) }], words);
}

export function tickCall(id, isMade, words) {
  return post({ request: { method: isMade ? "PUT" : "DELETE", path: `/board/calls/${id}/tick` }, call: id, words });
}

const undoing = (ids) => ids.toReversed().map((id) => ({ id: `${id}:undo`, kind: "undo", event: id }));
export const undo = (ids, words) => sendAndTell(undoing(ids), `Undone: ${words}`);

/** Send what an earlier visit or another window has left unsent, of any day. */
export function resume() {
  let timer;
  addEventListener("storage", () => {
    readParcels();
    for (const name of senders.keys()) if (!parcels.waiting.some((each) => each.name === name)) answer(name, null);
    // The window that made a parcel has the first try, so that it is the one to tell the outcome.
    clearTimeout(timer);
    timer = setTimeout(drain, SLOW_ANSWER);
  });
  readParcels();
  drain();
}

/** One that has been tried may have arrived, so it stays until the server has said whether it did. */
export function withdraw(parcel) {
  for (const each of [parcel, ...followers(parcel)]) each.isTried ? markParcel(each, { isWithdrawn: true }) : dropParcel(each);
  say(`Withdrawn: ${parcel.words}`);
}

/** The later reports of the ticket that a parcel makes, which mean nothing without it. */
function followers({ events: [first] = [{}], day, turn }) {
  const isLater = (each) => each.day === day && each.turn > turn && each.events?.[0].ticket === first.ticket;
  return first.kind === "ticket" && first.order ? parcels.waiting.filter(isLater) : [];
}

export function reasonFor({ status, problems }) {
  const isTaken = status === 409 && /(^|, )id$/.test(problems[0].field ?? "");
  return isTaken ? "someone else has just recorded it" : problems.map(problemInWords).join(". ");
}

function answer(name, refusal) {
  senders.get(name)?.tell(refusal);
  senders.delete(name);
}

/** Say that the parcels must wait, and let their senders get on. */
function hold(trouble) {
  outbox.trouble = trouble;
  for (const { name, words } of parcels.waiting.filter((each) => senders.has(each.name))) {
    say(`Waiting to send: ${words}`);
    answer(name, null);
  }
  change();
}

/** A withdrawn parcel goes with a condition that no day meets, so it succeeds only if it was recorded before. */
function deliver({ day, events, request, seen, isWithdrawn }) {
  if (request) return call(isWithdrawn ? { PUT: "DELETE", DELETE: "PUT" }[request.method] : request.method, dayPath(request.path, day));
  const query = seen ? `?${new URLSearchParams({ seen: JSON.stringify(seen) })}` : "";
  return call("POST", dayPath(`/events${query}`, day), events, isWithdrawn ? { "If-Match": '"withdrawn"' } : {});
}

async function drain() {
  if (isSending) return;
  isSending = true;
  while (parcels.waiting.length) {
    const [parcel] = parcels.waiting;
    if (!parcel.isTried) markParcel(parcel, { isTried: true });
    const slow = setTimeout(hold, SLOW_ANSWER, "The server is not answering");
    const [done, refusal] = await deliver(parcel).then((got) => [got, null], (error) => [null, error]);
    clearTimeout(slow);
    const isAsSent = parcels.waiting.some(({ name, isWithdrawn }) => name === parcel.name && isWithdrawn === parcel.isWithdrawn);
    if (refusal?.isPassing) {
      hold(refusal.message);
      await pause(RETRY_AFTER);
    } else if (isAsSent) settle(parcel, done, refusal);
  }
  outbox.trouble = null;
  isSending = false;
  change();
}

function settle(parcel, done, refusal) {
  const { name, day, events, words, isWithdrawn } = parcel;
  if (isWithdrawn) {
    if (done && events) addParcel({ day, events: undoing(events.map(({ id }) => id)).map((event) => ({ ...event, at: events[0].at })), words: `Withdrawn: ${words}` });
  } else if (refusal) {
    for (const each of followers(parcel)) refuseParcel(each, "its ticket was not recorded");
    if (!senders.get(name)?.form?.isConnected) refuseParcel(parcel, reasonFor(refusal));
  } else {
    if (events) outbox.recorded = [...outbox.recorded, { ...parcel, revision: done.revision }];
    say(words, { undo: day === app.day ? undoOf(parcel) : null });
  }
  dropParcel(parcel);
  answer(name, refusal);
}

function undoOf({ events, request, call: id, words }) {
  if (request) return request.method === "PUT" ? () => tickCall(id, false, `Undone: ${words}`) : null;
  return events.every(({ kind }) => kind === "undo") ? null : () => undo(events.map((event) => event.id), words);
}
