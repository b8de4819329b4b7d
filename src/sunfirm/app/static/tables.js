// Keys that hold pairs, such as a price curve or the columns of a file, as a table with a row for each pair.

import { asNumber, asText, button, el, fill, withCurrency } from "./dom.js";
import { currency, given, isGroup, keyOf, setValue, sourceOf, usualOf } from "./draft.js";
import { about, committed, controls, errorSlot, modeSwitch, showOrigin, textField } from "./fields.js";

const rowsOf = (value) => (isGroup(value) ? Object.entries(value) : [value ?? []].flat())
  .map((row) => [row].flat().map((cell) => asText(cell)));

function valueOf(entry, rows) {
  if (entry.columns.length === 1) {
    const labels = rows.flat().filter(Boolean);
    return labels.length > 1 ? labels : labels[0];
  }
  if (entry.kind !== "mapping") return rows.length ? rows.map((row) => row.map(asNumber)) : undefined;
  const pairs = rows.filter(([name, value]) => value || (name && !entry.choices.length))
    .map(([name, value]) => [name, entry.columns[1].unit ? asNumber(value) : value]);
  return pairs.length ? Object.fromEntries(pairs) : undefined;
}

// The set's rows are grey. They become the user's, all together, as soon as one is changed.
function tableField(entry, path) {
  const key = keyOf(path);
  const [body, origin, offered] = [el("fieldset"), el("div.origin"), el("datalist", { id: `offered:${key}` })];
  const node = el("div.field.wide.pairs", { ...about(entry, path), role: "group", "aria-label": entry.label },
    el("div.caption", {}, entry.label, origin), body, offered, errorSlot(path));
  const isOwn = () => given(path) != null;
  const shown = () => JSON.stringify([!isOwn() && usualOf(entry, path), currency(), sourceOf(path)?.rate]);
  let [rows, drawnFor] = [rowsOf(given(path)), null];
  const store = () => {
    setValue(path, valueOf(entry, rows));
    showOrigin(node, entry, path);
    node.querySelector(".reset").hidden = !isOwn();
    drawnFor = shown();
  };
  const change = (next, focusId) => {
    rows = next;
    store();
    draw();
    document.getElementById(focusId)?.focus();
    committed();
  };
  const blank = () => entry.columns.map(() => "");
  const paste = (event, index) => {
    const pasted = event.clipboardData.getData("text").trim().split(/\r?\n/).map((line) => line.split("\t").map((text) => text.trim()));
    if (entry.choices.length || pasted.flat().length < 2 || pasted.some((row) => row.length !== entry.columns.length)) return;
    event.preventDefault();
    change([...rows.slice(0, index), ...pasted], event.target.id);
  };
  const cell = (row, index, column) => {
    const isChoice = column === 0 && entry.choices.length > 0;
    const attributes = {
      id: `${key}[${index}][${column}]`, "aria-label": `${entry.columns[column].label}, row ${index + 1}`,
      oninput: ({ target }) => {
        row[column] = target.value.trim();
        store();
      },
      onchange: () => (isChoice ? change(rows, attributes.id) : committed()),
    };
    const free = [...new Set(["", ...entry.choices, row[0]])].filter((choice) => choice === row[0] || !rows.some(([other]) => other === choice));
    return el("td", {}, isChoice
      ? el("select", attributes, free.map((choice) => el("option", { value: choice, selected: choice === row[0] }, entry.choice_labels[choice] ?? choice)))
      : el("input", { ...attributes, type: "text", autocomplete: "off", value: row[column], onpaste: (event) => paste(event, index),
        list: entry.columns[column].label === "Column" && offered.id }));
  };
  const add = () => change([...rows, blank()], `${key}[${rows.length}][0]`);
  const draw = () => {
    const money = sourceOf(path)?.rate === null ? sourceOf(path).currency : currency();
    body.disabled = sourceOf(path)?.rate === null; // a change would make these rows the user's, in the wrong currency
    fill(body,
      rows.length > 0 && el("table", {},
        el("thead", { hidden: entry.columns.length === 1 }, el("tr", {},
          entry.columns.map(({ label, unit }) => el("th", {}, label, " ", el("span.unit", {}, withCurrency(unit, money)))), el("td"))),
        el("tbody", {}, rows.map((row, index) => el("tr", {}, entry.columns.map((_, column) => cell(row, index, column)),
          el("td", {}, button("×", () => change(rows.toSpliced(index, 1), key), ".quiet", { "aria-label": `Remove row ${index + 1}` })))))),
      el("div.row", {}, button(entry.columns.length === 1 ? "+ Label" : "+ Row", add, ".quiet.add", { id: key }),
        button("Reset", () => change([], key), ".quiet.reset", { hidden: !isOwn() })));
  };
  node.refresh = () => {
    showOrigin(node, entry, path);
    if (drawnFor === shown()) return;
    drawnFor = shown();
    if (!isOwn()) rows = rowsOf(usualOf(entry, path));
    draw();
  };
  // The reader's question: labels to choose from, or the file's headers.
  node.offer = (answers) => {
    if (entry.columns.length === 1) return (label) => change([...rows.filter(([other]) => other && other !== label), [label]]);
    if (answers.length) fill(offered, answers.map((value) => el("option", { value })));
    if (!rows.length) rows = [blank()];
    if (!body.querySelector("table")) draw();
    return null;
  };
  node.refresh();
  return node;
}

// A price that is one number, or a table by size.
function curveField(entry, path) {
  const node = el("div.wide.curve", { "data-key": keyOf(path) });
  const isCurve = (value) => Array.isArray(value);
  const earlier = {};
  let [mode, usual] = [null, entry.default];
  const onePrice = () => textField({ ...entry, ...(isCurve(usual) && { cannotBeLeftOut: true, required: true, default: null }) }, path);
  const draw = () => fill(node, modeSwitch(path, entry.label, ["One price", "Price by size"], mode, pick),
    mode === "One price" ? el("div.grid", {}, onePrice()) : tableField(entry, path));
  const pick = (next) => {
    earlier[mode] = given(path);
    mode = next;
    const wantsCurve = mode !== "One price";
    setValue(path, earlier[mode] ?? (wantsCurve === isCurve(usual) ? undefined : wantsCurve ? [["", ""]] : ""));
    draw();
    node.querySelector(":checked").focus();
  };
  node.refresh = () => {
    usual = sourceOf(path)?.value ?? usual;
    const now = isCurve(given(path) ?? usual) ? "Price by size" : "One price";
    if (now === mode) return;
    mode = now;
    draw();
  };
  node.refresh();
  return node;
}

controls.table = (entry, path) => (entry.kind === "number" ? curveField : tableField)(entry, path);
