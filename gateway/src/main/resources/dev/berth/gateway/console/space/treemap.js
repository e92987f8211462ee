// Two levels of a tree as boxes whose areas are their bytes. It is for the eye and the mouse:
// the table below it serves screen readers and the keyboard.
import { bytes } from "../text/format.js";
import { legible } from "../text/names.js";
import { h, nameOf, show } from "../ui/dom.js";
import { squarify } from "./squarify.js";

const HUES = 8;
const LINE_HEIGHT = 24;
const LABEL_HEIGHT = 26;
const INSET = 4;

/** A box of fewer square pixels than this is merged with the rest. */
const LEAST_AREA = 120;

/** Returns the class that gives the nth largest entry its colour. */
export function hue(rank) {
  return `hue-${rank % HUES}`;
}

/** Returns a count of bytes, marked if it is only a lower bound. */
export function amount(usage) {
  return `${usage.complete === false ? "≥ " : ""}${bytes(usage.bytes)}`;
}

export function treemap(usage, path, signal) {
  const element = h("div", { class: "treemap", "aria-hidden": "true" });
  const observer = new ResizeObserver(([{ contentRect }]) => {
    const { width, height } = contentRect;
    if (!element.isConnected) observer.disconnect();
    else show(element, tiles(usage, path, { x: 0, y: 0, width, height }, true));
  });
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
  return element;
}

function tiles(usage, path, bounds, isTop) {
  const leastBytes = (usage.bytes * LEAST_AREA) / (bounds.width * bounds.height);
  const parts = (usage.children ?? []).filter((child) => child.bytes > leastBytes);
  const rest = parts.reduce((left, child) => left - child.bytes, usage.bytes);
  if (rest > leastBytes) parts.push({ bytes: rest });
  const boxes = squarify(
    parts.map((part) => part.bytes),
    bounds,
  );
  return parts.map((part, rank) => {
    const kind = !part.nameEncoded ? "rest" : isTop ? hue(rank) : "inner";
    return tile(part, path, boxes[rank], kind);
  });
}

function tile(part, directory, { x, y, width, height }, kind) {
  const path = part.nameEncoded && directory.child(part.nameEncoded);
  const style = { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` };
  const name = path ? legible(path.encoded) : `Everything else in ${legible(directory.encoded)}`;
  const face = {
    href: part.directory && path.link("space"),
    title: `${name}\n${amount(part)}`,
    tabindex: part.directory && -1,
  };
  const inside = {
    x: INSET,
    y: LABEL_HEIGHT,
    width: width - 2 * INSET,
    height: height - LABEL_HEIGHT - INSET,
  };
  const isNested = part.children && inside.width > 40 && inside.height > 24;
  const lines = Math.min(Math.floor(height / LINE_HEIGHT), isNested ? 1 : 2);
  return h(
    "div",
    { class: `tile ${kind}`, style },
    h("a", { ...face, class: lines < 2 && "one-line" }, label(part, width, lines)),
    isNested && tiles(part, path, inside, false),
  );
}

/** Says as much as there is room for. */
function label(part, width, lines) {
  if (lines === 0 || width < 36) return [];
  return [
    part.nameEncoded ? nameOf(part.nameEncoded) : h("span", { class: "name" }, "other"),
    width > (lines === 1 ? 140 : 64) && h("span", { class: "amount" }, amount(part)),
  ];
}
