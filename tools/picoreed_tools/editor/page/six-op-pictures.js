// A 6-operator voice's drawings: envelopes of four rates and levels, and key scaling.

import { clamp, draggable, path, range, svg } from "./dom.js";
import { picture } from "./pictures.js";
import { SIX_OP, set, watchKind } from "./server.js";

export const STAGES = range(4, 1);
const MOST = 99; // of a rate, a level or a depth
const WIDTH = 170;
const HEIGHT = 86;
const EDGE = 6;
const LEAST = 7; // the width of a stage at its fastest
const STAGE = 29; // and what it gains at its slowest
const KEY_OFF = WIDTH - EDGE - LEAST - STAGE;

const value = (share) => Math.round(MOST * clamp(share, 0, 1));

// It starts and ends at level 4, and holds at level 3. A handle sets its stage's rate and level, as the sliders do.
export function stagedEnvelope(prefix, label) {
  const height = (level) => HEIGHT - EDGE - ((HEIGHT - 2 * EDGE) * level) / MOST;
  const floor = height(prefix === "pitch_" ? 50 : 0);
  let starts; // where each stage begins
  const [line, fill] = ["line", "area"].map((kind) => svg("path", { class: kind }));
  const guides = svg("path", { class: "guide", d: `M${KEY_OFF} ${EDGE}V${HEIGHT - EDGE}M${EDGE} ${floor}H${WIDTH - EDGE}` });
  const handles = STAGES.map((stage) => svg("circle", { class: "handle", r: 3.5, "data-handle": `${prefix}rate${stage}` }));
  const whole = picture(WIDTH, HEIGHT, label, guides, fill, line, handles);
  STAGES.forEach((stage, index) =>
    draggable(handles[index], whole, (x, y, gesture) => {
      const [rate, level] = [1 - (x - starts[index] - LEAST) / STAGE, (HEIGHT - EDGE - y) / (HEIGHT - 2 * EDGE)].map(value);
      set(SIX_OP, { [`${prefix}rate${stage}`]: rate, [`${prefix}level${stage}`]: level }, gesture);
    }),
  );
  watchKind(SIX_OP, (view) => {
    const of = (what, stage) => view.values[SIX_OP][`${prefix}${what}${stage}`];
    const corners = [];
    starts = STAGES.map((stage) => {
      const start = stage === 4 ? KEY_OFF : (corners.at(-1)?.[0] ?? EDGE);
      corners.push([start + LEAST + STAGE * (1 - of("rate", stage) / MOST), height(of("level", stage))]);
      return start;
    });
    const points = [[EDGE, corners[3][1]], ...corners.slice(0, 3), [KEY_OFF, corners[2][1]], corners[3]];
    line.setAttribute("d", path(points));
    fill.setAttribute("d", path([[EDGE, floor], ...points, [corners[3][0], floor]]));
    handles.forEach((handle, index) => ["cx", "cy"].forEach((axis, at) => handle.setAttribute(axis, corners[index][at])));
  });
  return whole;
}

// The level along the keyboard, in outline. Dragging an end up or down sets that side's depth and its curve's sign.
export function keyScaling(operator) {
  const [height, span] = [30, WIDTH - 2 * EDGE];
  const [middle, reach] = [height / 2, height / 2 - 4];
  const sides = ["left", "right"];
  const field = (name) => `op${operator}_${name}`;
  let values;
  const isLinear = (side) => [0, 3].includes(values[field(`${side}_curve`)]); // -lin, -exp, +exp, +lin
  const line = svg("path", { class: "line" });
  const handles = ["left_depth", "break_point", "right_depth"].map((name) => svg("circle", { class: "handle", r: 3, "data-handle": field(name) }));
  const whole = picture(WIDTH, height, `Key scaling of operator ${operator}`, svg("path", { class: "guide", d: `M${EDGE} ${middle}h${span}` }), line, handles);
  whole.classList.add("scaling");
  draggable(handles[1], whole, (x, _, gesture) => set(SIX_OP, { [field("break_point")]: value((x - EDGE) / span) }, gesture));
  sides.forEach((side, index) =>
    draggable(handles[2 * index], whole, (_, y, gesture) => {
      const curve = y < middle ? 2 + isLinear(side) : 1 - isLinear(side);
      set(SIX_OP, { [field(`${side}_depth`)]: value(Math.abs(y - middle) / reach), [field(`${side}_curve`)]: curve }, gesture);
    }),
  );
  watchKind(SIX_OP, (view) => {
    values = view.values[SIX_OP];
    const centre = EDGE + (span * values[field("break_point")]) / MOST;
    const [left, right] = sides.map((side, index) => {
      const rise = ((values[field(`${side}_curve`)] > 1 ? reach : -reach) * values[field(`${side}_depth`)]) / MOST;
      return range(9).map((step) => [centre + ((EDGE + index * span - centre) * step) / 8, middle - rise * (step / 8) ** (isLinear(side) ? 1 : 3)]);
    });
    line.setAttribute("d", path([...left.toReversed(), ...right]));
    [left.at(-1), left[0], right.at(-1)].forEach((point, index) => ["cx", "cy"].forEach((axis, at) => handles[index].setAttribute(axis, point[at])));
  });
  return whole;
}
