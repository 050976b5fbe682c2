// Frames over time. Only the bars stretch, so the labels stay readable on a phone.
import { count, html, svg } from "./dom.js";

const months = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const startOf = ({ from, step_hours }, i) => new Date(Date.parse(from) + i * step_hours * 3600e3);
const day = (time) => time.toISOString().slice(0, 10);
const hour = (time) => time.toISOString().slice(11, 16);
const period = ({ step_hours }) => ({ 1: "hour", 24: "day", 168: "week" })[step_hours] ?? `${step_hours} hours`;

export const describe = (line) => `per ${period(line)} · ${day(startOf(line, 0))} to ${day(new Date(startOf(line, line.frames.length) - 1))} UTC`;

// ceiling is a round number, at least n, whose half is whole.
function ceiling(n) {
  const unit = 10 ** Math.floor(Math.log10(Math.max(n, 1)));
  return [1, 2, 3, 4, 6, 8, 10].map((k) => k * unit).find((top) => top >= n && top % 2 === 0);
}

function ticks(line) {
  const bars = line.frames.length;
  const every = { 1: 6, 6: 8 }[line.step_hours] ?? Math.ceil(bars / 7);
  const marks = [];
  for (let i = 1; i < bars - 2; i++) {
    const time = startOf(line, i);
    const n = Math.floor(time / 3600e3 / line.step_hours);
    if (n % every) continue;
    const month = months[time.getUTCMonth()];
    const label = line.step_hours > 24 ? `${month} ${time.getUTCFullYear()}` : time.getUTCHours() ? hour(time) : `${time.getUTCDate()} ${month}`;
    marks.push(svg((n / every) % 2 ? "text.minor" : "text", { x: `${(100 * i) / bars}%`, y: 14 }, label));
  }
  return marks;
}

export function chart(line) {
  const bars = line.frames.length;
  const top = ceiling(Math.max(...line.frames));
  const bar = (frames, i) => {
    const start = startOf(line, i);
    const height = frames && Math.max(1, (100 * frames) / top);
    return svg("g", svg("title", `${count(frames, "frame")} in the ${period(line)} from ${day(start)} ${hour(start)} UTC`),
      svg("rect.slot", { x: i, width: 1, height: 100 }),
      frames > 0 && svg("rect.bar", { x: i + 0.1, width: 0.8, y: 100 - height, height }));
  };
  return html("div.chart",
    html("div.scale", [top, top / 2, 0].map((n) => html("span", n.toLocaleString("en")))),
    svg("svg", { viewBox: `0 0 ${bars} 100`, preserveAspectRatio: "none", role: "img", "aria-label": `Frames ${describe(line)}` },
      [0, 50, 100].map((y) => svg("path.grid", { d: `M0 ${y}H${bars}` })), line.frames.map(bar)),
    svg("svg.axis", { "aria-hidden": "true" }, ticks(line)));
}
