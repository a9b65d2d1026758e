// The conversation with `picoreed edit`, which holds the one state that every tab draws.
// Requests go one at a time and in order, and wait while it cannot be reached.

import { html, save } from "./dom.js";

const RETRY_MS = 500;
const NEWS_MS = 6000;
const PULSE_MS = 50;
const GESTURE_MS = 500; // between the clicks of a double click, at most

export const SIX_OP = "dx7_voice"; // the part that has such a voice's values, in place of "voice"

export const state = { schema: null, view: null, catalogue: null, pulse: null, isLost: false };

const listeners = { view: [], catalogue: [], pulse: [], isLost: [] };
const queue = [];
const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

export const hasUnsentEdits = () => queue.some((request) => ["set", "rename"].includes(request.name));

// The listener is called now, and whenever that part of the state changes.
export function watch(part, listener) {
  listeners[part].push(listener);
  if (state[part] != null) listener(state[part]);
}

// As `watch` for the view, but only while it has that part.
export const watchKind = (part, listener) => watch("view", (view) => part in view.values && listener(view));

function update(part, value) {
  state[part] = value;
  for (const listener of listeners[part]) listener(value);
}

export function tell(text, kind = "") {
  const news = document.getElementById("news");
  const line = html("p", { class: kind }, text);
  news.replaceChildren(...[...news.children].slice(-2), line);
  setTimeout(() => line.remove(), NEWS_MS);
}

// Null if it was refused, which the user is told.
async function post(name, body) {
  for (;;) {
    try {
      const response = await fetch(name, { method: "POST", body });
      if (response.status === 403) throw new Error("another server has this port now");
      const isJson = response.headers.get("Content-Type") === "application/json";
      const result = await (isJson ? response.json() : response.ok ? response.blob() : response.text());
      if (state.isLost) update("isLost", false);
      if (response.ok) return result;
      tell(result, "trouble");
      return null;
    } catch {
      if (!state.isLost) update("isLost", true);
      await pause(RETRY_MS);
    }
  }
}

async function work() {
  while (queue.length) {
    const { name, values, done } = queue[0];
    const result = await post(name, values instanceof Blob ? values : JSON.stringify(values));
    const view = result?.values && result;
    const catalogue = view && view.catalogue !== state.catalogue?.revision && (await post("catalogue", "{}"));
    queue.shift();
    if (!result && name !== "view") queue.push({ name: "view", values: {} });
    const isFresh = view && !hasUnsentEdits();
    if (isFresh) state.view = view;
    if (catalogue) update("catalogue", catalogue); // first, so that the lists have the view's bank
    if (isFresh) update("view", view);
    done?.(result);
  }
}

// Of the steps of one gesture that are still waiting, only the last is sent.
export function ask(name, values = {}) {
  const last = queue.length > 1 && queue.at(-1);
  if (last && values.gesture && last.name === name && last.values.gesture === values.gesture) {
    last.values = values;
    return Promise.resolve(null);
  }
  return new Promise((done) => {
    if (queue.push({ name, values, done }) === 1) work();
  });
}

// Returns a function that names what the hand is doing to this input. Each gesture is one step to undo.
export function gestureOf(input) {
  let [gesture, pressedAt] = [Math.random(), -Infinity];
  const begin = (event) => {
    if (event.timeStamp - pressedAt > GESTURE_MS) gesture = Math.random();
    if (event.type === "pointerdown") pressedAt = event.timeStamp;
  };
  for (const event of ["pointerdown", "focus"]) input.addEventListener(event, begin);
  return () => gesture;
}

// Notes are not kept for later.
export function play(name, values) {
  if (!state.isLost) return ask(name, values);
}

export function set(part, values, gesture) {
  Object.assign(state.view.values[part] ?? {}, values);
  ask("set", { part, values, gesture });
  requestAnimationFrame(() => update("view", state.view)); // so that drawing does not hold the request back
}

export async function upload(action, file, options = {}) {
  const name = options.name ?? file.name;
  if (file.size > state.schema.maxBytes) return tell(`${name}: is too large; the limit is ${state.schema.maxBytes >> 20} MiB`, "trouble");
  try {
    return await ask(`${action}?${new URLSearchParams({ ...options, name })}`, new Blob([await file.arrayBuffer()]));
  } catch {
    return tell(`${name}: cannot be read`, "trouble");
  }
}

// In one request. `files` are as `droppedFiles` gives them.
export function uploadMany(name, files) {
  const list = JSON.stringify(files.map((each) => [each.name.replace(`${name}/`, ""), each.file.size]));
  return upload("open_many", new Blob([`${list}\n`, ...files.map((each) => each.file)]), { name });
}

export async function exportAs(shelf, name, isText) {
  const blob = await ask("export", { shelf, is_text: isText });
  if (blob) save(`${name.trim() || shelf}.${isText ? "txt" : "syx"}`, blob);
}

export async function connect() {
  state.schema = await post("schema", "{}");
  await ask("view");
}

export async function followPulse() {
  for (;;) {
    const pulse = await post("pulse", JSON.stringify({ after: state.pulse?.after }));
    if (pulse) {
      for (const line of pulse.news) tell(line);
      if (pulse.revision > state.view.revision && !queue.length) await ask("view");
      update("pulse", pulse);
    }
    await pause(PULSE_MS);
  }
}
