// Buttons. If what one starts fails, a notice says why.
import { h } from "./dom.js";
import { icon } from "./icons.js";
import { reporting } from "./notices.js";

export function button(label, action, { symbol, kind } = {}) {
  const attributes = { type: "button", class: kind, onclick: reporting(action) };
  return h("button", attributes, symbol && icon(symbol), label);
}

/** The subject tells a screen reader which of many like buttons this is. */
export function iconButton(symbol, verb, action, subject = "") {
  const labels = { title: verb, "aria-label": `${verb} ${subject}`.trim() };
  const attributes = { type: "button", class: "quiet", onclick: reporting(action), ...labels };
  return h("button", attributes, icon(symbol));
}
