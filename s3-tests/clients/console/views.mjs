// Space, snapshots, nodes and activity, and how all views fit a screen.
import assert from "node:assert/strict";
import { api, eventually, keys, page, press, scenario, shown, visit, write } from "./harness.mjs";

const dialog = page.getByRole("dialog");

scenario("the areas of the picture are the shares of the bytes", async (bucket) => {
  await write(bucket, { "big/deep/file": "x".repeat(3000), small: "x".repeat(1000) });
  await visit(`/space${bucket}`);
  assert.deepEqual(await shown(), ["big", "small"]);
  await page.locator(".tile .tile").waitFor();
  const areas = await page
    .locator(".treemap > .tile")
    .evaluateAll((tiles) => tiles.map((tile) => tile.offsetWidth * tile.offsetHeight));
  assert.equal((areas[0] / areas[1]).toFixed(1), "3.0");

  await page.locator(".tile .tile a").click();
  await eventually(shown, ["file"]);
});

scenario("snapshots are taken and deleted", async (bucket) => {
  await write(bucket, { file: "as it was" });
  await visit(`/files${bucket}`);
  await visit("/snapshots");
  for (const name of ["brief", "kept/1"]) {
    await press("Take snapshot");
    await dialog.getByLabel("Name").fill(name);
    await keys("Enter");
    await dialog.waitFor({ state: "detached" });
  }
  await api("PUT", `${bucket}/file`, "as it is");
  await eventually(shown, ["brief", "kept/1"]);
  await press("Delete brief");
  await press("Delete", dialog);
  await eventually(shown, ["kept/1"]);
});

scenario("both nodes are listed, with their roles", async () => {
  await visit("/nodes");
  await eventually(() => page.locator("tbody tr").count(), 2);
  const own = page.getByRole("row").filter({ hasText: "This node" });
  assert.match(await own.innerText(), /Lease manager/);
  assert.ok(Number(await own.locator(".meter").innerText()) > 0);
});

scenario("every chart follows the node's work", async (bucket) => {
  await visit("/activity");
  const moving = async () => {
    await api("PUT", `${bucket}/file`, "x".repeat(5000));
    await api("GET", `${bucket}/file`);
    const lines = await page.locator(".legend div").allTextContents();
    const isMoving = (name) => lines.some((line) => line.startsWith(name) && /[1-9]/.test(line));
    return ["Received", "Sent", "Written", "Done", "PUT", "Median"].filter((it) => !isMoving(it));
  };
  await eventually(moving, []);
  assert.ok(
    await page
      .locator(".stroke")
      .first()
      .evaluate((line) => line.getTotalLength() > 0),
  );
});

scenario("no view is wider than a phone, and each can be dark", async (bucket) => {
  await write(bucket, { [`${"long".repeat(60)}/${"long".repeat(60)}`]: "x" });
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: "dark" });
  await page.setViewportSize({ width: 320, height: 640 });
  const deep = `${bucket}/${"long".repeat(60)}`;
  for (const view of [`/files${deep}`, `/space${deep}`, "/snapshots", "/nodes", "/activity"]) {
    await visit(view);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320, view);
  }
  assert.notEqual(await background(), light);
  await page.setViewportSize({ width: 1280, height: 720 });
});
