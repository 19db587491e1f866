// The after-action page. Its address holds the corridor or the links, and the period.
import { ask, latestOnly, parameters } from "./api.js";
import { chart, CLOCK_STEPS } from "./charts.js";
import { byId, html, show } from "./dom.js";
import * as format from "./format.js";
import { colourOf, timeSpace } from "./timespace.js";

const PATIENCE_MS = 180_000;
const form = byId("review-form"), askReview = latestOnly();
const network = await ask("../network/summary").catch(error => {
  show("review", html("p", { class: "error" }, error.message));
  throw error;
});
const units = network.uses_miles ? "mi" : "km";

const figure = (value, meaning) => html("div", {}, html("strong", {}, value), html("p", { class: "muted" }, meaning));
const hours = value => value.toLocaleString("en-GB", { maximumFractionDigits: value < 100 ? 1 : 0 });

function figures({ departures, vehicle_hours: delay }) {
  const driven = departures.filter(each => each.actual_seconds), judged = driven.filter(each => each.told_seconds);
  const worst = driven.reduce((most, each) => each.actual_seconds > most.actual_seconds ? each : most, driven[0]);
  const inside = judged.filter(each => each.actual_seconds >= each.p05_seconds && each.actual_seconds <= each.p95_seconds);
  const error = judged.reduce((sum, each) => sum + Math.abs(each.told_seconds - each.actual_seconds), 0) / judged.length;
  return html("div", { class: "figures" },
    worst && figure(`${format.minutes(worst.actual_seconds)} min`,
      `was the longest drive, leaving at ${format.clock(worst.depart)}.${worst.usual_seconds ? ` It usually takes ${format.minutes(worst.usual_seconds)} then.` : ""}`),
    delay
      ? figure(hours(delay.over_usual), `vehicle-hours were lost beyond the usual, and ${hours(delay.over_free_flow)} beyond free flow. `
        + `Vehicles are estimated from occupancy, which ${Math.round(100 * delay.counted_share)} % of the plot has.`)
      : figure("No counts", "These detectors give no occupancy, so vehicle-hours of delay cannot be estimated."),
    judged.length > 0 && figure(`${inside.length} of ${judged.length}`,
      `drives ended inside the range that was given, where 9 in 10 should. The time given was ${format.minutes(error)} min off on average.`));
}

function toldAndHappened({ departures }, width) {
  const minuteOf = each => format.minuteOfDay(departures[0].depart) + (Date.parse(each.depart) - Date.parse(departures[0].depart)) / 60_000;
  const points = (...keys) => departures.filter(each => each[keys[0]]).map(each => [minuteOf(each), ...keys.map(key => each[key] / 60)]);
  const plot = chart("Minutes by time of entering. Blue is what was told, with its 90 % range; yellow is what happened; grey is usual.", {
    bands: [{ points: points("p05_seconds", "p95_seconds"), style: "band" }],
    lines: [{ points: points("usual_seconds"), style: "usual" }, { points: points("told_seconds"), style: "mean" }, { points: points("actual_seconds"), style: "today" }],
    xLabel: format.clockAt, xSteps: CLOCK_STEPS, width, height: 240,
  });
  return plot.length > 0 && html("figure", {}, html("h2", {}, "What travellers were told, and what happened"), plot,
    html("small", {}, "What was told is worked out again from what was known at each moment. What happened is a drive rebuilt from the speeds above."));
}

function scale() {
  const bar = html("i");
  bar.style.background = `linear-gradient(to right, ${Array.from({ length: 21 }, (_, at) => `rgb(${colourOf(at / 20)})`)})`;
  return html("p", { class: "scale muted" }, "Standing", bar, "Free speed. Traffic runs up the plot. Dark is no data, and a white frame a reported incident.");
}

function showReview(review) {
  const width = byId("review").clientWidth, size = { units, width: width < 760 ? width : (width - 18) / 2 };
  const metres = review.links.reduce((sum, link) => sum + link.metres, 0);
  show("review",
    html("div", {}, html("h2", { id: "review-title" }, review.name ?? review.roads.join("; ")),
      html("p", { class: "muted" }, `${format.day(review.times[0])}, ${format.distance(metres, units)}. `, html("a", { href: `../#at=${review.times[0].slice(0, 16)}` }, "Play it on the map"))),
    figures(review),
    html("div", { class: "pair" }, timeSpace("That day", review, "speeds_kph", size), timeSpace("Usually", review, "usual_kph", size)),
    scale(),
    toldAndHappened(review, width),
    review.incidents.length > 0 && html("div", {}, html("h2", {}, "Reported incidents"), html("ul", {}, review.incidents.map(each =>
      html("li", {}, `${format.when(each.start, review.times[0])} to ${format.when(each.end, review.times[0])}: ${each.description ?? "no description"}`)))));
}

async function readAddress() {
  const address = new URLSearchParams(location.hash.slice(1)), link = address.getAll("link");
  form.elements.corridor.replaceChildren(
    ...link.length > 0 ? [html("option", { value: "" }, "As chosen on the map")] : [],
    ...network.corridors.map(each => html("option", { value: each.corridor_id }, each.name ?? each.corridor_id)));
  const given = { corridor: form.elements.corridor.value, day: network.days.at(-1) ?? "", from: "06:00", until: "20:00", ...Object.fromEntries(address) };
  for (const name of ["corridor", "day", "from", "until"]) form.elements[name].value = given[name];
  const { corridor, day, from, until } = given;
  if ((!corridor && link.length === 0) || !Date.parse(day)) {
    return show("review", html("p", {}, day ? "Choose a trip, a road or an alert on the map, and follow its link to this page. Named corridors come from the network's corridor.csv." : "No day is stored yet."));
  }

  // A period that ends before it begins runs past midnight.
  const lastDay = until > from ? day : new Date(Date.parse(day) + 86_400_000).toISOString().slice(0, 10);
  show("review", html("p", { class: "muted" }, "Working it out…"));
  const where = corridor ? { corridor } : { link, margin_metres: given.margin_metres };
  const review = await askReview("../review", { ...where, start: `${day}T${from}`, end: `${lastDay}T${until}` }, { signal: AbortSignal.timeout(PATIENCE_MS) });
  if (review?.error) show("review", html("p", { class: "error" }, review.error.message));
  else if (review) showReview(review);
}

form.addEventListener("submit", event => {
  event.preventDefault();
  const address = new URLSearchParams(location.hash.slice(1));
  location.hash = parameters({ ...Object.fromEntries(new FormData(form)), margin_metres: address.get("margin_metres"), link: address.getAll("link") });
});
addEventListener("hashchange", readAddress);
readAddress();
