// Makes elements. Strings only ever become text nodes and attribute values, never markup.
import { runs } from "../text/names.js";

/**
 * Makes an HTML element. An attribute such as `onclick` takes a listener, and `style` an object.
 * Attributes and children that are false, null or undefined are left out.
 */
export function h(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** Replaces an element's children, which are given as to `h`. */
export function show(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(isPresent));
}

/** Shows an encoded name or path, with its escapes marked. Its extension is always at the right. */
export function nameOf(encoded) {
  const part = (run) => (run.escaped ? h("span", { class: "escape" }, run.text) : run.text);
  return h("bdi", { class: "name", dir: "ltr" }, runs(encoded).map(part));
}

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes).filter(([, it]) => isPresent(it))) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(element.style, value);
    else element.setAttribute(name, value === true ? "" : value);
  }
  show(element, children);
  return element;
}

function isPresent(value) {
  return value !== false && value !== null && value !== undefined;
}
