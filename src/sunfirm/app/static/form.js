// The scenario's page. A section or a key that is not named here still appears, folded away.

import { app, ask, runLink } from "./api.js";
import { button, el, fill } from "./dom.js";
import { draft, events, given, isGroup, pathOf, save, setValue } from "./draft.js";
import { child, committed, control, errorSlot, fold, groupField, region, shortForm } from "./fields.js";
import { siteField } from "./series.js";

const PLACED = ["name", "assumptions", "site", "demand", "heat_demand", "goal", "market", "finance", "land", "life", "units"];
const MAIN = /^(objective|coverage|floors|price|currency|discount_rate|lifetime_years|collector|limit_mw)$|^(capex|fuel)_per_/;
const isMain = (entry) => MAIN.test(entry.name) || (entry.kind === "size" && entry.default !== null);

const option = (name, label, kind, unit, usual, help, choices = []) => ({ name, label, kind, unit, default: usual, help, choices });
const SOLVER = {
  label: "Solver", help: "These hold for every run that you start from this page.",
  keys: [
    option("method", "Method", "choice", "", "full-year", "Only full-year proves its design.", ["full-year", "typical-periods", "search"]),
    option("gap", "Gap", "number", "0 to 1", 0.005, "Stop once the plan is proven this close to the optimum."),
    option("time_limit", "Time limit", "number", "s", null, "Stop then, with the best checked plan so far."),
  ],
};

const section = (name) => app.keys.find((entry) => entry.name === name);
const card = (title, ...content) => el("section.card", { "aria-label": title }, el("h2", {}, title), content);
const sectionForm = (name, entries = section(name).keys) => [shortForm(entries, [name], isMain), errorSlot([name])];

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
    };
    const colour = (entry) => `--colour: ${entry.colour}`;
    return [
      el("div.chips", {}, all.map((entry) => el("label", { style: colour(entry), "data-help": entry.help, "data-key": entry.name },
        el("input.unseen", { type: "checkbox", id: `offer:${entry.name}`, checked: isOffered(entry), onchange: () => toggle(entry) }),
        el("span", {}, entry.label)))),
      all.filter(isOffered).map((entry) => el("section.component", { style: colour(entry), "aria-label": entry.label },
        el("h3", {}, entry.label), sectionForm(entry.name, withPricesBesideSizes(entry.keys)))),
    ];
  });
}

// More PV arrays, wind farms and generators, each under a name of the user's.
function units() {
  const { keys: kinds, help } = section("units");
  return region("div", (redraw) => {
    const present = isGroup(given(["units"])) ? given(["units"]) : {};
    const change = (pairs, focusId) => {
      setValue(["units"], pairs.length ? Object.fromEntries(pairs) : undefined);
      redraw(focusId);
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
      const ownSite = site && fold("Its own site", el("p.muted", {}, site.help), siteField(site, [...path, "site"]));
      if (ownSite) ownSite.open = Boolean(keys.site);
      return el("section.component", { style: `--colour: ${kind?.colour}`, "aria-label": name },
        el("div.row", {}, el("h3", {}, kind?.label ?? "Unit"),
          el("input", { type: "text", id: `name:${name}`, value: name, "aria-label": "Name of the unit", onchange: ({ target }) => rename(name, target) }),
          button("Remove", () => change(Object.entries(present).filter(([each]) => each !== name)), ".quiet", { "aria-label": `Remove ${name}` })),
        shortForm(withPricesBesideSizes(entries), path, isMain), ownSite, errorSlot(path));
    };
    return [Object.entries(present).filter(([, keys]) => keys !== null).map(unit),
      el("div.row", { "data-help": help, "data-key": "units" },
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

function showReview() {
  const count = document.getElementById("problems");
  if (!count) return;
  for (const node of document.querySelectorAll("[data-key]")) node.refresh?.();
  for (const slot of document.querySelectorAll(".error")) slot.replaceChildren();
  for (const input of document.querySelectorAll("[aria-invalid]")) input.removeAttribute("aria-invalid");
  const errors = shownErrors();
  for (const [key, reason] of errors) {
    const text = key && given(pathOf(key)) === "" ? "is required" : reason;
    // The reason of a failed run may name a key in mid-sentence.
    const named = text.match(/\b[a-z_]+(\.\w+)+/g)?.find((word) => document.getElementById(`error:${word}`));
    const [slot, slotKey] = slotFor(key || named);
    const remove = () => {
      setValue(pathOf(key), undefined);
      save();
    };
    slot.append(el("p", {}, slotKey === key || !key ? text[0].toUpperCase() + text.slice(1) : `${key}: ${text}`,
      text.startsWith("unknown key") && button("Remove it", remove, ".quiet")));
    document.getElementById(slotKey)?.setAttribute("aria-invalid", "true");
    for (let outer = slot.closest("details"); outer; outer = outer.parentElement.closest("details")) outer.open = true;
  }
  count.hidden = !errors.length;
  count.textContent = `${errors.length} to correct`;
}

function goToError() {
  const slot = document.querySelector(".error:not(:empty)");
  const inputs = [...(slot?.parentElement.querySelectorAll("input, select, button") ?? [])];
  (inputs.find((input) => !input.id.startsWith("mode:")) ?? inputs[0])?.focus({ preventScroll: true });
  slot?.scrollIntoView({ block: "center" });
}

export function showErrors(errors) {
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

export async function scenarioPage(show) {
  if (!draft.content) return location.replace("#start");
  [{ scenarios: app.scenarios }] = await Promise.all([ask("runs"), save()]);
  const help = el("p", { id: "help" });
  const explain = ({ target }) => {
    const about = target.closest("[data-help]")?.dataset;
    if (about) fill(help, el("code", {}, about.key), " ", about.help.replaceAll("`", ""));
  };
  const others = app.keys.filter((entry) => !entry.colour && !PLACED.includes(entry.name));
  const advanced = fold("Advanced", groupField(SOLVER, ["solver"]), others.map((entry) => control(entry, [entry.name])));
  advanced.open = Object.keys(draft.options).length > 0 || others.some((entry) => given([entry.name]));
  show("Scenario", el("div.form", { onfocusin: explain },
    el("div.title", {}, control(section("name"), ["name"]),
      el("p.legend", {}, el("span.yours", {}, "Your values"), el("span", {}, "Grey: from the assumption set, or the default"))),
    el("div.error", { id: "error:" }),
    card("Site", siteField(section("site"))),
    card("Load", control({ ...section("demand"), label: "Electricity" }, ["demand"]),
      control({ ...section("heat_demand"), label: "Heat" }, ["heat_demand"])),
    card("Goal", sectionForm("goal"), control({ ...section("life"), label: "Hold for the whole life" }, ["life"])),
    card("Components", components(), units()),
    card("Market", sectionForm("market")),
    card("Costs and finance", el("div.grid", {}, control(section("assumptions"), ["assumptions"])),
      sectionForm("finance"), control(section("land"), ["land"])),
    el("section.card", {}, advanced)),
  el("footer", {}, el("div", {}, help, button("", goToError, ".quiet.bad", { id: "problems", hidden: true }),
    button("Design the plant", design, ".primary", { id: "design", title: "Ctrl+Enter", "aria-keyshortcuts": "Control+Enter" }))));
  showReview();
  committed();
  if (draft.errorsOfRun) showErrors(draft.errorsOfRun);
  draft.errorsOfRun = null;
}

events.addEventListener("reviewed", showReview);
events.addEventListener("committed", updatePictures);
addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) document.getElementById("design")?.click();
});
