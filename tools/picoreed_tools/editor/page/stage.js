// For the stage: set lists, the pedals that step through them, and learnt knobs.

import { control } from "./controls.js";
import { button, card, html, range } from "./dom.js";
import { audition } from "./keyboard.js";
import { ask, set, state, watch } from "./server.js";
import { choosePerformance, showOptions } from "./shelves.js";
import { voiceChooser } from "./voice.js";

const about = (text) => html("p", { class: "hint" }, text);
const signed = (number) => (number > 0 ? `+${number}` : String(number));

function entryRow(number, count, [name, place, semitones], index) {
  const position = index + 1;
  const act = (action, more) => ask(action, { number, position, ...more });
  const play = button([html("small", {}, position), html("span", {}, name), html("small", {}, place)], () => act("play_entry").then((view) => view && audition()), { class: "voice" });
  const shift = html("select", { "aria-label": `Transposition of entry ${position}`, oninput: () => act("transpose_entry", { semitones: +shift.value }) }, range(49, -24).map((each) => html("option", { value: each }, signed(each))));
  shift.value = semitones;
  const moves = [[-1, "▲", "up"], [1, "▼", "down"]].map(([step, sign, word]) =>
    button(sign, () => act("move_entry", { to: position + step }), { "aria-label": `Move entry ${position} ${word}`, disabled: position + step < 1 || position + step > count }),
  );
  return html("li", { class: "bar" }, play, shift, moves, button("✕", () => act("remove_entry"), { "aria-label": `Remove entry ${position}` }));
}

function setListCard() {
  const number = () => +chooser.value + 1;
  const chooser = html("select", { "aria-label": "Set list", oninput: () => show() });
  const name = html("input", { "aria-label": "Name of the set list", maxlength: state.schema.setNameLength, onchange: () => ask("rename_set_list", { number: number(), name: name.value }).then(show) });
  const isChosen = () => state.view.values.settings.set_list === number();
  const use = button("", () => (isChosen() ? set("settings", { set_list: 0 }) : ask("play_entry", { number: number(), position: 1 })), { title: "The pedals and the panel step through the list that is in use" });
  const remove = button("Remove", () => ask("remove_set_list", { number: number() }), { title: "Remove the whole list" });
  const [rows, shift] = [html("ol", { class: "entries" }), html("span", { class: "gap hint" })];
  const add = button("", () => ask("add_entry", { number: number() }).then(() => rows.lastChild?.scrollIntoView({ block: "nearest" })), { class: "main" });
  const performances = html("select", { "aria-label": "Performance to add", oninput: () => choosePerformance(+performances.value) });
  let listed;
  const show = () => {
    const { setLists } = state.catalogue;
    const { view } = state;
    const titles = range(state.schema.setLists, 1).map((each) => `${each} ${setLists[each]?.name ?? "(empty)"}`);
    showOptions(chooser, titles, chooser.options.length ? +chooser.value : Math.max(view.values.settings.set_list - 1, 0));
    const list = setLists[number()];
    const entries = list?.entries ?? [];
    if (document.activeElement !== name) name.value = list?.name ?? "";
    if (listed !== (listed = JSON.stringify([number(), entries]))) {
      const focused = rows.contains(document.activeElement) && document.activeElement.ariaLabel;
      rows.replaceChildren(...entries.map((entry, index) => entryRow(number(), entries.length, entry, index)));
      if (focused) rows.querySelector(`[aria-label="${focused}"]`)?.focus();
    }
    const [inList, position, semitones] = view.place;
    entries.forEach((_, index) => rows.children[index].firstChild.setAttribute("aria-current", inList === number() && position === index + 1));
    remove.disabled = !list;
    use.disabled = !entries.length && !isChosen();
    use.textContent = isChosen() ? "In use" : "Use it";
    use.setAttribute("aria-pressed", isChosen());
    shift.textContent = semitones ? `Playing transposed by ${signed(semitones)}` : entries.length ? "" : "Choose a sound below, and add it.";
    add.textContent = `Add ${view.selected == null ? view.names.voice : view.names.performance}`;
    showOptions(performances, state.catalogue.performances.slice(0, 128), view.selected, "A performance…");
  };
  watch("view", show);
  return card("Set list", "set-list", html("div", { class: "bar" }, chooser, name, use, remove), rows, html("div", { class: "bar" }, performances, shift, add), voiceChooser("to add"));
}

function pedalsCard() {
  const pedal = (name, label) => {
    const learn = button("Learn", () => set("settings", { [name]: state.schema.parts.settings[name].high }), { "aria-label": `Learn the ${label.toLowerCase()}` });
    watch("view", (view) => learn.setAttribute("aria-pressed", view.values.settings[name] === state.schema.parts.settings[name].high));
    return html("div", { class: "bar" }, control("settings", name, { label }), learn);
  };
  const closed = control("settings", "step_at_zero", { label: "They send 0 when pressed" });
  return card("Pedals", "", about("Click Learn, and press the pedal. Each press then takes one step."), pedal("next_cc", "Pedal for the next"), pedal("previous_cc", "Pedal for the previous"), closed);
}

function knobsCard() {
  const rows = html("ul", { class: "entries" });
  const row = ([controller, name, title]) => html("li", { class: "bar" }, html("b", {}, `CC${controller}`), html("span", { class: "gap" }, title), button("Forget", () => ask("forget_knob", { name }), { "aria-label": `Forget the knob for ${title}` }));
  watch("catalogue", ({ knobs }) => rows.replaceChildren(...knobs.map(row)));
  return card("Knobs", "knobs", about("Touch a control of a voice or a performance, click Learn a knob below, and turn one. A right click on the control does the same."), rows);
}

// For the footer. It serves the control that was last touched.
export function learnButton() {
  let touched;
  const fieldAt = (event) => event.target.closest(".cell")?.querySelector("[data-field]:not([data-field*=reserved])")?.dataset.field.match(/^(\w*voice|performance)\.(\w+)$/);
  const learn = ([, part, field]) => ask("learn", { part, field });
  const start = button("Learn a knob", () => learn(touched), { disabled: true, title: "First touch a control of a voice or a performance" });
  addEventListener("focusin", (event) => {
    if (!fieldAt(event)) return;
    touched = fieldAt(event);
    Object.assign(start, { disabled: false, title: `Put ${event.target.ariaLabel} on a knob` });
  });
  addEventListener("contextmenu", (event) => fieldAt(event) && (event.preventDefault(), learn(fieldAt(event))));
  const text = html("p");
  const banner = document.body.appendChild(html("div", { id: "learning", role: "status" }, text, button("Cancel", () => ask("stop_learning"))));
  watch("view", ({ learning }) => {
    banner.hidden = !learning;
    text.textContent = `Turn the knob that is to play ${learning}.`;
  });
  return start;
}

export const stagePage = () => [html("div", { class: "stage" }, setListCard(), pedalsCard(), knobsCard())];
