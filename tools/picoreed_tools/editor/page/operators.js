// What the pages of the two kinds of voice share: an operator's card, the algorithm's, and the controllers'.

import { controls } from "./controls.js";
import { button, card, dialog, html } from "./dom.js";
import { algorithm, carriers, drawAlgorithm, switchOf, wiring } from "./pictures.js";
import { ask, set, state, watch, watchKind } from "./server.js";

export const CONTROLLERS = ["breath", "wheel", "foot", "pressure"];

// The operator, and those on its way to the output.
function related(operator) {
  const { modulators } = wiring(state.view);
  const targets = Object.keys(modulators).map(Number).filter((each) => modulators[each].includes(operator));
  return [operator, ...targets.flatMap(related)];
}

// `sign` goes in its heading.
export function operatorCard(kind, operator, sign, ...children) {
  const owner = `Operator ${operator}`;
  const [bit, all] = [switchOf(kind, operator), (1 << state.schema.kinds[kind].operators.length) - 1];
  const switchTo = (operators) => ask("switch_operators", { operators });
  const toggle = (name, act) => button([name[0], html("span", {}, name.slice(1))], act, { "aria-label": `${name} operator ${operator}`, title: name });
  const mute = toggle("Mute", () => switchTo(state.view.operators ^ bit));
  const solo = toggle("Solo", () => switchTo(isSolo() ? all : chain()));
  // A modulator is heard only through what it feeds.
  const chain = () => related(operator).reduce((bits, each) => bits | switchOf(kind, each), 0);
  const isSolo = () => state.view.operators === chain() && chain() !== all;
  const [role, frequency] = [html("small"), html("output", { "aria-label": `${owner} frequency`, "aria-live": "off" })];
  const head = html("div", { class: "head" }, html("h2", {}, `OP${operator}`), role, sign, frequency, mute, solo);
  const section = html("section", { "aria-label": owner }, head, children);
  watchKind(kind, (view) => {
    role.textContent = carriers(kind, wiring(view)).includes(operator) ? "carrier" : "modulator";
    section.className = `card operator ${role.textContent} ${view.operators & bit ? "" : "muted"}`;
    frequency.textContent = view.frequencies[operator];
    mute.setAttribute("aria-pressed", !(view.operators & bit));
    solo.setAttribute("aria-pressed", isSolo());
  });
  return section;
}

function algorithmDialog(kind) {
  const choices = state.schema.kinds[kind].algorithms.map((each, number) =>
    button([html("b", {}, number + 1), drawAlgorithm(kind, each)], () => (set(kind, { algorithm: number }), box.close()), { "aria-label": `Algorithm ${number + 1}` }),
  );
  const box = dialog("Algorithms", html("div", { class: "bar" }, html("h2", { class: "gap" }, "Algorithms"), button("Close", () => box.close())), html("div", { class: "chart algorithm" }, choices));
  box.classList.add("wide");
  return () => {
    const chosen = choices[state.view.values[kind].algorithm];
    for (const each of choices) each.setAttribute("aria-current", each === chosen);
    box.showModal();
    chosen.focus();
  };
}

export function algorithmCard(kind, ...more) {
  const picture = button(algorithm(), algorithmDialog(kind), { class: "picture", "aria-label": "Show all algorithms", title: "Show all algorithms" });
  return card("Algorithm", "algorithm", picture, html("div", { class: "cells" }, controls(kind, ["algorithm", "feedback"]), more));
}

// Its name, and what it will do.
export function controllerTitle(name) {
  const hint = html("span", { class: "hint" });
  watch("view", (view) => (hint.title = hint.textContent = view.hasOwnSettings ? "" : view.hints[name]));
  return html("p", {}, html("b", {}, name[0].toUpperCase() + name.slice(1)), hint);
}
