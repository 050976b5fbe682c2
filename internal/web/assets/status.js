// The status page. Every age is by the daemon's clock, which comes with the data.
import { count, date, html, poll, span, timeOfDay, update } from "./dom.js";
import { followBody } from "./follow.js";
import { megahertz, renderFrame } from "./frames.js";
import { heardBody } from "./heard.js";
import { dopplerPlot, skyPlot, tones } from "./plots.js";

const root = document.getElementById("page");
const compass = (azimuth) => "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split(" ")[Math.round(azimuth / 22.5) % 16];
const empty = (title, advice) => html("div.empty", html("strong", title), html("p", advice));
const card = (key, title, aside, ...body) =>
  html("section.card", { id: key, "data-key": key }, html("header", html("h2", title), html("span.muted", aside)), body);
const tile = (name, tone, headline, ...details) =>
  html(`section.tile.${tone}`, html("h2", name), html("p.headline", html(`span.dot.${tone}`), headline),
    details.filter(Boolean).map((detail) => html("p.muted", detail)));

function sourceTile(s, now) {
  const name = `TNC · ${s.name}`;
  if (!s.connected) return tile(name, s.intermittent ? "quiet" : "bad", "Not connected", s.address, s.since && `for ${span(s.since, now)}`);
  return tile(name, "good", "Connected", s.address, s.since && `for ${span(s.since, now)}`,
    s.rig_error && `Rig: ${s.rig_error}`, s.rotator_error && `Rotator: ${s.rotator_error}`);
}

function frameTile({ sources, held }, now) {
  const last = sources.map((s) => s.last_frame).filter(Boolean).sort().at(-1);
  const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
  const [damaged, holding] = [sum(sources.map((s) => s.damaged)), sum(Object.values(held))];
  return tile("Last frame", last ? "good" : "quiet", last ? `${span(last, now)} ago` : "None yet",
    `${count(sum(sources.map((s) => s.frames)), "frame")} since the start`,
    [holding && `${holding} held`, damaged && `${damaged} damaged`].filter(Boolean).join(", "));
}

// PSK Reporter acknowledges nothing, so its tile is never green and counts no deliveries.
function reporterTile({ name, state, reports, last_error }) {
  const [tone, headline] = { idle: ["quiet", "Nothing sent yet"], unconfirmed: ["quiet", "Sent, unconfirmed"] }[state] ?? ["warn", "Cannot send"];
  return tile(`Destination · ${name}`, tone, headline, `${count(reports.sent, "report")} sent, ${reports.waiting} waiting`,
    reports.dropped && `${reports.dropped} dropped`, last_error);
}

function destinationTile(d, now) {
  if (d.reports) return reporterTile(d);
  const tone = { idle: "quiet", delivering: "good", unavailable: "warn" }[d.state] ?? "bad";
  const headline = d.state === "idle" ? "Nothing sent yet" : d.state[0].toUpperCase() + d.state.slice(1);
  const counts = ["delivered", "waiting", "rejected"].filter((what, i) => i < 2 || d[what]).map((what) => `${d[what].toLocaleString("en")}\u00a0${what}`);
  return tile(`Destination · ${d.name}`, tone, headline, counts.join(", "),
    tone !== "good" && d.last_error, d.next_try && `next try in ${span(now, d.next_try)}`);
}

function clockTile({ mode, trusted }) {
  if (!trusted) return tile("Clock", "bad", "Not trusted", "Frames are held until it is synchronised");
  return tile("Clock", "good", "Trusted", mode === "auto" ? "synchronised" : "as the config says");
}

function passCard({ plot, next }) {
  if (!plot?.track.length) {
    return card("pass", "Pass", "", empty("No pass to draw yet",
      next.length ? "The sky plot and Doppler curve appear when a satellite rises." : "The sky plot and Doppler curve need orbital elements."));
  }
  const here = plot.position;
  const times = plot.aos && plot.los ? `${date(plot.aos)} ${plot.aos.slice(11, 16)}–${plot.los.slice(11, 16)} UTC · ` : "";
  const states = Object.keys(tones).filter((state) => plot.marks.some((m) => m.state === state));
  return card("pass", `${here ? "Now passing" : plot.heard ? "Last pass heard" : "Last pass"}: ${plot.name}`,
    `${times}peak ${plot.max_elevation.toFixed(0)}° · ${plot.more ? "at least " : ""}${count(plot.heard, "frame")}`,
    html("div.plots",
      html("figure", skyPlot(plot), html("figcaption", here ? `Azimuth ${here.azimuth.toFixed(0)}°, elevation ${here.elevation.toFixed(0)}°` : "The sky, with the zenith in the middle")),
      plot.downlink
        ? html("figure", dopplerPlot(plot), html("figcaption", `Doppler on ${megahertz(plot.downlink, 3)} MHz`, here && `, now ${megahertz(here.frequency, 4)}`))
        : empty("No Doppler curve", "Give this satellite a downlink in the config.")),
    html("p.legend", states.map((state) => html("span", html(`span.dot.${tones[state]}`), state)), here && html("span", html("span.dot.ring"), "satellite now")));
}

