// Sends one file. It appears whole or not at all, and replaces another only if that was asked for.
import { retrying } from "../api/retry.js";
import { hex } from "../api/sha256.js";

const MIB = 1024 * 1024;

/** Any digest but that of an empty body. */
const WRONG_MD5 = `${"A".repeat(22)}==`;

const LIMITS = {
  /** The server hangs up on a large body that it refuses, and a browser then hides the reason. */
  rehearsedAbove: 8 * MIB,
  wholeUpTo: 5 * 1024 * MIB,
  piece: 128 * MIB,
};

/**
 * @param upload `{ path, file, parents, replace, keepsMode, onProgress, signal }`
 * @throws Problem ECANCELED or EEXIST if the name is taken
 */
export async function transfer(files, upload, limits = LIMITS) {
  const { path, file, parents, replace, signal } = upload;
  const headers = replace ? {} : { "if-none-match": "*" };
  const put = (options) =>
    sending(upload, () => files.put(path, { parents }, { headers, signal, ...options }));

  if (file.size > limits.rehearsedAbove) {
    // A wrong digest is the last thing to be checked, and changes nothing.
    await put({ body: "", headers: { ...headers, "content-md5": WRONG_MD5 } }).catch((error) => {
      if (error.errno !== "EINVAL") throw error;
    });
  }
  if (file.size <= limits.wholeUpTo) await put({ body: file, onProgress: upload.onProgress });
  else await inPieces(files, upload, limits.piece);
}

/** Writes under a name of its own, and renames at the end. */
async function inPieces(files, upload, pieceBytes) {
  const { path, file, parents, replace, signal } = upload;
  const draftName = `.upload-${hex(crypto.getRandomValues(new Uint8Array(8)))}`;
  const draft = path.parent.child(draftName);
  const mode = replace && upload.keepsMode ? await modeOf(files, path) : undefined;
  try {
    await sending(upload, () => files.put(draft, { parents, mode }, { body: "", signal }));
    for (let offset = 0; offset < file.size; offset += pieceBytes) {
      const options = {
        body: file.slice(offset, offset + pieceBytes),
        // Were the draft removed meanwhile, a write would make it again, with a hole for a start.
        headers: { "if-match": "*" },
        onProgress: (sent) => upload.onProgress(offset + sent),
        signal,
      };
      await sending(upload, () => files.put(draft, { op: "write", offset }, options));
    }
  } catch (error) {
    await discard(files, draft);
    throw error.errno === "ECANCELED" ? new Error("Someone removed the unfinished file.") : error;
  }
  await files.rename(draft, path, { replace }).catch(async (error) => {
    if (error.status >= 400 && error.status < 500) {
      await discard(files, draft);
      throw error;
    }
    // The rename may have happened or not, and all the bytes are there.
    throw new Error(`It was uploaded as ${draftName}, but may not have its name: ${error.message}`);
  });
}

/** The failure that is worth telling is the one that came before. */
function discard(files, draft) {
  return files.remove(draft, { recursive: false }).catch(() => {});
}

/** A private file stays private when it is replaced. */
async function modeOf(files, path) {
  try {
    return (await files.stat(path)).mode.slice(1);
  } catch (error) {
    if (error.errno !== "ENOENT") throw error;
    return undefined;
  }
}

/** A request fails in the same way for a file that has changed as for a server that is away. */
function sending({ file, signal }, send) {
  const attempt = () =>
    send().catch(async (error) => {
      if (error.status === 0) await requireReadable(file);
      throw error;
    });
  return retrying(attempt, signal);
}

async function requireReadable(file) {
  try {
    await file.slice(0, 1).arrayBuffer();
  } catch {
    throw new Error("The browser cannot read it. If it has changed, choose it again.");
  }
}
