// The Files section: one directory, and all that can be done in it.
import { counted } from "../text/format.js";
import { button, iconButton } from "../ui/buttons.js";
import { crumbs } from "../ui/crumbs.js";
import { h, show } from "../ui/dom.js";
import { Pager } from "../ui/pager.js";
import { prefixBox } from "../ui/search.js";
import { coalesced } from "../ui/timing.js";
import { acceptDrops, picker } from "../uploads/sources.js";
import { makeFolder, remove, rename } from "./changes.js";
import { download, open, share } from "./links.js";
import { Listing } from "./listing.js";

const PAGE_ENTRIES = 100;

export function filesView({ files, uploads, volume, path, signal }) {
  const mayChange = !volume.readOnly;
  const prefix = prefixBox(() => pager.restart());
  const selection = h("div", { class: "selection" });

  /** Runs a dialog that resolves to the name to go to, and shows what it has changed. */
  async function changing(dialog) {
    const name = await dialog;
    await pager.reload();
    if (name || document.activeElement === document.body) listing.focus(name);
  }

  const removeAll = (entries) => changing(remove(files, entries));
  const listing = new Listing(path, {
    open: (entry) => open(files, entry),
    download: (entry) => download(files, entry),
    share: (entry) => share(files, entry),
    rename: mayChange && ((entry) => changing(rename(files, entry))),
    remove: mayChange && removeAll,
    select(entries) {
      const label = `Delete ${counted(entries.length, "item")}`;
      const options = { symbol: "remove", kind: "warn" };
      show(selection, entries.length > 0 && button(label, () => removeAll(entries), options));
    },
  });
  const pager = new Pager({
    content: listing.element,
    load: (after, loading) => loadPage(files, path, { prefix: prefix.value, after }, loading),
    render: (entries) => listing.show(entries, whyEmpty(prefix.value, mayChange)),
    signal,
  });
  pager.restart();

  const tools = [];
  if (mayChange) {
    const add = (sources) => uploads.add(path, sources);
    tools.push(
      button("New folder", () => changing(makeFolder(files, path)), { symbol: "newFolder" }),
      button("Upload folder", picker(add, { folder: true })),
      button("Upload", picker(add, { folder: false }), { symbol: "upload", kind: "primary" }),
    );
    acceptDrops(pager.element, add, signal);
    // A reload must not overtake a page that the user has asked for.
    const reload = coalesced(500, () => (pager.isLoading ? reload() : pager.reload()));
    uploads.addEventListener("stored", reload, { signal });
  }
  const refresh = iconButton("refresh", "Refresh", () => pager.reload());
  return [
    h("div", { class: "heading" }, crumbs("files", path), h("div", { class: "buttons" }, tools)),
    h("div", { class: "toolbar" }, prefix, refresh, selection),
    pager.element,
  ];
}

/** A directory's size is its number of entries, but the root may hide some of them from a key. */
async function loadPage(files, path, { prefix, after }, signal) {
  const query = { prefix, after, limit: PAGE_ENTRIES };
  const { entries, next } = await files.list(path, query, signal);
  if (entries.length === 0 && next) return loadPage(files, path, { prefix, after: next }, signal);
  const wantsTotal = (next || after) && !prefix && path.name;
  return { items: entries, next, total: wantsTotal ? (await files.stat(path)).size : undefined };
}

function whyEmpty(prefix, mayChange) {
  if (prefix) return "No name here starts that way.";
  return mayChange ? "Nothing here yet. Drop files or folders to upload them." : "Nothing here.";
}
