// Calls to the service.

import { app } from "./app.js";

const PATIENCE = 30_000;

/** A call that failed. `status` is 0 if no answer came, and `problems` is never empty. */
export class Refusal extends Error {
  constructor(status, body = {}) {
    super(body.detail ?? body.title ?? "The server cannot be reached");
    this.status = status;
    this.body = body;
    this.problems = body.problems?.length ? body.problems : [{ message: this.message }];
  }

  /** Whether the same call may succeed later. */
  get isPassing() {
    return [0, 401, 408, 429].includes(this.status) || this.status > 500;
  }
}

export const dayPath = (rest = "", day = app.day) => `/v1/days/${encodeURIComponent(day)}${rest}`;

/** The answer's JSON. `body` is a file, which is sent as it is, or else goes as JSON. */
export async function call(method, path, body, headers = {}) {
  const isJson = body !== undefined && !(body instanceof Blob);
  let response, answer;
  try {
    response = await fetch(path, {
      method,
      headers: { ...(isJson && { "Content-Type": "application/json" }), ...headers },
      body: isJson ? JSON.stringify(body) : body,
      signal: AbortSignal.timeout(PATIENCE),
    });
    answer = response.status === 204 ? {} : await response.json();
  } catch {
    throw new Refusal(response && !response.ok ? response.status : 0);
  }
  // Any page is the sign-in page for one who is signed out.
  if (response.status === 401) location.reload();
  if (!response.ok) throw new Refusal(response.status, answer);
  return answer;
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Call again until the server answers. */
export async function persistently(attempt) {
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!error.isPassing) throw error;
      await pause(2000);
    }
  }
}

/** Learn what this user may do and which days there are. With no day asked for, take the one being worked, if any. */
export async function meetServer() {
  const [server, days] = await persistently(() => Promise.all([call("GET", "/v1/server"), call("GET", "/v1/days")]));
  const day = app.day ?? server.current;
  return { server, days, day, link: days.some((each) => each.day === day) ? "connecting" : "gone" };
}
