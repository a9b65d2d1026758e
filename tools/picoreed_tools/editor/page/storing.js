// The dialogs for storing a voice or a performance, and for bringing back what was replaced.

import { button, dialog, html } from "./dom.js";
import { SIX_OP, ask, exportAs, state, watch } from "./server.js";
import { BANK_I, shelfChooser, showOptions, slotTitles } from "./shelves.js";

const CHOOSE = "Choose a slot…";
const chosen = (select) => (select.value === "" ? null : +select.value);
const performanceTitles = () => state.catalogue.performances.slice(0, 32);

// `lay` fills its lists from what the editor offers, and `check` says whether all has been chosen.
function storeDialog(part, rows, lay, check, store) {
  const heading = html("h2");
  const confirm = button("Store here", () => (store(), box.close()), { class: "main" });
  const saves = [false, true].map((isText) => button(isText ? "Export text" : "Export SysEx", () => exportAs(part, state.view.names[part], isText)));
  const hint = html("p", { class: "hint" }, "It takes the place of what is there. Undo brings that back.");
  const box = dialog(`Store the ${part}`, heading, rows, hint, html("div", { class: "bar" }, saves, html("span", { class: "gap" }), button("Cancel", () => box.close()), confirm));
  const refresh = () => (confirm.disabled = !check());
  box.addEventListener("input", refresh);
  let laid;
  const follow = () => {
    heading.textContent = `Store the ${part} ${state.view.names[part]}`;
    if (laid !== (laid = JSON.stringify([state.view.offer, state.view.kind, state.view.catalogue]))) lay(state.view.offer);
    refresh();
  };
  watch("view", () => box.open && follow()); // another tab may choose another sound
  return async () => {
    await ask(state.view.isComparing ? "compare" : "view"); // it is the edited sound that is stored
    laid = null;
    follow();
    box.showModal();
  };
}

export function voiceDialog() {
  const [slot, performance] = ["Slot", "Slot for its performance"].map((label) => html("select", { "aria-label": label }));
  const shelf = shelfChooser("Bank", ["module"], () => showOptions(slot, slotTitles(shelf.value), chosen(slot), CHOOSE));
  const withIt = html("label", { class: "bar" }, "Store its performance too, as", performance);
  const copy = html("p", { class: "hint" }, "This stores the voice alone. A performance can play only bank I and the built-in voices.");
  const bare = html("p", { class: "hint" }, "The copy will play with the module's bend, glide and controller settings, and not with this voice's own.");
  const unfit = html("p", { class: "warning" });
  const lay = (offer) => {
    shelf.value = offer.voice?.[0] ?? BANK_I;
    showOptions(slot, slotTitles(shelf.value), offer.voice?.[1], CHOOSE);
    showOptions(performance, performanceTitles(), offer.performance, "Leave it unstored");
    Object.assign(performance.lastChild, { disabled: false, hidden: false });
  };
  const check = () => {
    const { isAlone, lead } = state.view.offer;
    withIt.hidden = isAlone || shelf.value !== BANK_I || chosen(slot) === lead;
    copy.hidden = isAlone || shelf.value === BANK_I;
    const isSixOp = state.view.kind === SIX_OP;
    unfit.hidden = !(shelf.value in state.catalogue.shelves) || isSixOp === shelf.value in state.catalogue.sixOp;
    unfit.textContent = `That bank has ${isSixOp ? 4 : 6}-operator voices. Choose one of the other kind, or an empty one.`;
    bare.hidden = !(state.view.hasOwnSettings && !state.view.libraryBank);
    return chosen(slot) != null && unfit.hidden;
  };
  const store = () => ask("store_voice", { shelf: shelf.value, slot: chosen(slot), performance_slot: withIt.hidden ? null : chosen(performance) });
  return storeDialog("voice", [html("div", { class: "bar" }, shelf, slot), withIt, copy, bare, unfit], lay, check, store);
}

export function performanceDialog() {
  const [slot, voice] = ["Slot for the performance", "Slot for its voice"].map((label) => html("select", { "aria-label": label }));
  const withIt = html("label", { class: "bar" }, "Its edited voice goes to bank I", voice);
  const unfit = html("p", { class: "warning" }, "A stored performance plays only 4-operator voices. Store this one from the Voice page.");
  const lay = (offer) => {
    showOptions(slot, performanceTitles(), offer.performance, CHOOSE);
    showOptions(voice, slotTitles(BANK_I), offer.voiceInBankI, CHOOSE);
    unfit.hidden = state.view.kind !== SIX_OP;
    withIt.hidden = !offer.lacksVoice || !unfit.hidden;
  };
  const check = () => unfit.hidden && chosen(slot) != null && (withIt.hidden || chosen(voice) != null);
  const store = () => ask("store_performance", { slot: chosen(slot), voice_slot: chosen(voice) });
  return storeDialog("performance", [html("div", { class: "bar" }, slot), withIt, unfit], lay, check, store);
}

export function replacedDialog() {
  const list = html("ol", { class: "replaced" });
  const about = html("p", { class: "hint" }, "What stores, loads and dumps have pushed aside on the module, latest first. It lasts through a restart.");
  const box = dialog("Replaced sounds", html("h2", {}, "Replaced sounds"), about, list, html("div", { class: "bar" }, html("span", { class: "gap" }), button("Close", () => box.close())));
  const row = ([entry, text]) => html("li", { class: "bar" }, html("span", { class: "gap" }, text), button("Bring back", () => (ask("bring_back", { entry }), box.close())));
  return async () => {
    const answer = await ask("replaced");
    if (!answer) return;
    list.replaceChildren(...(answer.changes.length ? answer.changes.map(row) : [html("li", {}, "Nothing has been replaced.")]));
    box.showModal();
  };
}
