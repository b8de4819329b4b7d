// The site's weather, and the loads, prices and limits that vary in time. Each has a picture.

import { el, withCurrency } from "./dom.js";
import { currency, filled, given, isGroup, keptEmpty, keyOf, setValue, sourceOf } from "./draft.js";
import { about, child, control, controls, errorSlot, fold, groupsField, modeSwitch, region, shortForm, textField } from "./fields.js";
import "./files.js";
import { picture } from "./picture.js";
import "./tables.js";
import { sourceTag } from "./words.js";

const SCALING = ["peak_mw", "annual_mwh"];

// The keys that mend a refused file, in the order in which a table is read. They come before all others.
const READING = ["encoding", "sheet", "first_row", "column", "steps_across", "date_order", "timezone", "stamped_at", "from", "to", "unit", "unit_factor"];

function readingForm(entries, path) {
  const rank = ({ name }) => (READING.includes(name) ? READING.indexOf(name) : READING.length);
  const ordered = entries.toSorted((one, other) => rank(one) - rank(other))
    .map((entry) => (entry.name === "select" ? { ...entry, columns: [{ label: "Label", unit: "" }] } : entry));
  return el("div.series.reading", {}, shortForm(ordered, path, () => false, "How the file is read"));
}

function seriesField(entry, path) {
  const constant = entry.keys.find((inner) => inner.name.startsWith("constant_"));
  if (!constant) return describedFile(entry, path);
  const periods = entry.keys.find((inner) => inner.kind === "groups");
  const factors = child(entry, "factors");
  const ofFile = (inner) => inner.steers_file || SCALING.includes(inner.name);
  const common = entry.keys.filter((inner) => !ofFile(inner) && ![constant, periods, factors].includes(inner));
  const unset = entry.required ? null : entry.default === null ? "None" : "Default";
  const earlier = {};
  const modeOf = (value) => {
    if (value == null) return unset ?? "Constant";
    if (factors && value.factors) return factors.label;
    if (!isGroup(value) || value[constant.name] != null) return "Constant";
    return value[periods.name] ? periods.label : "File";
  };
  let mode = modeOf(given(path));
  keptEmpty.add(keyOf(path));
  const more = path.length > 1 ? `More on the ${entry.label.toLowerCase()}` : "More";

  const firstValue = () => {
    const before = given(path);
    const level = (isGroup(before) ? before[constant.name] : before) ?? filled(path);
    const kept = Object.fromEntries(common.map(({ name }) => [name, before?.[name]]).filter(([, value]) => value != null));
    const amount = periods.keys.find((inner) => inner.required).name;
    if (mode === periods.label) return { ...kept, [periods.name]: [typeof level === "number" ? { [amount]: level } : {}] };
    if (mode === factors?.label) return { ...(typeof level === "number" && { [constant.name]: level }), factors: [{ times: 1 }] };
    if (mode === unset) return undefined;
    return mode === "Constant" && entry.takes_number ? "" : kept;
  };

  const body = () => {
    const asNumber = !isGroup(given(path)) && (entry.takes_number || entry.required || given(path) != null);
    if (mode === "Constant") {
      const shown = { ...constant, required: true };
      return asNumber ? el("div.grid", {}, textField({ ...shown, help: entry.help, cannotBeLeftOut: true }, path))
        : [shortForm([shown, ...common], path, (inner) => inner === shown), errorSlot(path)];
    }
    if (mode === unset) return errorSlot(path);
    if (mode === factors?.label) {
      const base = { ...constant, help: factors.help, placeholder: "the least tariff" };
      return [shortForm([base, child(entry, "timezone")], path, (inner) => inner === base, more),
        groupsField({ ...factors, label: "Period", addsBeforeLast: true }, [...path, factors.name]), errorSlot(path)];
    }
    const isFile = mode === "File";
    const rest = entry.keys.filter((inner) =>
      common.includes(inner) || (isFile ? SCALING.includes(inner.name) : inner.name === "timezone"));
    return [
      isFile ? control({ ...child(entry, "file"), label: entry.label }, [...path, "file"])
        : groupsField({ ...periods, label: "Period", addsBeforeLast: true }, [...path, periods.name]),
      errorSlot(path),
      picture(path, () => given([...path, isFile ? "file" : periods.name])),
      isFile && readingForm(entry.keys.filter((inner) => inner.steers_file && inner.name !== "file"), path),
      shortForm(rest, path, (inner) => isFile && inner.name === "peak_mw", more),
    ];
  };

  return region("div.wide.series", (redraw) => {
    const pick = (next) => {
      earlier[mode] = given(path);
      mode = next;
      setValue(path, earlier[mode] ?? firstValue());
      redraw();
    };
    const usual = el("span.muted", { "data-key": keyOf(path) });
    usual.refresh = () => {
      const value = filled(path) ?? entry.default;
      const source = sourceOf(path);
      const unit = withCurrency(constant.unit, source?.rate === null ? source.currency : currency());
      usual.textContent = mode === unset && typeof value === "number" ? `${value} ${unit} · ${source ? sourceTag(source) : "Built-in default"}` : "";
    };
    const modes = [unset, "Constant", periods.label, factors?.label, "File"].filter(Boolean);
    return [el("div.row", about(entry, path),
      el("h3.part", {}, entry.label), modeSwitch(path, entry.label, modes, mode, pick), usual), body()];
  });
}

