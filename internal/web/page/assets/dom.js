// Building and updating a page. Strings only ever become text nodes or
// attribute values, so nothing that was heard can become markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value != null && value !== false) element.setAttribute(name, value);
  }
  element.append(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

// html("p.note", {title: "…"}, "text", child) makes an element. The attributes
// are optional, arrays are flattened, and false, null and "" are left out.
export const html = maker((tag) => document.createElement(tag));
export const svg = maker((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));

function maker(create) {
  return (selector, ...rest) => {
    const [tag, ...classes] = selector.split(".");
    const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
    return fill(create(tag), { class: classes.join(" ") || null, ...attributes }, rest);
  };
}

// update makes parent's children look like fresh, and touches only what differs,
// so that selections, focus and opened <details> survive. Children that come
// and go need a data-key. One with data-guest is another script's, and is left alone.
export function update(parent, fresh) {
  const key = (node) => node.nodeName + " " + (node.dataset?.key ?? "");
  const wanted = new Set(fresh.map(key));
  const kept = [];
  for (const old of [...parent.childNodes].filter((node) => !node.dataset?.guest)) {
    if (wanted.has(key(old))) kept.push(old);
    else old.remove();
  }
  let next = 0;
  for (const node of fresh) {
    if (kept[next] && key(kept[next]) === key(node)) patch(kept[next++], node);
    else parent.insertBefore(node, kept[next] ?? null);
  }
  kept.slice(next).forEach((old) => old.remove());
}

function patch(old, node) {
  if (old.nodeType === Node.TEXT_NODE) {
    if (old.data !== node.data) old.data = node.data;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (name !== "open" && !node.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of node.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
  update(old, [...node.childNodes]);
}

export async function visible() {
  while (document.hidden) {
    await new Promise((wake) => document.addEventListener("visibilitychange", wake, { once: true }));
  }
}

// poll fetches JSON for as long as the tab is visible, one request at a time,
// and gives each answer to show, or null if there was none.
export async function poll(url, milliseconds, show) {
  for (;;) {
    await visible();
    const answer = await fetch(url, { signal: AbortSignal.timeout(15000) })
      .then((response) => (response.ok ? response.json() : null))
      .catch(() => null);
    try {
      show(answer);
    } catch (error) {
      reportError(error); // The next answer may fare better.
    }
    await new Promise((wake) => setTimeout(wake, milliseconds));
  }
}

export const count = (n, noun) => `${n.toLocaleString("en")}\u00a0${noun}${n === 1 ? "" : "s"}`;
export const timeOfDay = (time) => time.slice(11, 19);
export const date = (time) => time.slice(0, 10);

// span writes the time between two RFC 3339 times, to its two largest units.
export function span(from, to) {
  const s = Math.max(0, Math.round((Date.parse(to) - Date.parse(from)) / 1000));
  const whole = (unit) => Math.floor(s / unit);
  if (s >= 86400) return `${whole(86400)}d ${whole(3600) % 24}h`;
  if (s >= 3600) return `${whole(3600)}h ${whole(60) % 60}m`;
  return s >= 60 ? `${whole(60)}m ${s % 60}s` : `${s}s`;
}
