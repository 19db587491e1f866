import { parameters } from "./api.js";
import { once } from "./changes.js";
import { byId, html, show, whenChanged } from "./dom.js";
import * as format from "./format.js";
import { report } from "./incidents.js";

const INCIDENT_MINUTES = 30, MOST_LISTED = 50, MOST_REVIEWED = 200;
const DOUBTS = { persistence: "Only one detector shows it.", probes: "Only probe vehicles show it." };

/** The address of the after-action page for some links in order, around a time. */
export function reviewAddress(links, time, margin) {
  const minute = format.minuteOfDay(time), from = Math.max(0, 60 * Math.floor(minute / 60) - 60);
  const period = { day: time.slice(0, 10), from: format.clockAt(from), until: format.clockAt(Math.min(1439, from + 300)) };
  return `page/review.html#${parameters({ ...period, margin_metres: margin, link: links.slice(-MOST_REVIEWED) })}`;
}

export const queueOf = alert => alert.links.slice(-alert.queue_links);

// Under the alert's own id, so that two operators who click make one incident.
const makeIncident = (alert, now) => report(now, INCIDENT_MINUTES, {
  incident_id: alert.alert_id, links: queueOf(alert), speed_kph: Math.max(1, alert.speed_kph), lon: alert.head?.[0], lat: alert.head?.[1],
  description: `Queue on ${alert.roads.at(-1)}`.slice(0, 400),
});

function entry(alert, { units, today, now, goTo }) {
  const speeds = `${format.speed(alert.speed_kph, units)}, usually ${format.speed(alert.usual_speed_kph, units)}`;
  return html("li", { class: "entry" },
    html("div", { class: "row" },
      html("button", { class: "plain", type: "button", click: () => goTo(alert.links) }, alert.roads.at(-1)),
      html("strong", { class: "delay" }, format.extra(alert.delay_seconds))),
    alert.roads.length > 1 && html("small", {}, `Back along ${alert.roads.slice(-3, -1).reverse().join(", ")}${alert.roads.length > 3 ? " and further" : ""}.`),
    html("small", {}, `Since ${format.when(alert.start, today)}. ${format.distance(alert.queue_metres, units)} at ${speeds}. ${DOUBTS[alert.confirmed_by] ?? ""}`),
    html("div", { class: "actions" },
      alert.incident_id
        ? html("small", {}, "An incident is reported here.")
        : html("button", { class: "present", type: "button", click: event => once(event.target, () => makeIncident(alert, now())) }, "Make an incident"),
      html("a", { href: reviewAddress(queueOf(alert), alert.start, 6000) }, "Review")));
}

/** Lists the alerts from /alerts. `page` has units, today, now() and goTo(links). */
export const showAlerts = whenChanged(({ alerts, history_days }, page) => {
  byId("alert-count").hidden = alerts.length === 0;
  show("alert-count", `${alerts.length} ${alerts.length === 1 ? "alert" : "alerts"}`);
  show("alerts",
    alerts.slice(0, MOST_LISTED).map(alert => entry(alert, page)),
    alerts.length > MOST_LISTED && html("li", { class: "muted" }, `And ${alerts.length - MOST_LISTED} with less delay.`),
    alerts.length === 0 && html("li", { class: "muted" }, history_days > 0 ? "None." : "None can be found until a past day says what is usual."));
});
