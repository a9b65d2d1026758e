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

// A bank and a slot for the voice. `check` says whether they will do, and warns if not.
function placeChooser(bankLabel, slotLabel) {
  const slot = html("select", { "aria-label": slotLabel });
  const shelf = shelfChooser(bankLabel, ["module"], () => showOptions(slot, slotTitles(shelf.value), chosen(slot), CHOOSE));
  const unfit = html("p", { class: "warning" });
  const bare = html("p", { class: "hint" }, "The copy will play with the module's bend, glide and controller settings, and not with this voice's own.");
  const lay = (place) => {
    shelf.value = place?.[0] ?? BANK_I;
    showOptions(slot, slotTitles(shelf.value), place?.[1], CHOOSE);
  };
  const check = () => {
    const isSixOp = state.view.kind === SIX_OP;
    unfit.hidden = !(shelf.value in state.catalogue.shelves) || isSixOp === shelf.value in state.catalogue.sixOp;
    unfit.textContent = `That bank has ${isSixOp ? 4 : 6}-operator voices. Choose one of the other kind, or an empty one.`;
    bare.hidden = !(state.view.hasOwnSettings && state.view.offer.lead[0].startsWith("preset"));
    return chosen(slot) != null && unfit.hidden;
  };
  return { element: html("div", { class: "place" }, html("div", { class: "bar" }, shelf, slot), bare, unfit), shelf, slot, lay, check };
}

export function voiceDialog() {
  const place = placeChooser("Bank", "Slot");
  const performance = html("select", { "aria-label": "Slot for its performance" });
  const withIt = html("label", { class: "bar" }, "Store its performance too, as", performance);
  const lay = (offer) => {
    place.lay(offer.voice);
    showOptions(performance, performanceTitles(), offer.performance, "Leave it unstored");
    Object.assign(performance.lastChild, { disabled: false, hidden: false });
  };
  const check = () => {
    const { isAlone, lead } = state.view.offer;
    withIt.hidden = isAlone || (place.shelf.value === lead[0] && chosen(place.slot) === lead[1]);
    return place.check();
  };
  const store = () => ask("store_voice", { shelf: place.shelf.value, slot: chosen(place.slot), performance_slot: withIt.hidden ? null : chosen(performance) });
  return storeDialog("voice", [place.element, withIt], lay, check, store);
}

export function performanceDialog() {
  const slot = html("select", { "aria-label": "Slot for the performance" });
  const place = placeChooser("Bank for its voice", "Slot for its voice");
  const withIt = html("div", { class: "place" }, "Its edited voice is stored too, in", place.element);
  const lay = (offer) => {
    showOptions(slot, performanceTitles(), offer.performance, CHOOSE);
    place.lay(offer.voiceWithPerformance);
    withIt.hidden = !offer.lacksVoice;
  };
  const check = () => (withIt.hidden || place.check()) && chosen(slot) != null;
  const store = () => ask("store_performance", { slot: chosen(slot), voice_slot: chosen(place.slot), voice_shelf: place.shelf.value });
  return storeDialog("performance", [html("div", { class: "bar" }, slot), withIt], lay, check, store);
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
