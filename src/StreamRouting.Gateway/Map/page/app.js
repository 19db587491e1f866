// Joins the parts. Everything that a person has chosen lives in the address, so it can be shared and survives a reload.
import { queueOf, reviewAddress, showAlerts } from "./alerts.js";
import { ask, latestOnly, oneAtATime, pause } from "./api.js";
import { askForKey } from "./changes.js";
import { linkOf, load, nodeOf, shapeOf } from "./details.js";
import { byId, html, show } from "./dom.js";
import * as format from "./format.js";
import { Guide } from "./guide.js";
import { listenForReports, showIncidents } from "./incidents.js";
import { showLink } from "./link.js";
import { fewOf, landmarks, pathQuestion, showPaths } from "./paths.js";
import { CLOSED, Roads, UNKNOWN } from "./roads.js";
import { suggest } from "./suggest.js";
import { Timeline } from "./timeline.js";
import { linksNamedIn, showNoTrip, showTrip } from "./trip.js";

const POLL_MS = 2000, PATIENCE_MS = 20_000, MOST_ALERTS_DRAWN = 50;

const [askTrip, askPaths, askLink] = [latestOnly(), latestOnly(), latestOnly()];
const { from: fromField, to: toField, ...plainFields } = Object.fromEntries(
  ["trip-form", "paths-form", "view-form"].flatMap(id => [...byId(id).elements]).map(field => [field.name, field]));
const network = await untilAnswered("network/summary");
const defaults = { from: "", to: "", alpha: "1", arrive_by: "", compare: "", colour: "speed", units: network.uses_miles ? "mi" : "km", link: "", at: "" };
let chosen = defaults, roads, traffic, present, route, reliability, compared, framed, isAsking;

const refreshTraffic = oneAtATime(() => showTraffic().catch(error => error.status === 400
  ? sayFeed("stale", error.message)
  : sayFeed("lost", `${error.status ? error.message : "Connection lost."} What you see is out of date.`)));
const refreshAtTime = oneAtATime(refreshChoices);
const timeline = new Timeline(network.days, at => choose({ at }, { replace: Boolean(chosen.at && at) }));
const guide = new Guide({ roads: () => roads, units: () => chosen.units, basisOf, ended: () => refreshTrip() });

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

/** Resolves once the traffic of the choice is drawn. Dragging the slider replaces the address, so Back leaves the past in one step. */
function choose(changes, { replace } = {}) {
  const next = { ...chosen, ...changes };
  const address = `#${new URLSearchParams(Object.entries(next).filter(([name, value]) => value !== defaults[name]))}`;
  if (address !== (location.hash || "#")) history[replace ? "replaceState" : "pushState"](null, "", address);
  return apply(next);
}

function readAddress() {
  const given = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  apply({ ...defaults, ...given, at: /^\d{4}-\d\d-\d\dT\d\d:\d\d$/.test(given.at) ? given.at : "" });
}

function apply(next) {
  const before = chosen;
  chosen = next;
  const changed = Object.keys(defaults).filter(name => next[name] !== before[name]);

  // A field is written only when it differs, so that a time that is half typed is left alone.
  for (const [name, field] of Object.entries(plainFields)) if (field.value !== chosen[name] && !field.validity.badInput) field.value = chosen[name];
  document.body.classList.toggle("past", Boolean(chosen.at));
  byId("trip-clear").hidden = !chosen.from && !chosen.to;
  byId("link").hidden = !chosen.link;
  timeline.show(chosen.at);
  if (changed.includes("from") || changed.includes("to")) {
    route = undefined;
    showEnds(changed);
    if (chosen.from && chosen.to) showNoTrip("Working it out…");
    if (!changed.includes("link") || !chosen.link) byId("trip-section").scrollIntoView({ block: innerWidth < 760 ? "start" : "nearest" });
  }
  if (changed.includes("link") && chosen.link) {
    byId("report").open = false;
    byId("link-name").focus();
  }
  (changed.join() === "at" ? refreshAtTime : refreshChoices)();
  return refreshTraffic();
}

/** What a time rests on. Readings are no longer live once the feed has stopped. */
function basisOf(name) {
  return name === "live" && traffic?.stale && traffic.last_reading
    ? `old readings, the last at ${format.when(traffic.last_reading, traffic.event_time)}`
    : name === "live" && chosen.at ? "the readings of that time" : format.basis(name);
}

const pointOf = place => /^-?[\d.]+,-?[\d.]+$/.test(place) ? place.split(",").map(Number) : undefined;
const choosePlace = place => guide.isOn ? guide.moveTo(place) : choose(chosen.from && !chosen.to ? { to: place } : { from: place, to: "" });
const labelOf = (place, snapped) => pointOf(place) ? linkOf(snapped?.link)?.road ?? "A point on the map" : nodeOf(place)?.name ?? place;

async function goTo(links) {
  await load({ link: links });
  roads?.bringIntoView(links.flatMap(shapeOf));
}

