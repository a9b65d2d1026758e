// A 6-operator voice, all on one screen.

import { control, controls, fieldNames, unplaced } from "./controls.js";
import { card, html } from "./dom.js";
import { CONTROLLERS, algorithmCard, controllerTitle, operatorCard } from "./operators.js";
import { spectrum } from "./pictures.js";
import { SIX_OP, state, watch } from "./server.js";
import { STAGES, keyScaling, stagedEnvelope } from "./six-op-pictures.js";

// Each with its label, which has little room.
const TONE = { level: "Level", velocity: "Velocity", coarse: "Coarse", fine: "Fine", detune: "Detune", fixed: "Fixed", tremolo: "Tremolo", rate_scaling: "Key rate" };
const SCALING = { left_depth: "L", break_point: "", right_depth: "R", left_curve: "", right_curve: "" };

const cells = (kind, ...children) => html("div", { class: `cells ${kind}` }, children);

const stages = (prefix, owner) =>
  cells("four stages", ["rate", "level"].map((what) => STAGES.map((stage) => control(SIX_OP, `${prefix}${what}${stage}`, { owner, label: what[0].toUpperCase() + stage }))));

function operator(number) {
  const [prefix, owner] = [`op${number}_`, `Operator ${number}`];
  const labelled = (labels) => Object.entries(labels).map(([name, label]) => control(SIX_OP, prefix + name, { owner, label }));
  const parts = [stagedEnvelope(prefix, `Envelope of operator ${number}`), stages(prefix, owner), cells("two", labelled(TONE))];
  return operatorCard(SIX_OP, number, null, parts, keyScaling(number), cells("scaling", labelled(SCALING)));
}

function controllerRows(name) {
  const pair = fieldNames("functions", new RegExp(`^${name}_`)).map((field) => control("functions", field, { label: field.endsWith("range") ? "Range" : "" }));
  return html("div", { class: "controller" }, controllerTitle(name), cells("pair", pair));
}

// They are the module's, and serve every voice but those that bring their own.
function functionsCard() {
  const own = html("p", { class: "hint" }, "This voice brings its own. Change one to use these.");
  const controllers = html("div", {}, CONTROLLERS.map(controllerRows));
  const playing = unplaced("functions").map((name) => control("functions", name, { label: state.schema.parts.functions[name].label.replace("Full time portamento", "Always glide").replace("Portamento", "Glide") }));
  const whole = card("All 6-operator voices", "functions", html("div", { class: "halves" }, controllers, html("div", {}, cells("", playing), own)));
  watch("view", (view) => {
    own.hidden = !view.hasOwnSettings;
    whole.classList.toggle("unused", view.hasOwnSettings);
  });
  return whole;
}

export function sixOpPanel() {
  const operators = state.schema.kinds[SIX_OP].operators.map(operator);
  const wiring = algorithmCard(SIX_OP);
  const lfo = card("LFO", "", cells("", controls(SIX_OP, fieldNames(SIX_OP, /^lfo_/).concat(fieldNames(SIX_OP, /^(vibrato|tremolo)_/)), "LFO")));
  const pitch = card("Pitch", "pitch", stagedEnvelope("pitch_", "Pitch envelope"), stages("pitch_"), cells("two", controls(SIX_OP, unplaced(SIX_OP))));
  const lower = [wiring, lfo, pitch, functionsCard(), card("Spectrum", "spectrum", spectrum())];
  return [html("div", { class: "operators" }, operators), html("div", { class: "common" }, lower)];
}
