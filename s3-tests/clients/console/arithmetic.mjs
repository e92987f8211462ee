// The modules that only compute, run in the browser against known answers.
import assert from "node:assert/strict";
import { createHash, createHmac } from "node:crypto";
import { test } from "node:test";
import { inModule } from "./harness.mjs";

test("SHA-256 and HMAC agree with OpenSSL at every length around a block's end", async () => {
  const samples = Array.from({ length: 200 }, (_, n) => Array.from({ length: n }, (_, i) => i ^ n));
  const digests = ({ sha256, hmac, hex }, all) =>
    all.map((bytes) => hex(sha256(bytes)) + hex(hmac(bytes, bytes)));
  const expected = (bytes) =>
    createHash("sha256").update(bytes).digest("hex") +
    createHmac("sha256", bytes).update(bytes).digest("hex");
  assert.deepEqual(
    await inModule("api/sha256.js", digests, samples),
    samples.map((bytes) => expected(Buffer.from(bytes))),
  );
});

test("a name that is edited and left as it was keeps its bytes", async () => {
  const names = ["a%5Cx41", "%5Cx41%FF", "%EF%BB%BFbom", "%ED%A0%80", "%C0%AF", "%F0%9F%98", "%0D"];
  const again = ({ editable }, all) => all.map(editable).map(({ text, parse }) => parse(text));
  assert.deepEqual(await inModule("text/names.js", again, names), names);
});

test("boxes fill their bounds in proportion, and do not overlap", async () => {
  const weights = [6, 6, 4, 3, 2, 2, 1];
  const lay = ({ squarify }, all) => squarify(all, { x: 0, y: 0, width: 6, height: 4 });
  const boxes = await inModule("space/squarify.js", lay, weights);
  const overlap = (a, b, at, size) =>
    Math.max(0, Math.min(a[at] + a[size], b[at] + b[size]) - Math.max(a[at], b[at]));
  const shared = (a, b) => +(overlap(a, b, "x", "width") * overlap(a, b, "y", "height")).toFixed(9);
  const inside = boxes.map((box) => shared(box, { x: 0, y: 0, width: 6, height: 4 }));
  assert.deepEqual(inside, weights);
  assert.ok(boxes.every((a) => boxes.every((b) => a === b || shared(a, b) === 0)));
});

test("quantiles are of what came between two scrapes, even across a restart", async () => {
  const scrape = (...counts) =>
    ["0.1", "1.0", "+Inf"]
      .map((le, i) => `t_bucket{op="a}\\"",le="${le}"} ${counts[i]}`)
      .join("\n");
  const medians = ({ Metrics }, texts) => {
    const all = texts.map(Metrics.parse);
    return all.slice(1).map((now, i) => now.since(all[i]).quantile("t", 0.5, () => true));
  };
  const texts = [scrape(9, 9, 9), scrape(9, "1.3E1", 13), scrape(9, 13, 13), scrape(2, 2, 2)];
  assert.deepEqual(await inModule("activity/metrics.js", medians, texts), [0.55, NaN, 0.05]);
});
