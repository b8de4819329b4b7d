// Every run in the folder, and any of them side by side.

import { ask, runLink } from "./api.js";
import { MISSING, asText, el, fill, number, percent, short, withCurrency } from "./dom.js";
import { isGroup } from "./draft.js";
import { fold } from "./fields.js";
import { manageButtons } from "./managing.js";
import { dateOf, isStudy, numberOf, taskOf, verdict } from "./run_labels.js";

const HEADLINES = 3;

const table = (header, rows) => el("div.scroll", { tabindex: 0 }, el("table", {}, el("thead", {}, el("tr", {}, header)), el("tbody", {}, rows)));

function changeRow(change, currency) {
  const cell = (value) => {
    const stated = isGroup(value) ? Object.fromEntries(Object.entries(value).filter(([, part]) => part)) : value;
    const text = typeof value === "number" ? number(value, 7) : asText(stated) || (isGroup(value) ? "optimised" : "none");
    return el("td.wraps", {}, value === null ? MISSING : text);
  };
  return el("tr", {}, el("th", { scope: "row" }, change.label, " ", el("span.unit", {}, withCurrency(change.unit, currency))),
    change.values.map(cell));
}

// Differences are against the first run, and only between like units.
function figureRow({ label, values, units }) {
  const unit = units.find((text) => text !== null);
  const isShared = units.every((text) => text === null || text === unit);
  const shown = (value) => (unit === "%" ? percent(value, label === "Gap" ? 2 : 1) : short(value));
  const cell = (value, index) => {
    const [base, isShare] = [values[0], unit === "%"];
    const differs = isShared && value !== null && base !== null && shown(value) !== shown(base) && (isShare || Math.abs(base) > 1e-9);
    const change = 100 * (isShare ? value - base : (value - base) / Math.abs(base));
    return el("td", {}, shown(value), !isShared && ` ${units[index] ?? ""}`,
      differs && el("small", {}, `${change > 0 ? "+" : "−"}${number(Math.abs(change), 2)} ${isShare ? "points" : "%"}`));
  };
  return el("tr", {}, el("th", { scope: "row" }, label, " ", isShared && unit !== "%" && el("span.unit", {}, unit)), values.map(cell));
}

function comparison(runs, { changes, figures }) {
  const header = () => [el("td"), runs.map((run) =>
    el("th", { scope: "col" }, el("a", { href: runLink(run.name) }, run.label ?? run.name), el("div", {}, verdict(run))))];
  const currency = runs.every((run) => run.currency === runs[0].currency) ? runs[0].currency : "";
  const rows = (isGiven) => changes.filter((change) => change.is_given === isGiven).map((change) => changeRow(change, currency));
  const [own, following] = [rows(true), rows(false)];
  const group = (name) => figures.filter((row) => row.group === name).map(figureRow);
  return [
    el("section.card.compared", { "aria-label": "What was changed" }, el("h2", {}, "What was changed"),
      own.length ? table(header(), own) : el("p.muted", {}, "None of your values differ."),
      following.length > 0 && fold(`Values of the assumption set that differ: ${following.length}`, table(header(), following))),
    el("section.card.compared", { "aria-label": "What it did" }, el("h2", {}, "What it did"),
      table(header(), [group("figure").slice(0, HEADLINES), group("size"), group("figure").slice(HEADLINES)])),
  ];
}

export async function runsPage(show, ...names) {
  const { runs } = await ask("runs");
  if (!runs.length) return show("Runs", el("div.page", {}, el("h1", {}, "Runs"), el("p.muted", {}, "No run has been made yet.")));
  const comparable = runs.filter((run) => run.state === "done" && !isStudy(run));
  const chosen = new Set(names.length ? names : comparable.slice(0, 2).map((run) => run.name));
  const below = el("div");
  let latest = null;
  const compare = async () => {
    const picked = comparable.filter((run) => chosen.has(run.name)).reverse();
    latest = picked;
    if (picked.length < 2) return fill(below, el("p.muted", {}, "Tick two or more runs to set them side by side."));
    const answer = await ask("compare", { names: picked.map((run) => run.name) });
    if (latest === picked) fill(below, comparison(picked, answer));
  };
  const toggle = (name) => {
    if (!chosen.delete(name)) chosen.add(name);
    history.replaceState(null, "", ["#runs", ...[...chosen].map(encodeURIComponent)].join("/"));
    return compare();
  };
  const money = (text, unit) => (text === MISSING ? text : [text, " ", el("span.unit", {}, unit)]);
  const row = (run) => el("tr", {},
    el("td.tick", {}, comparable.includes(run) && el("input", {
      type: "checkbox", checked: chosen.has(run.name), "aria-label": `Compare ${run.name}`, onchange: () => toggle(run.name),
    })),
    el("th", { scope: "row" }, el("a", { href: runLink(run.name) }, run.title), el("div.muted", {}, `${numberOf(run)} ${taskOf(run)}`, run.about?.length > 0 && ` · ${run.about[0]}`)),
    el("td.roomy.left", {}, dateOf(run)),
    el("td.left", {}, verdict(run)),
    el("td.roomy", {}, money(number(run.lcoe_per_mwh), withCurrency("¤/MWh", run.currency)),
      run.tariff_per_mwh != null && el("div.muted", {}, `Tariff ${number(run.tariff_per_mwh)}`)),
    el("td.roomy", {}, percent(run.coverage)),
    el("td.roomy", {}, money(short(run.annual_cost), run.currency)),
    el("td.roomy.manage", {}, manageButtons(run, runs, () => runsPage(show, ...chosen))));
  const header = [el("td"), el("th.left", {}, "Run"), el("th.roomy.left", {}, "Date"), el("th.left", {}, "Result"),
    ["LCOE", "Coverage", "Annual cost"].map((text) => el("th.roomy", {}, text)), el("td.roomy")];
  show("Runs", el("div.page.broad", {}, el("h1", {}, "Runs"), el("section.card", {}, table(header, runs.map(row))), below));
  await compare();
}
