// The corner that shows how the uploads are doing, and asks what to do about those that stopped.
import { bytes, count, counted } from "../text/format.js";
import { legible } from "../text/names.js";
import { button, iconButton } from "../ui/buttons.js";
import { h, nameOf, show } from "../ui/dom.js";
import { notify, reason } from "../ui/notices.js";
import { coalesced } from "../ui/timing.js";

const MAX_ROWS = 20;

export function uploadPanel(queue) {
  const title = h("h2", { "aria-live": "polite" });
  const summary = h("p", { class: "hint" });
  const overall = h("progress", { "aria-label": "All uploads" });
  const cancel = button("Cancel all", () => queue.clear());
  const close = iconButton("close", "Close", () => queue.clear());
  const groups = [runningGroup(queue), clashingGroup(queue), failedGroup(queue)];
  const panel = h(
    "aside",
    { class: "uploads card", "aria-label": "Uploads", hidden: true },
    h("header", {}, h("div", {}, title, summary), cancel, close, overall),
    groups.map((each) => each.element),
  );

  function update() {
    const hadFocus = panel.contains(document.activeElement);
    const stopped = queue.clashing.size + queue.failed.size;
    const { stored, isBusy } = queue;
    const left = [...queue.running, ...queue.waiting];
    const sent = left.reduce((sum, upload) => sum + upload.sent, stored.bytes);
    const size = left.reduce((sum, upload) => sum + upload.size, stored.bytes);
    const heading = isBusy ? "Uploading" : `Uploaded ${counted(stored.count, "item")}`;
    const progress = `${count(stored.count)} of ${counted(stored.count + left.length, "item")}`;

    if (title.textContent !== heading) show(title, heading);
    show(summary, isBusy ? `${progress} · ${bytes(sent)} of ${bytes(size)}` : bytes(size));
    overall.value = size ? sent / size : 0;
    overall.hidden = cancel.hidden = !isBusy;
    close.hidden = isBusy;
    panel.hidden = !isBusy && stopped === 0;
    if (panel.hidden && stored.count > 0) {
      notify(heading);
      queue.clear();
    }
    groups.forEach((each) => each.update());
    const lostFocus =
      !panel.contains(document.activeElement) || !document.activeElement.offsetParent;
    if (hadFocus && lostFocus) document.querySelector("main").focus({ preventScroll: true });
  }

  queue.addEventListener("change", coalesced(100, update));
  return panel;
}

function runningGroup(queue) {
  return group(queue.running, {
    details: (upload, name) => [
      h("progress", { "aria-label": name }),
      iconButton("close", "Cancel", () => queue.drop([upload]), name),
    ],
    refresh: (row, upload) =>
      (row.querySelector("progress").value = upload.sent / upload.size || 0),
  });
}

function clashingGroup(queue) {
  const replace = (uploads) => () => queue.resume(uploads, { replace: true });
  return group(queue.clashing, {
    heading: (number) => `${counted(number, "name is", "names are")} taken`,
    buttons: [
      button("Replace all", replace(queue.clashing)),
      button("Skip all", () => queue.drop(queue.clashing)),
    ],
    details: (upload, name) => [
      iconButton("upload", "Replace", replace([upload]), name),
      iconButton("close", "Skip", () => queue.drop([upload]), name),
    ],
  });
}

function failedGroup(queue) {
  return group(queue.failed, {
    heading: (number) => `${count(number)} failed`,
    buttons: [
      button("Try again", () => queue.resume(queue.failed)),
      button("Dismiss", () => queue.drop(queue.failed)),
    ],
    details: (upload) => h("p", { class: "why" }, reason(upload.error)),
  });
}

/** Shows the first few of a set. A row is kept while its upload is, and with it the focus. */
function group(uploads, { heading, buttons, details, refresh }) {
  const label = h("h3", { role: "alert" });
  const list = h("ul");
  const element = h("section", {}, heading && h("header", {}, label, buttons), list);
  const rows = new Map();

  function update() {
    for (const [upload, row] of rows) {
      if (!uploads.has(upload) && rows.delete(upload)) row.remove();
    }
    for (const upload of uploads) {
      if (rows.size >= MAX_ROWS) break;
      if (rows.has(upload)) continue;
      const { name, encoded } = upload.path;
      const row = h(
        "li",
        { title: legible(encoded) },
        nameOf(name),
        details(upload, legible(name)),
      );
      rows.set(upload, list.appendChild(row));
    }
    rows.forEach((row, upload) => refresh?.(row, upload));
    const text = heading?.(uploads.size) ?? "";
    if (label.textContent !== text) show(label, text);
    element.hidden = uploads.size === 0;
  }
  return { element, update };
}
