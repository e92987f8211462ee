// AWS Signature Version 4. This is the only place that knows the secret.
import { encodeText, utf8 } from "../text/bytes.js";
import { Path } from "../text/path.js";
import { hex, hmac, sha256 } from "./sha256.js";

const ALGORITHM = "AWS4-HMAC-SHA256";
const UNSIGNED = "UNSIGNED-PAYLOAD";

/** In a query, a value is a Path, or else is taken as text. One that is undefined is left out. */
export class Signer {
  #id;
  #secret;

  constructor(id, secret) {
    this.#id = id;
    this.#secret = secret;
  }

  /** Returns a request's URL and headers. Those given, named in lower case, are signed too. */
  sign({ method, path, query, headers: given }, time) {
    const stamp = timestamp(time);
    const headers = { ...given, "x-amz-content-sha256": UNSIGNED, "x-amz-date": stamp };
    const signed = { host: location.host, ...headers };
    const authorization =
      `${ALGORITHM} Credential=${this.#id}/${scope(stamp)}, ` +
      `SignedHeaders=${Object.keys(signed).sort().join(";")}, ` +
      `Signature=${this.#signature(method, path, query, signed, stamp)}`;
    return { url: `${path}?${canonical(query)}`, headers: { ...headers, authorization } };
  }

  /** Returns a URL with which anyone can make this one GET, for some seconds. */
  presign(path, query, time, seconds) {
    const stamp = timestamp(time);
    const claim = {
      ...query,
      "X-Amz-Algorithm": ALGORITHM,
      "X-Amz-Credential": `${this.#id}/${scope(stamp)}`,
      "X-Amz-Date": stamp,
      "X-Amz-Expires": seconds,
      "X-Amz-SignedHeaders": "host",
    };
    const signature = this.#signature("GET", path, claim, { host: location.host }, stamp);
    return `${location.origin}${path}?${canonical(claim)}&X-Amz-Signature=${signature}`;
  }

  #signature(method, path, query, headers, stamp) {
    const names = Object.keys(headers).sort();
    const lines = names.map((name) => `${name}:${headers[name]}\n`).join("");
    const request = [method, path, canonical(query), lines, names.join(";"), UNSIGNED].join("\n");
    const text = [ALGORITHM, stamp, scope(stamp), hex(sha256(utf8(request)))].join("\n");
    const steps = [...scope(stamp).split("/"), text];
    return hex(steps.reduce((key, step) => hmac(key, utf8(step)), utf8(`AWS4${this.#secret}`)));
  }
}

function canonical(query) {
  const encode = (value) =>
    value instanceof Path ? value.encoded.replaceAll("/", "%2F") : encodeText(String(value));
  return Object.keys(query)
    .filter((name) => query[name] !== undefined)
    .sort()
    .map((name) => `${name}=${encode(query[name])}`)
    .join("&");
}

function timestamp(time) {
  return time.toISOString().replace(/[-:]|\.\d+/g, "");
}

function scope(stamp) {
  return `${stamp.slice(0, 8)}/us-east-1/s3/aws4_request`;
}
