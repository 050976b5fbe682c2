// What is in a frame: its telemetry, its bytes and its text.
import { html } from "./dom.js";

const printable = (byte) => (byte >= 32 && byte < 127 ? String.fromCharCode(byte) : "·");
const pairsOf = (frame) => frame.frame.match(/../g) ?? [];
const textOf = (frame) => pairsOf(frame).slice(frame.info_offset).map((pair) => printable(parseInt(pair, 16))).join("");

// row is one entry of a dl.facts.
export const row = (name, ...value) => html("div", { "data-key": name }, html("dt", name), html("dd", value));

// gist is the frame in a line.
export function gist(frame) {
  return html("span.what.mono", frame.route && frame.route + " ", html("span.muted", frame.telemetry?.known ? frame.telemetry.title : textOf(frame).slice(0, 120)));
}

export function contentRows(frame) {
  const pairs = pairsOf(frame);
  const { telemetry } = frame;
  return [
    telemetry && row("Telemetry", html("p", telemetry.title), telemetry.error && html("p", html("span.dot.bad"), telemetry.error),
      html("div.values", telemetry.values.map(([label, value]) => html("p", html("span.muted", label), " ", html("span", value))))),
    row("Hex", html("code.bytes", html("span.muted", pairs.slice(0, frame.info_offset).map((pair) => pair + " ").join("")), pairs.slice(frame.info_offset).join(" "))),
    row("Text", html("code.text", frame.route && html("span.muted", frame.route + ":"), textOf(frame))),
  ];
}
