// The pages read without this script. It keeps an open one up to date, and works the charts' pointer.

// morph makes one node like another, and touches only what differs. Focus, a selection, what was
// typed and how far a list is scrolled so survive.
function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.data !== fresh.data) old.data = fresh.data;
    return;
  }
  if (old.matches(".series.reading, select:focus")) return;
  for (const { name } of [...old.attributes]) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  const ids = new Set([...fresh.children].map((child) => child.id));
  for (const child of [...old.children]) if (child.id && !ids.has(child.id)) child.remove();
  let here = old.firstChild;
  for (const child of [...fresh.childNodes]) {
    const twin = child.id ? [...old.children].find((other) => other.id === child.id)
      : here?.nodeName === child.nodeName && !here.id && here;
    if (!twin) {
      old.insertBefore(child, here);
      continue;
    }
    if (twin === here) here = here.nextSibling;
    else old.insertBefore(twin, here);
    morph(twin, child);
  }
  while (here) {
    const surplus = here;
    here = here.nextSibling;
    surplus.remove();
  }
}

// Behind a proxy, only the browser knows the site's whole address.
function fillAddresses(page) {
  for (const element of page.querySelectorAll("[data-address]")) {
    element.textContent = new URL(element.dataset.address, document.baseURI).href;
  }
}

// fetchPage gives the finished request. Unlike fetch, it parses a document with no exception to the security policy.
function fetchPage() {
  return new Promise((resolve) => {
    const request = Object.assign(new XMLHttpRequest(), { responseType: "document", timeout: 8000 });
    request.open("GET", location.href);
    request.setRequestHeader("Accept", "text/html");
    request.overrideMimeType("text/html"); // or an empty answer from a proxy is parsed as XML
    request.onloadend = () => resolve(request);
    request.send();
  });
}

const sleep = (ms) => new Promise((wake) => setTimeout(wake, ms));
const shown = () => new Promise((wake) => document.addEventListener("visibilitychange", wake, { once: true }));

// A hidden tab asks for nothing. A slow server is asked less often, but still within five seconds.
async function keepFresh() {
  for (let took = 0; "live" in document.body.dataset; ) {
    await sleep(Math.min(Math.max(2000, 10 * took), 3500));
    while (document.hidden) await shown();
    const start = performance.now();
    const { status, response } = await fetchPage();
    took = performance.now() - start;
    const ours = response?.getElementById("unreachable"); // A proxy's error page has none.
    if (ours && status !== 429) {
      fillAddresses(response);
      morph(document.body, response.body);
      document.title = response.title;
    } else if (status !== 429) {
      document.getElementById("unreachable").hidden = false;
      document.body.classList.add("stale");
    }
  }
}

// The pointer. A chart lists its points as [share of the width, words].
const pointsOf = (chart) => JSON.parse(chart.dataset.points);
const chartOf = (event) => event.target.closest?.(".series[data-points]");
const percent = (share) => `${100 * share}%`;
const pointed = new WeakMap();
let drag = null;

function shareAt(chart, event) {
  const { left, width } = chart.querySelector(".chart").getBoundingClientRect();
  return Math.min(1, Math.max(0, (event.clientX - left) / width));
}

function point(chart, index) {
  const [share, words] = pointsOf(chart)[index];
  pointed.set(chart, index);
  chart.classList.add("reading");
  chart.querySelector("output").textContent = words;
  for (const end of ["x1", "x2"]) chart.querySelector(".pointer").setAttribute(end, percent(share));
}

function leave(event) {
  const chart = chartOf(event);
  if (!chart || chart.contains(event.relatedTarget) || event.pointerType === "touch") return;
  point(chart, pointsOf(chart).length - 1);
  chart.classList.remove("reading");
  chart.querySelector(".zoom").removeAttribute("width");
  drag = null;
}

function follow(event) {
  const chart = chartOf(event);
  if (!chart) return;
  const share = shareAt(chart, event);
  const distances = pointsOf(chart).map(([x]) => Math.abs(x - share));
  point(chart, distances.indexOf(Math.min(...distances)));
  if (event.type === "pointerdown" && event.pointerType === "mouse" && event.button === 0 && chart.dataset.from) drag = share;
  if (drag === null) return;
  chart.querySelector(".zoom").setAttribute("x", percent(Math.min(drag, share)));
  chart.querySelector(".zoom").setAttribute("width", percent(Math.abs(drag - share)));
}

function zoom(event) {
  const chart = chartOf(event);
  const ends = chart && drag !== null && [drag, shareAt(chart, event)].sort((a, b) => a - b);
  drag = null;
  if (!ends || ends[1] - ends[0] < 0.01) return;
  const [from, to] = [chart.dataset.from, chart.dataset.to].map(Number);
  const address = new URL("#telemetry", location.href);
  address.searchParams.delete("range");
  ["from", "to"].forEach((name, i) =>
    address.searchParams.set(name, new Date(from + ends[i] * (to - from)).toISOString().slice(0, 19).replace("T", " ")));
  location.assign(address);
}

function step(event) {
  const chart = chartOf(event);
  const move = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
  if (!chart || !move || event.altKey) return;
  event.preventDefault();
  const last = pointsOf(chart).length - 1;
  point(chart, Math.min(last, Math.max(0, (pointed.get(chart) ?? last) + move)));
}

const listeners = { pointermove: follow, pointerdown: follow, pointerup: zoom, pointerout: leave, focusout: leave, keydown: step };
for (const [type, listener] of Object.entries(listeners)) document.addEventListener(type, listener);

// Choosing a field loads the page anew, and its list should stay where it was.
const fields = document.querySelector(".fields");
if (fields) {
  fields.scrollTop = sessionStorage.getItem(location.pathname) ?? 0;
  addEventListener("pagehide", () => sessionStorage.setItem(location.pathname, fields.scrollTop));
}
fillAddresses(document);
keepFresh();
