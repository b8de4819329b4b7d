// Building the page. Text enters it only as text nodes, never as markup.

export function el(tag, attributes = {}, ...children) {
  const [name, ...classes] = tag.split(".");
  const node = document.createElement(name);
  for (const kind of classes) node.classList.add(kind);
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else if (value === true) node.setAttribute(key, "");
    else if (value !== false && value != null) node.setAttribute(key, value);
  }
  return fill(node, children);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return node;
}

export const button = (label, onclick, kind = "", attributes = {}) =>
  el(`button${kind}`, { type: "button", onclick, ...attributes }, label);

export const tile = (label, value, unit = "") =>
  el("div", {}, el("dt", {}, label), el("dd", {}, el("b", {}, value), " ", unit));

export function say(text) {
  const box = document.getElementById("message");
  box.hidden = !text;
  fill(box, el("span", {}, text), button("Close", () => say(""), ".quiet"));
}

export const MISSING = "–";

export function number(value, digits = 4) {
  if (value == null) return MISSING;
  if (Math.abs(value) < 1e-9) return "0";
  const limit = Math.abs(value) >= 10 ** digits ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits };
  return value.toLocaleString("en-US", limit);
}

export const short = (value) => (Math.abs(value) >= 1e6 ? `${number(value / 1e6)} million` : number(value));

// A share that is not 0 or 1 is never rounded to look like it.
export function percent(share, decimals = 1) {
  if (share == null) return MISSING;
  const looksWhole = () => [0, 100].includes(Number((100 * share).toFixed(decimals)));
  while (decimals < 4 && share > 1e-6 && share < 1 - 1e-6 && looksWhole()) decimals += 1;
  return `${(100 * share).toFixed(decimals)} %`;
}

export const withCurrency = (unit, currency) =>
  currency ? unit.replace("¤", () => currency) : unit.replace("¤/", "per ").replace("¤", "");

// Lists and groups as one line of text.
export function asText(value, isInner = false) {
  if (value === undefined) return "";
  if (value === null) return "none";
  if (typeof value !== "object") return isInner && /[,:[\]{}"]/.test(value) ? JSON.stringify(value) : String(value);
  const isList = Array.isArray(value);
  const parts = Object.entries(value).map(([key, item]) => (isList ? "" : `${key}: `) + asText(item, true));
  return isInner ? (isList ? `[${parts.join(", ")}]` : `{${parts.join(", ")}}`) : parts.join(", ");
}

const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
export const asNumber = (text) => (NUMBER.test(text) && Number.isFinite(Number(text)) ? Number(text) : text);
