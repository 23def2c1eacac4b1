// The best value and the bound over time. Time is on a logarithmic scale, because most of a run's
// improvements come in its first moments.

import { element, shape } from "./dom.js";
import { duration, rounded } from "./words.js";

const height = 230;
const margin = { top: 10, right: 24, bottom: 26 };
const digitWidth = 8;
const timeLabelWidth = 64;
const timeTicks = [1e-5, 1e-4, 0.001, 0.01, 0.1, 1, 10, 60, 600, 3600, 36000, 360000];

/**
 * @param {import("./run.js").Run} run
 * @param {number} width in pixels
 * @returns {Element[]} nothing if there is no value yet
 */
export function drawChart(run, width) {
  const steps = [...run.bests, ...run.bounds];
  if (!steps.length) {
    return [];
  }
  const levels = valueTicks(steps.map((step) => step.value));
  const labels = levels.map((level) => rounded(level, 15));
  const left = digitWidth * (1 + Math.max(...labels.map((label) => label.length)));
  const right = width - margin.right;
  const bottom = height - margin.bottom;

  const firstStep = Math.min(...steps.map((step) => step.seconds));
  const start = timeTicks.findLast((tick) => tick < firstStep) ?? timeTicks[0];
  const end = Math.max(run.seconds, 2 * start);
  const x = (seconds) => left + ((right - left) * Math.log(Math.max(seconds, start) / start)) / Math.log(end / start);
  const y = (value) => bottom - ((bottom - margin.top) * (value - levels[0])) / (levels.at(-1) - levels[0]);

  const picture = shape("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "The best value and the bound over time" });
  levels.forEach((level, i) => {
    picture.append(shape("line", { x1: left, x2: right, y1: y(level), y2: y(level) }));
    picture.append(shape("text", { x: left - digitWidth, y: y(level), dy: "0.35em", "text-anchor": "end" }, labels[i]));
  });
  let free = Infinity; // labels are placed from the right, and one that would touch its neighbour is left out
  for (const tick of [end, ...timeTicks.filter((tick) => tick >= start && tick < end).reverse()]) {
    if (x(tick) <= free) {
      picture.append(shape("text", { x: x(tick), y: height - 6, "text-anchor": "middle" }, duration(tick)));
      free = x(tick) - timeLabelWidth;
    }
  }
  for (const [name, curve] of Object.entries({ best: run.bests, bound: run.bounds })) {
    if (curve.length) {
      const stairs = curve.map((step) => `H${x(step.seconds)}V${y(step.value)}`).join("");
      const line = shape("path", { d: `M${x(curve[0].seconds)},${y(curve[0].value)}${stairs}H${right}` });
      picture.append(shape("g", { class: name }, line, shape("circle", { cx: right, cy: y(curve.at(-1).value), r: 3.5 })));
    }
  }
  const legend = element("figcaption", {}, element("span", { class: "best" }, "━ best found"), element("span", { class: "bound" }, "╍ proven bound"));
  return [legend, picture];
}

/**
 * Returns a few round numbers, evenly spaced, of which the first and the last enclose the values.
 * @param {number[]} values
 */
function valueTicks(values) {
  const least = Math.min(...values);
  const most = Math.max(...values);
  const size = Math.max(Math.abs(least), Math.abs(most)) || 1;
  const span = most - least > size * 1e-12 ? most - least : size / 10; // or the steps would be lost in rounding
  const power = 10 ** Math.floor(Math.log10(span / 5));
  const step = power * [1, 2, 5, 10].find((factor) => span / (power * factor) <= 5.001);
  const first = Math.floor(least / step);
  const last = Math.max(Math.ceil(most / step), first + 1);
  return Array.from({ length: last - first + 1 }, (_, i) => (first + i) * step);
}
