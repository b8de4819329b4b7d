// One control for each kind of key. Labels, units, defaults and help all come from the schema.

import { app } from "./api.js";
import { asNumber, asText, button, el, fill, withCurrency } from "./dom.js";
import { currency, events, filled, given, isGroup, keptEmpty, keyOf, setValue, sourceOf, usualOf } from "./draft.js";
import { entryAt, plain, sourceTag } from "./words.js";

export const controls = {};
export const control = (entry, path) => (controls[entry.columns ? "table" : entry.kind] ?? textField)(entry, path);
export const fieldAt = (path, changes = {}) => control({ ...entryAt(path), ...changes }, path);
// What the bar at the bottom explains while the focus is inside.
export const about = (entry, path) => ({ "data-key": keyOf(path), "data-label": entry.label, "data-help": entry.help });
export const child = (entry, name) => entry.keys.find((inner) => inner.name === name);
export const errorSlot = (path) => el("div.error", { id: `error:${keyOf(path)}`, "aria-live": "polite" });
export const committed = () => events.dispatchEvent(new Event("committed"));

// A part of the form that draws itself again when its shape changes, and keeps the focus.
export function region(tag, draw) {
  const node = el(tag, { "data-region": true });
  node.redraw = (focusId = document.activeElement.id) => {
    const opened = [...node.querySelectorAll("details[id][open]")].map(({ id }) => id);
    fill(node, draw(node.redraw));
    for (const id of opened) document.getElementById(id)?.setAttribute("open", "");
    document.getElementById(focusId)?.focus();
    events.dispatchEvent(new Event("reviewed"));
    committed();
  };
  return fill(node, draw(node.redraw));
}

export const reshape = (id) => document.getElementById(id)?.closest("[data-region]").redraw(id);

const isShare = (entry) => /^(0 to 1|fraction)/.test(entry.unit);

// Under a field: a fraction in per cent, and where a grey value comes from.
export function showOrigin(node, entry, path) {
  const [source, value] = [sourceOf(path), given(path) === undefined ? usualOf(entry, path) : given(path)];
  const isGiven = ![undefined, ""].includes(given(path));
  const tag = source ? sourceTag(source) : given(path) === undefined && asText(value ?? "") && "Built-in default";
  const share = isShare(entry) && typeof value === "number" && value !== 0 && `${Number((100 * value).toPrecision(6))} %`;
  node.dataset.origin = isGiven ? "yours" : source ? "set" : "";
  node.querySelector(".origin").textContent = [share, tag].filter(Boolean).join(" · ");
}

function field(entry, path, input, showUsual) {
  const key = keyOf(path);
  const unit = el("span.unit");
  input.id = key;
  input.setAttribute("aria-describedby", `origin:${key} error:${key} help`);
  const node = el("div.field", about(entry, path), el("div.caption", {}, el("label", { for: key }, entry.label, " ", unit)),
    input, el("div.origin", { id: `origin:${key}` }), errorSlot(path));
  node.refresh = () => {
    unit.textContent = withCurrency(entry.unit, currency());
    showOrigin(node, entry, path);
    showUsual(usualOf(entry, path), node.dataset.origin === "yours");
  };
  // Takes an answer to the reader's question.
  node.offer = () => (text) => {
    input.value = text;
    for (const kind of ["input", "change"]) input.dispatchEvent(new Event(kind));
  };
  node.refresh();
  return node;
}

function parsed(entry, text) {
  if (!text) return entry.cannotBeLeftOut ? "" : undefined;
  if (entry.kind === "text") return text;
  if (text === "none") return null;
  const choice = (item) => entry.choices.find((each) => entry.choice_labels[each].toLowerCase() === item.toLowerCase());
  if (entry.kind === "list") return text.replace(/^\[|[\],;]+$/g, "").split(/[,;]/).map((item) => choice(item.trim()) ?? asNumber(item.trim()));
  const share = isShare(entry) && text.endsWith("%") && asNumber(text.slice(0, -1).trim());
  return typeof share === "number" ? Number((share / 100).toPrecision(12)) : asNumber(text);
}

function written(entry, value) {
  if (Array.isArray(value)) return asText(value.map((item) => (entry.choices.includes(item) ? entry.choice_labels[item] : item)));
  if (entry.unit !== "time of day" || typeof value !== "number" || value < 0 || value % 0.25) return asText(value);
  return [Math.floor(value), 60 * (value % 1)].map((part) => String(part).padStart(2, "0")).join(":");
}

