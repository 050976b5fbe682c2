// The telemetry card of both pages. It has its own requests and its own state,
// which is kept in the address, so that a chart can be bookmarked.
import { count, html, update, visible } from "./dom.js";
import { Graphs, moment } from "./graphs.js";

const maxChosen = 12, maxListed = 300;
const ranges = { hour: 3600e3, day: 86400e3, week: 7 * 86400e3, month: 30 * 86400e3, all: Infinity };

const saved = new URLSearchParams(location.hash.slice(1));
const savedTime = (name) => Date.parse(saved.get(name)) || null;
const choice = {
  norad: Number(saved.get("norad") ?? new URLSearchParams(location.search).get("norad")) || null,
  fields: saved.get("fields")?.split(",").filter(Boolean).slice(0, maxChosen) ?? null, // null until somebody chooses
  range: Object.hasOwn(ranges, saved.get("range")) ? saved.get("range") : "all",
  since: savedTime("since"), until: savedTime("until"), // these come before the range
};
let shown = { satellites: [] };

const menu = html("select", { "aria-label": "Satellite whose telemetry is shown" });
const search = html("input", { type: "search", placeholder: "Search the fields", "aria-label": "Search the fields", spellcheck: "false" });
const [since, until] = ["From", "To"].map((name) => html("input", { placeholder: name, "aria-label": `${name}, in UTC`, spellcheck: "false" }));
const [summary, notices, list, buttons, foot] = ["span.muted", "div.notices", "div.fields", "div.ranges", "div.foot"].map((name) => html(name));
const graphs = new Graphs((from, to) => choose({ since: from, until: to }));
const body = html("div.telemetry",
  html("div.picker", search, list),
  html("div.viewer", html("div.controls", buttons, html("div.times", since, html("span.muted", "to"), until)), graphs.element, foot));
const card = html("section.card", { id: "telemetry", "data-guest": true }, html("header", html("h2", "Telemetry"), summary, menu), notices, body);

// The page's own script draws the rest, and may not have done so yet.
function mount() {
  const frames = document.getElementById("frames");
  if (!frames || !shown.latest) card.remove();
  else if (card.nextElementSibling !== frames) frames.before(card);
}

const iso = (time) => new Date(time).toISOString();
const parameters = (values) => new URLSearchParams(Object.entries(values).filter(([, value]) => value != null));

