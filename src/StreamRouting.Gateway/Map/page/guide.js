// An open trip. Its id stays out of the address, since whoever has it can follow the traveller.
import { change, notice } from "./changes.js";
import { load, shapeOf } from "./details.js";
import { byId, html, show } from "./dom.js";
import * as format from "./format.js";

const TICK_MS = 1000, KEEP_OPEN_MS = 60_000, SIMULATED_SPEED_UP = 10;

const ANGLES = { straight: 0, slight_right: 45, right: 90, sharp_right: 135, uturn: 180, sharp_left: -135, left: -90, slight_left: -45 };
const STATUSES = {
  rerouting: "The road ahead has closed. Finding another way…", no_route: "There is no route at present.",
  arrived: "You have arrived.", cancelled: "The trip has ended.", lapsed: "The trip has lapsed.",
};
const CAUSES = { closure: "Rerouted round a closure.", off_route: "Rerouted from where you are.", better_route: "Rerouted: another way is better now." };

function instruction({ type, modifier, road, exit }) {
  const way = modifier.replace("_", " "), side = modifier.split("_").at(-1);
  const verb = modifier === "uturn" ? "Make a U-turn" : {
    fork: `Keep ${side}`, merge: `Merge ${side}`, on_ramp: "Take the ramp", off_ramp: "Take the exit",
    new_name: modifier === "straight" ? "Continue" : `Continue ${side}`,
    roundabout: `At the roundabout take exit ${exit}`, exit_roundabout: "Leave the roundabout",
  }[type] ?? (modifier === "straight" ? "Go straight" : `Turn ${way}`);
  return road && type !== "roundabout" ? `${verb} onto ${road}` : verb;
}

// Degrees east and north, scaled alike.
const offset = (from, to) => [(to[0] - from[0]) * Math.cos(from[1] * Math.PI / 180), to[1] - from[1]];
const lengths = line => line.slice(1).map((point, at) => Math.hypot(...offset(line[at], point)));

/** Cuts a line at a share of its length, and gives both parts. */
function cut(line, share) {
  const pieces = lengths(line);
  let left = share * pieces.reduce((sum, piece) => sum + piece, 0), at = 0;
  for (; at < pieces.length - 1 && left > pieces[at]; at++) left -= pieces[at];
  const point = line[at].map((value, axis) => value + (line[at + 1][axis] - value) * Math.min(1, left / pieces[at] || 0));
  return [[...line.slice(0, at + 1), point], [point, ...line.slice(at + 1)]];
}

export class Guide {
  #page; #id; #events; #timer; #watch; #sentAt; #latest;
  #line = [];
  #seconds = 0;
  #route = "";
  #isSimulating = false;

