// One page of a directory as a table, with its selection and its keys.
import { bytes, counted, moment, permissions } from "../text/format.js";
import { legible } from "../text/names.js";
import { iconButton } from "../ui/buttons.js";
import { h, nameOf } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { reporting } from "../ui/notices.js";
import { Table } from "../ui/table.js";

const READABLE = ["regular", "directory", "symlink"];

export class Listing {
  #directory;
  #actions;
  #table;
  #all;

  /** The page's entries, each with its path, and the box that selects it. */
  #rows = [];

  /** The actions `rename` and `remove` are false in a tree that cannot be changed. */
  constructor(directory, actions) {
    this.#directory = directory;
    this.#actions = actions;
    this.#all = checkbox("Select all on this page", () => this.#selectAll(this.#all.checked));
    this.#table = new Table("Files", [
      ["pick", actions.remove && this.#all],
      ["subject", "Name"],
      ["number size", "Size"],
      ["time optional", "Modified"],
      ["owner extra", "Owner"],
      ["mode extra", "Mode"],
      ["actions four", h("span", { class: "unseen" }, "Actions")],
    ]);
    this.element = this.#table.element;
  }

  show(entries, whenEmpty) {
    const selected = new Set(this.#selected().map((entry) => entry.nameEncoded));
    this.#rows = entries.map((found) => {
      const entry = { ...found, path: this.#directory.child(found.nameEncoded) };
      const box = checkbox(`Select ${legible(entry.nameEncoded)}`, () => this.#announce());
      box.checked = selected.has(entry.nameEncoded);
      return { entry, box };
    });
    this.#table.show(
      this.#rows.map(({ entry, box }) => this.#row(entry, box)),
      whenEmpty,
    );
    this.#announce();
  }

  focus(name) {
    this.#table.focus(name);
  }

  #row(entry, box) {
    const cells = [
      this.#actions.remove && box,
      this.#subject(entry),
      size(entry),
      h("time", { datetime: entry.modified, title: entry.modified }, moment(entry.modified)),
      `${entry.uid}:${entry.gid}`,
      permissions(entry.mode),
      this.#buttons(entry),
    ];
    const onkeydown = reporting((event) => this.#press(event, entry, box));
    return this.#table.row(entry.nameEncoded, cells, { onkeydown });
  }

  #subject(entry) {
    const content = [icon(entry.type), nameOf(entry.nameEncoded)];
    const main = { class: "entry", "data-main": true, title: legible(entry.nameEncoded) };
    if (entry.type === "directory") {
      return h("a", { ...main, href: entry.path.link("files") }, content);
    }
    if (!READABLE.includes(entry.type)) return h("span", { class: "entry" }, content);
    const target =
      entry.type === "symlink" && h("span", { class: "target" }, "→ ", nameOf(entry.targetEncoded));
    const onclick = reporting(() => this.#actions.open(entry));
    return h("button", { ...main, onclick }, content, target);
  }

  #buttons(entry) {
    const { download, share, rename, remove } = this.#actions;
    const name = legible(entry.nameEncoded);
    const isReadable = READABLE.includes(entry.type);
    return [
      isReadable && iconButton("download", "Download", () => download(entry), name),
      isReadable && iconButton("share", "Share", () => share(entry), name),
      rename && iconButton("rename", "Rename", () => rename(entry), name),
      remove && iconButton("remove", "Delete", () => remove([entry]), name),
    ];
  }

  async #press(event, entry, box) {
    const { rename, remove } = this.#actions;
    if (event.key === "Backspace") {
      location.hash = this.#directory.parent.link("files");
    } else if (event.key === "F2" && rename) {
      await rename(entry);
    } else if (event.key === "Delete" && remove) {
      await remove(box.checked ? this.#selected() : [entry]);
    } else if (event.key === " " && remove && event.target.matches("tr, [data-main]")) {
      event.preventDefault();
      box.click();
    }
  }

  #selected() {
    return this.#rows.filter((row) => row.box.checked).map((row) => row.entry);
  }

  #selectAll(checked) {
    this.#rows.forEach((row) => (row.box.checked = checked));
    this.#announce();
  }

  #announce() {
    const selected = this.#selected();
    this.#all.checked = selected.length > 0 && selected.length === this.#rows.length;
    this.#all.indeterminate = selected.length > 0 && !this.#all.checked;
    this.#actions.select(selected);
  }
}

function checkbox(label, onchange) {
  return h("input", { type: "checkbox", "aria-label": label, onchange });
}

function size(entry) {
  if (entry.type === "directory") return counted(entry.size, "item");
  if (entry.type === "regular") {
    return h("span", { title: counted(entry.size, "byte") }, bytes(entry.size));
  }
  return entry.type === "symlink" ? "link" : entry.type.replace(/.*-/, "");
}
