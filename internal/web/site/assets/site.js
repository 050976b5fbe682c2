// The receiver's page. Every URL is relative, so it works under a proxy's sub-path.
import { chart, describe } from "./chart.js";
import { contentRows, gist, row } from "./contents.js";
import { count, date, html, poll, span, svg, timeOfDay, update } from "./dom.js";

const root = document.getElementById("page");
const norad = Number(new URLSearchParams(location.search).get("norad")?.match(/^\d{1,9}$/)?.[0] ?? 0);
const filter = norad ? `?norad=${norad}` : "";
const address = new URL("sids", location.origin + location.pathname).href;

// The names that the server knows, by NORAD id.
const names = {};
const satellite = (id) => names[id] ?? `NORAD ${id}`;
const inFull = (id) => (names[id] ? `${names[id]} (${id})` : satellite(id));

const number = (n) => n.toLocaleString("en");
const moment = (time) => `${date(time)} ${timeOfDay(time)}`;
const ago = (time, now) => (time > now || Date.parse(now) - Date.parse(time) > 30 * 86400e3 ? date(time) : `${span(time, now)} ago`);
const degrees = (angle, signs) => `${Math.abs(angle).toFixed(4)}° ${signs[angle < 0 ? 1 : 0]}`;
const card = (key, title, aside, ...body) =>
  html("section.card", { id: key, "data-key": key }, html("header", html("h2", title), html("span.muted", aside)), body);
const tile = (name, headline, detail) => html("section.tile", html("h2", name), html("p.headline", headline), html("p.muted", detail));

function chooser(satellites) {
  const numbers = [...new Set([...satellites.map((s) => s.norad), norad])].filter(Boolean).sort((a, b) => a - b);
  return numbers.length > 0 && html("label", html("span.muted", "Satellite "),
    html("select", { "aria-label": "Satellite" }, [0, ...numbers].map((n) =>
      html("option", { value: n, "data-key": n, selected: n === norad }, n ? inFull(n) : "All satellites"))));
}

function tiles({ stats, frames: [latest], now }) {
  const [leader] = stats.stations;
  return html("div.tiles", { id: "totals", "data-key": "totals" },
    tile("Frames", number(stats.frames), "once for each station that heard it"),
    tile("Stations", number(stats.station_count), leader && ["led by ", html("bdi", leader.station)]),
    norad ? tile("Satellite", satellite(norad), html("a", { href: "./" }, "Show all"))
      : tile("Satellites", stats.satellites.length < 100 ? stats.satellites.length : "100 or more", stats.satellites.slice(0, 3).map((s) => satellite(s.norad)).join(", ") + (stats.satellites.length > 3 ? "…" : "")),
    tile("Last arrival", ago(latest.received, now), ["from ", html("bdi", latest.station)]));
}

function ranking({ stats: { stations, station_count }, now }) {
  return card("stations", "Stations", stations.length < station_count ? `the top ${stations.length} of ${number(station_count)}` : "last heard · packets",
    html("ol.ranking", { tabindex: 0 }, stations.map((s) =>
      html("li", html("span.muted", stations.findIndex((other) => other.frames === s.frames) + 1), html("strong", { title: s.station }, s.station),
        html("span.muted", ago(s.last_frame, now)), html("span.total", number(s.frames)),
        svg("svg", { "aria-hidden": "true" }, svg("rect.bar", { width: `${(100 * s.frames) / stations[0].frames}%`, height: 3 }))))));
}

