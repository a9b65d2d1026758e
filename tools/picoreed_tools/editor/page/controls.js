// A control for each field of the schema. They are the browser's own inputs, so the keyboard works on all of them.

import { html } from "./dom.js";
import { ask, gestureOf, set, state, tell, watch, watchKind } from "./server.js";

const placed = new Set();

// `owner` completes its spoken name, as in "Operator 2". A `label` of "" shows only the value.
export function control(part, name, { owner = "", label, spoken } = {}) {
  const field = state.schema.parts[part][name];
  if (!field) return html("span");
  placed.add(`${part} ${name}`);
  const change = (value) => set(part, { [name]: value }, field.kind === "range" ? gesture() : null);
  const input = INPUTS[field.kind](field, change);
  const gesture = gestureOf(input);
  input.setAttribute("aria-label", `${owner} ${spoken ?? field.label}`.trim());
  input.dataset.field = `${part}.${name}`;
  const output = html("b", { "aria-hidden": "true" });
  const text = html("span", { "aria-hidden": "true" }, label ?? field.label);
  const ondblclick = () => field.kind === "range" && change(field.default);
  const onwheel = (event) => {
    if (field.kind !== "range" || document.activeElement !== input) return;
    event.preventDefault();
    input.stepDown(Math.sign(event.deltaY));
    input.dispatchEvent(new Event("input"));
  };
  const cell = html("label", { class: `cell ${field.kind}`, ondblclick, onwheel }, input, text, output);
  const share = (value) => (value - field.low) / (field.high - field.low);
  const zero = field.texts[0].startsWith("-") ? share(field.texts.findIndex((each) => parseFloat(each) === 0) + field.low) : 0;
  let shown;
  input.addEventListener("input", () => (shown = null));
  watch("catalogue", ({ knobs }) => {
    const knob = knobs.find((each) => each[3] === input.dataset.field);
    cell.classList.toggle("learnt", Boolean(knob));
    cell.title = knob ? `On CC${knob[0]}` : "";
  });
  watchKind(part, (view) => {
    const value = view.values[part][name];
    const words = view.texts[input.dataset.field] ?? field.texts[value - field.low];
    if (shown === (shown = `${value} ${words}`)) return;
    input[field.kind === "switch" ? "checked" : "value"] = value;
    output.textContent = words.replaceAll("_", " ");
    if (field.kind === "range") input.setAttribute("aria-valuetext", output.textContent);
    cell.style.setProperty("--from", Math.min(zero, share(value)));
    cell.style.setProperty("--to", Math.max(zero, share(value)));
  });
  return cell;
}

const INPUTS = {
  range: (field, change) =>
    html("input", { type: "range", min: field.low, max: field.high, oninput: (event) => change(+event.target.value) }),
  switch: (_, change) => html("input", { type: "checkbox", role: "switch", oninput: (event) => change(+event.target.checked) }),
  choice: (field, change) =>
    html(
      "select",
      { oninput: (event) => change(+event.target.value) },
      field.texts.map((text, index) => html("option", { value: field.low + index }, text.replaceAll("_", " "))),
    ),
};

// A card's heading, such as LFO, need not be said again in each of its labels.
export function controls(part, names, unsaid = "") {
  return names.map((name) => {
    const label = state.schema.parts[part][name].label.replace(new RegExp(`^${unsaid} `, "i"), "");
    return control(part, name, { label: label[0].toUpperCase() + label.slice(1) });
  });
}

export const fieldNames = (part, pattern) => Object.keys(state.schema.parts[part]).filter((name) => pattern.test(name));

// Those that no layout has taken, so that a field which is new to the tables can be reached too.
export const unplaced = (part, pattern = /./) => fieldNames(part, pattern).filter((name) => !placed.has(`${part} ${name}`));

export const markPlaced = (part, ...names) => names.forEach((name) => placed.add(`${part} ${name}`));

export function nameInput(part, label) {
  const input = html("input", {
    class: "name",
    "aria-label": label,
    maxlength: state.schema.nameLength,
    spellcheck: "false",
    oninput: (event) => {
      if (event.isComposing) return; // an accent is waiting for its letter
      const plain = input.value.normalize("NFKD").replace(/[^ -~]/g, "").slice(0, state.schema.nameLength);
      if (plain !== input.value) {
        tell("The module's names have only plain letters, digits and signs, so accents and the like are left out.");
        input.value = plain;
      }
      state.view.names[part] = input.value;
      ask("rename", { part, name: input.value, gesture: gesture() });
    },
    oncompositionend: () => input.dispatchEvent(new Event("input")),
  });
  const gesture = gestureOf(input);
  watch("view", (view) => {
    if (input.value.trimEnd() !== view.names[part].trimEnd()) input.value = view.names[part];
  });
  return input;
}

// A slider that is no field of the module's.
export function slider(label, { low = 0, high = 127, value = 0, text = String, change = () => {} }) {
  const output = html("b", { "aria-hidden": "true" });
  const input = html("input", { type: "range", min: low, max: high, value, "aria-label": label });
  const cell = html("label", { class: "cell range" }, input, html("span", { "aria-hidden": "true" }, label), output);
  const show = () => {
    output.textContent = text(+input.value);
    cell.style.setProperty("--to", (input.value - low) / (high - low));
  };
  input.addEventListener("input", () => {
    show();
    change(+input.value);
  });
  show();
  // Without calling `change`. With null it has no value.
  const put = (value) => {
    if (input.matches(":active")) return;
    input.value = value ?? low;
    show();
    if (value == null) output.textContent = "–";
  };
  return { cell, input, put };
}
