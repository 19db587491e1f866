import { ask, pause } from "./api.js";
import { byId, html, show } from "./dom.js";
import * as format from "./format.js";

const STEP_MINUTES = 5, LAST_MINUTE = 1435, FRAME_MS = 250;

/** The slider over a stored day. A time is local to the roads, such as 2012-06-04T17:00; an empty one is now. */
export class Timeline {
  #form = byId("time-form");
  #go; #days; #at = ""; #now = ""; #playing; #marked;

  /** `go(at)` shows a time, and resolves once it is drawn. */
  constructor(days, go) {
    this.#days = days;
    this.#go = go;
    const { day, minute } = this.#form.elements;
    for (const field of [day, minute]) field.addEventListener("input", () => this.#move(day.value, Number(minute.value)));
    byId("time-now").addEventListener("click", () => (this.#setPlaying(), go("")));
    byId("time-play").addEventListener("click", () => this.#playing ? this.#setPlaying() : this.#play());
  }

  /** Follows the chosen time, and the present. */
  show(at, now = this.#now) {
    this.#at = at;
    this.#now = now.slice(0, 16);
    const time = at || this.#now, { day, minute } = this.#form.elements;
    if (!time) return;
    const days = [...new Set([...this.#days, this.#now.slice(0, 10), time.slice(0, 10)])].filter(Boolean).sort().reverse();
    this.#days = [...new Set([...this.#days, this.#now.slice(0, 10)])];
    if (day.options.length !== days.length) day.replaceChildren(...days.map(each => html("option", { value: each }, format.day(each))));
    if (day.value !== time.slice(0, 10)) day.value = time.slice(0, 10);
    minute.value = STEP_MINUTES * Math.floor(format.minuteOfDay(time) / STEP_MINUTES);
    minute.setAttribute("aria-valuetext", format.clock(time));
    byId("time-now").disabled = !at;
    this.#mark(at.slice(0, 10));
  }

  #move(day, minute) {
    const at = `${day}T${format.clockAt(minute)}`;
    return this.#go(this.#now && at >= this.#now ? "" : at);
  }

  #setPlaying(token) {
    this.#playing = token;
    byId("time-play").textContent = token ? "Pause" : "Play";
  }

  // Each frame waits for the last, so a large network plays slowly and never falls behind.
  async #play() {
    const mine = {}, { day, minute } = this.#form.elements;
    this.#setPlaying(mine);
    if (!this.#at || Number(minute.value) === LAST_MINUTE) await this.#move(day.value, 0);
    while (this.#playing === mine && this.#at && Number(minute.value) < LAST_MINUTE) {
      await Promise.all([this.#move(day.value, Number(minute.value) + STEP_MINUTES), pause(FRAME_MS)]);
    }
    if (this.#playing === mine) this.#setPlaying();
  }

  // A bar for each of the day's alerts, as tall as its delay. It reads every link's day, so it waits until the past is asked for.
  async #mark(day) {
    if (day === this.#marked) return;
    this.#marked = day;
    show("time-marks");
    const { alerts } = day ? await ask("alerts", { day }).catch(() => ({})) : {};
    if (!alerts || day !== this.#marked) return;
    const share = time => !time || time.slice(0, 10) > day ? 100 : time.slice(0, 10) < day ? 0 : format.minuteOfDay(time) / 14.4;
    show("time-marks", alerts.map(alert => {
      const bar = html("i", { title: `${format.clock(alert.start)} ${alert.roads.at(-1)}` });
      Object.assign(bar.style, { left: `${share(alert.start)}%`, width: `${share(alert.end) - share(alert.start)}%`, height: `${Math.min(100, 20 + alert.delay_seconds / 15)}%` });
      return bar;
    }));
  }
}
