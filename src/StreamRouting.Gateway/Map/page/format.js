// The gateway writes times with the network's own offset, so their text is already local to the roads.

export const clock = time => time.slice(11, 16);

export const minuteOfDay = time => 60 * time.slice(11, 13) + Number(time.slice(14, 16));

export const clockAt = minute => [Math.floor(minute / 60) % 24, Math.floor(minute % 60)].map(part => String(part).padStart(2, "0")).join(":");

export function clockWithSecondsAt(minute) {
  const second = Math.round(60 * minute);
  return `${clockAt(second / 60)}:${String(second % 60).padStart(2, "0")}`;
}

export const day = time => new Date(time.slice(0, 10)).toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short", year: "numeric", timeZone: "UTC" });

export const minutes = seconds => (seconds / 60).toFixed(seconds < 570 ? 1 : 0);

export const distance = (metres, units) => `${(metres / (units === "mi" ? 1609.344 : 1000)).toFixed(1)} ${units}`;

export const speed = (kph, units) => units === "mi" ? `${Math.round(kph / 1.609344)} mph` : `${Math.round(kph)} km/h`;

export const basis = name => ({ live: "live data", history: "history", simulated: "a simulation", free_flow: "free flow" })[name];

export const calibration = name => ({
  driven_trips: "The range was checked against trips that were really driven.",
  detectors: "The range was checked against detectors only. Real drives vary more.",
})[name] ?? "The range is wide, because there is too little history to calibrate it.";
