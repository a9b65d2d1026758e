// The voice, all on one screen.

import { control, controls, fieldNames, unplaced } from "./controls.js";
import { button, card, html } from "./dom.js";
import { algorithm, carriers, envelope, spectrum, switchOf, wave } from "./pictures.js";
import { ask, state, watch } from "./server.js";
import { KINDS, SLOTS, chooseVoice, shelfChooser, showOptions, slotTitles } from "./shelves.js";

const OPERATOR_ORDER = `
  level coarse fine  attack decay1 decay1_level  decay2 release eg_shift  wave detune velocity
  eg_bias level_scaling rate_scaling  tremolo fixed fixed_range`;
const CONTROLLERS = ["breath", "wheel", "foot", "pressure"];

const allOperators = () => (1 << state.schema.operators.length) - 1;
const shortLabel = (name) => state.schema.parts.voice[name]?.label.replace(/(\w+) scaling/, (_, what) => `Key ${what.toLowerCase()}`).replace(/^Decay 1 l/, "D1 l").replace("Fixed r", "R");

function operatorCard(operator) {
  const owner = `Operator ${operator}`;
  const bit = switchOf(operator);
  const switchTo = (operators) => ask("switch_operators", { operators });
  const mute = button("Mute", () => switchTo(state.view.operators ^ bit), { "aria-label": `Mute operator ${operator}` });
  const solo = button("Solo", () => switchTo(isSolo() ? allOperators() : chain()), { "aria-label": `Solo operator ${operator}` });
  // A modulator is heard only through what it feeds.
  const chain = () => related(operator).reduce((bits, each) => bits | switchOf(each), 0);
  const isSolo = () => state.view.operators === chain() && chain() !== allOperators();
  const [role, frequency] = [html("small"), html("output", { "aria-label": `${owner} frequency`, "aria-live": "off" })];
  const names = OPERATOR_ORDER.trim().split(/\s+/).map((name) => `op${operator}_${name}`);
  const cells = names.map((name) => control("voice", name, { owner, label: shortLabel(name) }));
  cells.push(...unplaced("voice", new RegExp(`^op${operator}_`)).map((name) => control("voice", name, { owner })));
  const head = html("div", { class: "head" }, html("h2", {}, `OP${operator}`), role, wave(operator), frequency, mute, solo);
  const section = html("section", { "aria-label": owner }, head, envelope(operator), html("div", { class: "cells three" }, cells));
  watch("view", (view) => {
    role.textContent = carriers(view).includes(operator) ? "carrier" : "modulator";
    section.className = `card operator ${role.textContent} ${view.operators & bit ? "" : "muted"}`;
    frequency.textContent = view.frequencies[operator];
    mute.setAttribute("aria-pressed", !(view.operators & bit));
    solo.setAttribute("aria-pressed", isSolo());
  });
  return section;
}

// The operator, and those on its way to the output.
function related(operator) {
  const wiring = state.schema.algorithms[state.view.values.voice.algorithm];
  const targets = Object.keys(wiring).map(Number).filter((each) => wiring[each].includes(operator));
  return [operator, ...targets.flatMap(related)];
}

function controllerRows(name) {
  const title = name[0].toUpperCase() + name.slice(1);
  const hint = html("span", { class: "hint" });
  watch("view", (view) => (hint.textContent = view.hints[name]));
  const cells = controls("voice", fieldNames("voice", new RegExp(`^${name}_`)), name);
  return html("div", { class: "controller" }, html("p", {}, html("b", {}, title), hint), html("div", { class: "cells four" }, cells));
}

function chooser() {
  const choose = (slot) => chooseVoice(shelf.value, (slot + SLOTS.length) % SLOTS.length);
  const slot = html("select", { "aria-label": "Choose a voice", oninput: () => choose(+slot.value) });
  const show = () => showOptions(slot, slotTitles(shelf.value), state.view.home?.[0] === shelf.value ? state.view.home[1] : null, "Choose a voice…");
  const shelf = shelfChooser("Choose a bank", Object.keys(KINDS), show, false);
  const steps = [[-1, "◀", "Previous voice"], [1, "▶", "Next voice"]].map(([step, sign, label]) => button(sign, () => choose(slot.value ? +slot.value + step : 0), { "aria-label": label }));
  const context = html("span", { class: "hint" });
  let home;
  watch("view", (view) => {
    if (home !== (home = String(view.home)) && view.home) shelf.value = view.home[0];
    context.textContent = view.offer.isAlone ? "" : `This is the first voice of the performance ${view.titles.performance} ${view.names.performance}.`;
    show();
  });
  return html("div", { class: "bar choosing" }, shelf, slot, steps, context);
}

const column = (title, names, unsaid) => card(title, "", html("div", { class: "cells" }, controls("voice", names, unsaid)));

export function voicePage() {
  const operators = state.schema.operators.map(operatorCard);
  const wiring = card("Algorithm", "algorithm", algorithm(), html("div", { class: "cells" }, controls("voice", ["algorithm", "feedback"])));
  const lfo = column("LFO", fieldNames("voice", /^lfo_/).concat(fieldNames("voice", /^vibrato_/), fieldNames("voice", /^tremolo_/)), "LFO");
  const pitch = column("Pitch", ["transpose", "bend_range", ...fieldNames("voice", /^pitch_/)], "Pitch");
  const controllers = card("Controllers", "", CONTROLLERS.map(controllerRows));
  const lower = [wiring, lfo, pitch, column("Playing", unplaced("voice")), controllers, card("Spectrum", "spectrum", spectrum())];
  return [chooser(), html("div", { class: "operators" }, operators), html("div", { class: "common" }, lower)];
}
