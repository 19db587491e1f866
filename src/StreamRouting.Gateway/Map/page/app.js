// Joins the parts. Everything that a person has chosen lives in the address, so it can be shared and survives a reload.
import { ask, latestOnly } from "./api.js";
import { byId, html, show } from "./dom.js";
import * as format from "./format.js";
import { Guide } from "./guide.js";
import { report, showIncidents } from "./incidents.js";
import { showLink } from "./link.js";
import { fewOf, landmarks, pathQuestion, showPaths } from "./paths.js";
import { CLOSED, Roads, UNKNOWN } from "./roads.js";
import { showTrip } from "./trip.js";

const POLL_MS = 2000, PATIENCE_MS = 8000, MOST_SUGGESTIONS = 2000;

const pause = milliseconds => new Promise(resolve => setTimeout(resolve, milliseconds));
const [askTrip, askPaths, askLink, askPlaces] = [latestOnly(), latestOnly(), latestOnly(), latestOnly()];
const suggested = new Map();
const fields = [...byId("trip-form").elements, ...byId("paths-form").elements, ...byId("view-form").elements];
const network = await untilAnswered("network");
const linkIndex = new Map(network.features.map((feature, at) => [feature.properties.link_id, at]));
const names = new Map(network.places.map(place => [place.node_id, place.name]));
const nameOf = node => names.get(node) ?? node;
const defaults = { from: "", to: "", alpha: "1", arrive_by: "", compare: "", colour: "speed", units: network.uses_miles ? "mi" : "km", link: "" };
let chosen = defaults, roads, traffic, reliability, refreshing, compared;

const shapeOf = id => network.features[linkIndex.get(id)]?.geometry?.coordinates ?? [];
const guide = new Guide({
  shapeOf,
  roads: () => roads,
  units: () => chosen.units,
  ended: () => refreshTrip(),
});

function sayFeed(style, text) {
  byId("feed").className = style;
  if (byId("feed").textContent !== text) show("feed", text);
  document.body.classList.toggle("lost", style === "lost");
}

async function untilAnswered(path) {
  for (;; await pause(POLL_MS)) {
    try {
      return await ask(path);
    } catch {
      sayFeed("lost", "No connection. Trying again.");
    }
  }
}

function choose(changes) {
  location.hash = new URLSearchParams(Object.entries({ ...chosen, ...changes }).filter(([name, value]) => value !== defaults[name]));
}

const choosePlace = place => guide.isOn ? guide.moveTo(place) : choose(chosen.from && !chosen.to ? { to: place } : { from: place, to: "" });
const chosenLink = () => network.features[linkIndex.get(chosen.link)];

async function refreshTrip() {
  if (guide.isOn) return;
  const { from, to, alpha, arrive_by, units } = chosen;
  const outlook = from && to ? await askTrip("route/outlook", { from, to, alpha, arrive_by }) : {};
  if (!outlook || guide.isOn || from !== chosen.from || to !== chosen.to) return;
  byId("guide-start").hidden = !outlook.route;
  const line = outlook.route?.geometry?.coordinates;
  if (outlook.route) showTrip(outlook, units, nameOf);
  else show("trip", html("p", { class: outlook.error ? "error" : "muted" }, outlook.error?.message ?? (from ? "Now choose where to go." : "Click two places.")));
  roads?.draw("route", [outlook.route?.geometry]);
  roads?.draw("others", outlook.alternatives?.map(each => each.geometry) ?? []);
  roads?.split(outlook.route?.shared_out?.flatMap(junction => junction.split).map(({ link, share }) => ({ shape: shapeOf(link), share })) ?? []);
  const start = network.places.find(place => place.node_id === from)?.location ?? (/^[-\d.]+,[-\d.]+$/.test(from) && !outlook.error && from.split(",").map(Number));
  roads?.mark("place end", line
    ? [{ at: line[0], text: `From ${outlook.route.origin ? "here" : nameOf(outlook.route.from)}` },
      { at: line.at(-1), text: `To ${outlook.route.destination ? "here" : nameOf(outlook.route.to)}` }]
    : start && Math.abs(start[1]) <= 90 ? [{ at: start, text: `From ${names.get(from) ?? "here"}` }] : []);
}

// A search is dear, so it is repeated only for another question, a new minute of event time, or a change of incidents.
async function refreshPaths() {
  const { from, to, compare, units } = chosen;
  const question = JSON.stringify([from, to, compare, units, traffic?.event_time.slice(0, 16), byId("incidents").textContent]);
  if (question === compared) return;
  compared = question;
  const answer = from && to && compare ? await askPaths("paths", pathQuestion(compare, from, to)) : {};
  if (!answer || question !== compared) return;
  const paths = fewOf(answer.paths ?? []);
  if (answer.paths) showPaths(answer, paths, units);
  else show("paths", answer.error && html("p", { class: "error" }, answer.error.message));
  if (answer.error && answer.error.status !== 400 && answer.error.status !== 422) compared = undefined;
  roads?.compare(paths.map(path => path.geometry));
  roads?.mark("badge", landmarks(paths));
}

async function refreshLink() {
  byId("link").hidden = !chosen.link;
  roads?.draw("chosen", [chosenLink()?.geometry]);
  const answer = chosen.link && await askLink("link", { id: chosen.link });
  if (answer?.error) show("link-body", html("p", { class: "error" }, answer.error.message));
  else if (answer) showLink(answer, chosen.units, nameOf);
}

