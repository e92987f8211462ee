// The key, and what stored files and other keys cannot do. This runs last, to judge all requests.
import assert from "node:assert/strict";
import {
  ANN,
  api,
  context,
  inModule,
  newConsole,
  ORIGIN,
  page,
  press,
  requests,
  ROOT,
  scenario,
  shown,
  signIn,
  visit,
  write,
} from "./harness.mjs";

const SCRIPT = "<script>document.documentElement.setAttribute('ran', '')</script>";

/** Returns a link to a stored file through S3, which can show it as any type. */
function link(path, type) {
  const presign = async ({ Client }, { key, target, query }) =>
    (await Client.connect(key.id, key.secret)).presign(target, query, 600);
  const query = { "response-content-type": type, "response-content-disposition": "inline" };
  return inModule("api/client.js", presign, { key: ROOT, target: path, query });
}

scenario("another key gets only its own rights, even with a wrong clock", async (bucket) => {
  await write(bucket, { secret: "" });
  await api("POST", `${bucket}?op=chmod&mode=700`);
  const tab = await newConsole((it) =>
    it.addInitScript("{ const now = Date.now; Date.now = () => now() - 864e5; }"),
  );
  await signIn(tab, { ...ANN, secret: "a guess" });
  assert.match(await tab.getByRole("alert").innerText(), /Check the secret key/);
  await signIn(tab, ANN);

  await tab.getByRole("link", { name: "Snapshots" }).waitFor();
  assert.equal(await tab.getByRole("link", { name: "Nodes" }).count(), 0);
  await visit(`/files${bucket}`, tab);
  assert.match(await tab.getByRole("alert").innerText(), /permission denied/);
  await visit("/snapshots", tab);
  assert.deepEqual(await shown(tab), ["kept/1"]);
  assert.equal(await tab.getByRole("button", { name: /Take|Delete/ }).count(), 0);

  await press("Sign out", tab);
  assert.equal(await tab.getByLabel("Secret key").inputValue(), "");
  await tab.close();
});

scenario("an address cannot lead out of the file API", async () => {
  await visit("/files/%2e%2e/_volume");
  assert.match(await page.getByRole("alert").innerText(), /A name cannot be/);
});

scenario("a stored page runs no script, and has no origin", async (bucket) => {
  await write(bucket, {
    page: SCRIPT,
    image: `<svg xmlns="http://www.w3.org/2000/svg">${SCRIPT}</svg>`,
  });
  const tab = await context.newPage();
  const outcome = async (url) => {
    await tab.goto(url);
    return tab.evaluate(() => [origin, document.documentElement.hasAttribute("ran")]);
  };
  const html = await link(`${bucket}/page`, "text/html");
  assert.deepEqual(await outcome(html), ["null", false]);
  assert.deepEqual(await outcome(await link(`${bucket}/image`, "image/svg+xml")), ["null", false]);

  // Without the server's headers, the same page does run.
  await tab.route(html, (route) => route.fulfill({ contentType: "text/html", body: SCRIPT }));
  assert.deepEqual(await outcome(html), [ORIGIN, true]);
  await tab.close();
});

scenario("the console's page takes no markup, and no stored script or style", async (bucket) => {
  await write(bucket, { script: "window.ran = true", style: "body { opacity: 0 }" });
  const urls = [
    await link(`${bucket}/script`, "text/javascript"),
    await link(`${bucket}/style`, "text/css"),
  ];
  const tab = await context.newPage();
  await tab.goto(`${ORIGIN}/_console/`);
  const attempts = async ([script, style]) => {
    const load = (rel, href) =>
      new Promise((onload, onerror) => {
        const element = Object.assign(document.createElement("link"), { rel, href });
        document.head.append(Object.assign(element, { onload, onerror }));
      });
    const all = await Promise.allSettled([
      (async () => (document.body.innerHTML = "<b>"))(),
      load("modulepreload", script),
      load("stylesheet", style),
    ]);
    return all.map((attempt) => attempt.status);
  };
  assert.deepEqual(await tab.evaluate(attempts, urls), ["rejected", "rejected", "rejected"]);
  await tab.close();
});

scenario("no secret was sent or kept, and no other host was asked", async () => {
  assert.ok(requests.length > 100);
  for (const request of requests) {
    const sent = JSON.stringify([
      decodeURIComponent(request.url().replace(/%[89A-F]./g, "")),
      request.headers(),
    ]);
    assert.ok(request.url().startsWith(ORIGIN), request.url());
    assert.ok(![ROOT.secret, ANN.secret, "Basic "].some((text) => sent.includes(text)), sent);
  }
  const kept = async () => ({
    hasWebCrypto: Boolean(crypto.subtle),
    items: localStorage.length + sessionStorage.length + (await indexedDB.databases()).length,
  });
  assert.deepEqual(await page.evaluate(kept), { hasWebCrypto: false, items: 0 });
  assert.deepEqual(await context.cookies(), []);
});
