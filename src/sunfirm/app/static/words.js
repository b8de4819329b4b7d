// The library names keys as a scenario file does. The form names its fields, and links them to the manual.

import { app } from "./api.js";
import { el, number } from "./dom.js";
import { currency, given, pathOf, sourceOf } from "./draft.js";

const isName = (part) => typeof part === "string";

export const entryAt = (path) => path.reduce((entry, part, index) => {
  const name = entry?.kind === "units" ? given(path.slice(0, index + 1))?.kind : part;
  return isName(part) ? entry?.keys.find((inner) => inner.name === name) : entry;
}, { keys: app.keys });

// Such as "Battery: Capital cost". The section is left out for a reader who is `within` it.
export function labelAt(path, within = []) {
  const entry = entryAt(path);
  const section = path[0] === "units" ? path[1] : entryAt([path[0]])?.label;
  const row = path.find((part) => !isName(part));
  const label = entry && (row === undefined ? entry.label : `${entry.label}, row ${row + 1}`);
  return !entry || path.length === 1 || path[0] === within[0] ? label : `${section}: ${label}`;
}

const choicesIn = (entries) => entries.flatMap((entry) => [...Object.entries(entry.choice_labels), ...choicesIn(entry.keys)]);
let choiceLabels = null;

// A message or a help text about `path`, with labels for keys, and without the brackets of a scenario file.
export function plain(text, path) {
  choiceLabels ??= new Map(choicesIn(app.keys).filter(([choice]) => choice.includes("_")));
  const named = (word) => {
    const key = [path, ...path.map((_, index) => path.slice(0, -index - 1))].map((base) => [...base, ...pathOf(word)]).find(entryAt);
    const label = key ? labelAt(key, path) : choiceLabels.get(word);
    return label && `“${label}”`;
  };
  return text
    .replace(/,? (such as|or a range like) `?\{[^}]*\}`?|,? or a group of keys/g, "")
    .replace(/points \[\w+, \w+\]/, "rows")
    .replace(/`?\[\[(\w+), (\w+)\], \.\.\.\]`?/g, "a table of $1 and $2")
    .replace(/(?<!\w)'([^']*)'(?!\w)|`([a-z][\w.]*)`|(?<![\w.-])[a-z]\w*(?:\[\d+\]|\.[\w-]+)*/g, (word, quoted, code) => {
      if (quoted !== undefined) return choiceLabels.has(quoted) ? `“${choiceLabels.get(quoted)}”` : word;
      return ((code || /[_.]/.test(word)) && named(code ?? word)) || word;
    })
    .replace(/(?<![\w\]])\[([-\d., ]+)\]/g, "$1")
    .replaceAll("`", "");
}

export const manualLink = (page, text, attributes = {}) =>
  el("a", { href: `/manual/${page}`, target: "manual", ...attributes }, text);

// A named unit takes the keys of its kind, and its own site those of `site`.
export function pageOfKey(path) {
  if (path[0] === "solver") return "method.md";
  const inUnit = path[0] === "units" && path.length > 2;
  const parts = !inUnit ? path : path[2] === "site" ? path.slice(2) : [given(path.slice(0, 2))?.kind, ...path.slice(2)];
  return `scenario.md?key=${encodeURIComponent(parts.filter(isName).join("."))}#key`;
}

const SOURCES = {
  set: ({ name }) => [`Set “${name}”`, `the assumption set “${name}”`],
  file: () => ["Your own set", "your own assumption set"],
  collector: ({ name }) => ["The collector", `the collector “${entryAt(["solar_field", "collector"]).choice_labels[name]}”`],
  saved: () => ["Saved with the run", "the assumption set as it was when this scenario was saved"],
};

export const sourceTag = (source) => (source.rate === null ? "Needs the exchange rate" : SOURCES[source.kind](source)[0]);

export function sourceSentence(path) {
  const source = sourceOf(path);
  if (!source) return null;
  const about = [source.cost_year, source.region].filter(Boolean).join(", ");
  const price = [
    source.currency && about && ` (${about})`,
    source.rate && source.rate !== 1 && `, at ${number(source.rate, 6)} ${currency()} for 1 ${source.currency}`,
  ];
  const page = source.kind === "collector" ? "resource.md#collectors"
    : `assumptions.md${["default", "global-2025"].includes(source.name) ? `#the-set-${source.name}` : ""}`;
  return ["The grey value is from ", manualLink(page, SOURCES[source.kind](source)[1]), price, ". "];
}
