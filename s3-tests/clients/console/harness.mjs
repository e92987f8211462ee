// A headless Chromium, signed in as root at the server that BERTH_URL names.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import { after, test } from "node:test";

// Unlike import, require looks in NODE_PATH.
const { chromium } = createRequire(import.meta.url)("playwright-core");
const { env } = process;

export const ROOT = { id: env.BERTH_ACCESS_KEY, secret: env.BERTH_SECRET_KEY };
export const ANN = { id: env.ANN_ACCESS_KEY, secret: env.ANN_SECRET_KEY };

/** Under this name the browser takes loopback for another machine, and withholds WebCrypto. */
export const ORIGIN = env.BERTH_URL.replace("127.0.0.1", "berth.test");

const browser = await chromium.launch({
  executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
  // Without it, a download whose name is not ASCII is saved as "download".
  env: { ...env, LC_ALL: "C.UTF-8" },
  args: [
    "--disable-gpu",
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP berth.test 127.0.0.1, MAP * ~NOTFOUND",
  ],
});
after(() => browser.close());

export const context = await browser.newContext({ locale: "en-GB" });
context.setDefaultTimeout(60_000);

/** Every request that any page has made. */
export const requests = [];
context.on("request", (request) => requests.push(request));

const faults = [];

export const page = await newConsole();
await signIn(page, ROOT);

export async function newConsole(prepare = () => {}) {
  const tab = await context.newPage();
  tab.on("pageerror", (error) => faults.push(error.stack));
  tab.on("console", (message) => {
    if (/Content Security Policy|Trusted/.test(message.text())) faults.push(message.text());
  });
  await prepare(tab);
  await tab.goto(`${ORIGIN}/_console`);
  return tab;
}

export async function signIn(tab, { id, secret }) {
  await tab.getByLabel("Access key").fill(id);
  await tab.getByLabel("Secret key").fill(secret);
  await tab.keyboard.press("Enter");
  await tab.locator("header, [role=alert]").first().waitFor();
}

let directories = 0;

/** Declares a test with an empty bucket. It fails if a console throws or breaks its policy. */
export function scenario(title, body) {
  test(title, async () => {
    const bucket = `/bucket-${++directories}`;
    await api("POST", `${bucket}?op=mkdir`);
    await body(bucket);
    assert.deepEqual(faults.splice(0), []);
  });
}

/** Calls the file API as root, from outside the browser. */
export async function api(method, target, body) {
  const authorization = `Basic ${btoa(`${ROOT.id}:${ROOT.secret}`)}`;
  const options = { method, body, headers: { authorization } };
  const response = await fetch(`${env.BERTH_URL}/_fs${target}`, options);
  const text = await response.text();
  assert.ok(response.ok, text);
  return text;
}

export async function write(directory, files) {
  const put = ([name, text]) => api("PUT", `${directory}/${name}?parents`, text);
  await Promise.all(Object.entries(files).map(put));
}

/** Returns the encoded names that are really in a directory. */
export async function stored(directory) {
  const { entries } = JSON.parse(await api("GET", `${directory}?op=list`));
  return entries.map((entry) => entry.nameEncoded);
}

/** Goes to a view, and waits until it has loaded. */
export async function visit(fragment, tab = page) {
  const go = (hash) =>
    new Promise((onhashchange) => Object.assign(window, { onhashchange }).location.assign(hash));
  await tab.evaluate(go, `#${fragment}`);
  await tab.locator("main [aria-busy]").waitFor({ state: "detached" });
}

/** Waits until a function resolves to what is expected. */
export async function eventually(actual, expected) {
  for (let attempts = 1200; attempts > 0; attempts--) {
    try {
      return assert.deepEqual(await actual(), expected);
    } catch {
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
  }
  assert.deepEqual(await actual(), expected);
}

export function shown(tab = page) {
  return tab.locator("td.subject .entry > .name").allTextContents();
}

export function press(name, within = page) {
  return within.getByRole("button", { name, exact: true }).click();
}

export async function keys(...all) {
  for (const key of all) await page.keyboard.press(key);
}

export function focused() {
  return page.evaluate(() => document.activeElement.ariaLabel ?? document.activeElement.innerText);
}

/** Runs a function in the console's page, on one of its modules and an argument. */
export async function inModule(name, action, argument) {
  const module = await page.evaluateHandle((url) => import(url), `/_console/${name}`);
  return module.evaluate(action, argument);
}
