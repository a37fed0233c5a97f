// What this browser remembers. Where storage is forbidden or full, it forgets at a reload.

const PREFIX = "cpsched:";

function safely(use, otherwise) {
  try {
    return use();
  } catch {
    return otherwise;
  }
}

export const recall = (name) => safely(() => JSON.parse(localStorage.getItem(PREFIX + name)), null);
export const remember = (name, value) => safely(() => localStorage.setItem(PREFIX + name, JSON.stringify(value)));
export const forget = (name) => safely(() => localStorage.removeItem(PREFIX + name));

/** The names that begin so, in order. */
export function namesUnder(start) {
  const keys = safely(() => Object.keys(localStorage), []);
  return keys.filter((key) => key.startsWith(PREFIX + start)).map((key) => key.slice(PREFIX.length)).sort();
}
