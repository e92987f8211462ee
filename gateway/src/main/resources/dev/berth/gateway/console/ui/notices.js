// Messages: passing ones in a corner, and failures in the place of what could not be shown.
import { encodeText } from "../text/bytes.js";
import { legible } from "../text/names.js";
import { h } from "./dom.js";

const MAX_NOTICES = 3;

export const notices = h("div", { class: "notices", role: "status" });

export function notify(...content) {
  post(h("p", { class: "notice" }, content), 4000);
}

export function notifyFailure(error) {
  post(h("p", { class: "notice failed" }, reason(error)), 12000);
}

/** Wraps a listener, so that its failure is not lost. */
export function reporting(action) {
  return async (...values) => {
    try {
      await action(...values);
    } catch (error) {
      notifyFailure(error);
    }
  };
}

export function failure(error) {
  return h("p", { class: "note failed", role: "alert" }, reason(error));
}

/** A message may quote a name. */
export function reason(error) {
  return legible(encodeText(error.message));
}

function post(notice, millis) {
  notices.append(notice);
  if (notices.children.length > MAX_NOTICES) notices.firstChild.remove();
  setTimeout(() => notice.remove(), millis);
}