// A field that is being typed in is left alone, unless its place was chosen in another way.
async function showEnds(changed = []) {
  await load({ node: [chosen.from, chosen.to].filter(place => !pointOf(place)) });
  for (const [field, snapped] of [[fromField, route?.origin], [toField, route?.destination]]) {
    if (document.activeElement !== field || changed.includes(field.name)) field.value = labelOf(chosen[field.name], snapped);
  }
  if (guide.isOn) return;
  const line = route?.geometry?.coordinates;
  const ends = [["From", line?.[0] ?? pointOf(chosen.from) ?? nodeOf(chosen.from)?.location], ["To", line?.at(-1)]];
  roads?.mark("place end", ends.filter(([, at]) => Math.abs(at?.[1]) <= 90 && !Number.isNaN(at[0])).map(([text, at]) => ({ at, text })));
}

async function refreshTrip() {
  if (guide.isOn) return;
  const { from, to, alpha, arrive_by, at, units } = chosen;
  const outlook = from && to ? await askTrip("route/outlook", { from, to, alpha, arrive_by, at }) : {};
  if (outlook?.route) await load({ link: linksNamedIn(outlook) });
  if (!outlook || guide.isOn || from !== chosen.from || to !== chosen.to) return;
  route = outlook.route;
  byId("guide-start").hidden = !route;
  if (route) showTrip(outlook, { units, today: at || present || route.depart, basisOf });
  else showNoTrip(outlook.error?.message ?? (from ? "Now choose where to go." : "Click two places."), outlook.error);
  roads?.draw("route", [route?.geometry]);
  roads?.draw("others", outlook.alternatives?.map(each => each.geometry) ?? []);
  roads?.split(route?.shared_out?.flatMap(junction => junction.split).map(({ link, share }) => ({ shape: shapeOf(link), share })) ?? []);
  if (route?.geometry && framed !== `${from} ${to}`) roads?.bringIntoView(route.geometry.coordinates);
  framed = route && `${from} ${to}`;
  await showEnds();
}

// A search is dear, so it is repeated only for another question, a new minute of event time, or a change of incidents.
async function refreshPaths() {
  const { from, to, compare, units, arrive_by } = chosen;
  const deadline = arrive_by ? route?.deadline : undefined, at = deadline ? route.depart.slice(0, 16) : chosen.at;
  const question = JSON.stringify([from, to, compare, units, at, deadline, traffic?.event_time.slice(0, 16), byId("incidents").textContent]);
  if (question === compared) return;
  compared = question;
  const answer = from && to && compare ? await askPaths("paths", { ...pathQuestion(compare, from, to), at }) : {};
  if (!answer || question !== compared) return;
  const paths = fewOf(answer.paths ?? []);
  if (answer.paths) showPaths(answer, paths, { units, at, deadline, today: chosen.at || present });
  else show("paths", answer.error && html("p", { class: "error" }, answer.error.message));
  if (answer.error && answer.error.status !== 400 && answer.error.status !== 422) compared = undefined;
  roads?.compare(paths.map(path => path.geometry));
  roads?.mark("badge", landmarks(paths));
}

async function refreshLink() {
  const { link, at, units } = chosen;
  const [answer] = link ? await Promise.all([askLink("link", { id: link, at }), load({ link: [link] })]) : [];
  roads?.draw("chosen", [linkOf(chosen.link)?.geometry]);
  if (answer?.error) show("link-body", html("p", { class: "error" }, answer.error.message));
  else if (answer) showLink(answer, { units, basisOf });
  if (answer?.forecast) byId("link-review").href = reviewAddress([link], answer.forecast[0].time, 5000);
}

// Fixed routes leave when the trip does, so with a time of arrival they wait for it.
function refreshChoices() {
  const trip = refreshTrip();
  return Promise.all([trip, chosen.arrive_by ? trip.then(refreshPaths) : refreshPaths(), refreshLink()]);
}

async function colourRoads() {
  const { links = [], percent_of_free_speed: percents, basis } = traffic;
  if (chosen.colour === "reliability") {
    const report = await (reliability ??= ask("reliability").catch(() => reliability = undefined));
    const classOf = lottr => lottr == null ? UNKNOWN : [1.15, 1.3, 1.5].filter(bound => lottr >= bound).length;
    if (chosen.colour === "reliability") roads?.colour("reliability", links, id => classOf(report?.features[id].properties.lottr));
  } else {
    roads?.colour("speed", links, (_, at) =>
      percents[at] === 0 ? CLOSED : basis[at] === "f" && percents[at] >= 70 ? UNKNOWN : [70, 45, 25].filter(bound => percents[at] < bound).length);
  }
}

