// The eight instruments, the effects and the tuning.

import { control, controls, fieldNames, markPlaced, unplaced } from "./controls.js";
import { card, clamp, draggable, html, range, svg } from "./dom.js";
import { keyShapes } from "./keyboard.js";
import { ask, set, state, watch } from "./server.js";
import { bankTitle, choosePerformance, showOptions, slotTitles } from "./shelves.js";

const INSTRUMENTS = range(8, 1);
const COLUMNS = ["notes", "channel", "volume", "output", "note_shift", "detune", "low_key", "high_key", "lfo", "micro_tuning", "effect_on"];
const KEY_WIDTH = 10;
const BAR = 11;

// Its bank, and its voice in that.
function voiceChooser(number) {
  const [high, low] = [`inst${number}_voice_high`, `inst${number}_voice_low`];
  markPlaced("performance", high, low);
  const oninput = () => ask("give_voice", { instrument: number, shelf: shelf.value, slot: +slot.value });
  const shelf = html("select", { "aria-label": `Instrument ${number} Bank`, oninput });
  const slot = html("select", { "aria-label": `Instrument ${number} Voice`, "data-field": `performance.${high} performance.${low}`, oninput });
  let listed;
  watch("view", (view) => {
    const [key, chosen] = view.instruments[number - 1];
    if (listed !== (listed = `${state.catalogue.revision} ${key}`)) {
      const keys = new Set(["preset", "module"].flatMap((kind) => Object.keys(state.catalogue.shelves).filter((each) => each.startsWith(kind))));
      shelf.replaceChildren(...[...keys.add(key)].map((each) => html("option", { value: each }, bankTitle(each).replace(/^Bank (\w)\b.*/, "$1"))));
    }
    shelf.value = key;
    const [leadShelf, leadSlot] = view.offer.lead;
    showOptions(slot, slotTitles(key).map((title, each) => (key === leadShelf && each === leadSlot ? `${each + 1} ${view.names.voice}` : title)), chosen);
  });
  return html("div", { class: "pair" }, shelf, slot);
}

function instrumentRow(number) {
  const cells = COLUMNS.map((name) => control("performance", `inst${number}_${name}`, { owner: `Instrument ${number}`, label: "" }));
  const row = html("tr", {}, html("th", { scope: "row" }, number), [voiceChooser(number), ...cells].map((cell) => html("td", {}, cell)));
  watch("view", (view) => row.classList.toggle("idle", !view.values.performance[`inst${number}_notes`]));
  return row;
}

// The ends of a bar are for the pointer. The keyboard has the table's sliders.
function keyRanges() {
  const top = INSTRUMENTS.length * BAR + 4;
  const keys = svg("g", { transform: `translate(0 ${top})` }, keyShapes(0, 127, 128 * KEY_WIDTH, 34));
  const picture = svg("svg", { viewBox: `0 0 ${128 * KEY_WIDTH} ${top + 34}`, role: "img", "aria-label": "The instruments' key ranges" }, keys);
  for (const number of INSTRUMENTS) {
    const y = (number - 1) * BAR;
    const names = [`inst${number}_low_key`, `inst${number}_high_key`];
    const bar = svg("path", { class: "bar" });
    const label = svg("text", { y: y + BAR - 2.5 }, number);
    const ends = names.map((name) => svg("rect", { class: "end", y, width: KEY_WIDTH, height: BAR - 2, rx: 2, "data-handle": name }));
    const group = svg("g", {}, bar, ends, label);
    picture.append(group);
    ends.forEach((end, side) =>
      draggable(end, picture, (x, _, gesture) => set("performance", { [names[side]]: clamp(Math.floor(x / KEY_WIDTH), 0, 127) }, gesture)),
    );
    watch("view", (view) => {
      const [low, high] = names.map((name) => view.values.performance[name] * KEY_WIDTH);
      const spans = low <= high ? [[low, high]] : [[0, high], [low, 127 * KEY_WIDTH]]; // crossed limits leave out the middle
      bar.setAttribute("d", spans.map(([from, to]) => `M${from} ${y}H${to + KEY_WIDTH}v${BAR - 2}H${from}z`).join(""));
      [low, high].forEach((x, side) => ends[side].setAttribute("x", x));
      label.setAttribute("x", low + KEY_WIDTH / 2);
      group.setAttribute("class", view.values.performance[`inst${number}_notes`] ? "range" : "range idle");
    });
  }
  return picture;
}

function chooser() {
  const choice = html("select", { "aria-label": "Choose a performance", oninput: () => choosePerformance(+choice.value) });
  const warning = html("span", { class: "gap warning", role: "status" });
  watch("view", (view) => {
    showOptions(choice, state.catalogue.performances, view.selected, view.offer.isAlone ? "One voice, alone" : "Not stored");
    const number = view.whySilent.findIndex(Boolean);
    warning.textContent = number < 0 ? "" : `Instrument ${number + 1} ${view.whySilent[number]}.`;
  });
  return html("div", { class: "bar" }, html("label", {}, "Choose ", choice), warning);
}

function chords() {
  const rows = state.schema.noteNames.map((name, step) => {
    const cells = fieldNames("effects", new RegExp(`^chord${step}_`)).map((field) => control("effects", field, { owner: `Chord on ${name}`, label: "" }));
    return html("div", { class: "cells" }, html("b", {}, name), cells);
  });
  return html("details", { class: "card" }, html("summary", {}, "Chords, in semitones from each key"), html("div", { class: "chords" }, rows));
}

const group = (title, kind, part, names, unsaid) => card(title, "", html("div", { class: `cells ${kind}` }, controls(part, names, unsaid)));

export function performancePage() {
  const headings = ["", "Voice", ...COLUMNS.map((name) => state.schema.parts.performance[`inst1_${name}`].label)];
  const head = html("tr", {}, headings.map((text) => html(text ? "th" : "td", { scope: "col" }, text)));
  const table = html("table", {}, html("thead", {}, head), html("tbody", {}, INSTRUMENTS.map(instrumentRow)));
  const groups = [
    group("Effect", "", "performance", fieldNames("performance", /^effect/), "Effect"),
    group("Micro tuning", "", "performance", fieldNames("performance", /^micro/), "Micro tuning"),
    group("Playing", "", "performance", unplaced("performance", /^(?!.*reserved)/)),
    group("The MIDI effects of all performances", "three", "effects", unplaced("effects", /^(?!chord)/)),
  ];
  const reserved = unplaced("performance").map((name) => control("performance", name, { label: name.replace("_", " "), spoken: name.replace("_", " ") }));
  const unused = html("details", { class: "card" }, html("summary", {}, "Bytes that only other instruments use"), html("div", { class: "cells eight" }, reserved));
  return [html("section", { class: "card instruments", "aria-label": "Instruments" }, chooser(), table, keyRanges()), html("div", { class: "groups" }, groups), html("div", { class: "folds" }, chords(), unused)];
}
