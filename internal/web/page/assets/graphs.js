// Fields over time: a panel for each, since their scales have nothing in common,
// with one time axis and one cursor. It is drawn in pixels, so text keeps its size.
import { date, html, svg, timeOfDay, update } from "./dom.js";

const left = 52, right = 10, top = 8, bottom = 8, axisHeight = 22;
const second = 1000, minute = 60 * second, hour = 60 * minute, day = 24 * hour;
const timeSteps = [1, 2, 5, 15, 30].flatMap((n) => [n * second, n * minute])
  .concat([1, 3, 6, 12].map((n) => n * hour), [1, 2, 7, 14, 30, 91, 182, 365, 1826, 3652, 36524, 365242].map((n) => n * day)).sort((a, b) => a - b);
const months = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

export const moment = (time) => `${date(time)} ${timeOfDay(time)}`;
const figure = (value) => (Number.isInteger(value) ? String(value) : String(Number(value.toPrecision(7))));
const multiples = (step, from, to) =>
  Array.from({ length: Math.min(40, Math.floor(to / step) - Math.ceil(from / step) + 1) }, (_, i) => (Math.ceil(from / step) + i) * step);

function timeTicks(from, to, room) {
  const step = timeSteps.find((s) => (to - from) / s <= room / 72) ?? timeSteps.at(-1);
  return multiples(step, from, to).map((time) => {
    const t = new Date(time), clock = t.toISOString().slice(11, step < minute ? 19 : 16), month = months[t.getUTCMonth()];
    return { time, label: step >= 91 * day ? `${month} ${t.getUTCFullYear()}` : time % day ? clock : `${t.getUTCDate()} ${month}` };
  });
}

// valueScale halves before it subtracts, since the span of a garbled float can overflow.
function valueScale(points, height) {
  let low = Math.min(...points.map((p) => p.min)), high = Math.max(...points.map((p) => p.max));
  if (high / 2 - low / 2 <= Math.abs(high) * 1e-12) [low, high] = [low - Math.max(1, Math.abs(low) / 1000), high + Math.max(1, Math.abs(high) / 1000)];
  const half = high / 2 - low / 2, unit = 10 ** Math.floor(Math.log10(half / 2));
  const whole = points.every((p) => Number.isInteger(p.min) && Number.isInteger(p.max));
  const step = Math.max([1, 2, 5, 10].find((k) => k * unit >= half / 2.4) * unit, whole ? 1 : 0);
  const y = (value) => top + (height - top - bottom) * ((high / 2 - value / 2) / half) || 0;
  const label = (value) => {
    const text = String(Number(value.toPrecision(12)));
    return text.length <= 12 ? text : value.toExponential(2);
  };
  return { y, ticks: multiples(step, low, high).map((value) => ({ y: y(value), label: label(value) })) };
}

// trace joins points only within a pass. A line across the hours between would be made up.
function trace({ points, step_ms }, x, y) {
  const gaps = points.slice(1).map((p, i) => p.at - points[i].at).sort((a, b) => a - b);
  const longest = Math.max(5 * (gaps[gaps.length >> 1] ?? 0), 2 * step_ms);
  const joined = (i) => i > 0 && i < points.length && points[i].at - points[i - 1].at <= longest;
  const at = (p, value) => `${x(p.at).toFixed(1)} ${y(value).toFixed(1)}`;
  return [
    svg("path.spread", { d: points.filter((p) => p.min < p.max).map((p) => `M${at(p, p.min)}L${at(p, p.max)}`).join("") }),
    svg("path.trace", { d: points.map((p, i) => (joined(i) ? "L" : "M") + at(p, p.value)).join("") }),
    svg("path.samples", { d: points.filter((_, i) => points.length <= 80 || !(joined(i) || joined(i + 1))).map((p) => `M${at(p, p.value)}h0`).join("") }),
  ];
}

const nearest = (points, time) => points.reduce((a, b) => (Math.abs(b.at - time) < Math.abs(a.at - time) ? b : a));

function readout(point, unit) {
  return html("span.readout", html("strong", figure(point.value), unit && ` ${unit}`),
    html("span.muted", moment(point.time)),
    point.min < point.max && html("span.muted", `mean of ${point.count}: ${figure(point.min)} to ${figure(point.max)}`));
}

export class Graphs {
  element = html("div.graphs", { tabindex: 0, role: "group", "aria-label": "Charts. The left and right arrow keys move the readout." });
  #series = [];
  #from; #to; #left = left;
  #cursor = null; // a time; without one the readout has the last value
  #anchor = null; // the time at which a drag began

