// Making elements. Text only ever goes in as text, so a voice's name cannot become markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const button = (label, onclick, attributes = {}) => html("button", { type: "button", onclick, ...attributes }, label);

export const card = (title, kind, ...children) =>
  html("section", { class: `card ${kind}`, "aria-label": title }, html("h2", {}, title), ...children);

export function dialog(label, ...children) {
  return document.body.appendChild(html("dialog", { class: "card", "aria-label": label }, ...children));
}

export const range = (count, first = 0) => Array.from({ length: count }, (_, index) => first + index);

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

export const path = (points) => points.map(([x, y], index) => `${index ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}`).join("");

// Calls `move` with the pointer's place in the picture's own units, for as long as the handle is held.
export function draggable(handle, picture, move) {
  handle.addEventListener("pointerdown", (down) => {
    down.preventDefault();
    handle.setPointerCapture(down.pointerId);
    const gesture = Math.random();
    const follow = (event) => {
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM().inverse());
      move(x, y, gesture);
    };
    handle.addEventListener("pointermove", follow);
    handle.addEventListener("lostpointercapture", () => handle.removeEventListener("pointermove", follow), { once: true });
  });
}

const called = (file, name = file.name) => ({ file, name });

async function filesIn(entry) {
  const ask = (method, owner) => new Promise((resolve, reject) => owner[method](resolve, reject));
  if (entry.isFile) return [called(await ask("file", entry), entry.fullPath.slice(1))];
  const [reader, entries] = [entry.createReader(), []];
  for (let more; (more = await ask("readEntries", reader)).length; ) entries.push(...more);
  const shown = entries.filter(({ name }) => !/^(\.|__MACOSX$)/.test(name)).sort((one, other) => one.name.localeCompare(other.name));
  return (await Promise.all(shown.map(filesIn))).flat();
}

// Each with its name, which begins with the folders that it lies in.
export async function droppedFiles(event) {
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  const found = items.map((item) => (item.webkitGetAsEntry()?.isDirectory ? filesIn(item.webkitGetAsEntry()) : called(item.getAsFile())));
  return (await Promise.all(found)).flat();
}

// A place to drop files, which is also a button that asks for them.
export function fileTarget(label, take, attributes = {}) {
  const onchange = () => {
    take([...input.files].map((file) => called(file)));
    input.value = "";
  };
  const input = html("input", { type: "file", onchange, ...attributes });
  const ondrop = (event) => {
    event.preventDefault();
    event.stopPropagation();
    if (event.dataTransfer.types.includes("Files")) droppedFiles(event).then(take);
  };
  return html("label", { class: "drop", ondrop }, input, label);
}

export function save(name, blob) {
  const link = html("a", { href: URL.createObjectURL(blob), download: name.replace(/[^\w .-]/g, "_") });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10000);
}