  /** `page` has roads(), units(), basisOf(name) and ended(). */
  constructor(page) {
    this.#page = page;
    byId("guide-end").addEventListener("click", () => this.#end());
    byId("guide-source").addEventListener("change", () => this.#watchDevice());
  }

  get isOn() {
    return this.#id !== undefined;
  }

  async start({ from, to, alpha }) {
    const opened = await this.#send({ from, to, profile: Number(alpha) === 0 ? "fastest" : undefined });
    if (!opened || this.isOn) return;
    this.#id = opened.trip_id;
    this.#line = [];
    this.#isSimulating = false;
    show("guide-advice", html("p", { class: "muted" }, "Waiting for a planner…"));
    this.#switch(true);
    this.#page.roads()?.draw("others", []);
    this.#page.roads()?.split([]);
    this.#events = new EventSource(`trips/events?${new URLSearchParams({ id: this.#id })}`);
    this.#events.addEventListener("trip", ({ data }) => this.#show(JSON.parse(data)));
    this.#events.addEventListener("error", ({ target }) => target.readyState === EventSource.CLOSED && this.#show({ status: "lapsed" }));
    this.#timer = setInterval(() => this.#tick(), TICK_MS);
    this.#watchDevice();
  }

  moveTo(place) {
    if (this.#events) this.#send({ from: place });
  }

  #send(message) {
    this.#sentAt = Date.now();
    // Only a device's own positions are a real drive. The choice may come after the trip is opened.
    const record = this.isOn && byId("guide-source").value !== "device" && message.from ? false : undefined;
    return change("trips", {}, { method: "POST", body: JSON.stringify({ trip_id: this.#id, record, ...message }) });
  }

  #switch(isOn) {
    byId("guide").hidden = !isOn;
    document.body.classList.toggle("guiding", isOn);
  }

  #stopFollowing() {
    this.#events?.close();
    this.#events = undefined;
    clearInterval(this.#timer);
    this.#watchDevice();
  }

  #end() {
    if (this.#events) change("trips", { id: this.#id }, { method: "DELETE" });
    this.#stopFollowing();
    this.#id = undefined;
    this.#switch(false);
    this.#page.roads()?.mark("traveller", []);
    this.#page.ended();
  }

  #watchDevice() {
    if (this.#watch !== undefined) navigator.geolocation.clearWatch(this.#watch);
    this.#watch = this.#events && byId("guide-source").value === "device" ? navigator.geolocation.watchPosition(
      ({ coords }) => this.#send({ lon: coords.longitude, lat: coords.latitude, heading: coords.heading, accuracy_metres: Math.min(500, coords.accuracy) }),
      error => notice(`This device gives no position: ${error.message}`, "error"),
      { enableHighAccuracy: true }) : undefined;
  }

  #tick() {
    this.#isSimulating = byId("guide-source").value === "simulated" && this.#line.length > 0;
    if (this.#isSimulating) {
      const step = SIMULATED_SPEED_UP * TICK_MS / 1000;
      const [, ahead] = this.#line.length === 1 ? [[], this.#line] : cut(this.#line, Math.min(1, step / Math.max(step, this.#seconds)));
      this.#seconds -= step;
      this.#draw(ahead);
      this.#send({ lon: ahead[0][0], lat: ahead[0][1] });
    } else if (Date.now() - this.#sentAt > KEEP_OPEN_MS) {
      this.#send({});
    }
  }

  #draw(points) {
    const line = this.#line = points.filter((point, at) => at === 0 || Math.hypot(...offset(points[at - 1], point)) > 1e-9);
    this.#page.roads()?.mark("place end", line.slice(-1).map(at => ({ at, text: "To" })));
    this.#page.roads()?.draw("route", line.length > 1 ? [{ type: "LineString", coordinates: line }] : []);
    this.#page.roads()?.mark("traveller", line.slice(0, 1).map(at => ({ at, text: "", title: "You are here" })));
  }

  #lineOf({ links = [], start_fraction: start, end_fraction: end }) {
    return links.map(shapeOf).flatMap((shape, at) => {
      if (shape.length < 2) return [];
      const until = at === links.length - 1 ? end : 1, [driven] = cut(shape, until);
      return at === 0 ? cut(driven, start / until || 0)[1] : driven;
    });
  }

  async #show(update) {
    this.#latest = update;
    await load({ link: update.links });
    if (update !== this.#latest || !this.isOn) return;
    // A simulated drive may be ahead of a slow server's updates, and going back to them would look like a U-turn.
    const route = update.links?.join("\n") ?? "", isSameRoute = route && this.#route.endsWith(route);
    this.#route = route;
    if (!isSameRoute || !this.#isSimulating || byId("guide-source").value !== "simulated") {
      this.#seconds = update.mean_seconds;
      this.#draw(this.#lineOf(update));
    }
    if (update.status !== "guiding") {
      show("guide-advice", html("p", { class: "turn" }, STATUSES[update.status] ?? update.detail));
      if (update.status !== "rerouting" && update.status !== "no_route") this.#stopFollowing();
      return;
    }

    const turn = update.next_turn, units = this.#page.units(), arrow = html("span", { class: "arrow", "aria-hidden": true }, html("div", {}, "↑"));
    arrow.firstChild.style.rotate = `${ANGLES[turn?.modifier] ?? 0}deg`;
    show("guide-advice",
      html("p", { class: "turn" }, arrow, turn ? `${instruction(turn)} in ${format.distance(turn.metres, units)}` : "Follow the road to your destination"),
      html("p", { class: "headline" }, html("strong", {}, format.clock(update.arrival_p50)),
        `9 in 10 arrive ${format.between(format.clock(update.arrival_p05), format.clock(update.arrival_p95))}`),
      html("p", { class: "muted" }, `${format.distance(update.metres, units)} and ${format.minutes(update.mean_seconds)} min to go. Rests on ${this.#page.basisOf(update.basis)}.`),
      update.on_closed_link && html("p", { class: "caution" }, "This road is closed. The times begin at its end."),
      update.shared_out && html("p", { class: "muted" }, "The road is being shared out: the quickest way is taken up by other guided drivers."),
      update.rerouted && html("p", { class: "caution" }, CAUSES[update.rerouted]));
  }
}