  // onZoom is given the two times of a range that was dragged over.
  constructor(onZoom) {
    const on = (type, act) => this.element.addEventListener(type, (event) => {
      act(event);
      this.#draw();
    });
    on("pointermove", (event) => (this.#cursor = this.#timeAt(event)));
    on("pointerdown", (event) => {
      this.#cursor = this.#timeAt(event);
      if (event.pointerType !== "mouse" || event.button !== 0) return; // A finger only moves the readout.
      this.#anchor = this.#cursor;
      this.element.setPointerCapture(event.pointerId);
    });
    on("pointerup", () => {
      const [from, to] = [this.#anchor ?? this.#cursor, this.#cursor].sort((a, b) => a - b);
      this.#anchor = null;
      if (this.#x(to) - this.#x(from) > 8) onZoom(Math.floor(from / second) * second, Math.floor(to / second + 1) * second);
    });
    on("pointercancel", () => (this.#anchor = null));
    on("pointerleave", (event) => event.pointerType === "mouse" && (this.#cursor = null));
    on("keydown", ({ key }) => {
      const times = this.#series.flatMap((s) => s.points.map((p) => p.at)).sort((a, b) => a - b), now = this.#cursor ?? times.at(-1);
      if (key === "ArrowLeft") this.#cursor = times.findLast((time) => time < now) ?? now;
      if (key === "ArrowRight") this.#cursor = times.find((time) => time > now) ?? now;
    });
    new ResizeObserver(() => requestAnimationFrame(() => this.#draw())).observe(this.element);
  }

  show(series, from, to) {
    this.#series = series.map((s) => ({ ...s, points: s.points.map((p) => ({ ...p, at: Date.parse(p.time) })) }));
    [this.#from, this.#to] = to - from < second ? [from - minute, to + minute] : [from, to];
    this.#draw();
  }

  get #room() { return this.element.clientWidth - this.#left - right; }
  #x = (time) => this.#left + (this.#room * (time - this.#from)) / (this.#to - this.#from);

  #timeAt({ clientX }) {
    const share = (clientX - this.element.getBoundingClientRect().left - this.#left) / this.#room;
    return this.#from + Math.min(Math.max(share, 0), 1) * (this.#to - this.#from);
  }

  #draw() {
    if (!this.element.clientWidth) return;
    const height = [220, 220, 140][this.#series.length] ?? 96;
    const scales = this.#series.map((s) => s.points.length > 0 && valueScale(s.points, height));
    this.#left = Math.max(left, ...scales.flatMap((scale) => scale?.ticks?.map((tick) => 12 + 7 * tick.label.length) ?? []));
    const last = scales.findLastIndex(Boolean), ticks = last < 0 ? [] : timeTicks(this.#from, this.#to, this.#room);
    update(this.element, this.#series.map((s, i) => {
      const point = scales[i] && nearest(s.points, this.#cursor ?? this.#to);
      return html(`figure.graph.hue${i % 6}`, { "data-key": s.name },
        html("figcaption", html("span.title", html("span.dot"), s.label ?? s.name), point && readout(point, s.unit)),
        point ? this.#panel(s, scales[i], point, { height, ticks, withAxis: i === last })
          : html("p.muted", s.isText ? "This field is not a number, so it is only in the CSV." : "No value in this range."));
    }));
  }

  #panel(series, { y, ticks: levels }, point, { height, ticks, withAxis }) {
    const x = this.#x, end = this.#left + this.#room;
    const [from, to] = [this.#anchor, this.#cursor].map(x).sort((a, b) => a - b);
    return svg("svg", { height: height + (withAxis ? axisHeight : 0), role: "img", "aria-label": `${series.label ?? series.name} over time` },
      svg("g",
        svg("path.grid", { d: levels.map((level) => `M${this.#left} ${level.y}H${end}`).join("") + ticks.map((tick) => `M${x(tick.time)} 0V${height}`).join("") }),
        levels.map((level) => svg("text.right", { x: this.#left - 6, y: level.y }, level.label)),
        withAxis && ticks.filter((tick) => x(tick.time) < end - 12).map((tick) => svg("text", { x: x(tick.time), y: height + axisHeight / 2 }, tick.label))),
      trace(series, x, y),
      this.#cursor !== null && svg("path.cursor", { d: `M${x(point.at)} 0V${height}` }),
      svg("circle.current", { cx: x(point.at), cy: y(point.value), r: 4 }),
      this.#anchor !== null && svg("rect.zoom", { x: from, width: to - from, height }));
  }
}
