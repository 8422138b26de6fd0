// The last minute of one sensor: three components on one scale, the P probability, and the picks.
import { clock, figure, onsetOf, seconds } from "./format.js";

const RATE_HZ = 100, FRAME = 10, SPAN_S = 60, AXIS_HEIGHT = 22, TOP = 22;
const COLOURS = ["--vertical", "--north", "--east"], NAMES = ["vertical", "north", "east"];

const unpack = base64 => new Float32Array(Uint8Array.from(atob(base64), c => c.charCodeAt(0)).buffer);

function extend(old, added, most) {
  const all = new Float32Array(old.length + added.length);
  all.set(old);
  all.set(added, old.length);
  return all.slice(-most);
}

/** The next round number. */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * [1, 1.5, 2, 3, 5, 7, 10].find(step => step * power >= value * 0.999);
}

export class Plot {
  #canvas;
  #trace = null;
  #events = [];

  constructor(canvas) {
    this.#canvas = canvas;
    new ResizeObserver(() => this.#draw()).observe(canvas);
  }

  /** The index of the sample to ask for next. */
  get after() { return this.#trace?.end ?? 0; }

  /** The time that the newest sample ends at. */
  get endS() { return this.#trace?.endS; }

  clear() {
    this.#trace = null;
    this.#draw();
  }

  update(news, events) {
    const old = this.#trace, added = news.components.map(component => unpack(component.counts)), length = added[0].length;
    const joins = old?.end === news.from && old.sensor === news.sensor && Math.abs(news.start - old.endS) < 1;
    if (old?.end === news.from && news.from > 0 && !joins) return this.clear(); // Another stream, at the same index.

    this.#events = events;
    this.#trace = {
      ...news,
      end: news.from + length,
      endS: news.start + length / RATE_HZ,
      counts: added.map((series, c) => extend(joins ? old.counts[c] : [], series, SPAN_S * RATE_HZ)),
      probability: extend(joins ? old.probability : [], unpack(news.probability), SPAN_S * RATE_HZ / FRAME),
    };
    if (!document.hidden) this.#draw();
  }

  #draw() {
    const canvas = this.#canvas, { clientWidth: width, clientHeight: height } = canvas, ratio = devicePixelRatio, trace = this.#trace;
    [canvas.width, canvas.height] = [Math.round(width * ratio), Math.round(height * ratio)];
    const pen = canvas.getContext("2d"), style = getComputedStyle(canvas);
    pen.scale(ratio, ratio);
    const view = { pen, width, ratio, bottom: height - AXIS_HEIGHT, colour: name => style.getPropertyValue(name), font: weight => `${weight} 12px ${style.fontFamily}` };
    if (!trace?.counts[0].length) return label(view, "Waiting for data", width / 2, height / 2, "--soft", "center");

    view.x = unixS => width * (1 + (unixS - trace.endS) / SPAN_S);
    const lanes = trace.components.map((component, c) => ({ ...component, c, values: centred(trace.counts[c], component.scale || 1) })).filter(lane => lane.channel);
    const range = roundUp(lanes.reduce((most, lane) => lane.values.reduce((peak, value) => Math.max(peak, Math.abs(value)), most), 0) || 1);
    const laneHeight = (view.bottom - TOP) / (lanes.length + 0.62), chanceTop = TOP + lanes.length * laneHeight;
    drawTimeAxis(view, trace.endS);
    lanes.forEach((lane, i) => {
      const top = TOP + i * laneHeight;
      rule(view, 0, top + laneHeight, width, top + laneHeight, "--line");
      drawSeries(view, lane.values, value => top + laneHeight * (0.5 - 0.48 * value / range), COLOURS[lane.c]);
      label(view, NAMES[lane.c], 6 + label(view, lane.channel, 0, top + 15, COLOURS[lane.c], "left", 700), top + 15, "--soft");
    });
    label(view, `±${figure(range)} ${trace.unit}`, width - 2, TOP + 15, "--soft", "right");
    drawProbability(view, trace.probability, chanceTop);
    this.#events.forEach(event => drawPicks(view, event));
  }
}

/** Takes off the offset, which for an accelerometer is gravity. */
function centred(counts, scale) {
  const mean = counts.reduce((sum, value) => sum + value, 0) / counts.length;
  return counts.map(value => (value - mean) * scale);
}

function rule({ pen, colour }, x0, y0, x1, y1, name, dashes = []) {
  Object.assign(pen, { strokeStyle: colour(name), lineWidth: 1 }).setLineDash(dashes);
  pen.beginPath();
  pen.moveTo(Math.round(x0) + 0.5, Math.round(y0) + 0.5);
  pen.lineTo(Math.round(x1) + 0.5, Math.round(y1) + 0.5);
  pen.stroke();
  pen.setLineDash([]);
}

/** Writes with a halo, to stay legible over a trace, and returns the width. */
function label({ pen, colour, font }, text, x, y, name, textAlign = "left", weight = 400) {
  Object.assign(pen, { font: font(weight), textAlign, fillStyle: colour(name), strokeStyle: colour("--card"), lineWidth: 4, lineJoin: "round" });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
  return pen.measureText(text).width;
}

function drawTimeAxis(view, endS) {
  const stepS = view.width < 520 ? 15 : 10;
  for (let t = Math.ceil((endS - SPAN_S) / stepS) * stepS; t <= endS; t += stepS) {
    const x = view.x(t);
    rule(view, x, TOP, x, view.bottom + 4, "--line");
    if (x > 26 && x < view.width - 26) label(view, clock(t), x, view.bottom + 18, "--soft", "center");
  }
  rule(view, 0, TOP, view.width, TOP, "--line");
  rule(view, 0, view.bottom, view.width, view.bottom, "--line");
}

function drawSeries({ pen, width, colour }, values, y, name) {
  const step = width / (SPAN_S * RATE_HZ);
  Object.assign(pen, { strokeStyle: colour(name), lineWidth: 1, lineJoin: "round" }).beginPath();
  values.forEach((value, i) => pen.lineTo(width - (values.length - i) * step, y(value)));
  pen.stroke();
}

function drawProbability(view, values, top) {
  const { pen, width, bottom, colour } = view, step = width * FRAME / (SPAN_S * RATE_HZ), left = width - values.length * step;
  Object.assign(pen, { strokeStyle: colour("--chance"), fillStyle: colour("--chance"), lineWidth: 1.5 }).beginPath();
  pen.moveTo(left, bottom);
  values.forEach((value, i) => pen.lineTo(left + (i + 1) * step, bottom - value * (bottom - top - 6)));
  pen.stroke();
  pen.lineTo(width, bottom);
  pen.globalAlpha = 0.25;
  pen.fill();
  pen.globalAlpha = 1;
  label(view, "probability", 6 + label(view, "P", 0, top + 15, "--chance", "left", 700), top + 15, "--soft");
}

function drawPicks(view, event) {
  const rejected = event.pick?.status === "rejected", { pen } = view;
  const marks = [
    event.trigger && [rejected ? "×" : "P", onsetOf(event), rejected ? "--soft" : "--bad"],
    event.arrival && ["S", seconds(event.arrival.pick_time), "--ink"],
  ];
  for (const [text, unixS, name] of marks.filter(Boolean)) {
    const x = view.x(unixS);
    if (x < 0 || x > view.width) continue;
    rule(view, x, TOP - 4, x, view.bottom, name, text === "P" ? [] : [4, 3]);
    const middle = Math.min(Math.max(Math.round(x) + 0.5, 9), view.width - 9);
    Object.assign(pen, { fillStyle: view.colour(name), font: view.font(700), textAlign: "center" }).beginPath();
    pen.roundRect(middle - 9, 0, 18, 18, 5);
    pen.fill();
    pen.fillStyle = view.colour("--card");
    pen.fillText(text, middle, 13.5);
  }
}
