// A request's failure.

export class Problem extends Error {
  /** A status of 0 means that no reply came. */
  constructor(status, errno, message) {
    super(message);
    this.status = status;
    this.errno = errno;
  }

  /** Reads the server's problem+json, or makes do with the status if a proxy answered. */
  static of(status, body) {
    try {
      const { errno, detail } = JSON.parse(body);
      if (detail) return new Problem(status, errno, detail);
    } catch {
      // It is not ours.
    }
    return new Problem(status, "EIO", `The server answered with status ${status}.`);
  }

  static unreachable() {
    return new Problem(0, "EIO", "The server cannot be reached.");
  }
}
