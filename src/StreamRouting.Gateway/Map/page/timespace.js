import { html, svg } from "./dom.js";
import * as format from "./format.js";

// The map's colours, by the share of the free speed.
const RAMP = [[0.1, [255, 61, 129]], [0.35, [255, 151, 54]], [0.58, [255, 225, 105]], [0.85, [63, 159, 208]], [1, [40, 110, 160]]];
const LEFT = 78, RIGHT = 14, TOP = 8, BOTTOM = 20, HEIGHT = 340, LABEL_GAP = 13, LABEL_LETTERS = 12;

export function colourOf(share) {
  const at = RAMP.findIndex(([bound]) => share < bound);
  const [[low, from], [high, to]] = at < 0 ? [RAMP.at(-1), RAMP.at(-1)] : [RAMP[Math.max(0, at - 1)], RAMP[at]];
  return from.map((value, channel) => Math.round(value + (to[channel] - value) * (high > low ? (share - low) / (high - low) : 0)));
}

// A day of a long corridor has too many cells for an element each, so they are one picture.
function picture(links, key, count, total) {
  const canvas = html("canvas", { width: count, height: 2 * HEIGHT }), pen = canvas.getContext("2d");
  let metres = 0;
  for (const link of links) {
    const [bottom, top] = [metres, metres += link.metres].map(along => Math.round(canvas.height * (1 - along / total)));
    link[key].forEach((kph, at) => {
      pen.fillStyle = kph === null ? "#1d2838" : `rgb(${colourOf(kph / link.free_speed_kph)})`;
      pen.fillRect(at, top, 1, bottom - top);
    });
  }
  return canvas.toDataURL();
}

/** Speed by time of day, across, and by place, upwards in the direction of travel. `key` names the links' speeds. */
export function timeSpace(title, { links, times, incidents }, key, { units, width }) {
  const total = links.reduce((sum, link) => sum + link.metres, 0), plot = { width: width - LEFT - RIGHT, height: HEIGHT - TOP - BOTTOM };
  const starts = links.map((_, at) => links.slice(0, at).reduce((sum, link) => sum + link.metres, 0));
  const y = metres => TOP + plot.height * (1 - metres / total);
  const x = time => LEFT + plot.width * Math.max(0, Math.min(1, (Date.parse(time) - Date.parse(times[0])) / 300_000 / times.length));
  const step = [3, 6, 12, 24, 48, 72].find(each => plot.width * each / times.length >= 52) ?? 72;
  const named = links.map((link, at) => ({ text: link.from, at: y(starts[at]) })).filter(label => label.text);
  const marks = [0, total / 2, total].map(metres => ({ text: metres > 0 ? format.distance(metres, units) : "Start", at: y(metres) }));
  const labels = [...named, ...marks].reduce((kept, label) => kept.every(other => Math.abs(other.at - label.at) > LABEL_GAP) ? [...kept, label] : kept, []);
  const box = incident => {
    const on = links.flatMap((link, at) => incident.links.includes(link.link_id) ? [starts[at], starts[at] + link.metres] : []);
    return svg("rect", { class: "reported", x: x(incident.start), width: x(incident.end) - x(incident.start), y: y(on.at(-1)), height: y(on[0]) - y(on.at(-1)) });
  };
  const reading = html("small", {}, "\u00a0");
  const point = event => {
    const frame = event.target.getBoundingClientRect(), at = Math.floor(times.length * (event.clientX - frame.left) / frame.width);
    const link = links[starts.findLastIndex(start => start <= total * (frame.bottom - event.clientY) / frame.height)], kph = link?.[key][at];
    if (kph !== undefined) reading.textContent = `${format.clock(times[at])}, ${link.road}: ${kph === null ? "no data" : format.speed(kph, units)}`;
  };
  return html("figure", {}, html("h2", {}, title),
    svg("svg", { class: "chart", viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": title },
      svg("image", { href: picture(links, key, times.length, total), x: LEFT, y: TOP, ...plot, preserveAspectRatio: "none", pointermove: point }),
      key === "speeds_kph" ? incidents.map(box) : [],
      labels.map(({ text, at }) => svg("text", { x: LEFT - 6, y: at + 4, "text-anchor": "end" }, text.length > LABEL_LETTERS ? `${text.slice(0, LABEL_LETTERS - 1)}…` : text)),
      times.filter(time => format.minuteOfDay(time) % (5 * step) === 0).map(time => svg("text", { x: x(time), y: HEIGHT - 4, "text-anchor": "middle" }, format.clock(time)))),
    reading);
}