function nextCard({ next, now, status }) {
  const known = status.directory?.identifiable || status.satellites.some((s) => s.elements === "fresh" || s.elements === "stale");
  const item = (p) => html("li",
    html("strong", p.name),
    !p.aos || p.aos <= now ? html("span.badge.accent", p.los ? `sets in ${span(now, p.los)}` : "up") : html("span", `in ${span(now, p.aos)}`),
    html("span.muted", p.aos ? p.aos.slice(11, 16) : "already up", p.aos && p.los && `–${p.los.slice(11, 16)}`, " · ",
      [p.aos_azimuth, p.los_azimuth].filter((a) => a != null).map(compass).join(" → ") || compass(p.culmination_azimuth)),
    html("span.muted", `peak ${p.max_elevation.toFixed(0)}°`));
  return card("next", "Next passes", "UTC", next.length ? html("ol.passes", next.map(item))
    : known ? empty("None within a day", "No satellite that is followed rises here in that time.")
    : empty("No usable orbital elements", "Name a current file or a URL under “elements” in the config."));
}

function kissTile(k) {
  if (k.error) return tile("KISS server", "bad", "Not listening", k.address);
  return tile("KISS server", k.clients ? "good" : "quiet", count(k.clients, "client"), k.address, k.dropped && `${k.dropped} dropped for not reading`);
}

function heardCard({ heard, now, status }) {
  const frames = heard.satellites.reduce((sum, s) => sum + s.frames, 0);
  return card("heard", "Heard here", frames > 0 && `${count(heard.satellites.length, "satellite")}, ${count(frames, "stored frame")}`,
    heard.error && html("p.notice.bad", `The frames cannot be counted: ${heard.error}`),
    frames ? heardBody(heard, now) : !heard.error && empty("No satellite yet", "Each one that is heard is listed here, beside a map of where in the sky it was."),
    (status.likely ?? []).map((guess) => html("p.guess", html("span.badge.accent", "Likely"), ` ${guess.advice}`)));
}

function directoryTile(d) {
  if (!d.satellites) return tile("Directory", "bad", "Empty", "No list has been read yet");
  return tile("Directory", d.discover && !d.identifiable ? "bad" : "good", count(d.satellites, "satellite"),
    d.discover && `listening for the ${d.identifiable} with a callsign and elements`);
}

function framesCard({ frames, now, status, error }) {
  const advice = status.sources.some((s) => s.connected)
    ? "The TNC is connected. Frames appear here as it decodes them, so tune to the downlink and wait for a pass."
    : "No TNC is connected. Start Direwolf or plug in the TNC; “sidsd check” says what is wrong.";
  return card("frames", "Recent frames", frames.length > 0 && "Open one to see all of it",
    error && html("p.notice.bad", `The frames cannot be read: ${error}`),
    frames.length ? html("div", frames.map((frame) => renderFrame(frame, now))) : !error && empty("No frames yet", advice));
}

function render(page, reachable) {
  const notice = (key, tone, ...body) => html(`div.notice.${tone}`, { id: key, "data-key": key, role: "status" }, body);
  const lost = !reachable && notice("unreachable", "bad", html("strong", "The daemon does not answer. "),
    page && `This is how things stood at ${timeOfDay(page.now)} UTC. `, "Check that sidsd runs, and the network or SSH tunnel. The page keeps trying.");
  if (!page) return [lost];
  const { status, now } = page;
  document.title = `${!reachable || status.problems.length ? "(!) " : ""}${status.station} · sidsd`;
  return [
    html("header.masthead", html("img", { src: "assets/icon.svg", alt: "" }), html("h1", status.station), html("span.muted.role", "ground station"),
      html("span.now", html("span.muted", date(now)), ` ${timeOfDay(now)} UTC`)),
    lost,
    page.simulated && notice("simulated", "accent", html("strong", "This station is simulated. "), "The daemon and the orbit are real; the radio, the server and the date are not."),
    Date.parse(now) - Date.parse(status.time) > 15000 &&
      notice("cached", "quiet", `The tiles are as of ${span(status.time, now)} ago: counting this queue is slow, so it is done less often.`),
    status.problems.length > 0 && notice("problems", "warn", html("strong", "Needs your attention"), html("ul", status.problems.map((problem) => html("li", problem)))),
    html(reachable ? "main" : "main.stale",
      html("div.tiles", status.sources.map((s) => sourceTile(s, now)), frameTile(status, now),
        status.destinations.map((d) => destinationTile(d, now)), clockTile(status.clock), status.kiss_server && kissTile(status.kiss_server),
        status.directory && directoryTile(status.directory)),
      status.sources.filter((s) => s.follow).map((s) => card(`follow-${s.name}`, `Schedule of ${s.name}`, "UTC", followBody(s, now))),
      html("div.columns", passCard(page), nextCard(page)),
      heardCard(page),
      framesCard(page)),
    html("footer.muted", html("span", `sidsd ${status.version}`, status.started && `, running for ${span(status.started, now)}`),
      html("a", { href: "api/status" }, "JSON"), html("a", { href: "metrics" }, "Metrics")),
  ].filter(Boolean);
}

// A frame that somebody is reading stays, though newer ones have pushed it out.
function keepInUse(before, frames) {
  const inUse = (frame) => {
    const element = root.querySelector(`details[data-key="${frame.id}"]`);
    return element && (element.open || getSelection().containsNode(element, true));
  };
  return [...frames, ...before.filter((old) => !frames.some((f) => f.id === old.id) && inUse(old)).map((old) => ({ ...old, kept: true }))];
}

let shown = null;
poll("api/page", 2000, (page) => {
  if (page) shown = { ...page, frames: keepInUse(shown?.frames ?? [], page.frames) };
  update(root, render(shown, page !== null));
});
