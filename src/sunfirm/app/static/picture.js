// How an input was understood: its sums, a heat map, the mean day, and the reader's questions.

import { ask } from "./api.js";
import { button, el, fill, number, tile, withCurrency } from "./dom.js";
import { currency, draft, given, keyOf } from "./draft.js";
import { modeSwitch, unfold } from "./fields.js";
import { COLOURS, plot } from "./plots.js";
import { manualLink, plain } from "./words.js";

const SUN = [[0, "#f6f7f9"], [0.35, "#fbd872"], [0.7, "#ee8b2d"], [1, "#9c3410"]];
const HOURS = { tickvals: [6, 12, 18], ticktext: ["6 h", "12 h", "18 h"] };
const BLUE = [[0, "#eef3f9"], [0.5, "#79a6d6"], [1, "#143f73"]];

export function picture(path, isReady) {
  const key = keyOf(path);
  const [view, questions] = [el("div"), el("div.grid.questions")];
  const node = el("div.picture", { id: `picture:${key}` }, view, questions);
  let drawnFor = null;
  node.update = async () => {
    const wanted = isReady() ? JSON.stringify([given(path), given(["site"]), given(path.at(-2) === "site" ? path.slice(0, -1) : path), path[0] !== "site" && given(["demand"])]) : "";
    if (wanted === drawnFor) return;
    drawnFor = wanted;
    node.setAttribute("aria-busy", Boolean(wanted));
    if (!wanted) return fill(view);
    if (!view.firstChild) fill(view, el("p.muted", {}, "Reading…"));
    const answer = await ask("picture", { content: draft.content, key }).catch((problem) => ({ error: problem.message }));
    if (wanted !== drawnFor) return;
    node.setAttribute("aria-busy", false);
    const refusal = () => el("p.notice.bad", { role: "alert" }, plain(answer.error, path).replace(/\.?$/, ". "), manualLink("inputs.md#if-your-file-is-refused", "Help on refused files"));
    if (answer.error) fill(view, !answer.is_shown_at_key && refusal());
    else show(view, path, answer);
    const asked = (answer.questions ?? []).filter(({ name, answers }) => bringForward(questions, `${key}.${name}`, answers));
    if (answer.error && !answer.is_shown_at_key && !asked.length) unfold(document.getElementById(`${key}.encoding`));
  };
  return node;
}

// The field itself moves out of its fold, to stand under the message that asks for it.
function bringForward(questions, key, answers) {
  const input = document.getElementById(key);
  const field = input?.closest(".field");
  if (!field) return false;
  // The fields of another file are drawn anew with that file, so they stay where they are.
  if (field.closest("[data-region]") !== questions.closest("[data-region]")) unfold(field);
  else if (field.closest("details:not([open])")) questions.append(field);
  const answer = field.offer(answers);
  if (!answer || !answers.length) return true;
  const label = (text) => [...(input.options ?? [])].find(({ value }) => value === text)?.text ?? text;
  field.querySelector(".answers")?.remove();
  field.classList.add("asked");
  field.append(el("div.answers", {}, answers.map((text) => button(label(text), () => answer(text)))));
  return true;
}

function facts(answer) {
  const degrees = (value, sides) => `${number(Math.abs(value))}° ${sides[value < 0 ? 1 : 0]}`;
  const zone = answer.zone ? answer.zone.replace(/(\d\d)$/, ":$1") : "with no time zone";
  const parts = [`${number(answer.days)} days from ${answer.start} ${zone}`, `steps of ${number(answer.step_hours * 60)} min`];
  if (answer.height_m) parts.push(`at a height of ${number(answer.height_m)} m`);
  if (answer.latitude != null) parts.push(`${degrees(answer.latitude, "NS")}, ${degrees(answer.longitude, "EW")}`);
  return el("p.muted", {}, parts.join(" · "));
}

function sums(all) {
  const unit = (series) => withCurrency(series.unit, currency());
  const total = (series, label) => tile(label, number(series.sum), series.sum_unit);
  if (all.length > 1) {
    return all.map((series) => (series.sum_unit ? total(series, `${series.label}, sum`)
      : tile(`${series.label}, mean`, number(series.mean, 3), unit(series))));
  }
  return all.map((series) => [series.sum_unit && total(series, "Sum"),
    ...Object.entries({ Mean: series.mean, Lowest: series.min, Highest: series.max })
      .map(([label, value]) => tile(label, number(value), unit(series)))]);
}

function show(view, path, answer) {
  const map = el("div.plot", { role: "img", "aria-label": "Heat map of every hour" });
  const day = el("div.plot", { role: "img", "aria-label": "The mean day" });
  const caption = el("span");
  const draw = (label) => {
    const series = answer.series.find((other) => other.label === label);
    const isSun = path.at(-1) === "site";
    caption.textContent = `${label} (${withCurrency(series.unit, currency())}) by date and hour`;
    plot(map, [{
      type: "heatmap", x: series.dates, y: series.hours.map((hour) => hour + 0.5), z: series.grid,
      colorscale: isSun ? SUN : BLUE, zmin: Math.min(0, series.min), zmax: series.max || 1, hoverongaps: false,
      colorbar: { thickness: 8, outlinewidth: 0, xpad: 4, ypad: 0 },
      hovertemplate: "%{x|%e %b %Y}: %{z}<extra></extra>",
    }], {
      xaxis: { showgrid: false, ...(series.dates.length < 8 && { dtick: 864e5 }), tickformat: answer.days > 400 ? "%b %Y" : answer.days > 120 ? "%b" : "%e %b" },
      yaxis: { range: [0, 24], ...HOURS, showgrid: false },
    });
    plot(day, [{
      x: [...series.day_hours, 24], y: [...series.mean_day, series.mean_day.at(-1)], mode: "lines", fill: "tozeroy",
      line: { shape: "hv", width: 2, color: isSun ? COLOURS.orange : COLOURS.blue },
      fillcolor: isSun ? "#fbd87255" : "#79a6d633", hovertemplate: "%{x} h: %{y}<extra></extra>",
    }], { xaxis: { range: [0, 24], ...HOURS }, yaxis: {} });
  };
  const labels = answer.series.map((series) => series.label);
  fill(view,
    el("dl.tiles", {}, sums(answer.series)),
    labels.length > 0 && el("div.plots", {},
      el("figure", {}, el("figcaption", {}, caption), map), el("figure", {}, el("figcaption", {}, "The mean day"), day)),
    el("div.row", {}, labels.length > 1 && modeSwitch([...path, "picture"], "Quantity shown", labels, labels[0], draw), facts(answer)),
    answer.notes.length > 0 && el("ul.muted.notes", {}, answer.notes.map((note) => el("li", {}, plain(note, path)))),
    answer.warnings.map((warning) => el("p.notice", {}, plain(warning, path))));
  if (labels.length) draw(labels[0]);
}
