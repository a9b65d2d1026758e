// The librarian: two banks side by side, a search of them all, and opening files.

import { button, card, fileTarget, html } from "./dom.js";
import { ask, exportAs, state, tell, upload, uploadMany, watch } from "./server.js";
import { BANK_I, KINDS, SLOTS, bankName, bankTitle, chooseVoice, shelfChooser, voiceName } from "./shelves.js";
import { replacedDialog } from "./storing.js";

const VOICE_TYPE = "application/x-picoreed-voice";
const EDGE = 0.3; // of a slot's height: a voice that is dropped there goes in before it
const MOST_SINGLY = 100; // files; more go together, and are searched but not listed
const panes = [];

const isShortcut = (event, letter) => (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === letter;

// A click plays it. It can be dragged or copied to a slot.
function voiceButton(place, ...content) {
  return button(content, () => chooseVoice(place().shelf, place().slot), {
    class: "voice",
    draggable: "true",
    ondragstart: (event) => event.dataTransfer.setData(VOICE_TYPE, JSON.stringify(place())),
    onkeydown: (event) => isShortcut(event, "c") && ask("copy_voice", place()),
  });
}

function slotButton(chooser, slot) {
  const name = html("span");
  const place = () => ({ shelf: chooser.value, slot });
  const element = voiceButton(place, html("small", {}, slot + 1), name);
  const isBetween = (event) => event.clientY - element.getBoundingClientRect().top < EDGE * element.offsetHeight;
  element.addEventListener("dragover", (event) => (element.dataset.drop = isBetween(event) ? "before" : "on"));
  element.addEventListener("dragleave", () => delete element.dataset.drop);
  element.addEventListener("drop", (event) => {
    delete element.dataset.drop;
    if (!event.dataTransfer.types.includes(VOICE_TYPE)) return;
    const source = JSON.parse(event.dataTransfer.getData(VOICE_TYPE));
    ask("drop_voice", { source: source.shelf, source_slot: source.slot, ...place(), is_between: isBetween(event) });
  });
  element.addEventListener("keydown", (event) => {
    if (isShortcut(event, "v")) ask("paste_voice", place());
    if (["Delete", "Backspace"].includes(event.key)) ask("delete_voice", place());
    const step = { ArrowUp: -1, ArrowDown: 1, ArrowLeft: -16, ArrowRight: 16 }[event.key];
    const next = step && element.parentNode.children[slot + step];
    if (!next) return;
    event.preventDefault();
    if (event.altKey) ask("drop_voice", { source: chooser.value, source_slot: slot, shelf: chooser.value, slot: slot + step });
    next.focus();
  });
  return { element, name };
}

function pane(side, first) {
  let marked = 0; // the slot that the buttons are for
  const chooser = shelfChooser(`${side} bank`, Object.keys(KINDS), () => show());
  const slots = SLOTS.map((slot) => slotButton(chooser, slot));
  slots.forEach(({ element }, slot) => ["focus", "click"].forEach((event) => element.addEventListener(event, () => ((marked = slot), show()))));
  const name = html("input", {
    "aria-label": `Name of the ${side.toLowerCase()} bank`,
    maxlength: state.schema.bankNameLength,
    onchange: () => ask("rename_bank", { shelf: chooser.value, name: name.value }).then(show),
  });
  const other = () => panes.find((each) => each.chooser !== chooser).chooser.value;
  const remove = button("Remove", () => ask("remove_bank", { shelf: chooser.value }), { title: "Remove the whole bank" });
  const copyAll = button(side === "Left" ? "Copy all →" : "← Copy all", () => ask("copy_bank", { source: chooser.value, shelf: other() }));
  const saves = [false, true].map((isText) => button(isText ? "Export text" : "Export SysEx", () => exportAs(chooser.value, bankName(chooser.value), isText)));
  const [copy, paste, erase] = ["Copy", "Paste", "Delete"].map((label) => button(label, () => ask(`${label.toLowerCase()}_voice`, { shelf: chooser.value, slot: marked })));
  const which = html("span", { class: "gap hint" });
  const show = () => {
    const shelf = chooser.value;
    const [isThere, isFixed] = [shelf in state.catalogue.shelves, /^(preset|folder)/.test(shelf)];
    if (document.activeElement !== name) name.value = bankName(shelf);
    name.disabled = remove.disabled = !isThere || isFixed || shelf === BANK_I;
    for (const each of [copyAll, ...saves]) each.disabled = !isThere;
    copy.disabled = !voiceName(shelf, marked);
    erase.disabled = copy.disabled || isFixed;
    paste.disabled = state.view.clipboard == null || isFixed;
    paste.title = state.view.clipboard ?? "";
    which.textContent = `${marked + 1} ${voiceName(shelf, marked) || "(empty)"}`;
    slots.forEach((each, slot) => {
      each.name.textContent = voiceName(shelf, slot);
      each.element.classList.toggle("marked", slot === marked);
      each.element.setAttribute("aria-current", state.view.home?.[0] === shelf && state.view.home[1] === slot);
    });
  };
  chooser.value = first;
  watch("catalogue", show);
  let seen;
  watch("view", (view) => seen !== (seen = `${view.home} ${view.clipboard}`) && show());
  panes.push({ chooser, show });
  return html(
    "section",
    { class: "card pane", "aria-label": `${side} bank's voices` },
    html("div", { class: "bar" }, chooser, name, remove),
    html("div", { class: "slots" }, slots.map((each) => each.element)),
    html("div", { class: "bar" }, which, copy, paste, erase),
    html("div", { class: "bar" }, copyAll, html("span", { class: "gap" }), saves),
  );
}

function finder() {
  const [results, count] = [html("div", { class: "results" }), html("p", { class: "hint", role: "status" })];
  const advice = "Click a voice to play it. Drop it on a slot of its own bank to swap them, or of another to copy it. Drop it on a slot's top edge to put it in between.";
  const row = ([shelf, slot, name, operators, file]) => {
    const place = `${file ? `${file}${operators === 6 ? " (6-op)" : ""}` : bankTitle(shelf)} · ${slot + 1}`;
    return voiceButton(() => ({ shelf, slot }), html("span", {}, name), html("small", { title: place }, place));
  };
  let listed;
  const search = async () => {
    const answer = input.value.trim() && (await ask("search", { text: input.value }));
    const found = answer?.found ?? [];
    const places = found.map(([shelf, , , , file]) => file || bankTitle(shelf));
    if (listed !== (listed = JSON.stringify([found, places]))) results.replaceChildren(...found.map(row)); // or the focus would go
    count.textContent = answer ? `${answer.count.toLocaleString("en")} found${answer.count > found.length ? `; the first ${found.length} are shown` : ""}` : advice;
  };
  const input = html("input", { type: "search", placeholder: "Search all voices", "aria-label": "Search all voices", oninput: search });
  const send = button("", () => ask("send_file"));
  const close = button("", () => ask("close_folders"));
  const notes = html("ul", { class: "notes", "aria-label": "About the opened files", "aria-live": "polite", tabindex: 0 });
  watch("catalogue", (catalogue) => {
    search();
    send.hidden = catalogue.sendable == null;
    send.textContent = `Send all of ${catalogue.sendable} to the module`;
    close.hidden = !catalogue.folderVoices;
    close.textContent = `Close folders (${catalogue.folderVoices.toLocaleString("en")} voices)`;
    notes.hidden = !catalogue.notes.length;
    notes.replaceChildren(...catalogue.notes.map((note) => html("li", {}, note)));
  });
  const opener = fileTarget("Drop files or folders anywhere, or open files here", openFiles, { multiple: true });
  return card("Find", "finder", input, count, results, notes, opener, send, close, button("Replaced sounds…", replacedDialog()));
}

// `files` are as `droppedFiles` gives them.
export async function openFiles(files) {
  const gesture = Math.random();
  let first;
  if (!files.length) tell("That folder holds no files.", "trouble");
  if (files.length > MOST_SINGLY) {
    const folders = new Set(files.map(({ name }) => name.split("/")[0]));
    first = (await uploadMany(folders.size > 1 ? `${files.length} files` : [...folders][0], files))?.shelves[0];
  }
  for (const { file, name } of files.length > MOST_SINGLY ? [] : files) {
    const opened = await upload("open", file, { name, gesture });
    first ??= opened?.shelves[0];
  }
  await ask("view");
  if (!first) return;
  panes[0].chooser.value = first;
  panes[0].show();
}

export function libraryPage() {
  const first = state.view.home?.[0].startsWith("file") ? state.view.home[0] : "preset:1";
  return [html("div", { class: "library" }, finder(), pane("Left", first), pane("Right", BANK_I))];
}
