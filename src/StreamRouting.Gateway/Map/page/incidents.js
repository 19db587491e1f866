import { ask } from "./api.js";
import { byId, html, show } from "./dom.js";
import * as format from "./format.js";

let shown;

/** Sends a change, and gives the answer if it was taken. A gateway that wants a key gets a field for it. */
export async function change(path, query, request) {
  try {
    const answer = await ask(path, query, { ...request, headers: { "Content-Type": "application/json", "X-Api-Key": byId("key").value } });
    show("change-error");
    return answer;
  } catch (error) {
    show("change-error", error.message);
    byId("change-error").scrollIntoView({ block: "nearest" });
    if (error.status === 401) byId("key-field").hidden = false;
  }
}

export function report(linkId, now, { speed, minutes, description }) {
  const incident = {
    incident_id: `map-${Date.now().toString(36)}`,
    links: [linkId],
    speed_kph: speed ? Number(speed) : null,
    end: new Date(Date.parse(now) + minutes * 60_000).toISOString(),
    description: description || null,
  };
  return change("incidents", {}, { method: "POST", body: JSON.stringify(incident) });
}

/** Lists the incidents. The list is left alone while nothing changes, so that its buttons keep the keyboard's focus. */
export function showIncidents(incidents, units, roadOf) {
  const key = JSON.stringify([incidents, units]);
  if (key === shown) return;
  shown = key;
  const when = time => time.slice(0, 10) === incidents[0].start.slice(0, 10) ? format.clock(time) : `${format.day(time)} ${format.clock(time)}`;
  show("incidents", incidents.length === 0 ? html("li", { class: "muted" }, "None. Choose a road to report one.") : incidents.map(incident =>
    html("li", { class: "row" },
      html("span", {}, incident.description ?? roadOf(incident.links[0]), html("br"),
        html("small", {}, `${incident.speed_kph ? format.speed(incident.speed_kph, units) : "Closed"}, ${when(incident.start)} to ${when(incident.end)}`)),
      html("button", { type: "button", click: () => change("incidents", { id: incident.incident_id }, { method: "DELETE" }) }, "End"))));
}
