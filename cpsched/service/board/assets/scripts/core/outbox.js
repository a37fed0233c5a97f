// Events on their way to the server. Each keeps its id and its time until it is acknowledged,
// through lost connections and reloads, so it is recorded once and as of when it was clicked.

import { call, dayPath, pause } from "./api.js";
import { app, change, now } from "./app.js";
import { say } from "./notice.js";
import { forget, namesUnder, recall, remember } from "./storage.js";
import { problemInWords } from "./words.js";

const RETRY_AFTER = 2000;

const queue = [];
/** The ids that this page has sent or is sending. */
const sent = new Set();
let isSending = false;

/** How many wait, and why the first could not be sent, if it has been tried. */
export const outbox = { trouble: null, get length() { return queue.length; } };
export const isSent = (id) => sent.has(id);
export const newId = () => `board:${[...crypto.getRandomValues(new Uint32Array(3))].map((n) => n.toString(36)).join("")}`;

/** Resolves to the Refusal if the server refuses them, and to null once they are recorded or must wait. */
export function send(events, words) {
  if (sent.has(events[0].id)) return Promise.resolve(null);
  const parcel = { events: events.map((event) => ({ at: now() ?? 0, ...event })), words };
  const name = `outbox:${app.day}:${Date.now()}:${events[0].id}`;
  remember(name, parcel);
  return new Promise((tell) => enqueue({ ...parcel, name, tell }));
}

/** Send, and show any refusal in the status bar. */
export async function sendAndTell(events, words) {
  const refusal = await send(events, words);
  if (refusal) complain(words, refusal);
}

/** Do one of the read model's actions. Before the day has begun, it happens at `otherwiseAt`. */
export function act({ event, stamps }, words, otherwiseAt = 0) {
  const at = now() ?? otherwiseAt;
  return sendAndTell([{ ...event, at, ...Object.fromEntries(stamps.map((step) => [step, at])) }], words);
}

/** Send what an earlier visit left unsent. */
export function resume() {
  for (const name of namesUnder(`outbox:${app.day}:`)) enqueue({ ...recall(name), name });
}

export const reasonFor = (refusal) => (refusal.status === 409 ? "someone else has just recorded it" : refusal.problems.map(problemInWords).join(". "));

function complain(words, refusal) {
  say(`Not recorded (${words}): ${reasonFor(refusal)}`, { isBad: true });
}

function enqueue(parcel) {
  queue.push(parcel);
  sent.add(parcel.events[0].id);
  if (outbox.trouble) release(parcel);
  change();
  drain();
}

/** Let whoever sent it get on, while it waits. */
function release(parcel) {
  if (parcel.tell) say(`Waiting to send: ${parcel.words}`);
  parcel.tell?.(null);
  parcel.tell = null;
}

async function drain() {
  if (isSending) return;
  isSending = true;
  while (queue.length) {
    const refusal = await call("POST", dayPath("/events"), queue[0].events).then(() => null, (error) => error);
    outbox.trouble = refusal?.isPassing ? refusal.message : null;
    if (outbox.trouble) queue.forEach(release);
    else settle(queue.shift(), refusal);
    change();
    if (outbox.trouble) await pause(RETRY_AFTER);
  }
  isSending = false;
}

function settle({ events, words, name, tell }, refusal) {
  forget(name);
  if (refusal) sent.delete(events[0].id);
  else say(words, { undo: events[0].kind === "undo" ? null : () => undo(events.map(({ id }) => id), words) });
  if (tell) tell(refusal);
  else if (refusal) complain(words, refusal);
}

export function undo(ids, words) {
  return sendAndTell(ids.toReversed().map((id) => ({ id: `${id}:undo`, kind: "undo", event: id })), `Undone: ${words}`);
}
