// Playing: keys on the screen and on the computer's keyboard, with breath, the wheel and bend.

import { slider } from "./controls.js";
import { button, clamp, html, range, svg } from "./dom.js";
import { play, state, watch } from "./server.js";

const TYPED = "KeyA KeyW KeyS KeyE KeyD KeyF KeyT KeyG KeyY KeyH KeyU KeyJ KeyK KeyO KeyL KeyP".split(" ");
const [LOWEST, HIGHEST] = [24, 108];
const BEND_CENTRE = 64;
const [AUDITION_KEY, AUDITION_MS] = [60, 600];
const TYPING = "input:not([type]), [type=search], [type=number], select, dialog *";
const isBlack = (key) => state.schema.noteNames[key % 12].includes("#");

// Every key has the same width at the top, so that the picture can serve as a scale.
export function keyShapes(lowest, highest, width, height) {
  const step = width / (highest - lowest + 1);
  const keys = range(highest - lowest + 1, lowest);
  const shape = (key, from, to, length) =>
    svg("rect", { class: isBlack(key) ? "black" : "white", "data-key": key, x: (key - lowest + from) * step, width: (to - from) * step, height: length, rx: 2 });
  const whites = keys.filter((key) => !isBlack(key)).map((key) => shape(key, key && isBlack(key - 1) ? -0.5 : 0, isBlack(key + 1) ? 1.5 : 1, height));
  const names = keys.filter((key) => key % 12 === 0).map((key) => svg("text", { class: "octave", x: (key - lowest + 0.75) * step, y: height - 3 }, `C${key / 12 - 1}`));
  return [...whites, ...keys.filter(isBlack).map((key) => shape(key, 0, 1, 0.6 * height)), ...names];
}

// Plays a short note, so that a sound which has just been chosen is heard.
export let audition = () => {};

export function keyboardDock() {
  const picture = svg("svg", { viewBox: "0 0 856 56", role: "img", "aria-label": "Keyboard. The letters A to P play it." }, keyShapes(LOWEST, HIGHEST, 850, 56));
  const held = new Map(); // by finger or by typed key
  const velocity = slider("Velocity", { low: 1, value: 100 });
  const octave = slider("Letter A", { low: 2, high: 8, value: 5, text: (value) => `C${value - 1}` });
  const sound = (key, isDown) => {
    picture.querySelector(`[data-key="${key}"]`)?.classList.toggle("down", isDown);
    play("key", { key, velocity: isDown ? +velocity.input.value : 0 });
  };
  // The new key goes down first, so that a mono voice slurs.
  const hold = (holder, key) => {
    const before = held.get(holder);
    if (before === key) return;
    if (key != null && holder !== "audition") hold("audition");
    if (key == null) held.delete(holder);
    else held.set(holder, key);
    if (key != null) sound(key, true);
    if (before != null) sound(before, false);
  };

  let ending;
  audition = () => {
    clearTimeout(ending);
    hold("audition");
    if (!held.size) hold("audition", AUDITION_KEY);
    ending = setTimeout(() => hold("audition"), AUDITION_MS);
  };

  const keyUnder = (event) => Number(document.elementFromPoint(event.clientX, event.clientY)?.dataset.key) || undefined;
  picture.addEventListener("pointerdown", (event) => {
    picture.setPointerCapture(event.pointerId);
    hold(event.pointerId, keyUnder(event));
  });
  picture.addEventListener("pointermove", (event) => picture.hasPointerCapture(event.pointerId) && hold(event.pointerId, keyUnder(event)));
  picture.addEventListener("lostpointercapture", (event) => hold(event.pointerId));

  addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey || event.target.matches(TYPING)) return;
    const shift = { KeyZ: -1, KeyX: 1 }[event.code];
    if (!shift && !TYPED.includes(event.code)) return;
    event.preventDefault();
    if (event.repeat) return;
    if (shift) move(octave.input, +octave.input.value + shift);
    else hold(event.code, clamp(12 * octave.input.value + TYPED.indexOf(event.code), 0, 127));
  });
  addEventListener("keyup", (event) => hold(event.code));
  addEventListener("blur", () => [...held.keys()].forEach((holder) => hold(holder)));

  const controller = (label, options) => {
    const name = label.toLowerCase();
    const { cell, input, put } = slider(label, { ...options, change: (value) => play("control", { name, value }) });
    let shown;
    watch("pulse", ({ controllers }) => shown !== (shown = controllers[name]) && put(shown));
    return { cell, input };
  };
  const bend = controller("Bend", { value: BEND_CENTRE, text: (value) => value - BEND_CENTRE });
  for (const event of ["pointerup", "blur"]) bend.input.addEventListener(event, () => move(bend.input, BEND_CENTRE));
  const cells = [controller("Breath"), controller("Wheel"), bend, velocity, controller("Pressure"), octave].map((each) => each.cell);
  return [html("div", { class: "cells three" }, cells), picture, html("div", { class: "status" }, html("p", { id: "playing", role: "status" }), html("div", { class: "bar" }, button("Silence", () => play("hush", {}))))];
}

function move(input, value) {
  input.value = value;
  input.dispatchEvent(new Event("input"));
}