export function textField(entry, path) {
  const value = given(path);
  const input = el("input", {
    type: "text", autocomplete: "off", spellcheck: "false",
    value: value === null && (entry.kind === "text" || entry.placeholder) ? "" : written(entry, value),
    oninput: () => {
      setValue(path, parsed(entry, input.value.trim()));
      node.refresh();
    },
    onchange: committed,
  });
  const lists = entry.choices.length > 0 && entry.name !== "days";
  const node = field(lists ? { ...entry, help: `${entry.help} From: ${written(entry, entry.choices)}.` } : entry, path, input, (usual) => {
    const rounded = typeof usual === "number" ? Number(usual.toPrecision(8)) : usual;
    const foreign = sourceOf(path)?.rate === null ? ` ${sourceOf(path).currency}` : "";
    // The keys of a loan are required only once there is a loan.
    const isRequired = entry.required && given(path.slice(0, -1)) != null;
    input.placeholder = usual == null ? (isRequired ? "required" : entry.placeholder ?? "") : written(entry, rounded) + foreign;
    input.parentElement.classList.toggle("long", Math.max(input.placeholder.length, asText(value).length) > 24);
  });
  return node;
}

function choiceField(entry, path) {
  const value = given(path);
  const listed = entry.kind === "flag" ? [true, false] : entry.choices;
  const choices = [...new Set(value === undefined ? listed : [...listed, value])];
  const labels = new Map(Object.entries({ true: "Yes", false: "No", ...entry.choice_labels }));
  const word = (choice) => labels.get(String(choice)) ?? asText(choice);
  const usualOption = el("option", { value: "" });
  const select = el("select", {
    onchange: () => {
      setValue(path, choices[select.selectedIndex - 1]);
      node.refresh();
      committed();
    },
  }, usualOption, choices.map((choice) => el("option", { value: asText(choice), selected: choice === value }, word(choice))));
  const node = field(entry, path, select, (usual, isGiven) => {
    usualOption.textContent = isGiven ? "Reset" : usual == null ? "" : word(usual);
  });
  return node;
}

export function dropZone(id, label, takesSeveral, onFiles, accept) {
  const take = async (files) => {
    if (!files.length) return;
    zone.setAttribute("aria-busy", "true");
    try {
      await onFiles([...files].slice(0, takesSeveral ? undefined : 1));
    } finally {
      zone.removeAttribute("aria-busy");
      input.value = "";
    }
  };
  const input = el("input.unseen", { id, type: "file", accept, multiple: takesSeveral, onchange: () => take(input.files) });
  const zone = el("label.drop", {
    ondragover: () => zone.classList.add("over"),
    ondragleave: () => zone.classList.remove("over"),
    ondrop: (event) => {
      zone.classList.remove("over");
      take(event.dataTransfer.files);
    },
  }, input, label);
  return zone;
}

export function modeSwitch(path, label, modes, current, onPick) {
  const name = `mode:${keyOf(path)}`;
  return el("div.modes", { role: "radiogroup", "aria-label": label }, modes.map((mode) =>
    el("label", {}, el("input.unseen", {
      type: "radio", name, id: `${name}:${mode}`, checked: mode === current, onchange: () => onPick(mode),
    }), el("span", {}, mode))));
}

function sizeField(entry, path) {
  const key = keyOf(path);
  const modes = [...(entry.default === null ? ["Not set"] : []), "Optimise", "Fixed", "Extend"];
  const isFixed = (value) => !isGroup(value) || (value.existing > 0 && value.min === value.max && value.max > value.existing);
  const modeOf = (value) => (value == null ? modes[0] : isFixed(value) ? "Fixed" : value.existing ? "Extend" : "Optimise");
  const earlier = {};
  let mode = modeOf(given(path) ?? filled(path));
  if (entry.default === null) keptEmpty.add(key);
  const part = (inner) => {
    const isNumber = inner.kind === "number";
    const node = control({ ...inner, unit: isNumber ? entry.unit : "", placeholder: "automatic" }, [...path, inner.name]);
    if (inner.name !== "optional") return node;
    const refresh = node.refresh;
    node.refresh = () => {
      refresh();
      node.hidden = !given([...path, "min"]) && !given([...path, "optional"]);
    };
    return node;
  };
  return region("div.size", (redraw) => {
    const pick = ({ target }) => {
      earlier[mode] = given(path);
      mode = target.value;
      const existing = given(path)?.existing;
      const blank = { Optimise: entry.default === null ? {} : undefined, Fixed: "", Extend: { existing: 0 } }[mode];
      const before = earlier[mode] ?? blank;
      const total = isGroup(before) ? before.max : before;
      setValue(path, mode === "Fixed" && existing ? { existing, min: total, max: total } : before);
      redraw();
    };
    const help = `${entry.help} Optimise: the design chooses it. Extend: a part of it already stands.`;
    const head = el("div.mode", about({ ...entry, help }, path),
      el("div.caption", {}, el("label", { for: `mode:${key}` }, entry.label)),
      el("select", { id: `mode:${key}`, onchange: pick }, modes.map((name) => el("option", { selected: name === mode }, name))),
      el("div.origin"));
    if (mode === "Fixed") {
      const asNumber = { ...entry, default: null, required: true, cannotBeLeftOut: true };
      if (!isGroup(given(path))) return [head, textField(asNumber, path)];
      // Part of it exists, so the number is both ends of a range.
      const total = textField(asNumber, [...path, "max"]);
      total.addEventListener("input", () => setValue([...path, "min"], given([...path, "max"])));
      return [head, total, part(child(entry, "existing")), errorSlot(path)];
    }
    const names = { Optimise: ["min", "max", "optional"], Extend: ["existing", "max"] }[mode] ?? [];
    // A saved scenario states every part of a range, also those that say nothing.
    const saysMore = (inner) => given([...path, inner.name]) && (inner.name !== "min" || given(path).min !== given(path).existing);
    const others = entry.keys.filter((inner) => !names.includes(inner.name) && saysMore(inner));
    return [head, [...names.map((name) => child(entry, name)), ...others].map(part), errorSlot(path)];
  });
}

