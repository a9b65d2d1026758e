// The voice page's drawings: a 4-operator voice's envelopes and waves, the algorithm and the spectrum.

import { clamp, draggable, html, path, range, svg } from "./dom.js";
import { set, state, watch, watchKind } from "./server.js";

const WIDTH = 290;
const TOP = 7;
const BOTTOM = 108;
const LEAST = 12; // the width of a stage at its fastest
const STAGE = 58; // and what it gains at its slowest
const NOISE = range(24).map((step) => Math.sin(step ** 3));
const KEY_OFF = WIDTH - TOP - LEAST - STAGE;

export const picture = (width, height, label, ...children) =>
  svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label }, ...children);

// The handles are for the pointer. The keyboard has the sliders below, which set the same fields.
export function envelope(operator) {
  const field = (name) => state.schema.parts.voice[`op${operator}_${name}`];
  const share = (name) => (state.view.values.voice[`op${operator}_${name}`] - field(name).low) / (field(name).high - field(name).low);
  const setting = (name, part) => ({
    [`op${operator}_${name}`]: Math.round(field(name).low + clamp(part, 0, 1) * (field(name).high - field(name).low)),
  });
  const width = (name) => LEAST + STAGE * (1 - share(name));
  const rate = (name, span) => setting(name, 1 - (span - LEAST) / STAGE);
  const corners = () => {
    const peak = TOP + width("attack");
    const knee = [peak + width("decay1"), BOTTOM - (BOTTOM - TOP) * share("decay1_level")];
    const release = [KEY_OFF, knee[1] + (BOTTOM - knee[1]) * share("decay2")];
    return [[TOP, BOTTOM], [peak, TOP], knee, release, [release[0] + width("release"), BOTTOM]];
  };
  // A stage whose rate is 0 never ends. The handles stay where they are, joined by a faint line.
  const heard = (points) => {
    if (!share("attack")) return [points[0], points.at(-1)];
    const isStuck = !share("decay1") && share("decay1_level") < 1;
    return isStuck ? [...points.slice(0, 2), [KEY_OFF, TOP], points.at(-1)] : points;
  };
  const drags = {
    attack: (x, _, [start]) => rate("attack", x - start[0]),
    decay1: (x, y, [, peak]) => ({ ...rate("decay1", x - peak[0]), ...setting("decay1_level", (BOTTOM - y) / (BOTTOM - TOP)) }),
    decay2: (_, y, [, , knee]) => setting("decay2", (y - knee[1]) / Math.max(BOTTOM - knee[1], 1)),
    release: (x, _, [, , , release]) => rate("release", x - release[0]),
  };
  const line = svg("path", { class: "curve" });
  const ghost = svg("path", { class: "guide" });
  const keyOff = svg("line", { class: "guide", y1: TOP, y2: BOTTOM });
  const handles = Object.keys(drags).map((name) => svg("circle", { class: "handle", r: 4.5, "data-handle": `op${operator}_${name}` }));
  const whole = picture(WIDTH, BOTTOM + TOP, `Envelope of operator ${operator}`, keyOff, ghost, line, handles);
  Object.values(drags).forEach((drag, index) =>
    draggable(handles[index], whole, (x, y, gesture) => set("voice", drag(x, y, corners()), gesture)),
  );
  watchKind("voice", () => {
    const points = corners();
    line.setAttribute("d", path(heard(points)));
    ghost.setAttribute("d", path(points));
    for (const end of ["x1", "x2"]) keyOff.setAttribute(end, points[3][0]);
    handles.forEach((handle, index) => ["cx", "cy"].forEach((axis, at) => handle.setAttribute(axis, points[index + 1][at])));
  });
  return whole;
}

export function wave(operator) {
  const line = svg("path", { class: "line" });
  watchKind("voice", (view) => {
    const isNoise = operator === 4 && view.values.voice.noise;
    const samples = isNoise ? NOISE : state.schema.waves[view.values.voice[`op${operator}_wave`]];
    line.setAttribute("d", path(samples.map((sample, index) => [1 + (38 * index) / samples.length, 10 - 8 * sample])));
  });
  return picture(40, 20, `Wave of operator ${operator}`, line);
}

// An operator's bit in the view's `operators`.
export const switchOf = (kind, operator) => 1 << (state.schema.kinds[kind].operators.length - operator);

