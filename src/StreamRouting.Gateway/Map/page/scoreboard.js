import { ask } from "./api.js";
import { byId, html, show } from "./dom.js";
import * as format from "./format.js";

const REFRESH_MS = 15_000;

const percent = share => `${(100 * share).toFixed(1)} %`;

const words = name => name.replaceAll("_", " ").replace(/^./, first => first.toUpperCase());

// Three standard errors, since a page has some forty rows.
const isOff = score => Math.abs(score.coverage - 0.9) > Math.max(0.03, 3 * Math.sqrt(0.09 / score.promises));

function table(title, scores, nameOf = words) {
  const headings = [title, "Promises", "Early", "Inside", "Late", "Error", "Width"];
  return html("table", {},
    html("thead", {}, html("tr", {}, headings.map(heading => html("th", { scope: "col" }, heading)))),
    html("tbody", {}, scores.map(score => html("tr", {},
      html("th", { scope: "row" }, nameOf(score.group)),
      html("td", {}, score.promises.toLocaleString("en-GB")),
      html("td", {}, percent(score.early)),
      html("td", {}, html(isOff(score) ? "mark" : "span", {}, percent(score.coverage))),
      [score.late, score.error, score.width].map(share => html("td", {}, percent(share)))))));
}

function draw({ all, by_day, by_hour, by_length, by_stage, drift }) {
  const drifting = Math.abs(drift) >= 0.02 && html("p", { class: "caution" },
    `The latest drives were ${drift > 0 ? "slower" : "quicker"} than usual, so promises are now ${percent(Math.abs(drift))} ${drift > 0 ? "longer" : "shorter"}.`);
  if (all.promises === 0) return show("scores", html("p", {}, "No guided trip has arrived yet."), drifting);
  show("scores",
    html("p", { class: "headline" }, html("strong", {}, `${percent(all.coverage)} inside`),
      `of ${all.promises.toLocaleString("en-GB")} promises; error ${percent(all.error)}, width ${percent(all.width)}`),
    drifting,
    table("Promised", by_stage), table("Length", by_length), table("Day", by_day.toReversed(), format.day), table("Hour", by_hour));
}

async function refresh() {
  byId("fault").textContent = await ask("../scoreboard").then(draw).then(() => "", error => error.message);
  setTimeout(refresh, REFRESH_MS);
}

refresh();
