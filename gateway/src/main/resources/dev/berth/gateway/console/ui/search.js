// A box that narrows a listing to the names that start with its text.
import { h } from "./dom.js";

const PAUSE_MILLIS = 200;

/** Calls back when the typing pauses. */
export function prefixBox(onChange) {
  let timer;
  return h("input", {
    type: "search",
    placeholder: "Names that start with…",
    "aria-label": "Names that start with",
    spellcheck: "false",
    autocapitalize: "off",
    autocomplete: "off",
    oninput() {
      clearTimeout(timer);
      timer = setTimeout(onChange, PAUSE_MILLIS);
    },
  });
}
