// Uploading, and what can go wrong with it.
import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import {
  api,
  context,
  eventually,
  inModule,
  page,
  press,
  ROOT,
  scenario,
  shown,
  stored,
  visit,
  write,
} from "./harness.mjs";

const panel = page.getByLabel("Uploads", { exact: true });

async function choose(files) {
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press("Upload")]);
  const file = ([name, bytes]) => ({ name, mimeType: "text/html", buffer: Buffer.from(bytes) });
  await chooser.setFiles(Object.entries(files).map(file));
}

async function stat(path) {
  return JSON.parse(await api("GET", `${path}?op=stat`));
}

scenario("nothing is replaced without asking", async (bucket) => {
  await write(bucket, { kept: "old", replaced: "old" });
  await visit(`/files${bucket}`);
  await choose({ kept: "new", replaced: "new", fresh: "new" });
  await panel.getByText("2 names are taken").waitFor();
  await press("Skip kept", panel);
  await press("Replace all", panel);
  await panel.waitFor({ state: "hidden" });

  await eventually(shown, ["fresh", "kept", "replaced"]);
  const read = (name) => api("GET", `${bucket}/${name}`);
  assert.deepEqual(await Promise.all((await shown()).map(read)), ["new", "old", "new"]);
});

scenario(
  "a dropped folder arrives whole, with a large file and an empty folder",
  async (bucket) => {
    const local = resolve(mkdtempSync("drop"), "tree");
    const large = randomBytes(9 << 20);
    mkdirSync(`${local}/sub/empty`, { recursive: true });
    writeFileSync(`${local}/sub/large`, large);
    await visit(`/files${bucket}`);

    const devTools = await context.newCDPSession(page);
    const data = { items: [], files: [local], dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"]) {
      await devTools.send("Input.dispatchDragEvent", { type, x: 400, y: 300, data });
    }

    await eventually(() => stored(`${bucket}/tree/sub`), ["empty", "large"]);
    const md5 = createHash("md5").update(large).digest("hex");
    assert.equal((await stat(`${bucket}/tree/sub/large`)).etag, `"${md5}"`);
  },
);

scenario("a folder that is chosen keeps its shape", async (bucket) => {
  const local = resolve(mkdtempSync("choice"), "tree");
  mkdirSync(`${local}/50% #1`, { recursive: true });
  writeFileSync(`${local}/50% #1/%41`, "deep");
  await visit(`/files${bucket}`);
  const [chooser] = await Promise.all([page.waitForEvent("filechooser"), press("Upload folder")]);
  await chooser.setFiles(local);
  await eventually(() => api("GET", `${bucket}/tree/50%25%20%231/%2541`), "deep");
});

scenario("an upload shows its progress, and leaves nothing if it is cancelled", async (bucket) => {
  await visit(`/files${bucket}`);
  const devTools = await context.newCDPSession(page);
  const throttle = (uploadThroughput) =>
    devTools.send("Network.emulateNetworkConditions", {
      offline: false,
      latency: 0,
      downloadThroughput: -1,
      uploadThroughput,
    });
  await devTools.send("Network.enable");
  await throttle(20_000);
  await choose({ slow: Buffer.alloc(1 << 20) });
  const bar = panel.getByRole("progressbar", { name: "slow" });
  await eventually(() => bar.evaluate(({ value }) => value > 0 && value < 1), true);
  await press("Cancel slow", panel);
  await panel.waitFor({ state: "hidden" });
  await throttle(-1);
  assert.deepEqual(await stored(bucket), []);
});

scenario("a broken connection is tried again, and a refusal is explained", async (bucket) => {
  await visit(`/files${bucket}`);
  await page.route(/\/flaky\?/, (route) => route.abort(), { times: 1 });
  await choose({ flaky: "arrived", ["x".repeat(256)]: "" });
  await panel.getByText("the limit is 255").waitFor();
  await eventually(shown, ["flaky"]);
  await press("Dismiss", panel);
});

scenario("a file too large for one request goes in pieces, and appears whole", async (bucket) => {
  const send = (options) =>
    inModule(
      "uploads/transfer.js",
      async ({ transfer }, { key, target, replace, stopAt }) => {
        const { Client } = await import("/_console/api/client.js");
        const { Files } = await import("/_console/api/files.js");
        const { Path } = await import("/_console/text/path.js");
        const stop = new AbortController();
        const upload = {
          path: Path.parse(target),
          file: new Blob(["0123456789"]),
          replace,
          keepsMode: true,
          onProgress: (sent) => sent >= stopAt && stop.abort(),
          signal: stop.signal,
        };
        const files = new Files(await Client.connect(key.id, key.secret));
        return transfer(files, upload, { rehearsedAbove: 2, wholeUpTo: 5, piece: 4 }).catch(
          (error) => error.errno ?? error.name,
        );
      },
      { key: ROOT, target: `${bucket}/file`, ...options },
    );
  await api("PUT", `${bucket}/file?mode=600`, "old");

  assert.equal(await send({ replace: false }), "ECANCELED");
  assert.equal(await send({ replace: true, stopAt: 8 }), "AbortError");
  assert.equal(await api("GET", `${bucket}/file`), "old");
  assert.equal(await send({ replace: true }), undefined);
  assert.equal(await api("GET", `${bucket}/file`), "0123456789");
  assert.equal((await stat(`${bucket}/file`)).mode, "0600");
  assert.deepEqual(await stored(bucket), ["file"]);
});
