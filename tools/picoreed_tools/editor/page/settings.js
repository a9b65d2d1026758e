// The module's own settings, which it keeps as they are changed.

import { controls, fieldNames, unplaced } from "./controls.js";
import { card, html } from "./dom.js";

const group = (title, hint, part, names) =>
  card(title, "", html("p", { class: "hint" }, hint), html("div", { class: "cells" }, controls(part, names)));

export function settingsPage() {
  const groups = [
    group("Setup", "Transpose is in semitones. Protect guards all that is stored.", "setup", fieldNames("setup", /./)),
    group("Breath", "An easy curve needs less breath. With follow on, every voice answers it.", "settings", fieldNames("settings", /^breath/)),
    group("Keyboards", "Unison gives each note two detuned voices, and halves the polyphony.", "settings", fieldNames("settings", /unison|velocity|mpe/)),
    group("A voice alone", "The effect for a voice that plays outside a performance.", "settings", fieldNames("settings", /^solo/)),
    group("MIDI routing", "What a board passes on between its DIN jacks and USB.", "settings", fieldNames("settings", /thru|usb|transmit/)),
    group("Desks", "The channels on which it stands in for these units' memories.", "settings", fieldNames("settings", /01v|fx770/)),
    group("Start-up", "WT11 mode plays these voices, and XG mode plays songs.", "settings", unplaced("settings", /^(?!set_list)/)),
  ];
  return [html("div", { class: "settings" }, groups)];
}
