// The frame round the pages: tabs, undo, and the state of the connection.

import { nameInput } from "./controls.js";
import { button, droppedFiles, html, save } from "./dom.js";
import { explorePage } from "./explore.js";
import { keyboardDock } from "./keyboard.js";
import { libraryPage, openFiles } from "./library.js";
import { performancePage } from "./performance.js";
import { ask, connect, followPulse, hasUnsentEdits, play, state, watch } from "./server.js";
import { settingsPage } from "./settings.js";
import { learnButton, stagePage } from "./stage.js";
import { performanceDialog, voiceDialog } from "./storing.js";
import { voicePage } from "./voice.js";

const AWAY_MS = 2000; // with no hand on the page, after which the board may have been changed
const YEAR_SECONDS = 365 * 24 * 3600;
const PAGES = { Voice: voicePage, Performance: performancePage, Library: libraryPage, Explore: explorePage, Stage: stagePage, Settings: settingsPage };
const byId = (id) => document.getElementById(id);

function openPage(name) {
  document.body.dataset.part = name === "Performance" ? "performance" : "voice";
  for (const each of Object.keys(PAGES)) {
    byId(each).hidden = each !== name;
    byId(`${each}-tab`).setAttribute("aria-selected", each === name);
    byId(`${each}-tab`).tabIndex = each === name ? 0 : -1;
  }
}

function addPages() {
  const names = Object.keys(PAGES);
  names.forEach((name, index) => {
    const onkeydown = (event) => {
      const next = names.at((index + { ArrowLeft: -1, ArrowRight: 1 }[event.key]) % names.length);
      if (!event.key.match(/^Arrow(Left|Right)$/)) return;
      openPage(next);
      byId(`${next}-tab`).focus();
    };
    byId("tabs").append(button(name, () => openPage(name), { id: `${name}-tab`, role: "tab", "aria-controls": name, onkeydown }));
    document.querySelector("main").append(html("div", { id: name, role: "tabpanel", "aria-labelledby": `${name}-tab` }, PAGES[name]()));
  });
  openPage(names[0]);
}

// The name and the slot of the voice or the performance, whichever the page is about, and the way to store it.
function partTools(part, openDialog) {
  const slot = html("output", { "aria-label": `Slot of the ${part}`, class: "slot" });
  watch("view", (view) => {
    slot.textContent = view.titles[part].replace(/^voice (\d+) of (.*)/, "$2 · $1") || "No slot";
    slot.title = view.titles[part];
  });
  return html("div", { class: `bar of-${part}` }, slot, nameInput(part, `Name of the ${part}`), button("Store…", openDialog, { class: "main" }));
}

// In a cookie, because the editor's port changes from run to run, and other storage goes with the port.
function themeButton() {
  const { dataset } = document.documentElement;
  dataset.theme = document.cookie.match(/picoreed-theme=(\w+)/)?.[1] ?? "";
  const change = () => {
    dataset.theme = getComputedStyle(document.documentElement).getPropertyValue("--is-dark") === "1" ? "light" : "dark";
    document.cookie = `picoreed-theme=${dataset.theme}; path=/; max-age=${YEAR_SECONDS}; samesite=strict`;
  };
  return button("◐", change, { "aria-label": "Light or dark" });
}

function addTools() {
  const undo = button("Undo", () => ask("undo"));
  const redo = button("Redo", () => ask("undo", { is_redo: true }));
  const compare = button("Compare", () => ask("compare"), { title: "Hear it as it was before your edits" });
  byId("tools").append(partTools("voice", voiceDialog()), partTools("performance", performanceDialog()), undo, redo, compare, themeButton());
  watch("view", (view) => {
    Object.assign(undo, { disabled: !view.undo, title: `Undo ${view.undo} (Ctrl-Z)` });
    Object.assign(redo, { disabled: !view.redo, title: `Redo ${view.redo} (Ctrl-Shift-Z)` });
    compare.disabled = !view.isEdited;
    compare.setAttribute("aria-pressed", view.isComparing);
  });
  addEventListener("keydown", (event) => {
    const key = event.key.toLowerCase();
    if (key === "enter" && event.target.matches("input:not([type])")) event.target.blur();
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || event.target.matches("[type=search]")) return;
    event.preventDefault();
    ask("undo", { is_redo: event.shiftKey || key === "y" });
  });
}

function lookOnReturn() {
  let seenAt = 0;
  const note = (event) => {
    if (event.timeStamp - seenAt > AWAY_MS) play("look", {});
    seenAt = event.timeStamp;
  };
  for (const event of ["pointermove", "keydown", "focus"]) addEventListener(event, note);
}

// As preset text, from what the page itself has.
function rescue() {
  const sections = ["performance", state.view.kind].map((part) => {
    const lines = Object.entries(state.view.values[part]).map(([name, value]) => `${name} = raw:${value}`);
    return [`[${part} ${JSON.stringify(state.view.names[part] ?? state.view.names.voice)}]`, ...lines, ""].join("\n");
  });
  save(`${state.view.names.voice.trim() || "voice"}.txt`, new Blob([sections.join("\n")]));
}

function showConnection() {
  const text = "picoreed edit has stopped answering, so what you change now stays on this page. To go on with your edits, save them, start the command again, and drop the file on the new page that it opens.";
  byId("lost").append(html("p", {}, text), button("Save them as a file", rescue, { class: "main" }));
  addEventListener("beforeunload", (event) => hasUnsentEdits() && event.preventDefault());
  const show = () => {
    const { pulse, isLost } = state;
    const reading = pulse?.unread ? ` · ${pulse.unread} banks to read` : "";
    const line = isLost ? "Not connected" : pulse?.isHeard === false ? "No sound output" : `Playing ${pulse?.playing ?? ""}`;
    if (byId("playing").textContent !== line + reading) byId("playing").textContent = line + reading;
    byId("playing").className = isLost || pulse?.isHeard === false ? "trouble" : "";
    byId("lost").hidden = !isLost;
  };
  watch("pulse", show);
  watch("isLost", show);
}

await connect();
addPages();
addTools();
document.querySelector("footer").append(...keyboardDock());
document.querySelector("footer .status .bar").prepend(learnButton());
showConnection();
lookOnReturn();
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  if (!event.dataTransfer.types.includes("Files")) return;
  openPage("Library");
  droppedFiles(event).then(openFiles);
});
followPulse();
