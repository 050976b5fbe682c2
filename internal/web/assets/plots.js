// The sky plot and the Doppler curve of one pass, and the sky map of all of them.
import { count, svg, timeOfDay } from "./dom.js";

export const tones = { delivered: "good", waiting: "warn", rejected: "bad", held: "quiet", stored: "quiet" };

const label = (x, y, text, kind = "") => svg("text", { x, y, class: kind }, text);
const line = (kind, points) => svg("polyline", { class: kind, points: points.map((p) => p.map((n) => n.toFixed(1))).join(" ") });

// course draws the track, solid as far as the satellite has come, and its frames.
function course(plot, place, marks) {
  const here = plot.position;
  const flown = here ? [...plot.track.filter((p) => p.time < here.time), here] : plot.track;
  const dot = (kind, point, r, title) => {
    const [cx, cy] = place(point);
    return svg("circle", { class: kind, cx, cy, r }, svg("title", title));
  };
  return [
    line("ahead", plot.track.map(place)),
    line("flown", flown.map(place)),
    svg("g", marks.map((m) => dot(`mark ${tones[m.state]}`, m, 4.5, `${timeOfDay(m.time)} UTC, ${m.state}`))),
    here && dot("here", here, 8, "now"),
  ];
}

const horizon = 130;
const radius = (elevation) => (horizon * (90 - Math.max(elevation, -4))) / 90;

function place({ azimuth, elevation }) {
  const angle = (azimuth * Math.PI) / 180;
  return [radius(elevation) * Math.sin(angle), -radius(elevation) * Math.cos(angle)];
}

// sky draws the dome, with one layer under its grid and one over it. The heights are written on one side, -1 or 1.
function sky(description, side, under, ...over) {
  return svg("svg.sky", { viewBox: "-158 -152 316 308", role: "img", "aria-label": description },
    svg("circle.dome", { r: horizon }),
    under,
    [30, 60].map((elevation) => [svg("circle.grid", { r: radius(elevation) }), label(side * (radius(elevation) - 13), 10, `${elevation}°`)]),
    svg("path.grid", { d: `M${-horizon} 0H${horizon}M0 ${-horizon}V${horizon}` }),
    [[0, -143, "N"], [143, 0, "E"], [0, 144, "S"], [-143, 0, "W"]].map(([x, y, text]) => label(x, y, text, "cardinal")),
    ...over);
}

export function skyMap({ sky: cells, cell_width: width, cell_height: height }) {
  const most = Math.max(1, ...cells.map((cell) => cell.frames));
  return sky("Where in the sky frames were heard", 1, svg("g", cells.map(({ azimuth, elevation, frames }) => {
    const corners = [[0, 0], [width / 2, 0], [width, 0], [width, height], [width / 2, height], [0, height]];
    const points = corners.map(([right, up]) => place({ azimuth: azimuth + right, elevation: elevation + up }).map((n) => n.toFixed(1))).join(" ");
    return svg("polygon.cell", { points, "fill-opacity": (0.2 + (0.8 * Math.log(1 + frames)) / Math.log(1 + most)).toFixed(2) },
      svg("title", `Azimuth ${azimuth}–${azimuth + width}°, elevation ${elevation}–${elevation + height}°: ${count(frames, "frame")}`));
  })));
}

export function skyPlot(plot) {
  // AOS and LOS go outside the horizon, clear of the compass points.
  const end = ({ azimuth }, text) => {
    const cardinal = Math.round(azimuth / 90) * 90;
    const aside = Math.max(9, Math.abs(azimuth - cardinal)) * (azimuth < cardinal ? -1 : 1);
    const [x, y] = place({ azimuth: cardinal + aside, elevation: 0 });
    return label(x * 1.12, y * 1.09, text, "end");
  };
  return sky(`Track of ${plot.name} across the sky`, plot.culmination_azimuth < 180 ? -1 : 1, null,
    plot.aos && plot.track.length > 0 && end(plot.track[0], "AOS"),
    plot.los && plot.track.length > 0 && end(plot.track.at(-1), "LOS"),
    course(plot, place, plot.marks));
}

export function dopplerPlot(plot) {
  const [left, right, middle, half] = [34, 372, 142, 122];
  const marks = plot.marks.filter((m) => m.frequency);
  const shift = (point) => (point.frequency - plot.downlink) / 1000;
  const widest = Math.max(0.1, ...[...plot.track, ...marks].map((p) => Math.abs(shift(p)))) * 1.08;
  const decade = 10 ** Math.floor(Math.log10(widest / 3));
  const step = decade * [1, 2, 5, 10].find((n) => n * decade >= widest / 3);
  const [from, to] = [plot.track[0], plot.track.at(-1)].map((p) => Date.parse(p.time));
  const x = (time) => left + (right - left) * Math.min(1, Math.max(0, (time - from) / (to - from || 1)));
  const y = (kilohertz) => middle - (half * kilohertz) / widest;

  const minutes = [1, 2, 3, 5, 10, 30, 60, 180, 360, 720].find((n) => (to - from) / 60000 / n <= 5) ?? 1440;
  const times = [];
  for (let t = Math.ceil(from / 60000 / minutes) * minutes * 60000; t <= to; t += minutes * 60000) times.push(t);
  return svg("svg.doppler", { viewBox: "0 0 392 292", role: "img", "aria-label": `Doppler shift of ${plot.name}` },
    svg("rect.dome", { x: left, y: middle - half, width: right - left, height: 2 * half, rx: 4 }),
    [-3, -2, -1, 0, 1, 2, 3].map((n) => +(n * step).toPrecision(3)).filter((k) => Math.abs(k) <= widest).map((k) => [
      svg("path.grid", { d: `M${left} ${y(k)}H${right}` }),
      label(left - 6, y(k), k > 0 ? `+${k}` : `${k}`.replace("-", "−"), "right"),
    ]),
    times.map((t) => [
      svg("path.grid", { d: `M${x(t)} ${middle - half}v${2 * half}` }),
      label(x(t), middle + half + 14, new Date(t).toISOString().slice(11, 16)),
    ]),
    label(left - 6, 9, "kHz", "right"),
    course(plot, (p) => [x(Date.parse(p.time)), y(shift(p))], marks));
}
