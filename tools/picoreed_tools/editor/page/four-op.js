// A 4-operator voice, all on one screen.

import { control, controls, fieldNames, unplaced } from "./controls.js";
import { card, html } from "./dom.js";
import { CONTROLLERS, algorithmCard, controllerTitle, operatorCard } from "./operators.js";
import { envelope, spectrum, wave } from "./pictures.js";
import { state } from "./server.js";

const OPERATOR_ORDER = `
  level coarse fine  attack decay1 decay1_level  decay2 release eg_shift  wave detune velocity
  eg_bias level_scaling rate_scaling  tremolo fixed fixed_range`;

const shortLabel = (name) => state.schema.parts.voice[name]?.label.replace(/(\w+) scaling/, (_, what) => `Key ${what.toLowerCase()}`).replace(/^Decay 1 l/, "D1 l").replace("Fixed r", "R");

function operator(number) {
  const owner = `Operator ${number}`;
  const names = OPERATOR_ORDER.trim().split(/\s+/).map((name) => `op${number}_${name}`);
  const cells = names.map((name) => control("voice", name, { owner, label: shortLabel(name) }));
  cells.push(...unplaced("voice", new RegExp(`^op${number}_`)).map((name) => control("voice", name, { owner })));
  return operatorCard("voice", number, wave(number), envelope(number), html("div", { class: "cells three" }, cells));
}

function controllerRows(name) {
  const cells = controls("voice", fieldNames("voice", new RegExp(`^${name}_`)), name);
  return html("div", { class: "controller" }, controllerTitle(name), html("div", { class: "cells four" }, cells));
}

const column = (title, names, unsaid) => card(title, "", html("div", { class: "cells" }, controls("voice", names, unsaid)));

export function fourOpPanel() {
  const operators = state.schema.kinds.voice.operators.map(operator);
  const wiring = algorithmCard("voice", control("voice", "noise", { owner: "Operator 4" }));
  const lfo = column("LFO", fieldNames("voice", /^lfo_/).concat(fieldNames("voice", /^vibrato_/), fieldNames("voice", /^tremolo_/)), "LFO");
  const pitch = column("Pitch", ["transpose", "bend_range", ...fieldNames("voice", /^pitch_/)], "Pitch");
  const controllers = card("Controllers", "", CONTROLLERS.map(controllerRows));
  const lower = [wiring, lfo, pitch, column("Playing", unplaced("voice")), controllers, card("Spectrum", "spectrum", spectrum())];
  return [html("div", { class: "operators" }, operators), html("div", { class: "common" }, lower)];
}
