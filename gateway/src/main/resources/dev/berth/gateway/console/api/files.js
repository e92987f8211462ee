// The operations of the file API that the console uses. Each takes a Path.
import { retrying } from "./retry.js";

export class Files {
  #client;

  constructor(client) {
    this.#client = client;
  }

  /** Follows a symbolic link. */
  stat(path) {
    return this.#client.json("GET", url(path), { op: "stat", follow: true });
  }

  list(path, { prefix, after, limit }, signal) {
    return this.#client.json("GET", url(path), { op: "list", prefix, after, limit }, signal);
  }

  /** Waits its turn, since the server may still be counting for views that have been left. */
  usage(path, entries, signal) {
    const request = () => this.#client.json("GET", url(path), { op: "usage", entries }, signal);
    return retrying(request, signal, [503]);
  }

  mkdir(path, { parents }) {
    return this.#client.request("POST", url(path), { op: "mkdir", parents });
  }

  rename(path, to, { replace }) {
    return this.#client.request("POST", url(path), { op: "rename", to, replace });
  }

  remove(path, { recursive }) {
    return this.#client.request("DELETE", url(path), { recursive });
  }

  put(path, query, options) {
    return this.#client.put(url(path), query, options);
  }

  /**
   * Resolves to a function from a lifetime in seconds to a link and its end, if the key may read
   * the file. A directory's link is to a tar stream.
   */
  async links(path, isDirectory) {
    const query = isDirectory ? { op: "tar" } : {};
    try {
      await this.#client.request("HEAD", url(path), query);
    } catch {
      // A reply to HEAD has no body that could say why.
      await (await this.#client.request("GET", url(path), query)).body.cancel();
    }
    return (seconds) => ({
      href: this.#client.presign(url(path), query, seconds),
      expires: new Date(this.#client.now().getTime() + seconds * 1000),
    });
  }
}

function url(path) {
  return `/_fs${path.encoded}`;
}