export const wiring = (view) => state.schema.kinds[view.kind].algorithms[view.values[view.kind].algorithm];

export const carriers = (kind, { modulators }) => state.schema.kinds[kind].operators.filter((each) => !Object.values(modulators).flat().includes(each));

// Each operator's column and row, with the carriers in row 0 and each modulator above the middle of what it feeds.
function arrange(kind, chosen) {
  const { modulators } = chosen;
  const places = {};
  let columns = 0;
  const visit = (operator, row) => {
    const own = (modulators[operator] ?? []).filter((each) => !places[each]).sort();
    const above = own.map((each) => visit(each, row + 1));
    places[operator] = [above.length ? (above[0] + above.at(-1)) / 2 : columns++, row];
    return places[operator][0];
  };
  for (const carrier of carriers(kind, chosen)) visit(carrier, 0);
  for (const operator of state.schema.kinds[kind].operators) {
    const fed = Object.keys(modulators).filter((each) => modulators[each].includes(operator));
    if (fed.length > 1) places[operator][0] = (places[fed[0]][0] + places[fed.at(-1)][0]) / 2;
  }
  return [places, columns];
}

// `on` has a bit for each operator that is not muted.
export function drawAlgorithm(kind, chosen, on = -1, hasFeedback = true) {
  const [places, columns] = arrange(kind, chosen);
  const heard = carriers(kind, chosen);
  const width = Math.max(140, 33 * columns + 8);
  const floor = 70 + 16.5 * Math.max(...Object.values(places).map(([, row]) => row));
  const at = (operator) => [width / 2 + 33 * (places[operator][0] - (columns - 1) / 2), floor - 33 * places[operator][1]];
  const links = Object.entries(chosen.modulators).flatMap(([target, sources]) => sources.map((each) => path([at(each), at(target)])));
  const outputs = heard.map((each) => `M${at(each)}V${floor + 19}H${width / 2}v7`);
  const [fed, feeding] = [at(chosen.feedback[0]), at(chosen.feedback.at(-1))];
  const loop = svg("path", { class: hasFeedback ? "wire" : "wire muted", d: `M${feeding}h15V${fed[1] - 16}h-15v16` });
  const boxes = state.schema.kinds[kind].operators.map((operator) => {
    const [x, y] = at(operator);
    const role = `${heard.includes(operator) ? "carrier" : "modulator"} ${on & switchOf(kind, operator) ? "" : "muted"}`;
    return svg("g", { class: role }, svg("rect", { x: x - 11, y: y - 11, width: 22, height: 22, rx: 5 }), svg("text", { x, y: y + 4 }, operator));
  });
  const feeds = Object.entries(chosen.modulators).map(([target, sources]) => `${sources.join(" and ")} into ${target}`);
  const label = `Operators: ${[...feeds, `${heard.join(" and ")} to the output`].join(", ")}`;
  return picture(width, 146, label, svg("path", { class: "wire", d: [...links, ...outputs].join("") }), loop, boxes);
}

// Of the voice that is being edited.
export function algorithm() {
  const holder = html("div", { class: "drawing" });
  let drawn;
  watch("view", (view) => {
    const { algorithm: number, feedback } = view.values[view.kind];
    if (drawn === (drawn = [view.kind, number, view.operators, !feedback].join())) return;
    holder.replaceChildren(drawAlgorithm(view.kind, wiring(view), view.operators, feedback > 0));
  });
  return holder;
}

export function spectrum(width = 240) {
  const height = 250;
  const { lowest, highest, floor } = state.schema.spectrum;
  const grid = [100, 1000, 10000].flatMap((hertz) => {
    const x = (width * Math.log(hertz / lowest)) / Math.log(highest / lowest);
    return [svg("line", { class: "guide", x1: x, x2: x, y1: 0, y2: height - 14 }), svg("text", { x, y: height - 2 }, hertz < 1000 ? hertz : `${hertz / 1000}k`)];
  });
  const line = svg("path", { class: "curve" });
  watch("pulse", (pulse) => {
    const points = pulse.spectrum.map((level, index) => [(width * index) / pulse.spectrum.length, ((height - 14) * level) / floor]);
    line.setAttribute("d", path([[0, height - 14], ...points, [width, height - 14]]));
  });
  return picture(width, height, "Spectrum of the sound, from 40 Hz to 16 kHz", grid, line);
}
