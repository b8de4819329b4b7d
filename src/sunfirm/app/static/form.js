// The scenario's page. A section or a key that is not named here still appears, folded away.

import { app, ask, runLink } from "./api.js";
import { button, el, fill } from "./dom.js";
import { draft, events, given, isGroup, pathOf, save, setValue } from "./draft.js";
import { about, child, committed, control, errorSlot, fieldAt, fold, groupField, region, shortForm, unfold } from "./fields.js";
import { AGEING, WEAR, lifePart } from "./life.js";
import { costsPart, financingPart } from "./money.js";
import { siteField } from "./series.js";
import { entryAt, labelAt, manualLink, pageOfKey, plain, sourceSentence } from "./words.js";

const PLACED = ["name", "assumptions", "site", "demand", "heat_demand", "goal", "market", "finance", "land", "life", "units"];
const MAIN = /^(objective|coverage|floors|price|demand_price|collector|limit_mw)$|^(capex|fuel)_per_/;
const OF_THE_LIFE = [...AGEING, ...WEAR, "confidence"];
const isMain = (entry) => MAIN.test(entry.name) || (entry.kind === "size" && entry.default !== null);

const option = (name, label, kind, unit, usual, help, labels = {}) =>
  ({ name, label, kind, unit, default: usual, help, choices: Object.keys(labels), choice_labels: labels });
const SOLVER = {
  label: "Solver", help: "These hold for every run that you start from this page.",
  keys: [
    option("method", "Method", "choice", "", "full-year", "Only the full year proves its design.",
      { "full-year": "Full year", "typical-periods": "Typical periods", search: "Search" }),
    option("gap", "Gap", "number", "0 to 1", 0.005, "Stop once the plan is proven this close to the optimum."),
    option("time_limit", "Time limit", "number", "s", null, "Stop then, with the best checked plan so far."),
  ],
};

const section = (name) => entryAt([name]);
const keysForm = (entries, path) => [shortForm(entries.filter(({ name }) => !OF_THE_LIFE.includes(name)), path, isMain), errorSlot(path)];
const sectionForm = (name, entries = section(name).keys) => keysForm(entries, [name]);
const redrawLife = () => document.querySelector("#life > [data-region]").redraw();

function withPricesBesideSizes(entries) {
  const prices = entries.filter((entry) => entry.name.includes("capex_per_"));
  const pairs = entries.filter((entry) => entry.kind === "size").flatMap((size, index) => [size, prices[index] ?? size]);
  return [...new Set([...pairs, ...entries])];
}

function components() {
  const all = app.keys.filter((entry) => entry.colour);
  const earlier = {};
  return region("div", (redraw) => {
    const isOffered = (entry) => given([entry.name]) != null;
    const toggle = (entry) => {
      const before = given([entry.name]);
      setValue([entry.name], isOffered(entry) ? undefined : earlier[entry.name] ?? {});
      earlier[entry.name] = before;
      redraw();
      redrawLife();
    };
    const colour = (entry) => `--colour: ${entry.colour}`;
    return [
      el("div.chips", {}, all.map((entry) => el("label", { style: colour(entry), ...about(entry, [entry.name]) },
        el("input.unseen", { type: "checkbox", id: `offer:${entry.name}`, checked: isOffered(entry), onchange: () => toggle(entry) }),
        el("span", {}, entry.label)))),
      all.filter(isOffered).map((entry) => el("section.component", { style: colour(entry), "aria-label": entry.label },
        el("h3", {}, entry.label), sectionForm(entry.name, withPricesBesideSizes(entry.keys)))),
    ];
  });
}

