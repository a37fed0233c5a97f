// What this browser remembers. What storage forbids, or has no room for, is forgotten at a reload.

const PREFIX = "cpsched:";
const unstored = new Map();

function safely(use, otherwise) {
  try {
    return use();
  } catch {
    return otherwise();
  }
}

export const recall = (name) => unstored.get(name) ?? safely(() => JSON.parse(localStorage.getItem(PREFIX + name)), () => null);

export function remember(name, value) {
  unstored.delete(name);
  safely(() => localStorage.setItem(PREFIX + name, JSON.stringify(value)), () => unstored.set(name, value));
}

export function forget(name) {
  unstored.delete(name);
  safely(() => localStorage.removeItem(PREFIX + name), () => {});
}

/** The names that begin so, in order. */
export function namesUnder(start) {
  const stored = safely(() => Object.keys(localStorage), () => []).filter((key) => key.startsWith(PREFIX));
  const names = new Set([...stored.map((key) => key.slice(PREFIX.length)), ...unstored.keys()]);
  return [...names].filter((name) => name.startsWith(start)).sort();
}
