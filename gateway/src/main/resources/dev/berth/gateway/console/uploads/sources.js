// Where uploads come from. A source is `{ name, file }`: a relative path, and no file for a folder.
import { h } from "../ui/dom.js";
import { reporting } from "../ui/notices.js";

/** Returns a function that opens the browser's file chooser. */
export function picker(add, { folder }) {
  const input = h("input", { type: "file", multiple: true, webkitdirectory: folder });
  input.onchange = reporting(() => {
    const files = [...input.files];
    input.value = "";
    return add(files.map((file) => ({ name: file.webkitRelativePath || file.name, file })));
  });
  return () => input.click();
}

/** Takes files and folders that are dropped anywhere on the page, and lights up an element. */
export function acceptDrops(target, add, signal) {
  const listen = (type, listener) => addEventListener(type, listener, { signal });
  const light = (on) => target.classList.toggle("dropping", on);
  listen("dragover", (event) => light(event.dataTransfer.types.includes("Files")));
  listen("dragleave", (event) => event.relatedTarget || light(false));
  listen(
    "drop",
    reporting((event) => {
      light(false);
      // The items can be read only until this listener returns.
      const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
      return add(walkAll(items.map((item) => item.webkitGetAsEntry() ?? item.getAsFile())));
    }),
  );
}

async function* walkAll(dropped) {
  for (const each of dropped) {
    if (each instanceof File) yield { name: each.name, file: each };
    else yield* walk(each);
  }
}

/** Yields files, and the folders that no file will make. What cannot be read has an `error`. */
async function* walk(entry) {
  const name = entry.fullPath;
  try {
    if (entry.isFile) {
      yield { name, file: await new Promise((resolve, reject) => entry.file(resolve, reject)) };
      return;
    }
    const reader = entry.createReader();
    const read = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
    let batch = await read();
    if (batch.length === 0) yield { name };
    for (; batch.length > 0; batch = await read()) {
      for (const child of batch) yield* walk(child);
    }
  } catch (error) {
    yield { name, error };
  }
}
