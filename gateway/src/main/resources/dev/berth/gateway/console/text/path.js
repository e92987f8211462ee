// A path in the volume.
import { decode, encode } from "./bytes.js";

/** Immutable. Its names are percent-encoded. */
export class Path {
  static ROOT = new Path([]);

  constructor(names) {
    this.names = names;
  }

  /** Reads an encoded path, even if a browser or a person has encoded it in some other way. */
  static parse(encoded) {
    return Path.ROOT.resolve(encoded);
  }

  /** Returns the path of something below, from encoded names with slashes between them. */
  resolve(encoded) {
    const names = encode(decode(encoded)).split("%2F").filter(Boolean);
    return names.reduce((path, name) => path.child(name), this);
  }

  /** A browser would resolve dots in a URL, and send the request to another file or route. */
  child(name) {
    if (["", ".", ".."].includes(name)) throw new Error("A name cannot be empty, . or ..");
    if (name.includes("%2F")) throw new Error("A name cannot contain a slash.");
    return new Path([...this.names, name]);
  }

  get parent() {
    return new Path(this.names.slice(0, -1));
  }

  get name() {
    return this.names.at(-1) ?? "";
  }

  get encoded() {
    return `/${this.names.join("/")}`;
  }

  /** Returns the address of this path in one of the console's sections. */
  link(section) {
    return `#/${section}${this.encoded}`;
  }
}
