// The uploads of a session. They go on, a few at a time, whichever view is shown.
import { encodeText } from "../text/bytes.js";
import { transfer } from "./transfer.js";

/** A browser opens six connections to a server, and the views need some. */
const AT_ONCE = 4;

/**
 * Dispatches "change" whenever there is something new to show, and "stored" for each new file.
 * An upload is `{ path, file, size, sent, parents, replace, error }`.
 */
export class UploadQueue extends EventTarget {
  waiting = new Set();
  running = new Set();

  /** Those whose names are taken, until the user decides. */
  clashing = new Set();

  failed = new Set();
  stored = { count: 0, bytes: 0 };

  #files;
  #keepsMode;
  #reading = new Set();

  /** Only a key with a uid may choose a file's mode. */
  constructor(files, keyHasUid) {
    super();
    this.#files = files;
    this.#keepsMode = keyHasUid;
    addEventListener("beforeunload", (event) => this.isBusy && event.preventDefault());
  }

  get isBusy() {
    return this.#reading.size + this.waiting.size + this.running.size > 0;
  }

  /** Takes sources, perhaps as slowly as a dropped folder can be read. */
  async add(directory, sources) {
    this.#reading.add(sources);
    try {
      for await (const { name, file, error } of sources) {
        if (!this.#reading.has(sources)) break;
        const path = directory.resolve(encodeText(name));
        const parents = path.names.length > directory.names.length + 1;
        const upload = { path, file, size: file?.size ?? 0, sent: 0, parents, replace: false };
        if (error) this.failed.add({ ...upload, error, isHopeless: true });
        else this.waiting.add(upload);
        this.#advance();
      }
    } finally {
      this.#reading.delete(sources);
      this.#advance();
    }
  }

  /** Tries again what has failed, or with `replace` what has clashed. */
  resume(uploads, { replace = false } = {}) {
    for (const upload of [...uploads].filter((each) => !each.isHopeless)) {
      if (!this.clashing.delete(upload) && !this.failed.delete(upload)) continue;
      upload.sent = 0;
      upload.replace ||= replace;
      this.waiting.add(upload);
    }
    this.#advance();
  }

  /** Forgets uploads, and stops those that are running. */
  drop(uploads) {
    for (const upload of [...uploads]) {
      [this.waiting, this.clashing, this.failed].forEach((set) => set.delete(upload));
      upload.stop?.abort();
    }
    this.#advance();
  }

  clear() {
    this.#reading.clear();
    this.stored = { count: 0, bytes: 0 };
    this.drop([...this.waiting, ...this.running, ...this.clashing, ...this.failed]);
  }

  #advance() {
    for (const upload of this.waiting) {
      if (this.running.size >= AT_ONCE) break;
      this.waiting.delete(upload);
      this.#run(upload);
    }
    this.dispatchEvent(new Event("change"));
  }

  async #run(upload) {
    upload.stop = new AbortController();
    this.running.add(upload);
    try {
      await this.#send(upload);
      this.stored.count++;
      this.stored.bytes += upload.size;
      this.dispatchEvent(new Event("stored"));
    } catch (error) {
      const isTaken = upload.file && ["ECANCELED", "EEXIST"].includes(error.errno);
      upload.error = error;
      if (!upload.stop.signal.aborted) (isTaken ? this.clashing : this.failed).add(upload);
    }
    this.running.delete(upload);
    this.#advance();
  }

  #send(upload) {
    if (!upload.file) return this.#files.mkdir(upload.path, { parents: true });
    const onProgress = (sent) => {
      upload.sent = sent;
      this.dispatchEvent(new Event("change"));
    };
    const { signal } = upload.stop;
    return transfer(this.#files, { ...upload, keepsMode: this.#keepsMode, onProgress, signal });
  }
}