function renderFrame(frame) {
  const pointing = ["azimuth", "elevation"].filter((name) => frame[name] != null).map((name) => `${name} ${frame[name].toFixed(1)}°`).join(", ");
  return html("details.frame", { "data-key": frame.id },
    html("summary", html("span.when", moment(frame.time)), html("strong.who", frame.station), gist(frame), html("span.badge.accent", { title: inFull(frame.norad) }, names[frame.norad] ?? frame.norad)),
    html("dl.facts",
      row("Heard", `${date(frame.time)} ${frame.time.slice(11, 23)} UTC, ${count(frame.frame.length / 2, "byte")} from ${inFull(frame.norad)}`),
      row("Station", html("bdi", frame.station), ` at ${degrees(frame.latitude, "NS")}, ${degrees(frame.longitude, "EW")}`, frame.tnc_port != null && `, on port ${frame.tnc_port}`),
      row("Arrived", `${moment(frame.received)} UTC`, frame.version && [", from version ", html("bdi", frame.version)]),
      pointing && row("Pointing", pointing),
      frame.frequency > 0 && row("Frequency", `${(frame.frequency / 1e6).toFixed(6)} MHz`),
      contentRows(frame)));
}

const formats = [["csv", "CSV", "for a spreadsheet"], ["jsonl", "JSON Lines", "for a script"], ["kiss", "KISS", "bytes and times, for a decoder"], ["satnogs", "SatNOGS", "a time and hex on each line"]];
const exportCard = ({ stats }) => card("export", "Export", count(stats.frames, "frame"),
  html("div.links", formats.map(([format, name, use]) =>
    html("a", { href: `api/export${filter ? filter + "&" : "?"}format=${format}` }, html("strong", name), html("span.muted", use)))));

const welcome = () => html("section.card", { id: "welcome", "data-key": "welcome" }, html("div.empty",
  html("h2", norad ? `No frames from ${inFull(norad)} yet` : "No frames yet"),
  html("p", "Give stations this address for their SiDS forwarder, such as sidsd or gr-satellites:"), html("code.address", address),
  /^(localhost|127\.[\d.]+|\[::1\])$/.test(location.hostname) && html("p", "It works only on this computer. For other stations, open the page by the server’s public name."),
  html("p", "Frames appear here as they arrive.")));

function render(page, reachable) {
  return [
    html("header.masthead", html("img", { src: "assets/icon.svg", alt: "" }), html("h1", "SiDS receiver"),
      html("span.muted.role", "telemetry from ground stations"), page && chooser(page.choices)),
    !reachable && html("div.notice.bad", { id: "unreachable", role: "status" }, html("strong", "The frames cannot be read just now. "),
      page && `This is how things stood at ${timeOfDay(page.now)} UTC. `, "The page keeps trying."),
    page && html(reachable ? "main" : "main.stale", page.frames.length === 0 ? welcome() : [
      tiles(page),
      html("div.columns",
        card("timeline", "Frames over time", page.timeline && describe(page.timeline),
          page.timeline ? chart(page.timeline) : html("div.empty", html("p", "Every frame is dated in the future. Check the stations’ clocks, and this server’s."))),
        ranking(page)),
      card("frames", "Recent frames", "As they arrived; open one to see all of it", html("div", page.frames.map(renderFrame))),
      exportCard(page)]),
    html("footer.muted", html("span", "Stations submit to ", html("code", address)),
      html("a", { href: `api/frames${filter}` }, "Frames as JSON"), html("a", { href: `api/stats${filter}` }, "Totals as JSON")),
  ].filter(Boolean);
}

root.addEventListener("change", ({ target }) => target.closest(".masthead") && location.assign(target.value === "0" ? "./" : `?norad=${target.value}`));
// Going back restores the menu as it was left, which is not what the page shows.
addEventListener("pageshow", () => root.querySelectorAll(".masthead select").forEach((menu) => (menu.value = norad)));

// A frame that somebody has opened stays, though newer ones have pushed it out.
const stillOpen = (before, frames) =>
  before.filter((old) => !frames.some((f) => f.id === old.id) && root.querySelector(`details[data-key="${old.id}"]`)?.open);

let shown = null;
poll(`api/page${filter}`, 5000, (page) => {
  Object.assign(names, page?.names);
  if (page) shown = { ...page, frames: [...page.frames, ...stillOpen(shown?.frames ?? [], page.frames)] };
  update(root, render(shown, page !== null));
});
