// The Space section: where a directory's bytes are.
import { bytes, count, percent } from "../text/format.js";
import { button } from "../ui/buttons.js";
import { crumbs } from "../ui/crumbs.js";
import { h, nameOf, show } from "../ui/dom.js";
import { figures } from "../ui/figures.js";
import { icon } from "../ui/icons.js";
import { failure } from "../ui/notices.js";
import { Table } from "../ui/table.js";
import { amount, hue, treemap } from "./treemap.js";

const FIRST_ENTRIES = 100_000;
const MOST_ENTRIES = 1_000_000;

export function spaceView({ files, path, signal }) {
  const body = h("div", { class: "stack" });

  async function measure(entries) {
    if (body.contains(document.activeElement)) body.closest("main").focus();
    show(body, h("p", { class: "card empty", role: "status", "aria-busy": "true" }, "Counting…"));
    try {
      const usage = await files.usage(path, entries, signal);
      show(
        body,
        totals(usage),
        !usage.complete && shortfall(entries < MOST_ENTRIES && (() => measure(MOST_ENTRIES))),
        usage.bytes > 0 && h("section", { class: "card" }, treemap(usage, path, signal)),
        h("section", { class: "card" }, ranking(usage, path)),
      );
    } catch (error) {
      show(body, failure(error));
    }
  }

  measure(FIRST_ENTRIES);
  const browse = h("a", { class: "button", href: path.link("files") }, icon("files"), "Browse");
  return [h("div", { class: "heading" }, crumbs("space", path), browse), body];
}

function totals(usage) {
  const bound = usage.complete ? "" : "≥ ";
  return figures([
    ["Data", amount(usage)],
    ["Files", bound + count(usage.files)],
    ["Folders", bound + count(usage.directories)],
    ["Mean file", usage.files ? bytes(usage.bytes / usage.files) : "–"],
  ]);
}

function shortfall(countFurther) {
  const text =
    "Sizes marked ≥ are lower bounds: the tree is too large to count at once, or this key may " +
    "not list all of it. A folder that you open gets a count of its own.";
  const further = countFurther && button("Count further", countFurther);
  return h("div", { class: "note warning" }, h("span", {}, text), further);
}

function ranking(usage, path) {
  const table = new Table("Largest entries", [
    ["subject", "Largest entries"],
    ["share optional", "Share"],
    ["number extra", "Files"],
    ["number", "Data"],
  ]);
  const row = (child, rank) => {
    const content = [icon(child.directory ? "directory" : "regular"), nameOf(child.nameEncoded)];
    const href = child.directory && path.child(child.nameEncoded).link("space");
    const share = child.bytes / usage.bytes || 0;
    const bar = h("span", { class: hue(rank), style: { width: `${100 * share}%` } });
    return table.row(child.nameEncoded, [
      h(href ? "a" : "span", { class: "entry", href, "data-main": child.directory }, content),
      h("div", { class: "meter" }, h("span", { class: "track" }, bar), percent(share)),
      child.directory && count(child.files),
      amount(child),
    ]);
  };
  table.show((usage.children ?? []).map(row), "Nothing here.");
  return table.element;
}