async function refreshColours() {
  if (chosen.colour === "reliability") {
    reliability ??= await ask("reliability").catch(() => undefined);
    const lottr = at => reliability?.features[at].properties.lottr ?? null;
    if (chosen.colour === "reliability") {
      roads?.colour("reliability", network.features.map((_, at) => lottr(at) === null ? UNKNOWN : [1.15, 1.3, 1.5].filter(bound => lottr(at) >= bound).length));
    }
  } else if (traffic) {
    roads?.colour("speed", traffic.percent_of_free_speed.map((percent, at) =>
      percent === 0 ? CLOSED : traffic.basis[at] === "f" && percent >= 70 ? UNKNOWN : [70, 45, 25].filter(bound => percent < bound).length));
  }
}

async function refreshTraffic() {
  const soon = { signal: AbortSignal.timeout(PATIENCE_MS) };
  const [latest, { incidents }] = await Promise.all([ask("traffic", {}, soon), ask("incidents", {}, soon)]);
  if (latest.event_time.slice(0, 10) !== traffic?.event_time.slice(0, 10)) reliability = undefined;
  traffic = latest;
  show("clock", `${format.day(traffic.event_time)}\u2002${format.clock(traffic.event_time)}`);
  const since = traffic.last_reading && `${format.day(traffic.last_reading)} ${format.clock(traffic.last_reading)}`;
  sayFeed(traffic.stale ? "stale" : "", !since ? "No readings yet" : traffic.stale ? `Stale: no readings since ${since}` : "● Live");
  const linkOf = id => network.features[linkIndex.get(id)];
  showIncidents(incidents, chosen.units, id => linkOf(id)?.properties.name ?? id);
  roads?.mark("incident", incidents.filter(each => linkOf(each.links[0])?.geometry).map(({ links: [link], description }) => {
    const points = linkOf(link).geometry.coordinates, middle = (points.length - 1) / 2;
    const at = [0, 1].map(axis => (points[Math.floor(middle)][axis] + points[Math.ceil(middle)][axis]) / 2);
    return { at, text: "!", title: description ?? "Incident", click: () => choose({ link }) };
  }));
}

const refreshChoices = () => Promise.all([refreshTrip(), refreshPaths(), refreshLink()]);

function readAddress() {
  const before = chosen;
  chosen = { ...defaults, ...Object.fromEntries(new URLSearchParams(location.hash.slice(1))) };
  fields.forEach(field => field.value = field.list ? nameOf(chosen[field.name]) : chosen[field.name]);
  if (chosen.from && chosen.to && (chosen.from !== before.from || chosen.to !== before.to)) show("trip", html("p", { class: "muted" }, "Working it out…"));
  refreshing = Promise.all([refreshColours(), refreshChoices()]).finally(() => refreshing = undefined);
  if (chosen.link && chosen.link !== before.link) byId("link-name").focus();
}

// A browser lists only the options that contain what was typed, so each is labelled with that.
async function suggestPlaces(text) {
  const { places } = text.trim() && await askPlaces("places", { q: text }) || {};
  if (!places) return;
  for (const place of places) {
    suggested.set(place.name, place.kind === "road" && place.location ? place.location.join(",") : place.node_id);
    if (place.kind !== "road" && !names.has(place.node_id)) names.set(place.node_id, place.name);
  }
  show("places", places.map(place => html("option", { value: place.name }, place.name.toLowerCase().includes(text.toLowerCase()) ? "" : text)));
}

function listen() {
  const placeNamed = text => network.places.find(place => place.name === text)?.node_id ?? suggested.get(text) ?? text;
  fields.filter(field => field.list).forEach(field => field.addEventListener("input", () => suggestPlaces(field.value)));
  const onSubmit = (id, act) => byId(id).addEventListener("submit", event => {
    event.preventDefault();
    act(Object.fromEntries(new FormData(event.target)), event.target);
  });
  fields.forEach(field => field.addEventListener("change", () => choose({ [field.name]: field.list ? placeNamed(field.value) : field.value })));
  onSubmit("find-form", ({ link }) => choose({ link }));
  onSubmit("incident-form", async (values, form) => form.parentElement.open = !await report(chosen.link, traffic.event_time, values));
  byId("guide-start").addEventListener("click", () => guide.start(chosen));
  byId("link-close").addEventListener("click", () => choose({ link: "" }));
  byId("link-from").addEventListener("click", () => choose({ from: chosenLink().properties.from, link: "" }));
  byId("link-to").addEventListener("click", () => choose({ to: chosenLink().properties.to, link: "" }));
  addEventListener("keydown", event => event.key === "Escape" && choose({ link: "" }));
  addEventListener("hashchange", readAddress);
}

show("network-name", network.name);
show("credit", network.tiles_credit);
show("places", network.places.slice(0, MOST_SUGGESTIONS).map(place => html("option", { value: place.name })));
show("links", network.features.slice(0, MOST_SUGGESTIONS).map(({ properties }) => html("option", { value: properties.link_id }, properties.name)));
try {
  roads = await Roads.open(network, {
    link: at => choose({ link: network.features[at].properties.link_id }),
    ground: choosePlace,
    place: choosePlace,
    wantsPlace: () => guide.isOn || (chosen.from && !chosen.to),
  });
} catch (error) {
  show("map", html("p", { class: "error" }, `The map cannot be drawn (${error.message.slice(0, 120)}). The panel still works.`));
}

listen();
readAddress();
for (;; await pause(POLL_MS)) {
  try {
    await refreshTraffic();

    // A slow trip must not hold up the traffic, nor be asked for again while it is being worked out.
    refreshing ??= refreshChoices().finally(() => refreshing = undefined);
    await refreshColours();
  } catch (error) {
    sayFeed("lost", `${error.status ? error.message : "Connection lost."} What you see is out of date.`);
  }
}
