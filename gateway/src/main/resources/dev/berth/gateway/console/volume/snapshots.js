// The Snapshots section. Any key sees those of directories that it may list; root changes them.
import { encodeText } from "../text/bytes.js";
import { moment } from "../text/format.js";
import { editable } from "../text/names.js";
import { Path } from "../text/path.js";
import { button, iconButton } from "../ui/buttons.js";
import { h, nameOf } from "../ui/dom.js";
import { ask, field } from "../ui/forms.js";
import { icon } from "../ui/icons.js";
import { notify } from "../ui/notices.js";
import { Pager } from "../ui/pager.js";
import { prefixBox } from "../ui/search.js";
import { Table } from "../ui/table.js";

const ROUTE = "/_volume/snapshots";
const PAGE_ENTRIES = 100;

export function snapshotsView({ client, volume, path, signal }) {
  const mayChange = volume.root && !volume.readOnly;
  const prefix = prefixBox(() => pager.restart());
  const table = new Table("Snapshots", [
    ["subject", "Name"],
    ["origin", "Of"],
    ["time optional", "Taken"],
    ["actions", h("span", { class: "unseen" }, "Actions")],
  ]);
  const changing = (dialog) => () => dialog().then(() => pager.reload());
  const row = (snapshot) =>
    table.row(snapshot.name, [
      h(
        "span",
        { class: "entry", title: snapshot.name },
        icon("snapshots"),
        nameOf(encodeText(snapshot.name)),
      ),
      origin(snapshot),
      h("time", { datetime: snapshot.created, title: snapshot.created }, moment(snapshot.created)),
      mayChange &&
        iconButton(
          "remove",
          "Delete",
          changing(() => remove(client, snapshot)),
          snapshot.name,
        ),
    ]);
  const pager = new Pager({
    content: table.element,
    async load(after, loading) {
      const query = { prefix: prefix.value, after, limit: PAGE_ENTRIES };
      const { snapshots, next } = await client.json("GET", ROUTE, query, loading);
      return { items: snapshots, next };
    },
    render(snapshots) {
      table.show(snapshots.map(row), prefix.value ? "No name starts that way." : "No snapshots.");
    },
    signal,
  });
  pager.restart();

  const options = { symbol: "add", kind: "primary" };
  const take =
    mayChange &&
    button(
      "Take snapshot",
      changing(() => create(client, path)),
      options,
    );
  const reading = h("code", {}, "berth cp -r --from-snapshot NAME / PATH");
  return [
    h("div", { class: "heading" }, h("h1", {}, "Snapshots"), take),
    h(
      "div",
      { class: "toolbar" },
      prefix,
      iconButton("refresh", "Refresh", () => pager.reload()),
    ),
    pager.element,
    h("p", { class: "hint" }, "To put a snapshot's files back, run ", reading),
  ];
}

function origin({ pathEncoded, job }) {
  if (job) return [nameOf(pathEncoded), " in job ", nameOf(encodeText(job))];
  return h("a", { href: Path.parse(pathEncoded).link("files") }, nameOf(pathEncoded));
}

/** Proposes the directory that was last browsed. */
function create(client, directory) {
  const proposed = editable(directory.encoded);
  const name = h("input", { required: true, autocomplete: "off" });
  const folder = h("input", { required: true, autocomplete: "off", value: proposed.text });
  return ask({
    title: "Take snapshot",
    fields: [
      field("Name", name, "Letters, digits and _ . / : @ + = -"),
      field("Folder", folder, "No data is copied. Writers pause for about one commit."),
    ],
    confirm: "Take",
    async submit() {
      const path = Path.parse(proposed.parse(folder.value));
      await client.request("POST", ROUTE, { name: name.value, path });
      notify("Took a snapshot of ", nameOf(path.encoded));
    },
  });
}

function remove(client, { name }) {
  return ask({
    title: ["Delete ", nameOf(encodeText(name)), "?"],
    fields: h("p", {}, "Files that only this snapshot holds will be gone for good."),
    confirm: "Delete",
    isDangerous: true,
    async submit() {
      await client.request("DELETE", ROUTE, { name });
      notify("Deleted the snapshot");
    },
  });
}
