// The dialogs that make, rename and delete. One that makes a name here resolves to it.
import { encodeText } from "../text/bytes.js";
import { counted } from "../text/format.js";
import { editable } from "../text/names.js";
import { Path } from "../text/path.js";
import { h, nameOf } from "../ui/dom.js";
import { ask, field } from "../ui/forms.js";
import { notify } from "../ui/notices.js";

const MAX_NAMES_SHOWN = 5;
const ESCAPES = "Here \\xNN stands for one byte.";

export async function makeFolder(files, directory) {
  const name = h("input", { required: true, autocomplete: "off" });
  let made;
  await ask({
    title: "New folder",
    fields: field("Name", name, !directory.name && "A folder at the top is also an S3 bucket."),
    confirm: "Create",
    async submit() {
      const path = directory.child(encodeText(name.value));
      await files.mkdir(path, { parents: false });
      made = path.name;
      notify("Created ", nameOf(made));
    },
  });
  return made;
}

/** Never replaces what has the new name. */
export async function rename(files, { path }) {
  const name = editor("Name", path.name);
  const folder = editor("In folder", path.parent.encoded);
  let renamed;
  const asked = ask({
    title: "Rename or move",
    fields: [name.field, folder.field],
    confirm: "Rename",
    async submit() {
      const to = Path.parse(folder.value()).child(name.value());
      if (to.encoded === path.encoded) return;
      await files.rename(path, to, { replace: false });
      if (to.parent.encoded === path.parent.encoded) renamed = to.name;
      notify("It is now ", nameOf(to.encoded));
    },
  });
  const extension = name.input.value.lastIndexOf(".");
  name.input.setSelectionRange(0, extension > 0 ? extension : name.input.value.length);
  await asked;
  return renamed;
}

/** Stops at the first entry that stays. Confirming again goes on from there. */
export async function remove(files, entries) {
  const left = [...entries];
  const unnamed = entries.length - MAX_NAMES_SHOWN;
  await ask({
    title: `Delete ${counted(entries.length, "item")}?`,
    fields: [
      h("ul", { class: "doomed" }, entries.slice(0, MAX_NAMES_SHOWN).map(doomed)),
      unnamed > 0 && h("p", {}, `…and ${unnamed} more.`),
      h("p", { class: "hint" }, "Only a snapshot can bring it back."),
    ],
    confirm: "Delete",
    isDangerous: true,
    async submit(cancelled) {
      for (; left.length > 0 && !cancelled.aborted; left.shift()) {
        const recursive = left[0].type === "directory";
        await files.remove(left[0].path, { recursive }).catch(unlessGone);
      }
      notify(`Deleted ${counted(entries.length - left.length, "item")}`);
    },
  });
}

function editor(label, encoded) {
  const { text, hasEscapes, parse } = editable(encoded);
  const input = h("input", { required: true, autocomplete: "off", value: text });
  return {
    input,
    field: field(label, input, hasEscapes && ESCAPES),
    value: () => parse(input.value),
  };
}

function doomed(entry) {
  const contents = entry.type === "directory" && h("em", {}, " and all that is in it");
  return h("li", {}, nameOf(entry.nameEncoded), contents);
}

function unlessGone(error) {
  if (error.errno !== "ENOENT") throw error;
}
