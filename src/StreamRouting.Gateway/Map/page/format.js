// The gateway writes times with the network's own offset, so their text is already local to the roads.

export const clock = time => time.slice(11, 16);

export const minuteOfDay = time => 60 * time.slice(11, 13) + Number(time.slice(14, 16));

export const clockAt = minute => [Math.floor(minute / 60) % 24, Math.floor(minute % 60)].map(part => String(part).padStart(2, "0")).join(":");

export function clockWithSecondsAt(minute) {
  const second = Math.round(60 * minute);
  return `${clockAt(second / 60)}:${String(second % 60).padStart(2, "0")}`;
}

export const day = time => new Date(time.slice(0, 10)).toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC" });

/** The time of day, with its date unless that is the date of `today`. */
export function when(time, today) {
  const days = (Date.parse(time.slice(0, 10)) - Date.parse(today.slice(0, 10))) / 86_400_000;
  return days === 0 ? clock(time) : `${clock(time)} ${days === 1 ? `tomorrow (${day(time)})` : `on ${day(time)}`}`;
}

export const minutes = seconds => (seconds / 60).toFixed(seconds < 570 ? 1 : 0);

export const duration = seconds => seconds < 59.5 ? `${Math.round(seconds)} s` : `${minutes(seconds)} min`;

export const extra = seconds => `${seconds < 0 ? "−" : "+"}${duration(Math.abs(seconds))}`;

/** Two ends of a range, as one value where they would read alike. */
export const between = (low, high) => low === high ? `about ${low}` : `${low} to ${high}`;

/** A range of seconds in minutes, with a decimal where it is narrow. */
export const range = (low, high) => `${between(...[low, high].map(seconds => (seconds / 60).toFixed(high < 570 || high - low < 120 ? 1 : 0)))} min`;

export const distance = (metres, units) => units !== "mi" && metres < 950 ? `${Math.max(metres > 0 ? 10 : 0, 10 * Math.round(metres / 10))} m`
  : units === "mi" && metres < 160 ? `${10 * Math.round(metres / 3.048)} ft`
  : `${(metres / (units === "mi" ? 1609.344 : 1000)).toFixed(1)} ${units}`;

export const speed = (kph, units) => units === "mi" ? `${Math.round(kph / 1.609344)} mph` : `${Math.round(kph)} km/h`;

export const basis = name => ({ live: "live data", history: "past days", simulated: "a simulation", free_flow: "the speeds of empty roads" })[name];

export const calibration = name => ({
  driven_trips: "The range was checked against trips that were really driven.",
  detectors: "The range was checked against detectors only. Real drives vary more.",
})[name] ?? "The range is wide, because there is too little history to check it against.";