async function showTraffic() {
  const { at } = chosen, soon = { signal: AbortSignal.timeout(PATIENCE_MS) };
  const tile = roads?.tiles() ?? "0/0/0";
  const askedAlerts = ask("alerts", { at }, soon).catch(error => ({ error }));
  const [latest, { incidents, feeds }] = await Promise.all([ask("traffic", { at, tile }, soon), ask("incidents", { at }, soon)]);
  if (!at && latest.event_time.slice(0, 10) !== present?.slice(0, 10)) reliability = undefined;
  traffic = latest;
  present = at ? present ?? (await ask("status").catch(() => ({}))).event_time : traffic.event_time;
  timeline.show(chosen.at, present);
  show("clock", html("span", {}, `${format.day(traffic.event_time)}\u2002`), format.clock(traffic.event_time));
  const since = traffic.last_reading && format.when(traffic.last_reading, traffic.event_time);
  if (at) sayFeed("past", traffic.stale ? "The past, with no readings" : "The past");
  else sayFeed(traffic.stale ? "stale" : "", !since ? "No readings yet" : traffic.stale ? `Stale: no readings since ${since}` : "● Live");

  const page = { units: chosen.units, today: traffic.event_time.slice(0, 10), now: () => present, goTo };
  showIncidents(incidents, feeds.filter(feed => feed.error).map(({ feed, error }) => ({ feed, error })), page);
  await colourRoads();
  const begun = incidents.filter(incident => incident.lon != null && Date.parse(incident.start) <= Date.parse(traffic.event_time) + POLL_MS);
  roads?.mark("incident", begun.map(({ lon, lat, links: [link], description, roads: words }) =>
    ({ at: [lon, lat], text: "!", title: description ?? words?.[0], click: () => choose({ link }) })));

  // Last, since on a large network the first look for them takes longer than the speeds do.
  const alerts = await askedAlerts;
  if (alerts.error) throw alerts.error;
  showAlerts(alerts, page);
  const worst = alerts.alerts.filter(alert => alert.head).slice(0, MOST_ALERTS_DRAWN);
  await load({ link: worst.flatMap(queueOf) });
  roads?.draw("alerts", worst.map(alert => ({ type: "MultiLineString", coordinates: queueOf(alert).map(shapeOf) })));
  roads?.mark("alert", roads.apart(worst.map(alert => ({ at: alert.head, text: format.extra(alert.delay_seconds), title: `Alert: ${alert.roads.at(-1)}`, click: showAlertList }))));
}

function showAlertList() {
  byId("alerts-section").scrollIntoView();
  byId("alerts-title").focus();
}

function listen() {
  const placesFor = async q => (await ask("places", { q })).places.map(place =>
    ({ text: place.name, value: place.kind === "road" && place.location ? place.location.join(",") : place.node_id }));
  const roadsFor = async q => (await ask("roads", { q })).roads.map(road => ({ text: road.words, value: road.link_id }));
  for (const field of [fromField, toField]) suggest(field, { search: placesFor, pick: place => choose({ [field.name]: place }), takesText: true });
  suggest(byId("find-form").elements.link, { search: roadsFor, pick: link => (choose({ link }), goTo([link])) });
  for (const [name, field] of Object.entries(plainFields)) {
    for (const type of ["change", "blur"]) field.addEventListener(type, () => field.validity.badInput || field.value === chosen[name] || choose({ [name]: field.value }));
  }
  listenForReports({ link: () => linkOf(chosen.link), now: () => present });
  const clicks = {
    "guide-start": () => guide.start(chosen),
    "trip-clear": () => (plainFields.arrive_by.value = "", choose({ from: "", to: "", arrive_by: "" })),
    "link-close": () => choose({ link: "" }),
    "link-from": () => choose({ from: linkOf(chosen.link)?.from.node_id ?? "", link: "" }),
    "link-to": () => choose({ to: linkOf(chosen.link)?.to.node_id ?? "", link: "" }),
    "alert-count": showAlertList,
    "key-open": () => askForKey(),
  };
  Object.entries(clicks).forEach(([id, act]) => byId(id).addEventListener("click", act));
  addEventListener("keydown", event => event.key === "Escape" && !byId("key-dialog").open && choose({ link: "" }));
  addEventListener("hashchange", readAddress);
  addEventListener("incidents-changed", refreshTraffic);
}

show("network-name", network.name);
show("credit", network.tiles_credit);
byId("key-open").hidden = !network.needs_key;
byId("view").open = innerWidth >= 760;
try {
  roads = await Roads.open(network, {
    link: link => choose({ link }),
    ground: choosePlace,
    place: choosePlace,
    inspects: () => !guide.isOn && byId("click-form").elements.click.value === "road",
    moved: refreshTraffic,
  });
} catch (error) {
  show("map", html("p", { class: "error" }, `The map cannot be drawn (${error.message.slice(0, 120)}). The panel still works.`));
}

listen();
readAddress();
for (;;) {
  await pause(POLL_MS);

  // The past does not change, and nobody looks at a hidden tab.
  if ((chosen.at && !document.body.classList.contains("lost")) || document.hidden) continue;
  await refreshTraffic();

  // A slow trip must not hold up the traffic, nor be asked for again while it is being worked out.
  isAsking ??= refreshChoices().finally(() => isAsking = undefined);
}
