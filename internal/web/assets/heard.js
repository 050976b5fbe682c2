// What this station has heard: by satellite, and where in the sky.
import { count, html, span } from "./dom.js";
import { skyMap } from "./plots.js";

const shownAtOnce = 8;

function satelliteRow(s, most, now) {
  return html("li",
    html("span", html("strong", s.name), html("span.muted", ` ${s.norad}`)),
    html("span", count(s.frames, "frame")),
    html("meter", { value: s.frames, max: most, "aria-hidden": "true" }),
    html("span.muted", s.last > now ? "" : `${span(s.last, now)} ago`));
}

export function heardBody(heard, now) {
  const most = Math.max(...heard.satellites.map((s) => s.frames));
  const list = (satellites) => html("ol.passes", satellites.map((s) => satelliteRow(s, most, now)));
  const rest = heard.satellites.slice(shownAtOnce);
  const placed = heard.sky.reduce((sum, cell) => sum + cell.frames, 0);
  return html("div.heard",
    html("div", list(heard.satellites.slice(0, shownAtOnce)),
      rest.length > 0 && html("details", { "data-key": "more" }, html("summary.muted", `${rest.length} more`), list(rest))),
    html("figure", skyMap(heard), html("figcaption", placed
      ? `Where ${count(placed, "frame")} came from. A stronger colour is more frames`
      : "No frame has a direction yet: that takes elements or a rotator")));
}
