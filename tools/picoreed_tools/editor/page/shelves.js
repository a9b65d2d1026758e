// Naming the banks and their slots, and choosing from them.

import { html, range } from "./dom.js";
import { audition } from "./keyboard.js";
import { ask, state, watch } from "./server.js";

export const BANK_I = "module:0";
export const SLOTS = range(32);
export const KINDS = { module: "On the module", preset: "Built in", file: "Opened files", folder: "From a large folder" };

const shelfOf = (key) => state.catalogue.shelves[key] ?? ["(empty)", ...SLOTS.map(() => "")];

export const bankName = (key) => shelfOf(key)[0];

// "" for an empty slot.
export const voiceName = (key, slot) => shelfOf(key)[slot + 1];

export function bankTitle(key) {
  const [kind, number] = key.split(":");
  const name = state.catalogue.sixOp[key] ? `${bankName(key)} (6-op)` : bankName(key);
  return kind === "module" && +number ? `${number.padStart(3, "0")} ${name}` : name;
}

export const slotTitles = (key) => SLOTS.map((slot) => `${slot + 1} ${voiceName(key, slot) || "(empty)"}`);

export const chooseVoice = (shelf, slot) => ask("choose_voice", { shelf, slot }).then((view) => view && audition());

export const choosePerformance = (number) => ask("choose_performance", { number }).then((view) => view && audition());

// Shows `placeholder` while `value` is null. The options are numbered from 0.
export function showOptions(select, texts, value, placeholder = "") {
  const key = [placeholder, ...texts].join("\n");
  if (select.shownOptions !== key) {
    const options = texts.map((text, index) => html("option", { value: index }, text));
    select.replaceChildren(...options, html("option", { value: "", disabled: true, hidden: true }, placeholder));
    select.shownOptions = key;
  }
  select.value = value ?? "";
}

export function shelfChooser(label, kinds, oninput, hasEmptyBanks = true) {
  const select = html("select", { "aria-label": label, oninput });
  watch("catalogue", ({ shelves }) => {
    const value = select.value;
    const all = [...range(state.schema.lastBank + 1).map((bank) => `module:${bank}`), ...Object.keys(shelves).filter((key) => !key.startsWith("module"))];
    const keys = (kind) => all.filter((key) => key.startsWith(kind) && (hasEmptyBanks || key in shelves));
    const groups = kinds.filter((kind) => keys(kind).length).map((kind) => html("optgroup", { label: KINDS[kind] }, keys(kind).map((key) => html("option", { value: key }, bankTitle(key)))));
    select.replaceChildren(...groups);
    select.value = value;
    if (!select.value) select.value = BANK_I;
  });
  return select;
}
