import { html, svg } from "./dom.js";

const LEFT = 30, RIGHT = 16, TOP = 8, BOTTOM = 18;

function ticks(low, high, most, steps = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100, 500]) {
  const step = steps.find(each => (high - low) / each <= most) ?? high - low;
  return Array.from({ length: most + 1 }, (_, at) => (Math.ceil(low / step) + at) * step).filter(value => value <= high);
}

const plain = value => String(Number(value.toFixed(1)));

/**
 * A small chart. Bands are { points: [[x, low, high]], style } and lines { points: [[x, y]], style or colour }.
 * The title is also what a screen reader says.
 */
export function chart(title, { bands = [], lines = [], xLabel = plain, xSteps, width = 358, height = 112, showY = true }) {
  const points = [...bands, ...lines].flatMap(series => series.points);
  const [xs, ys] = [points.map(point => point[0]), points.flatMap(point => point.slice(1))];
  const [x0, x1, y0, y1] = [Math.min(...xs), Math.max(...xs), Math.min(...ys) * 0.92, Math.max(...ys) * 1.04];
  if (!(x1 > x0 && y1 > y0)) return [];
  const x = value => LEFT + (width - LEFT - RIGHT) * (value - x0) / (x1 - x0);
  const y = value => height - BOTTOM - (height - TOP - BOTTOM) * (value - y0) / (y1 - y0);
  const path = (some, column) => some.map(point => `${x(point[0]).toFixed(1)},${y(point[column]).toFixed(1)}`).join(" ");
  return [
    html("h3", {}, title),
    svg("svg", { class: "chart", viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": title },
      (showY ? ticks(y0, y1, 4) : []).flatMap(value => [
        svg("line", { class: "grid", x1: LEFT, x2: width - RIGHT, y1: y(value), y2: y(value) }),
        svg("text", { x: LEFT - 5, y: y(value) + 4, "text-anchor": "end" }, plain(value)),
      ]),
      ticks(x0, x1, 6, xSteps).map(value => svg("text", { x: x(value), y: height - 3, "text-anchor": "middle" }, xLabel(value))),
      bands.map(band => svg("polygon", { class: band.style, points: `${path(band.points, 1)} ${path([...band.points].reverse(), 2)}` })),
      lines.map(line => svg("polyline", { ...line.colour ? { stroke: line.colour } : { class: line.style }, points: path(line.points, 1) }))),
  ];
}

/** Steps for an axis of minutes of the day. */
export const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 240];
