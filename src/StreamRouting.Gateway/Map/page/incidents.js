import { change, notice, once } from "./changes.js";
import { byId, html, show, whenChanged } from "./dom.js";
import * as format from "./format.js";

const MOST_LISTED = 50, NO_END = "2198";

const changed = () => dispatchEvent(new Event("incidents-changed"));

/** Files an incident that lasts some minutes from now, and says which roads were understood. */
export async function report(now, minutes, fields) {
  const body = JSON.stringify({ ...fields, end: new Date(Date.parse(now) + minutes * 60_000).toISOString() });
  const stored = await change("incidents", {}, { method: "POST", body });
  if (stored) notice(`Reported on ${stored.roads.join("; ")}.`);
  changed();
  return stored;
}

/** Runs the form in a road's panel. `page` has link() and now(). */
export function listenForReports(page) {
  const form = byId("incident-form");
  let id;

  // One id for each opening of the form, so that sending it twice revises the incident and files no second one.
  byId("report").addEventListener("toggle", ({ target }) => {
    if (!target.open) return;
    id = `map-${Date.now().toString(36)}-${Math.random().toString(36).slice(2, 6)}`;
    form.elements.lanes.value = page.link()?.lanes ?? "";
  });
  form.elements.effect.addEventListener("change", ({ target }) => form.querySelectorAll(".lanes").forEach(label => label.hidden = target.value !== "lanes"));
  form.addEventListener("submit", event => {
    event.preventDefault();
    const { effect, minutes, blocked, lanes, description } = Object.fromEntries(new FormData(form));
    const size = effect === "lanes" ? { lanes_blocked: Number(blocked) || 1, lanes: Number(lanes) || null } : { speed_kph: Number(effect) || null };
    once(form.querySelector("button"), async () => {
      if (await report(page.now(), minutes, { incident_id: id, links: [page.link()?.link_id], ...size, description: description || null })) byId("report").open = false;
    });
  });
}

function effectOf({ speed_kph, lanes_blocked, lanes }, units) {
  const blocked = lanes_blocked > 0 ? `${lanes_blocked}${lanes ? ` of ${lanes}` : ""} ${(lanes ?? lanes_blocked) === 1 ? "lane" : "lanes"} blocked, ` : "";
  return speed_kph ? `${blocked}${format.speed(speed_kph, units)}` : "Closed";
}

function entry(incident, { units, today, goTo }) {
  const until = incident.end > NO_END ? "until further notice" : `to ${format.when(incident.end, today)}`;
  const end = () => change("incidents", { id: incident.incident_id }, { method: "DELETE" }).then(changed);
  return html("li", { class: "entry" },
    html("div", { class: "row" },
      html("button", { class: "plain", type: "button", click: () => goTo(incident.links) }, incident.roads?.join("; ") ?? "A road that is no longer in the network"),
      html("button", { class: "present", type: "button", click: event => once(event.target, end) }, "End")),
    incident.description && html("p", {}, incident.description),
    html("small", {}, `${effectOf(incident, units)}, ${format.when(incident.start, today)} ${until}.${incident.feed ? ` From ${incident.feed}.` : ""}`));
}

/** Lists the incidents from /incidents, soonest first. `page` has units, today and goTo(links). */
export const showIncidents = whenChanged((incidents, failing, page) => show("incidents",
  failing.map(({ feed, error }) => html("li", { class: "caution" }, `${feed}: ${error} What it last gave still stands.`)),
  incidents.toSorted((one, other) => Date.parse(one.start) - Date.parse(other.start)).slice(0, MOST_LISTED).map(incident => entry(incident, page)),
  incidents.length > MOST_LISTED && html("li", { class: "muted" }, `And ${incidents.length - MOST_LISTED} that begin later.`),
  incidents.length === 0 && html("li", { class: "muted" }, "None. Inspect a road to report one.")));
