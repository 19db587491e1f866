import { reviewAddress } from "./alerts.js";
import { chart, CLOCK_STEPS } from "./charts.js";
import { linkOf } from "./details.js";
import { html, row, show } from "./dom.js";
import * as format from "./format.js";

/** The distribution of the arrival time, from the spacing of its quantiles. */
function arrivals({ route, quantiles }) {
  const leave = format.minuteOfDay(route.depart) + route.depart.slice(17, 19) / 60;
  const density = quantiles.map((each, at) => {
    const reach = Math.min(7, at + 1, quantiles.length - at);
    const [before, after] = [quantiles[Math.max(0, at - reach)], quantiles[Math.min(quantiles.length - 1, at + reach)]];
    return [leave + each.seconds / 60, 0, (after.probability - before.probability) / Math.max(0.1, after.seconds - before.seconds)];
  });

  // At night the whole range may hold no whole minute to mark.
  const axis = density.at(-1)[0] - density[0][0] < 2
    ? { xLabel: format.clockWithSecondsAt, xSteps: [1, 2, 5, 10, 15, 30].map(seconds => seconds / 60) }
    : { xLabel: format.clockAt, xSteps: CLOCK_STEPS };
  return chart("When you arrive; the bright part holds 9 trips in 10", {
    bands: [{ points: density, style: "outer" }, { points: density.slice(4, 95), style: "band" }],
    lines: [{ points: density.map(([x, , y]) => [x, y]), style: "mean" }],
    ...axis, height: 80, showY: false,
  });
}

function otherDepartures({ departures }) {
  const at = each => format.minuteOfDay(departures[0].depart) + (Date.parse(each.depart) - Date.parse(departures[0].depart)) / 60_000;
  return chart("Minutes by time of leaving, with the 90 % band", {
    bands: [{ points: departures.map(each => [at(each), each.p05_seconds / 60, each.p95_seconds / 60]), style: "band" }],
    lines: [{ points: departures.map(each => [at(each), each.mean_seconds / 60]), style: "mean" }],
    xLabel: format.clockAt, xSteps: CLOCK_STEPS,
  });
}

function deadline(route, today) {
  const chance = `${Math.min(99, Math.round(100 * route.on_time_probability))} % chance of arriving by ${format.when(route.deadline, today)}`;
  return route.latest_departure
    ? html("p", { id: "deadline" }, html("strong", {}, `Leave by ${format.when(route.latest_departure, today)}`), ` for a ${chance}.`)
    : html("p", { id: "deadline", class: "caution" }, `Leave now: there is only a ${chance}.`);
}

// A stretch with no name goes by its link's id. Those that follow each other are one line.
function stretchesOf(route) {
  const lines = [];
  for (const { road, metres, mean_seconds } of route.stretches) {
    const name = route.links.includes(road) ? linkOf(road)?.road ?? "Unnamed road" : road;
    if (lines.at(-1)?.name !== name) lines.push({ name, metres: 0, seconds: 0 });
    lines.at(-1).metres += metres;
    lines.at(-1).seconds += mean_seconds;
  }
  return lines;
}

/** The links whose details the panel and the map need. */
export const linksNamedIn = ({ route, alternatives }) => [
  route.origin?.link, route.destination?.link,
  ...route.stretches.map(each => each.road).filter(road => route.links.includes(road)),
  ...alternatives.map(each => each.next_link),
  ...route.shared_out?.flatMap(junction => junction.split.map(each => each.link)) ?? [],
];

export function showNoTrip(text, isError) {
  show("trip-summary", html("p", { class: isError ? "error" : "muted" }, text));
  show("trip");
}

/** Fills the trip's panel from /route/outlook. */
export function showTrip(outlook, { units, today, basisOf }) {
  const { route, alternatives } = outlook;
  const junctionOf = link => linkOf(link)?.from.name.split(" / ").filter(name => name !== linkOf(link).road).join(" / ") || "a junction";
  show("trip-summary",
    html("p", { class: "headline" }, html("strong", {}, `${format.minutes(route.mean_seconds)} min`),
      `9 trips in 10 take ${format.range(route.p05_seconds, route.p95_seconds)}`),
    route.deadline && deadline(route, today),
    html("p", { class: "muted" }, `${format.distance(route.metres, units)}, leaving ${format.when(route.depart, today)}. Rests on ${basisOf(route.basis)}.`));
  show("trip",
    html("p", { class: route.calibrated ? "muted" : "caution" }, format.calibration(route.calibrated_on)),
    [["starts", route.origin], ["ends", route.destination]].filter(([, point]) => point?.snapped_metres >= 50).map(([verb, point]) =>
      html("p", { class: "muted" }, `The route ${verb} ${format.distance(point.snapped_metres, units)} from your point, at the nearest road.`)),
    route.shared_out && html("p", { id: "shared-out" },
      `The road is being shared out at ${route.shared_out.map(each => junctionOf(each.split[0].link)).join(", ")}: one way cannot take all who follow the guidance.`),
    html("ul", { id: "stretches" }, stretchesOf(route).map(each => row(each.name, `${format.distance(each.metres, units)} · ${format.duration(each.seconds)}`))),
    alternatives.length > 0 && html("h3", {}, "Where the advice could change"),
    html("ul", { id: "alternatives" }, alternatives.map(each =>
      row(`${linkOf(each.next_link)?.road ?? "Another road"} at ${junctionOf(each.next_link)}`, format.extra(each.extra_seconds)))),
    arrivals(outlook),
    otherDepartures(outlook),
    route.links.length > 0 && html("a", { href: reviewAddress(route.links, today) }, "Review this route's day"));
}
