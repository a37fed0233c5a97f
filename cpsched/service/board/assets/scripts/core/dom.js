// Describe what a part of the page should hold, and change only what differs.
// Text only ever becomes a text node, so nothing that a user typed can become markup.

/** `key` keeps an element through reordering. A `frozen` one is never changed once it is made. */
export function h(name, props, ...children) {
  const [tag, ...classes] = name.split(".");
  const { key, frozen, class: extra, ...rest } = props ?? {};
  const className = [...classes, ...[extra].flat()].filter(Boolean).join(" ");
  return { tag, key, frozen, props: { class: className || null, ...rest }, children: listed(children) };
}

function listed(children) {
  const isShown = (child) => child !== null && child !== undefined && child !== false && child !== "";
  return children.flat(Infinity).filter(isShown).map((child) => (child.tag ? child : String(child)));
}

/** What each element was last made to show. */
const shown = new WeakMap();

function callHandler(event) {
  shown.get(event.currentTarget).props[`on${event.type}`]?.(event);
}

function update(element, wanted) {
  const before = shown.get(element);
  if (before?.frozen) return;
  shown.set(element, wanted);
  for (const name of Object.keys({ ...before?.props, ...wanted.props })) {
    const value = wanted.props[name];
    if (value === before?.props[name]) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), callHandler);
    else if (name === "style") for (const [key, each] of Object.entries(value ?? {})) element.style.setProperty(key, each);
    else if (value === null || value === undefined || value === false) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : value);
  }
  if (wanted.key !== undefined) element.dataset.key = wanted.key;
  patch(element, wanted.children);
  // Once the user has chosen from a list, only its `value` property can change the choice.
  if (wanted.tag === "select" && wanted.props.value !== before?.props.value) element.value = wanted.props.value;
}

const identity = (node) => (node?.tag ? `${node.tag} ${node.key ?? ""}` : "text");

/** Make `parent` hold these children. Those that it has already keep their elements. */
export function patch(parent, ...children) {
  const spare = Map.groupBy(parent.childNodes, (node) => (node instanceof Text ? "text" : shown.has(node) && identity(shown.get(node))));
  const nodes = listed(children).map((child) => {
    const node = spare.get(identity(child))?.shift() ?? (child.tag ? document.createElement(child.tag) : new Text(child));
    if (child.tag) update(node, child);
    else if (node.data !== child) node.data = child;
    return node;
  });
  for (const unused of spare.values()) for (const node of unused) node.remove();
  let next = parent.firstChild;
  for (const node of nodes) {
    if (node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

export const $ = (selector, within = document) => within.querySelector(selector);
