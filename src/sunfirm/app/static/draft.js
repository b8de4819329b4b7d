// The scenario in the form. A path is a list of names and positions. Every change is saved on the server.

import { app, ask } from "./api.js";
import { say } from "./dom.js";

export const draft = { content: null, options: {}, filled: {}, sources: {}, errors: {}, showsAllErrors: false, errorsOfRun: null, revision: 0 };
export const events = new EventTarget();

// The keys of groups that mean something while they are empty, so that the form and the scenario agree.
export const keptEmpty = new Set();

const OPTIONS = "solver";
const SAVE_DELAY_MS = 350;
let timer = null;
let saving = Promise.resolve();
let version = 0;

export const isGroup = (value) => value !== null && typeof value === "object" && !Array.isArray(value);
export const keyOf = (path) => path.map((part) => (typeof part === "number" ? `[${part}]` : `.${part}`)).join("").slice(1);
export const pathOf = (key) => key.split(/\.|(?=\[)/).map((part) => (part[0] === "[" ? Number(part.slice(1, -1)) : part));

const at = (root, path) => path.reduce((value, part) => (value && Object.hasOwn(value, part) ? value[part] : undefined), root);
const place = (path) => (path[0] === OPTIONS ? [draft.options, path.slice(1)] : [draft.content, path]);

export const given = (path) => at(...place(path));
export const filled = (path) => at(draft.filled, path);

// The set gives some groups as a whole, and their keys then share one source.
export function sourceOf(path) {
  const length = path.findIndex((_, index) => Object.hasOwn(draft.sources, keyOf(path.slice(0, index + 1)))) + 1;
  const source = length > 0 && given(path.slice(0, length)) === undefined && draft.sources[keyOf(path.slice(0, length))];
  const value = source ? at(source.value, path.slice(length)) : undefined;
  return value === undefined ? undefined : { ...source, value };
}

// What holds while the user gives nothing.
export const usualOf = (entry, path) => sourceOf(path)?.value ?? entry.default;

export const currency = () => String(filled(["finance", "currency"]) ?? "");

export function setValue(path, value) {
  const [root, parts] = place(path);
  let group = root;
  for (const part of parts.slice(0, -1)) {
    if (group[part] === null || typeof group[part] !== "object") group[part] = {};
    group = group[part];
  }
  if (value === undefined) delete group[parts.at(-1)];
  else group[parts.at(-1)] = value;
  // An emptied group goes too, but for a row of a list and a section whose presence counts.
  const parent = path.slice(0, -1);
  const staysEmpty = typeof parent.at(-1) === "number" || keptEmpty.has(keyOf(parent)) ||
    (parent.length === 1 && !app.keys.find((entry) => entry.name === parent[0])?.default);
  if (group !== root && !Object.keys(group).length && !staysEmpty) return setValue(parent, undefined);
  version += 1;
  clearTimeout(timer);
  timer = setTimeout(save, SAVE_DELAY_MS);
}

const toSave = () => ({ content: draft.content, options: draft.options, revision: draft.revision });

// One at a time, so that an older state never arrives last.
export function save() {
  clearTimeout(timer);
  timer = null;
  saving = saving.catch(() => {}).then(async () => {
    const sent = version;
    const { revision, kept, ...review } = await ask("draft", toSave(), "PUT");
    draft.revision = revision;
    if (kept) say(`The edits from another tab are kept as ${kept}.`);
    if (sent !== version) return;
    Object.assign(draft, review);
    events.dispatchEvent(new Event("reviewed"));
  });
  return saving;
}

export function adopt(saved) {
  version += 1;
  Object.assign(draft, { content: saved.content, options: saved.options, revision: saved.revision, filled: {}, sources: {}, errors: {}, showsAllErrors: false });
}

// Returns the name under which earlier edits were kept, if there were any.
export async function openDraft(kind, name = "") {
  await (timer ? save() : saving.catch(() => {}));
  const answer = await ask("open", { kind, name });
  adopt(answer.draft);
  return answer.kept;
}

addEventListener("pagehide", () => {
  if (timer) ask("draft", toSave(), "PUT", true);
});
