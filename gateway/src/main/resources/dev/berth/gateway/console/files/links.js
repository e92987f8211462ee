// Getting a file out, by presigned link. The console itself never shows what a file holds.
import { moment } from "../text/format.js";
import { h, nameOf, show } from "../ui/dom.js";
import { ask, field } from "../ui/forms.js";
import { notify } from "../ui/notices.js";

const HOUR = 3600;

/** A download's link stays in the browser's history, so it lasts just long enough to begin. */
const DOWNLOAD_SECONDS = 300;

const LIFETIMES = [
  ["1 hour", HOUR],
  ["1 day", 24 * HOUR],
  ["7 days", 7 * 24 * HOUR],
];

/** Goes into a directory, and downloads anything else. */
export async function open(files, entry) {
  if (await leadsToDirectory(files, entry)) location.hash = entry.path.link("files");
  else await download(files, entry);
}

/** The browser streams it to disk, whatever its size. */
export async function download(files, entry) {
  const link = await files.links(entry.path, await leadsToDirectory(files, entry));
  h("a", { href: link(DOWNLOAD_SECONDS).href, download: true }).click();
}

export async function share(files, entry) {
  const isDirectory = await leadsToDirectory(files, entry);
  const link = await files.links(entry.path, isDirectory);
  const options = LIFETIMES.map(([label, value]) => h("option", { value }, label));
  const lifetime = h("select", { onchange: renew }, options);
  const url = h("textarea", { readonly: true, rows: 5, onfocus: () => url.select() });
  const terms = h("span");

  function renew() {
    const { href, expires } = link(Number(lifetime.value));
    const what = isDirectory ? "this folder as a tar file" : "this file";
    url.value = href;
    show(terms, `Anyone who has it can download ${what} until ${moment(expires)}. `, REVOKING);
  }

  renew();
  await ask({
    title: ["Share ", nameOf(entry.nameEncoded)],
    fields: [
      field("Valid for", lifetime),
      field("Link", url, terms),
      isLoopback(location.hostname) && h("p", { class: "note warning" }, LOOPBACK),
    ],
    confirm: "Copy link",
    async submit() {
      await copy(url);
      notify("Copied the link");
    },
  });
}

const REVOKING = "Revoking your key ends that sooner.";
const LOOPBACK = "This address works only on this machine.";

async function leadsToDirectory(files, entry) {
  return (entry.type === "symlink" ? await files.stat(entry.path) : entry).type === "directory";
}

function isLoopback(host) {
  return /^(localhost|127\.[\d.]+|\[::1])$/.test(host);
}

/** A page that came over plain HTTP has only the old way to the clipboard. */
async function copy(input) {
  if (navigator.clipboard) return navigator.clipboard.writeText(input.value);
  input.focus();
  input.select();
  if (!document.execCommand("copy")) throw new Error("The browser refuses. Copy the link by hand.");
}
