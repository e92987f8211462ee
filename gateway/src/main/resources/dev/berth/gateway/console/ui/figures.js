// A row of headline numbers.
import { h } from "./dom.js";

/** Each figure is `[label, value]`. */
export function figures(all) {
  const figure = ([label, value]) =>
    h("div", { class: "card" }, h("dt", {}, label), h("dd", {}, value));
  return h("dl", { class: "figures" }, all.map(figure));
}
