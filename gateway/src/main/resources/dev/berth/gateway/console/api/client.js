// Signed requests to the server that sent this page.
import { Problem } from "./problem.js";
import { Signer } from "./signer.js";

/** Each method takes an encoded path, and fails with a Problem or with its signal's reason. */
export class Client {
  #signer;

  /** A signature must bear the server's time, whatever this machine's clock says. */
  #skewMillis = 0;

  constructor(signer) {
    this.#signer = signer;
  }

  static async connect(id, secret) {
    const client = new Client(new Signer(id, secret));
    await client.#fetch("berth.svg", { method: "HEAD" });
    return client;
  }

  now() {
    return new Date(Date.now() + this.#skewMillis);
  }

  async request(method, path, query = {}, signal = undefined) {
    const { url, headers } = this.#signer.sign({ method, path, query }, this.now());
    const response = await this.#fetch(url, { method, headers, signal });
    if (!response.ok) throw Problem.of(response.status, await response.text());
    return response;
  }

  async json(method, path, query, signal) {
    return (await this.request(method, path, query, signal)).json();
  }

  /** Sends a body, and reports how many bytes have left, which fetch cannot. */
  put(path, query, { body, headers, onProgress = () => {}, signal }) {
    signal.throwIfAborted();
    const signed = this.#signer.sign({ method: "PUT", path, query, headers }, this.now());
    const request = new XMLHttpRequest();
    const abort = () => request.abort();
    return new Promise((resolve, reject) => {
      request.open("PUT", signed.url);
      for (const [name, value] of Object.entries(signed.headers)) {
        request.setRequestHeader(name, value);
      }
      request.upload.onprogress = (event) => onProgress(event.loaded);
      request.onload = () =>
        request.status < 300 ? resolve() : reject(Problem.of(request.status, request.responseText));
      request.onerror = () => reject(Problem.unreachable());
      request.onabort = () => reject(signal.reason);
      request.onloadend = () => signal.removeEventListener("abort", abort);
      signal.addEventListener("abort", abort);
      request.send(body);
    });
  }

  presign(path, query, seconds) {
    return this.#signer.presign(path, query, this.now(), seconds);
  }

  async #fetch(url, options) {
    let response;
    try {
      response = await fetch(url, { ...options, cache: "no-store" });
    } catch {
      options.signal?.throwIfAborted();
      throw Problem.unreachable();
    }
    const serverTime = Date.parse(response.headers.get("date"));
    if (serverTime) this.#skewMillis = serverTime - Date.now();
    return response;
  }
}
