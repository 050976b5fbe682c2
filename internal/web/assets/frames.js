// One received frame: a line that opens to show all of it.
import { contentRows, gist, row } from "./contents.js";
import { count, date, html, span, timeOfDay } from "./dom.js";
import { tones } from "./plots.js";

export const megahertz = (hertz, digits) => (hertz / 1e6).toFixed(digits);

function fate(frame) {
  if (frame.state === "held") {
    return [html("p", `Held (${frame.held}): ${frame.detail ?? ""}`), html("p.muted", `To release it: ${frame.release}`)];
  }
  if (!frame.deliveries) return html("p", "Stored only: its satellite has no destination.");
  return frame.deliveries.map((d) =>
    html("p", html(`span.dot.${tones[d.state]}`), `${d.destination}: ${d.state}`,
      d.state !== "delivered" && d.last_error && ` after ${count(d.attempts, "attempt")}: ${d.last_error}`));
}

export function renderFrame(frame, now) {
  return html("details.frame", { "data-key": frame.id },
    html("summary",
      html("span.when", date(frame.time) === date(now) ? timeOfDay(frame.time) : date(frame.time)),
      html("strong.who", frame.satellite ?? (frame.held === "unidentified" ? "Unidentified" : "In doubt")),
      gist(frame),
      html("span.age.muted", frame.time > now ? "" : `${span(frame.time, now)} ago`),
      html(`span.badge.${tones[frame.state]}`, frame.state)),
    html("dl.facts",
      row("Fate", fate(frame), frame.kept && html("p.muted", "As last seen: this frame is no longer among the latest.")),
      frame.warning && row("Warning", frame.warning),
      row("Heard", `${date(frame.time)} ${frame.time.slice(11, 23)} UTC${frame.approximate ? " (approximate)" : ""}, `,
        `${frame.replayed ? "replayed from" : "by"} ${frame.source} on port ${frame.tnc_port}, ${count(frame.frame.length / 2, "byte")}`),
      frame.elevation != null && row("Pointing", `azimuth ${frame.azimuth.toFixed(1)}°, elevation ${frame.elevation.toFixed(1)}°`),
      frame.frequency && row("Frequency", `${megahertz(frame.frequency, 6)} MHz`),
      contentRows(frame)));
}
