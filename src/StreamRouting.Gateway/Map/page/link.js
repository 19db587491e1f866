import { chart, CLOCK_STEPS } from "./charts.js";
import { linkOf } from "./details.js";
import { byId, html, row, show } from "./dom.js";
import * as format from "./format.js";

function quantile(pmf, probability) {
  let passed = 0;
  return pmf.seconds.find((_, at) => (passed += pmf.probabilities[at]) >= probability) ?? pmf.seconds.at(-1);
}

function throughTheDay({ pmfs, day_type, today, forecast }) {
  const slots = pmfs.filter(pmf => pmf.day_type === day_type).map(pmf => ({ pmf, start: format.minuteOfDay(`0000-00-00T${pmf.slot}`) }));
  const half = Math.min(30, ...slots.slice(1).map((slot, at) => (slot.start - slots[at].start) / 2));
  const usual = (...probabilities) => slots.map(({ pmf, start }) => [start + half, ...probabilities.map(each => quantile(pmf, each) / 60)]);
  const line = times => times.map(each => [format.minuteOfDay(each.time), each.seconds / 60]);
  const ahead = forecast.filter(each => each.seconds !== null && each.time.slice(0, 10) === forecast[0].time.slice(0, 10));
  return chart(`Minutes on a ${day_type}: today and its forecast in yellow; in blue, the middle half and nine tenths of past days`, {
    bands: [{ points: usual(0.05, 0.95), style: "outer" }, { points: usual(0.25, 0.75), style: "band" }],
    lines: [{ points: usual(0.5), style: "mean" }, { points: line(today), style: "today" }, { points: line(ahead), style: "ahead" }],
    xLabel: format.clockAt, xSteps: CLOCK_STEPS, height: 150,
  });
}

/** Fills the link's panel from /link. */
export function showLink(report, { units, basisOf }) {
  const { link, forecast: [now], sensors } = report;
  byId("link-name").textContent = linkOf(link.link_id)?.words ?? link.name ?? link.link_id;
  show("link-body",
    html("p", { class: "muted" }, `${format.distance(link.metres, units)} long. In files and messages it is link ${link.link_id}.`),
    html("p", { class: "headline" },
      html("strong", {}, now.seconds === null ? "Closed" : format.speed(3.6 * link.metres / now.seconds, units)),
      now.seconds !== null && `from ${basisOf(now.basis)}`),
    throughTheDay(report),
    html("h3", {}, sensors.length > 0 ? "Detectors" : "It has no detector."),
    html("ul", {}, sensors.flatMap(sensor => [
      row(`Detector ${sensor.sensor_id}`, `${sensor.state.replaceAll("_", " ")}${sensor.left_out ? ", left out" : ""}`),
      sensor.state !== "healthy" && html("li", { class: "caution" }, sensor.reason),
    ])));
}
