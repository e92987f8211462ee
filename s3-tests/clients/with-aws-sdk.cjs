// Writes through one node and reads through another with the JavaScript SDK at its default settings.
const assert = require("node:assert/strict");
const { randomBytes } = require("node:crypto");
const fs = require("node:fs");
const { S3, GetObjectCommand, paginateListObjectsV2 } = require("@aws-sdk/client-s3");
const { Upload } = require("@aws-sdk/lib-storage");
const { getSignedUrl } = require("@aws-sdk/s3-request-presigner");

const writer = new S3({ endpoint: process.env.WRITER });
const reader = new S3({ endpoint: process.env.READER });
const Bucket = process.env.BUCKET;

async function expectBytes(Key, expected) {
  const { Body } = await reader.getObject({ Bucket, Key });
  assert.ok(expected.equals(await Body.transformToByteArray()), `the bytes of ${Key}`);
}

// A stream is sent aws-chunked, with its checksum in a trailer.
async function buffersAndStreams() {
  const bytes = randomBytes(300_000);
  fs.writeFileSync("small", bytes);
  const put = await writer.putObject({ Bucket, Key: "buffer é+", Body: bytes });
  await writer.putObject({ Bucket, Key: "stream", Body: fs.createReadStream("small") });
  await expectBytes("buffer é+", bytes);
  await expectBytes("stream", bytes);
  const head = await reader.headObject({ Bucket, Key: "stream", ChecksumMode: "ENABLED" });
  assert.ok(put.ChecksumCRC32);
  assert.equal(head.ChecksumCRC32, put.ChecksumCRC32);
  assert.equal(head.ContentEncoding, undefined);
}

async function managedUpload() {
  const bytes = randomBytes(12 << 20);
  fs.writeFileSync("large", bytes);
  const params = { Bucket, Key: "large", Body: fs.createReadStream("large") };
  await new Upload({ client: writer, params }).done();
  await writer.copyObject({ Bucket, Key: "copy", CopySource: `${Bucket}/large` });
  await expectBytes("large", bytes);
  await expectBytes("copy", bytes);
}

async function conditionsAndPresigning() {
  const once = { Bucket, Key: "once", Body: "first", IfNoneMatch: "*" };
  await writer.putObject(once);
  await assert.rejects(reader.putObject({ ...once, Body: "late" }), { name: "PreconditionFailed" });
  const url = await getSignedUrl(reader, new GetObjectCommand({ Bucket, Key: "once" }));
  assert.equal(await (await fetch(url)).text(), "first");
}

async function listingAndRemoval() {
  const keys = [];
  for await (const page of paginateListObjectsV2({ client: reader, pageSize: 2 }, { Bucket })) {
    keys.push(...page.Contents.map((object) => object.Key));
  }
  assert.deepEqual(keys, ["buffer é+", "copy", "large", "once", "stream"]);
  await writer.deleteObjects({ Bucket, Delete: { Objects: keys.map((Key) => ({ Key })) } });
  await assert.rejects(reader.getObject({ Bucket, Key: "once" }), { name: "NoSuchKey" });
}

buffersAndStreams()
  .then(managedUpload)
  .then(conditionsAndPresigning)
  .then(listingAndRemoval)
  .then(() => console.log("passed"));
