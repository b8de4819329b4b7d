// A question in front of the page. What goes wrong with its answer is shown in it, and nothing typed is lost.

import { Problem } from "./api.js";
import { asNumber, button, el, fill } from "./dom.js";
import { pathOf } from "./draft.js";
import { labelAt, plain } from "./words.js";

let fields = 0;

export function labelled(label, input, unit = "") {
  input.id ||= `asked:${(fields += 1)}`;
  return el("div.asked-field", {}, el("label", { for: input.id }, label, " ", el("span.unit", {}, unit && `(${unit})`)), input);
}

export const textInput = (value, attributes = {}) => el("input", { type: "text", autocomplete: "off", value, ...attributes });

export const choiceInput = (labels, chosen) =>
  el("select", {}, Object.entries(labels).map(([value, label]) => el("option", { value, selected: value === chosen }, label)));

export function numberIn(input, label = input.labels[0].firstChild.textContent) {
  const value = asNumber(input.value.trim());
  if (typeof value !== "number") throw new Problem(`${label}: write a number with a decimal point, such as 12.5.`);
  return value;
}

// The reasons of a refusal, each under the plain label of its key.
export const reasons = (errors) => Object.entries(errors).map(([key, text]) => {
  const path = key ? pathOf(key) : [];
  return el("p.notice.bad", {}, key && el("b", {}, `${(path[0] !== "units" && labelAt(path)) || key}: `), plain(text, path));
});

export function openDialog(title, content, action, onAnswer, kind = ".primary") {
  const [problems, submit] = [el("div.problems", { role: "alert" }), el(`button${kind}`, {}, action)];
  const onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    fill(problems);
    try {
      await onAnswer();
      dialog.close();
    } catch (problem) {
      if (!(problem instanceof Problem)) throw problem;
      fill(problems, reasons(Object.keys(problem.errors).length ? problem.errors : { "": problem.message }));
      problems.scrollIntoView({ block: "nearest" });
    } finally {
      submit.disabled = false;
    }
  };
  const dialog = el("dialog", { "aria-labelledby": "dialog-title", onclose: () => dialog.remove() },
    el("form", { onsubmit }, el("h2", { id: "dialog-title" }, title), content, problems,
      el("div.row.ends", {}, button("Cancel", () => dialog.close()), submit)));
  document.body.append(dialog);
  dialog.showModal();
  dialog.querySelector(".asked-field :is(input, select)")?.focus();
}

addEventListener("hashchange", () => document.querySelector("dialog")?.close());
