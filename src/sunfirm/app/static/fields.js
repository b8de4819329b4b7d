// One control for each kind of key. Labels, units, defaults and help all come from the schema.

import { app, upload } from "./api.js";
import { asNumber, asText, button, el, fill, parseInner, withCurrency } from "./dom.js";
import { currency, events, filled, given, isGroup, keptEmpty, keyOf, setValue } from "./draft.js";

const WORDS = {
  min_cost: "Least annual cost", max_npv: "Greatest NPV", min_lcoe: "Least LCOE", min_tariff: "Least tariff",
  true: "yes", false: "no",
};
const word = (value) => (Object.hasOwn(WORDS, value) ? WORDS[value] : asText(value));

export const controls = {};
export const control = (entry, path) => (controls[entry.kind] ?? textField)(entry, path);
export const child = (entry, name) => entry.keys.find((inner) => inner.name === name);
export const errorSlot = (path) => el("div.error", { id: `error:${keyOf(path)}`, "aria-live": "polite" });
export const committed = () => events.dispatchEvent(new Event("committed"));

// A part of the form that draws itself again when its shape changes, and keeps the focus.
export function region(tag, draw) {
  const node = el(tag);
  const redraw = (focusId = document.activeElement.id) => {
    fill(node, draw(redraw));
    document.getElementById(focusId)?.focus();
    events.dispatchEvent(new Event("reviewed"));
    committed();
  };
  return fill(node, draw(redraw));
}

function field(entry, path, input, showUsual) {
  const key = keyOf(path);
  const [unit, origin] = [el("span.unit"), el("span.origin")];
  input.id = key;
  input.setAttribute("aria-describedby", `error:${key} help`);
  const node = el("div.field", { "data-help": entry.help, "data-key": key },
    el("div.caption", {}, el("label", { for: key }, entry.label, " ", unit), origin), input, errorSlot(path));
  node.refresh = () => {
    const isGiven = ![undefined, ""].includes(given(path));
    const fromSet = given(path) === undefined && filled(path) !== "" ? filled(path) : undefined;
    unit.textContent = withCurrency(entry.unit, currency());
    origin.textContent = node.dataset.origin = isGiven ? "yours" : fromSet === undefined ? "" : "set";
    showUsual(fromSet === undefined ? entry.default : fromSet, isGiven);
  };
  node.refresh();
  return node;
}

function parsed(entry, text) {
  if (!text) return entry.cannotBeLeftOut ? "" : undefined;
  if (entry.kind === "text" && !(entry.name === "select" && text.startsWith("["))) return text;
  if (text === "none") return null;
  if (entry.kind === "mapping") return parseInner(text, "{", "}");
  if (entry.kind === "list" || text.startsWith("[")) return parseInner(text, "[", "]");
  const share = entry.unit === "0 to 1" && text.endsWith("%") && asNumber(text.slice(0, -1).trim());
  return typeof share === "number" ? Number((share / 100).toPrecision(12)) : asNumber(text);
}

export function textField(entry, path) {
  const value = given(path);
  const input = el("input", {
    type: "text", autocomplete: "off", spellcheck: "false",
    value: value === null && (entry.kind === "text" || entry.placeholder) ? "" : asText(value),
    oninput: () => {
      setValue(path, parsed(entry, input.value.trim()));
      node.refresh();
    },
    onchange: committed,
  });
  const help = entry.choices.length ? `${entry.help} From: ${entry.choices.join(", ")}.` : entry.help;
  const node = field({ ...entry, help }, path, input, (usual) => {
    const rounded = typeof usual === "number" ? Number(usual.toPrecision(8)) : usual;
    input.placeholder = usual == null ? (entry.required ? "required" : entry.placeholder ?? "") : asText(rounded);
    input.parentElement.classList.toggle("long", Math.max(input.placeholder.length, asText(value).length) > 24);
  });
  return node;
}