// More PV arrays, wind farms and generators, each under a name of the user's.
function units() {
  const kinds = section("units").keys;
  return region("div", (redraw) => {
    const present = isGroup(given(["units"])) ? given(["units"]) : {};
    const change = (pairs, focusId) => {
      setValue(["units"], pairs.length ? Object.fromEntries(pairs) : undefined);
      redraw(focusId);
      redrawLife();
    };
    const add = (kind) => {
      let number = 2;
      while (Object.hasOwn(present, `${kind.name}_${number}`)) number += 1;
      const name = `${kind.name}_${number}`;
      change([...Object.entries(present), [name, { kind: kind.name }]], `name:${name}`);
    };
    const rename = (name, input) => {
      const next = input.value.trim().replace(/[\s.[\]]+/g, "_");
      if (!next || Object.hasOwn(present, next)) input.value = name;
      else change(Object.entries(present).map(([each, keys]) => [each === name ? next : each, keys]), `name:${next}`);
    };
    const unit = ([name, keys]) => {
      const [path, kind] = [["units", name], kinds.find((entry) => entry.name === keys?.kind)];
      const entries = kind?.keys.filter((entry) => !["kind", "site"].includes(entry.name)) ?? [];
      const site = kind && child(kind, "site");
      const ownSite = site && fold("Its own site", el("p.muted", {}, plain(site.help, path)), siteField(site, [...path, "site"]));
      if (ownSite) ownSite.open = Boolean(keys.site);
      return el("section.component", { style: `--colour: ${kind?.colour}`, "aria-label": name },
        el("div.row", {}, el("h3", {}, kind?.label ?? "Unit"),
          el("input", { type: "text", id: `name:${name}`, value: name, "aria-label": "Name of the unit", onchange: ({ target }) => rename(name, target) }),
          button("Remove", () => change(Object.entries(present).filter(([each]) => each !== name)), ".quiet", { "aria-label": `Remove ${name}` })),
        keysForm(withPricesBesideSizes(entries), path), ownSite);
    };
    return [Object.entries(present).filter(([, keys]) => keys !== null).map(unit),
      el("div.row.further", about({ label: "Further units", help: "More PV arrays, wind farms and generators, each with its own name, prices and site." }, ["units"]),
        kinds.map((kind) => button(`+ Further ${kind.label.replace(/^[A-Z](?=[a-z])/, (first) => first.toLowerCase())}`, () => add(kind), ".quiet.add", { id: `add:${kind.name}` }))),
      errorSlot(["units"])];
  });
}