async function ask(route, values, signal) {
  const response = await fetch(`api/telemetry/${route}?${parameters(values)}`, { signal: AbortSignal.any([signal, AbortSignal.timeout(15000)]) });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

// firstFields guesses what is worth seeing before anybody has chosen.
function firstFields(fields) {
  const numeric = fields.filter((f) => f.numeric);
  const likely = [/bat.*(volt|_m?v\b)|v_?bat|volt/i, /temp/i].map((pattern) => numeric.find((f) => pattern.test(f.name))).filter(Boolean);
  return [...new Set(likely.length ? likely : numeric.slice(-1))].map((f) => f.name);
}

// A range ends at the satellite's last frame, which may be long past.
function bounds(latest) {
  if (choice.since || choice.until) return { since: choice.since && iso(choice.since), until: choice.until && iso(choice.until) };
  return choice.range === "all" ? {} : { since: iso(Date.parse(latest.last_frame) - ranges[choice.range]) };
}

async function load(signal) {
  const { satellites } = await ask("satellites", {}, signal);
  const known = satellites.some((s) => s.norad === choice.norad);
  let latest;
  for (const norad of known ? [choice.norad] : satellites.slice(0, 5).map((s) => s.norad)) {
    const answer = await ask("latest", { norad }, signal);
    if (!latest || answer.fields.length) latest = answer;
    if (answer.fields.length) break;
  }
  if (!latest?.fields.length) return { satellites, latest };
  choice.norad ??= latest.norad; // It must not change under the reader when another is heard.
  const offered = (choice.fields ?? []).filter((name) => latest.fields.some((f) => f.name === name));
  const fields = offered.length || choice.fields?.length === 0 ? offered : firstFields(latest.fields);
  const query = { norad: latest.norad, fields: fields.join(","), ...bounds(latest) };
  return { satellites, latest, fields, query, chart: fields.length ? await ask("series", query, signal) : null };
}

let running = new AbortController();

// keepFresh rests twenty times as long as the answers took, so that an open page is a light load.
async function keepFresh() {
  running.abort();
  const { signal } = (running = new AbortController());
  while (!signal.aborted) {
    await visible();
    const start = performance.now();
    const answer = await load(signal).catch((error) => ({ ...shown, failure: error.message }));
    if (signal.aborted) return;
    shown = answer;
    card.classList.remove("loading");
    render();
    const rest = answer.failure ? 10000 : Math.max(5000, 20 * (performance.now() - start));
    await new Promise((wake) => setTimeout(wake, rest));
  }
}

function choose(change) {
  Object.assign(choice, change);
  const custom = choice.since || choice.until;
  history.replaceState(null, "", "#" + parameters({
    norad: choice.norad, fields: choice.fields?.join(","), ...(custom ? bounds() : { range: choice.range }),
  }));
  card.classList.add("loading");
  keepFresh();
}

function renderFields() {
  const words = search.value.toLowerCase().split(/\s+/);
  const found = shown.latest.fields.filter((f) => words.every((word) => `${f.name} ${f.label ?? ""}`.toLowerCase().includes(word)));
  const kinds = new Set(shown.latest.fields.filter((f) => f.label).map((f) => f.name.split(".")[0]));
  const row = (f) => html("button", {
    type: "button", value: f.name, "aria-pressed": String(shown.fields.includes(f.name)), title: `${f.name}, heard ${moment(f.time)} UTC`,
  }, html("span.name", f.label && kinds.size > 1 && html("span.muted", f.name.split(".")[0], " "), f.label ?? f.name),
  html("bdi.value", f.text, f.unit && html("span.muted", " ", f.unit)));
  update(list, [
    ...found.slice(0, maxListed).map(row),
    found.length > maxListed && html("p.muted", `${count(found.length - maxListed, "more field")}; search to find them`),
    found.length === 0 && html("p.muted", "No field has that in its name."),
  ].filter(Boolean));
}

function renderChart() {
  const { chart, query, latest } = shown;
  const custom = choice.since || choice.until;
  update(buttons, Object.keys(ranges).map((name) =>
    html("button", { type: "button", value: name, "aria-pressed": String(!custom && choice.range === name) }, name)));
  const from = choice.since ?? Date.parse(chart?.first_frame), to = choice.until ?? Date.parse(chart?.last_frame);
  for (const [input, time] of [[since, from], [until, choice.until ?? to + 1000]]) {
    if (input === document.activeElement) continue;
    input.value = time ? moment(iso(time)) : "";
    input.setCustomValidity("");
  }
  const isText = (name) => !latest.fields.find((f) => f.name === name).numeric;
  graphs.show((chart?.series ?? []).map((s) => ({ ...s, isText: isText(s.name) })), from, to);
  update(foot, !chart ? [html("p.muted", "Choose fields to draw them over time.")] : [
    html("span.muted", count(chart.frames, "frame"), chart.complete ? "" : ", the newest that could be read in time; choose a shorter range",
      " · UTC", html("span.hint", " · drag to zoom")),
    html("a", { href: `api/telemetry/csv?${parameters(query)}` }, "Download CSV"),
    html("a", { href: `api/telemetry/series?${parameters(query)}` }, "JSON")]);
}

function explain({ decoder, problem, frames, frame_error }) {
  if (!frames) return "None of its frames is stored any more.";
  if (frame_error) return `None of its last ${count(frames, "frame")} fits: ${frame_error}`;
  if (problem) return "";
  return decoder ? `The definition “${decoder}” finds no value in its last ${count(frames, "frame")}.`
    : "This satellite has no decoder. Any can be decoded by a Kaitai Struct file (.ksy); docs/telemetry.md shows how.";
}

// revealChosen scrolls the list to the first chosen field, once for each satellite.
let revealed = null;
function revealChosen() {
  const first = list.querySelector("[aria-pressed=true]");
  if (!first?.offsetParent || revealed === shown.latest.norad) return;
  revealed = shown.latest.norad;
  list.scrollTop = first.offsetTop - list.offsetTop - list.clientHeight / 3;
}

function render() {
  const { satellites, latest, failure } = shown;
  mount();
  if (!latest) return;
  update(menu, satellites.map(({ norad, name = norad === latest.norad && latest.name }) =>
    html("option", { value: norad, "data-key": norad }, name ? `${name} (${norad})` : `NORAD ${norad}`)));
  menu.value = latest.norad;
  const unfit = latest.frames - latest.decoded;
  body.hidden = latest.fields.length === 0;
  update(summary, body.hidden ? [] : [html("span", count(latest.fields.length, "field"), ` · last heard ${moment(latest.last_frame)} UTC`,
    unfit > 0 && html("span", { title: latest.frame_error }, ` · ${unfit} of the last ${count(latest.frames, "frame")} gave none`))]);
  update(notices, [
    failure && html("p.notice.bad", { role: "status" }, `The telemetry cannot be read just now: ${failure}`),
    latest.problem && html("p.notice.warn", latest.problem),
    body.hidden && html("div.empty", html("strong", "Nothing is decoded"), html("p", explain(latest))),
  ].filter(Boolean));
  if (body.hidden) return;
  renderFields();
  renderChart();
  revealChosen();
}

const onButton = (parent, act) => parent.addEventListener("click", ({ target }) => target.closest("button") && act(target.closest("button").value));
onButton(buttons, (range) => choose({ range, since: null, until: null }));
onButton(list, (name) => {
  shown.fields = shown.fields.includes(name) ? shown.fields.filter((other) => other !== name) : [...shown.fields, name].slice(-maxChosen);
  renderFields();
  choose({ norad: shown.latest.norad, fields: shown.fields });
});
search.addEventListener("input", renderFields);
menu.addEventListener("change", () => {
  search.value = "";
  choose({ norad: Number(menu.value), fields: null, since: null, until: null });
});

// typedTime returns null for no limit, and NaN for what is not a time.
function typedTime({ value }) {
  const [, day, time = "00:00"] = value.trim().match(/^([12]\d{3}-\d\d-\d\d)(?:[ T](\d\d:\d\d(?::\d\d)?)Z?)?$/) ?? [];
  return value.trim() ? Date.parse(`${day}T${time}Z`) : null;
}

for (const input of [since, until]) {
  input.addEventListener("change", () => {
    const [from, to] = [since, until].map(typedTime);
    input.setCustomValidity([from, to].some(Number.isNaN) ? "Write a time in UTC, like 2024-05-01 10:21, or only the date."
      : to && from > to ? "The start must come before the end." : "");
    if (input.reportValidity()) choose({ since: from, until: to });
  });
}
new MutationObserver(mount).observe(document.getElementById("page"), { childList: true, subtree: true });
keepFresh();
