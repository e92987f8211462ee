package dev.berth.gateway.auth;

import dev.berth.client.Credentials;

/**
 * Who sent a request, and what they vouched for.
 *
 * @param seal what the body must still be checked against
 */
public record Caller(User user, Proof proof, Seal seal) {
  public static final Caller ANONYMOUS = new Caller(User.ANONYMOUS, Proof.NONE, new Seal.None());

  /** How a caller showed who they are. */
  public enum Proof {
    NONE,
    PASSWORD,
    V2_HEADER,
    V2_URL,
    V2_FORM,
    V4_HEADER,
    V4_URL,
    V4_FORM
  }

  /** Returns whose permissions apply in the file system. */
  public Credentials credentials() {
    return user.posix().orElse(Credentials.ROOT);
  }
}