// A file of wind speeds or of simulated output. The keys that say how it is read appear with it.
function describedFile(entry, path) {
  if (typeof given(path) === "string" || Array.isArray(given(path))) setValue(path, { file: given(path) });
  const others = entry.keys.filter(({ name }) => name !== "file");
  const isTable = child(entry, "column") !== undefined;
  const file = { ...child(entry, "file"), ...(isTable ? { label: entry.label, help: entry.help } : { label: "One table for all" }) };
  const node = region("div.wide.described", () => [
    control(file, [...path, "file"]), errorSlot(path),
    child(entry, "heights_m") && picture(path, () => given([...path, "file"])),
    isTable ? given(path) != null && readingForm(others, path) : others.map((inner) => control(inner, [...path, inner.name])),
  ]);
  node.dataset.key = keyOf(path);
  if (isTable) return node;
  return Object.assign(fold(`${entry.label} from another program`, node), { id: `fold:${keyOf(path)}`, open: given(path) != null });
}

export function siteField(entry, path = ["site"]) {
  const earlier = {};
  let mode = given([...path, "weather"]) === "pvgis" ? "Coordinates" : "File";
  return region("div.series", (redraw) => {
    const pick = (next) => {
      earlier[mode] = given(path);
      mode = next;
      setValue(path, earlier[mode] ?? (mode === "File" ? {} : { weather: "pvgis" }));
      redraw();
    };
    const place = mode === "File" ? [] : ["latitude", "longitude"];
    const rest = entry.keys.filter(({ name }) => !["weather", "wind", ...place].includes(name))
      .map((inner) => (inner.name === "profiles" ? { ...inner, kind: "series" } : inner));
    const isOfFile = ({ name }) => mode === "File" && !["scale", "years"].includes(name) && child(entry, "weather").described_by.includes(name);
    const isReady = () => (given([...path, "weather"]) || given([...path, "profiles"])) &&
      place.every((name) => given([...path, name]) !== undefined);
    return [
      el("div.row", {}, el("h3.part", {}, "Weather"), modeSwitch(path, "Weather", ["File", "Coordinates"], mode, pick)),
      mode === "File" ? control(child(entry, "weather"), [...path, "weather"]) : [
        el("div.grid", {}, place.map((name) => control({ ...child(entry, name), required: true }, [...path, name]))),
        el("p.muted", {}, "A typical year is downloaded from PVGIS. That needs the internet."),
      ],
      errorSlot(path),
      picture(path, isReady),
      mode === "File" && readingForm(rest.filter(isOfFile), path),
      shortForm(rest.filter((inner) => !isOfFile(inner)), path, () => false, "More on the site"),
      el("div.row.further", {}, el("h3.part", {}, "Wind"), el("p.muted", {}, "Turbines use the weather's wind, unless you give a table of speeds.")),
      describedFile(child(entry, "wind"), [...path, "wind"]),
    ];
  });
}

controls.series = seriesField;