export function groupsField(entry, path) {
  if (isGroup(given(path))) setValue(path, [given(path)]); // a lone row may be written without its list
  return region("div.wide", (redraw) => {
    const rows = Array.isArray(given(path)) ? given(path) : [];
    const key = keyOf(path);
    const columns = [...entry.keys].sort((one, other) => other.required - one.required);
    const change = (next, focusId) => {
      setValue(path, next.length ? next : undefined);
      redraw(focusId);
    };
    // The last period of a schedule is usually the one for all other times, so a new one goes before it.
    const position = entry.addsBeforeLast && rows.length ? rows.length - 1 : rows.length;
    const add = () => {
      const fromSet = rows.length ? [] : structuredClone([filled(path) ?? []].flat());
      change(fromSet.length ? fromSet : rows.toSpliced(position, 0, {}), `${key}[${position}].${columns[0].name}`);
    };
    const label = entry.label.replace(/(?<=r)s$/, "");
    const [usual, adding] = [el("div.usual", { "data-key": key }), button(`+ ${label}`, add, ".quiet.add", { id: `add:${key}` })];
    usual.refresh = () => {
      const fromSet = [sourceOf(path)?.value ?? []].flat();
      adding.textContent = fromSet.length ? "Change these rows" : `+ ${label}`;
      fill(usual, fromSet.length > 0 && [
        el("table", {}, el("caption", {}, entry.label),
          el("tr", {}, columns.map((inner) => el("th", {}, `${inner.label} ${withCurrency(inner.unit, currency())}`))),
          fromSet.map((row) => el("tr", {}, columns.map((inner) => el("td", {}, asText(row[inner.name] ?? "")))))),
        el("div.origin", {}, sourceTag(sourceOf(path)))]);
    };
    return [
      usual,
      rows.length > 0 && !entry.addsBeforeLast && el("h3.part.rows", {}, entry.label),
      rows.map((_, index) => el("div.period", { role: "group", "aria-label": `${entry.label} ${index + 1}` },
        el("div.grid", {}, columns.map((inner) =>
          control({ ...inner, placeholder: { days: "all, or Mon-Fri", months: "all, or 6-8" }[inner.name] }, [...path, index, inner.name]))),
        button("×", () => change(rows.toSpliced(index, 1), `add:${key}`), ".quiet", { "aria-label": `Remove row ${index + 1}` }),
        errorSlot([...path, index]))),
      el("div.row", about(entry, path), adding),
      errorSlot(path),
    ];
  });
}

export const fold = (title, ...content) => el("details.wide", {}, el("summary", {}, title), content);

export function unfold(node) {
  for (let outer = node?.closest("details"); outer; outer = outer.parentElement.closest("details")) outer.open = true;
}

// The keys that are named or have a value of the user's come first, and the rest is folded away.
export function shortForm(entries, path, isMain, title = "More") {
  const isShown = (entry) => isMain(entry) || given([...path, entry.name]) !== undefined;
  const grid = (some) => el("div.grid", {}, some.map((entry) => control(entry, [...path, entry.name])));
  const isWide = (entry) => Boolean(entry.columns) || /^(group|file|series|size)/.test(entry.kind);
  const rest = entries.filter((entry) => !isShown(entry)).sort((one, other) => isWide(one) - isWide(other));
  const folded = rest.length > 0 && Object.assign(fold(title, grid(rest)), { id: `fold:${keyOf(path)}:${title}` });
  return [grid(entries.filter(isShown)), folded];
}

export function groupField(entry, path) {
  const node = fold(entry.label, el("p.muted", {}, plain(entry.help, path)),
    el("div.grid", {}, entry.keys.map((inner) => control(inner, [...path, inner.name]))), errorSlot(path));
  return Object.assign(node, { id: `fold:${keyOf(path)}`, open: isGroup(given(path)) });
}

Object.assign(controls, {
  choice: choiceField, flag: choiceField, size: sizeField, groups: groupsField, group: groupField,
  text: (entry, path) => (entry.name === "assumptions"
    ? choiceField({ ...entry, choices: [...entry.choices, ...app.scenarios] }, path)
    : textField(entry, path)),
});
