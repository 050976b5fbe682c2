// What each source follows now, how well, and what comes next.
import { html, span } from "./dom.js";
import { megahertz } from "./frames.js";

const states = {
  following: ["accent", "Following"],
  waiting: ["quiet", "Waiting"],
  planning: ["quiet", "Planning"],
  paused: ["warn", "Paused"],
  no_clock: ["bad", "No clock"],
};
const minute = (time) => time.slice(11, 16);
const degrees = ({ azimuth, elevation }) => `${azimuth.toFixed(0)}° az, ${elevation.toFixed(0)}° el`;

function headline({ state, plan: [first] }, now) {
  if (state === "paused") return "Nothing moves until “sidsd follow resume”";
  if (state === "no_clock") return "Nothing moves until the clock is synchronised";
  if (state === "planning") return "Working out the passes";
  if (!first) return "No pass within a day; “sidsd schedule” says why";
  return first.start > now ? `${first.name} in ${span(now, first.start)}` : `${first.name} for ${span(now, first.end)} more`;
}

// An instrument is where it is, where it should be, and how far that is.
const instrument = (name, is, wanted, tone, off) =>
  html("div.instrument", html("span.muted", name), html("strong", is), off && html(`span.badge.${tone}`, off), wanted && html("span.muted.wanted", wanted));

function rig({ follow: { rig }, rig_error }) {
  if (!rig) return rig_error && instrument("Rig", "No reading", rig_error);
  const off = rig.transmitting ? "transmitting" : rig.wanted && `${Math.abs(rig.error).toLocaleString("en")} Hz off`;
  return instrument("Rig", `${megahertz(rig.frequency, 5)} MHz`, rig_error || (rig.wanted && `should be ${megahertz(rig.wanted, 5)} MHz`),
    Math.abs(rig.error) > 1000 || rig.transmitting ? "warn" : "good", off);
}

function antenna({ follow: { antenna }, rotator_error }) {
  if (!antenna) return rotator_error && instrument("Antenna", "No reading", rotator_error);
  return instrument("Antenna", degrees(antenna), rotator_error || (antenna.wanted && `the satellite is at ${degrees(antenna.wanted)}`),
    antenna.error > 10 ? "warn" : "good", antenna.wanted && `${antenna.error.toFixed(1)}° off`);
}

const modem = ({ command_since, command_error }) =>
  (command_since || command_error) && instrument("Command", command_error ? "Failed" : "Running", command_error);

const entry = (e, now) => html("li",
  html("strong", e.name),
  e.start <= now ? html("span.badge.accent", `until ${minute(e.end)}`) : html("span", `${minute(e.start)}–${minute(e.end)}`),
  html("span.muted", [`${megahertz(e.downlink, 3)} MHz`, [e.mode, e.baud].filter(Boolean).join(" "), e.steering !== "plain" && e.steering].filter(Boolean).join(" · ")),
  html("span.muted", `peak ${e.max_elevation.toFixed(0)}°`));

export function followBody(source, now) {
  const { follow } = source;
  const [tone, state] = states[follow.state];
  return html("div.follow",
    html("div.present", html("p.doing", html(`span.badge.${tone}`, state), html("strong", headline(follow, now))), rig(source), antenna(source), modem(follow)),
    follow.plan.length > 0 && html("ol.passes", follow.plan.slice(0, 4).map((e) => entry(e, now))));
}
