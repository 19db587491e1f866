import { chart } from "./charts.js";
import { html, show } from "./dom.js";
import * as format from "./format.js";

/** None is a colour of the roads. A letter goes with each, for those who cannot tell them apart. */
export const PATH_COLOURS = ["#5ff2c0", "#f7a8ff", "#c6f25f", "#8fa8ff", "#ffc9a8"];
export const letter = at => "ABCDE"[at];

/** The question for /paths. */
export const pathQuestion = (find, from, to) =>
  ({ from, to, find, geometry: true, order: find === "undominated" ? 1 : "", count: find === "shortest" ? PATH_COLOURS.length : "" });

/** As many as there are colours, from the first to the last, since those are the ends of a front. */
export function fewOf(paths) {
  const count = Math.min(paths.length, PATH_COLOURS.length);
  return Array.from({ length: count }, (_, at) => paths[Math.round(at * (paths.length - 1) / Math.max(1, count - 1))]);
}

/** A point of each route that the others do not pass, where its letter can stand. */
export function landmarks(paths) {
  const lines = paths.map(path => path.geometry?.coordinates ?? []), passed = lines.map(line => new Set(line.map(String)));
  return lines.flatMap((line, at) => {
    const sharers = line.map(point => passed.filter(points => points.has(String(point))).length);
    const fewest = sharers.reduce((least, count) => Math.min(least, count), Infinity);
    const own = line.filter((_, index) => sharers[index] === fewest);
    return own.length ? [{ at: own[Math.floor(own.length * (at + 1) / (lines.length + 1))], text: letter(at), colour: PATH_COLOURS[at] }] : [];
  });
}

/** The latest start from which 19 trips in 20 arrive in time, or the average one where the spread is not known. */
function leaveBy(path, deadline, today) {
  const local = Date.parse(`${deadline.slice(0, 19)}Z`) - 1000 * (path.p95_seconds ?? path.mean_seconds);
  return `Leave by ${format.when(new Date(local).toISOString(), today)}${path.p95_seconds == null ? ", with nothing to spare" : ""}`;
}

function entry(path, at, { units, deadline, today }) {
  const badge = html("b", { class: "badge" }, letter(at));
  badge.style.background = PATH_COLOURS[at];
  const facts = [
    path.p95_seconds != null && `19 trips in 20 within ${(path.p95_seconds / 60).toFixed(1)}`,
    format.distance(1000 * path.totals.km, units),
    path.totals.toll > 0 && `toll ${path.totals.toll}`,
  ];
  return html("li", {}, badge, html("div", {},
    html("p", {}, html("strong", {}, `${(path.mean_seconds / 60).toFixed(1)} min `), html("span", { class: "muted" }, facts.filter(Boolean).join(" · "))),
    deadline && html("p", {}, leaveBy(path, deadline, today)),
    html("p", { class: "muted" }, path.via.join(", ") || "By roads with no name")));
}

/** Fills the panel of fixed routes from /paths. `trip` has units and today, and for a time of arrival at and deadline. */
export function showPaths(answer, paths, trip) {
  const spread = answer.history_days > 0 ? paths : [];
  show("paths",
    trip.deadline && html("p", { class: "muted" }, `Timed for leaving about ${format.when(trip.at, trip.today)}, to arrive by ${format.clock(trip.deadline)}.`),
    html("ul", {}, paths.map((path, at) => entry(path, at, trip))),
    answer.found > paths.length && html("p", { class: "muted" }, `These are ${paths.length} of ${answer.found}.`),
    answer.found === 1 && answer.find !== "shortest" && html("p", { class: "muted" }, "This route beats every other."),
    answer.notes.map(note => html("p", { class: "caution" }, note)),
    spread.length > 0 && chart(`Per cent of trips within so many minutes, from ${answer.history_days} past days`, {
      lines: spread.map((path, at) => ({ points: path.percentiles.map((seconds, below) => [seconds / 60, below + 1]), colour: PATH_COLOURS[at] })),
      height: 150,
    }));
}
