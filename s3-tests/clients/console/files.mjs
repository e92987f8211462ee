// Browsing, changing and sharing files.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import {
  api,
  eventually,
  focused,
  keys,
  page,
  press,
  scenario,
  shown,
  stored,
  visit,
  write,
} from "./harness.mjs";

const dialog = page.getByRole("dialog");

async function downloaded(name) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(`Download ${name}`)]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

scenario("a directory comes a page at a time, and a prefix narrows it", async (bucket) => {
  const names = Array.from({ length: 105 }, (_, i) => `f${1000 + i}`);
  await write(bucket, Object.fromEntries(names.map((name) => [name, ""])));
  await visit(`/files${bucket}`);
  assert.deepEqual(await shown(), names.slice(0, 100));

  await page.locator(".pager").getByText("Next").click();
  await page.getByText("101–105 of 105").waitFor();
  await page.getByLabel("Select all on this page").check();
  await press("Delete 5 items");
  await press("Delete", dialog);
  await eventually(shown, names.slice(0, 100));
  assert.deepEqual(await stored(bucket), names.slice(0, 100));

  await page.getByLabel("Names that start with").fill("f107");
  await eventually(shown, names.slice(70, 80));
});

scenario("the keyboard alone makes, enters, renames and deletes", async (bucket) => {
  await write(bucket, { "a.txt": "a", "b.txt": "b" });
  await visit(`/files${bucket}`);
  await keys("Tab", "Tab");
  assert.equal(await focused(), "New folder");
  await keys("Enter", "n", "Enter");
  await eventually(focused, "n");

  await keys("Home", "F2", "b", "Enter");
  await dialog.getByRole("alert").getByText("exists").waitFor();
  await keys("Home", "Delete", "c", "Enter");
  await eventually(focused, "c.txt");

  await keys("Delete", "Escape");
  await eventually(focused, "c.txt");
  await keys("Space", "ArrowDown", "Space", "Delete");
  await eventually(focused, "Cancel");
  await keys("Tab", "Enter");
  await eventually(focused, "b.txt");
  assert.deepEqual(await stored(bucket), ["b.txt"]);
  assert.equal(await api("GET", `${bucket}/b.txt`), "b");

  await keys("Backspace");
  await page.getByRole("link", { name: bucket.slice(1) }).press("Enter");
  await eventually(shown, ["b.txt"]);
});

scenario("names stay text, and keep their bytes", async (bucket) => {
  const names = {
    "%3Cimg%20src%3Dx%20onerror%3Dalert%281%29%3E": "<img src=x onerror=alert(1)>",
    "a%2Bb%20%26%23%3F%25%27%22%3B": "a+b &#?%'\";",
    "caf%E9": "caf\\xe9",
    "invoice%E2%80%AEfdp.exe": "invoice\\xe2\\x80\\xaefdp.exe",
    "two%0Alines": "two\\x0alines",
  };
  const all = Object.keys(names);
  await write(bucket, Object.fromEntries(all.map((name) => [`${name}/${name}`, name])));
  await visit(`/space${bucket}`);
  assert.deepEqual((await shown()).sort(), Object.values(names));

  for (const [name, text] of Object.entries(names)) {
    await visit(`/files${bucket}/${name}`);
    assert.deepEqual(await shown(), [text]);
    assert.equal(await page.locator("h1").textContent(), text);
    assert.equal(await page.locator("main img").count(), 0);
    await page.locator("[data-main]").press("F2");
    await keys("End", "2", "Enter");
    await eventually(shown, [`${text}2`]);
    assert.deepEqual(await stored(`${bucket}/${name}`), [`${name}2`]);
  }
});

scenario("a file or a folder is downloaded, moved, and shared without a key", async (bucket) => {
  await write(bucket, { "r%C3%A9sum%C3%A9%20%2B.txt": "me", "dir/inner": "inside" });
  await api("POST", `${bucket}/link?op=symlink&target=dir`);
  await visit(`/files${bucket}`);
  assert.deepEqual(await downloaded("résumé +.txt"), {
    name: "résumé +.txt",
    bytes: Buffer.from("me"),
  });
  const { bytes: input } = await downloaded("dir");
  assert.equal(execFileSync("tar", ["-xO"], { input, encoding: "utf8" }), "inside");

  await press("Share résumé +.txt");
  await dialog.getByLabel("Valid for").selectOption("7 days");
  const link = await dialog.getByLabel("Link").inputValue();
  await press("Copy link");
  await page.getByText("Copied the link").waitFor();
  assert.match(link, /X-Amz-Expires=604800&/);
  const curl = ["-s", "--noproxy", "*", "--connect-to", "berth.test::127.0.0.1:"];
  const get = (url) => execFileSync("curl", [...curl, url], { encoding: "utf8" });
  assert.equal(get(link), "me");
  assert.match(get(link.replace(/r%C3[^?]*/, "dir/inner")), /"status":401/);

  await press("Rename résumé +.txt");
  await dialog.getByLabel("In folder").fill(`${bucket}/dir`);
  await keys("Enter");
  await eventually(shown, ["dir", "link"]);
  await page.locator("button.entry").click();
  await eventually(shown, ["inner", "résumé +.txt"]);
});