function choiceField(entry, path) {
  const value = given(path);
  const listed = entry.kind === "flag" ? [true, false] : entry.choices;
  const choices = [...new Set(value === undefined ? listed : [...listed, value])];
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

function fileField(entry, path) {
  return region("div.wide", (redraw) => {
    const key = keyOf(path);
    const names = [given(path) ?? []].flat().map((name) => asText(name));
    const slot = errorSlot(path);
    const label = names.length
      ? [el("b", {}, names.join(", ")), el("span.muted", {}, "Drop or choose another")]
      : [el("span", {}, `${entry.label}: drop a file here, or `, el("u", {}, "choose one"))];
    const zone = dropZone(key, label, entry.kind === "files", async (files) => {
      try {
        const kept = await Promise.all(files.map(upload));
        setValue(path, kept.length > 1 ? kept.sort() : kept[0]);
        redraw(key);
      } catch (problem) {
        slot.textContent = problem.message;
      }
    });
    const remove = () => {
      setValue(path, undefined);
      redraw(key);
    };
    return [el("div.file", { "data-help": entry.help, "data-key": key }, zone,
      names.length > 0 && button("Remove", remove, ".quiet", { "aria-label": `Remove ${names.join(", ")}` })), slot];
  });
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
    const head = el("div.mode", { "data-help": help, "data-key": key },
      el("div.caption", {}, el("label", { for: `mode:${key}` }, entry.label)),
      el("select", { id: `mode:${key}`, onchange: pick }, modes.map((name) => el("option", { selected: name === mode }, name))));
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
    const usual = el("span.muted", { "data-key": key });
    usual.refresh = () => {
      const text = given(path) === undefined ? asText(filled(path) ?? []) : "";
      usual.textContent = text && `From the set: ${text}`;
    };
    return [
      rows.length > 0 && !entry.addsBeforeLast && el("h4.rows", {}, entry.label),
      rows.map((_, index) => el("div.period", { role: "group", "aria-label": `${entry.label} ${index + 1}` },
        el("div.grid", {}, columns.map((inner) =>
          control({ ...inner, placeholder: inner.kind === "list" ? "all" : "" }, [...path, index, inner.name]))),
        button("×", () => change(rows.toSpliced(index, 1), `add:${key}`), ".quiet", { "aria-label": `Remove row ${index + 1}` }),
        errorSlot([...path, index]))),
      el("div.row", { "data-help": entry.help, "data-key": key },
        button(`+ ${entry.label.replace(/(?<=r)s$/, "")}`, add, ".quiet.add", { id: `add:${key}` }), usual),
      errorSlot(path),
    ];
  });
}

export const fold = (title, ...content) => el("details.wide", {}, el("summary", {}, title), content);

// The keys that are named or have a value of the user's come first, and the rest is folded away.
export function shortForm(entries, path, isMain, title = "More") {
  const isShown = (entry) => isMain(entry) || given([...path, entry.name]) !== undefined;
  const grid = (some) => el("div.grid", {}, some.map((entry) => control(entry, [...path, entry.name])));
  const isWide = (entry) => /^(group|file|series|size)/.test(entry.kind);
  const rest = entries.filter((entry) => !isShown(entry)).sort((one, other) => isWide(one) - isWide(other));
  return [grid(entries.filter(isShown)), rest.length > 0 && fold(title, grid(rest))];
}

export function groupField(entry, path) {
  const node = fold(entry.label, el("p.muted", {}, entry.help),
    el("div.grid", {}, entry.keys.map((inner) => control(inner, [...path, inner.name]))), errorSlot(path));
  node.open = isGroup(given(path));
  return node;
}

Object.assign(controls, {
  choice: choiceField, flag: choiceField, file: fileField, files: fileField,
  size: sizeField, groups: groupsField, group: groupField,
  text: (entry, path) => (entry.name === "assumptions"
    ? choiceField({ ...entry, choices: [...entry.choices, ...app.scenarios] }, path)
    : textField(entry, path)),
});
