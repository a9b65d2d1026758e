// Choosing a voice, above the panel for its kind.

import { button, html } from "./dom.js";
import { fourOpPanel } from "./four-op.js";
import { SIX_OP, state, watch } from "./server.js";
import { KINDS, SLOTS, chooseVoice, shelfChooser, showOptions, slotTitles } from "./shelves.js";
import { sixOpPanel } from "./six-op.js";

// `purpose` ends the names of its lists, where the Voice page's have none.
export function voiceChooser(purpose = "") {
  const named = (label) => `${label} ${purpose}`.trim();
  const choose = (slot) => chooseVoice(shelf.value, (slot + SLOTS.length) % SLOTS.length);
  const slot = html("select", { "aria-label": named("Choose a voice"), oninput: () => choose(+slot.value) });
  const show = () => showOptions(slot, slotTitles(shelf.value), state.view.home?.[0] === shelf.value ? state.view.home[1] : null, "Choose a voice…");
  const shelf = shelfChooser(named("Choose a bank"), Object.keys(KINDS), show, false);
  const steps = [[-1, "◀", "Previous voice"], [1, "▶", "Next voice"]].map(([step, sign, label]) => button(sign, () => choose(slot.value ? +slot.value + step : 0), { "aria-label": named(label) }));
  const context = html("span", { class: "hint" });
  let home;
  watch("view", (view) => {
    if (home !== (home = String(view.home)) && view.home) shelf.value = view.home[0];
    context.textContent = view.offer.isAlone || purpose ? "" : `This is the first voice of the performance ${view.titles.performance} ${view.names.performance}.`;
    show();
  });
  return html("div", { class: "bar choosing" }, shelf, slot, steps, context);
}

// Only the one panel is on the page, so no two controls have the same name.
export function voicePage() {
  const panels = { voice: fourOpPanel(), [SIX_OP]: sixOpPanel() };
  const holder = html("div", { class: "panel" });
  watch("view", ({ kind }) => {
    if (holder.dataset.kind !== (holder.dataset.kind = kind)) holder.replaceChildren(...panels[kind]);
  });
  return [voiceChooser(), holder];
}
