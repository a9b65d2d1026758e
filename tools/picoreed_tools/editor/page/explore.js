// New voices: by mutation, by blending, and from a recording.

import { slider } from "./controls.js";
import { button, card, fileTarget, html } from "./dom.js";
import { audition } from "./keyboard.js";
import { algorithm, spectrum } from "./pictures.js";
import { ask, gestureOf, upload, watch } from "./server.js";

const percent = (value) => `${value} %`;
const about = (text) => html("p", { class: "hint" }, text);

function mutating() {
  const amount = slider("Amount", { low: 1, high: 100, value: 30, text: percent });
  const mutate = button("Mutate", () => ask("mutate", { amount: +amount.input.value }), { class: "main" });
  const afresh = [false, true].map((isSixOp) => button(isSixOp ? "From a 6-operator sine" : "Start from a sine", () => ask("start_afresh", { is_six_op: isSixOp })));
  const text = "A little turns levels and envelopes. More changes ratios, waves and wiring too. Undo goes back to the parent.";
  return card("Mutate", "", about(text), amount.cell, html("div", { class: "bar" }, mutate), html("div", { class: "bar" }, afresh));
}

function blending() {
  const share = slider("Share of the second", { high: 100, text: percent, change: (value) => ask("blend", { share: value, gesture: gesture() }) });
  const gesture = gestureOf(share.input);
  const parents = ["first", "second"].map((side) => {
    const name = html("b");
    watch("view", (view) => (name.textContent = view.parents[side] ?? "none yet"));
    return html("div", { class: "bar" }, button(`Take as the ${side}`, () => ask("take_parent", { side })), name);
  });
  watch("view", (view) => {
    share.input.disabled = Object.keys(view.parents).length < 2;
    share.put(view.share);
  });
  return card("Blend", "", about("Choose a voice and take it, then another of its kind. The slider moves between them."), parents, share.cell);
}

function matching() {
  const key = html("input", { type: "number", min: 0, max: 127, placeholder: "found" });
  const quick = html("input", { type: "checkbox" });
  const six = html("input", { type: "checkbox" });
  const start = ([first]) => first && upload("match", first.file, { ...(key.value && { key: key.value }), ...(quick.checked && { quick: 1 }), ...(six.checked && { six: 1 }) });
  const progress = html("progress", { "aria-label": "Matching" });
  const busy = html("div", { class: "bar" }, progress, button("Stop", () => ask("stop_matching")));
  watch("pulse", (pulse) => {
    busy.hidden = pulse.matching == null;
    progress.value = pulse.matching ?? 0;
  });
  const distance = html("span", { class: "gap" });
  const result = html("div", { class: "bar found" }, distance, button("Play and edit it", () => ask("take_match").then(() => audition()), { class: "main" }));
  watch("view", ({ found }) => {
    result.hidden = !found;
    if (found) distance.textContent = `${found[0]} is ${found[1]} dB from the recording.`;
  });
  return card(
    "Match a recording",
    "",
    about("Finds the nearest voice to one recorded note, in about a minute."),
    fileTarget("Drop a WAV or FLAC file here, or choose one", start, { accept: ".wav,.flac" }),
    html("div", { class: "bar" }, html("label", {}, "Its MIDI key ", key)),
    html("div", { class: "bar" }, html("label", {}, six, " With six operators"), html("label", {}, quick, " Quick and rough")),
    busy,
    result,
  );
}

export function explorePage() {
  const result = [card("Algorithm", "algorithm", algorithm()), card("Spectrum", "spectrum", spectrum(900))];
  return [html("div", { class: "explore" }, mutating(), blending(), matching()), html("div", { class: "result" }, result)];
}