function slotFor(key) {
  for (let rest = key; rest; rest = rest.replace(/(^|\.)[^.[]*$|\[\d+\]$/, "")) {
    const slot = document.getElementById(`error:${rest}`);
    if (slot) return [slot, rest];
  }
  return [document.getElementById("error:"), ""];
}

// What is merely still empty is no error until the user tries to run.
function shownErrors() {
  const isEmpty = (value) => value === undefined || value === "" || (isGroup(value) && !Object.keys(value).length);
  const awaitsPlace = (key) => key === "site" && given(["site", "weather"]) === "pvgis";
  return Object.entries(draft.errors)
    .filter(([key]) => draft.showsAllErrors || !key || !(isEmpty(given(pathOf(key))) || awaitsPlace(key)));
}

// A slot may also take the errors of what is inside its key, such as a cell of a table.
function worded(key, reason, slotKey) {
  if (reason.startsWith("unknown key")) return `${key}: ${reason}`;
  if (key === "site" && !given(["site", "weather"]) && !given(["site", "profiles"])) return "Drop a weather file, or give coordinates";
  const path = key ? pathOf(key) : [];
  const text = key && given(path) === "" ? "is required" : plain(reason, path);
  if (slotKey === key || !key || document.getElementById(slotKey)?.matches("[type=text]")) return /^\S*[_.]/.test(text) ? text : text[0].toUpperCase() + text.slice(1);
  return `${document.getElementById(key)?.ariaLabel ?? labelAt(path, pathOf(slotKey || ".")) ?? key}: ${text}`;
}

function showReview() {
  const count = document.getElementById("problems");
  if (!count) return;
  for (const node of document.querySelectorAll("[data-key]")) node.refresh?.();
  for (const slot of document.querySelectorAll(".error")) slot.replaceChildren();
  for (const input of document.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
  const errors = shownErrors();
  for (const [key, reason] of errors) {
    // The reason of a failed run may name a key in mid-sentence.
    const named = reason.match(/\b[a-z_]+(\.\w+)+/g)?.find((word) => document.getElementById(`error:${word}`));
    const [slot, slotKey] = slotFor(key || named);
    const remove = () => {
      setValue(pathOf(key), undefined);
      save();
    };
    slot.append(el("p", {}, worded(key, reason, slotKey), reason.startsWith("unknown key") && button("Remove it", remove, ".quiet")));
    (document.getElementById(key) ?? document.getElementById(slotKey))?.closest("input, select")?.setAttribute("aria-invalid", "true");
    unfold(slot);
  }
  explain();
  count.hidden = !errors.length;
  count.textContent = `${errors.length} to correct`;
}

function goToError() {
  const slot = document.querySelector(".error:not(:empty)");
  const inputs = [...(slot?.parentElement.querySelectorAll("input, select, button") ?? [])];
  (inputs.find((input) => input.ariaInvalid) ?? inputs.find((input) => !input.id.startsWith("mode:")) ?? inputs[0])?.focus({ preventScroll: true });
  slot?.scrollIntoView({ block: "center" });
}

function showErrors(errors) {
  Object.assign(draft, { errors, showsAllErrors: true });
  showReview();
  goToError();
}

async function design() {
  await save();
  if (Object.keys(draft.errors).length) return showErrors(draft.errors);
  location.hash = runLink((await ask("design", { content: draft.content, options: draft.options })).name);
}

function updatePictures() {
  for (const node of document.querySelectorAll(".picture")) node.update();
}

function explain() {
  const field = document.activeElement.closest("[data-help]")?.dataset;
  if (!field) return;
  const path = pathOf(field.key);
  fill(document.getElementById("help"), el("b", {}, field.label, ". "), plain(field.help, path), " ", sourceSentence(path),
    manualLink(pageOfKey(path), "Manual", { id: "manual-of-field", title: "F1", "aria-keyshortcuts": "F1" }));
}

function advancedPart() {
  const others = app.keys.filter((entry) => !entry.colour && !PLACED.includes(entry.name));
  const node = fold("Advanced", groupField(SOLVER, ["solver"]), region("div.series", () => others.map((entry) => control(entry, [entry.name]))));
  return Object.assign(node, { open: Object.keys(draft.options).length > 0 || others.some((entry) => given([entry.name])) });
}

// Each has its title, its page of the manual and its content. The title in lower case is its id.
const parts = () => [
  ["Site", "inputs.md#weather", siteField(section("site"))],
  ["Load", "inputs.md#load-and-prices", fieldAt(["demand"], { label: "Electricity" }), fieldAt(["heat_demand"], { label: "Heat" })],
  ["Goal", "contracts.md", sectionForm("goal")],
  ["Components", "model.md", components(), units()],
  ["Market", "money.md#the-market", sectionForm("market")],
  ["Life", "life.md", lifePart()],
  ["Costs", "assumptions.md", costsPart(OF_THE_LIFE)],
  ["Financing", "financing.md", financingPart()],
];

function goToPart(id) {
  const part = document.getElementById(id);
  part?.focus({ preventScroll: true });
  part?.scrollIntoView();
}

export async function scenarioPage(show, part) {
  if (!draft.content) return location.replace("#start");
  [{ scenarios: app.scenarios }] = await Promise.all([ask("runs"), save()]);
  const cards = parts().map(([title, page, ...content]) => el("section.card", { id: title.toLowerCase(), "aria-label": title, tabindex: -1 },
    el("div.card-head", {}, el("h2", {}, title), manualLink(page, "Help", { "aria-label": `Help on ${title}` })), content));
  show("Scenario", el("div.form", { onfocusin: explain },
    el("div.title", {}, el("h1.unseen", {}, "Scenario"), fieldAt(["name"]),
      el("p.legend", {}, el("span.yours", {}, "Your values"), el("span", {}, "A grey value holds until you type your own. Its source stands below it."))),
    el("nav.contents", { "aria-label": "Parts of the scenario" }, cards.map((card) => button(card.ariaLabel, () => goToPart(card.id), ".quiet"))),
    el("div.error", { id: "error:" }), cards, el("section.card", {}, advancedPart())),
  el("footer", {}, el("div", {}, el("p", { id: "help" }), button("", goToError, ".quiet.bad", { id: "problems", hidden: true }),
    button("Design the plant", design, ".primary", { id: "design", title: "Ctrl+Enter", "aria-keyshortcuts": "Control+Enter" }))));
  showReview();
  committed();
  if (part) goToPart(part);
  if (draft.errorsOfRun) showErrors(draft.errorsOfRun);
  draft.errorsOfRun = null;
}

events.addEventListener("reviewed", showReview);
events.addEventListener("committed", updatePictures);
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) document.getElementById("design")?.click();
  const link = event.key === "F1" && document.getElementById("manual-of-field");
  if (!link) return;
  event.preventDefault();
  link.click();
});
