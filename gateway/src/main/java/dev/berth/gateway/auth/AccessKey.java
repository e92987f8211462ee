package dev.berth.gateway.auth;

import dev.berth.BerthException;
import dev.berth.Errno;

/** An access key and its secret. Its text form leaves the secret out. */
public record AccessKey(String id, String secret) {
  /** Fails with EINVAL if the id could not be written in a signature or a Basic header. */
  public AccessKey {
    if (!id.matches("[A-Za-z0-9._@+-]{1,128}")) {
      throw new BerthException(
          Errno.EINVAL, "an access key has 1 to 128 letters, digits or any of . _ @ + -");
    }
    if (secret.isEmpty()) {
      throw new BerthException(Errno.EINVAL, "a secret key cannot be empty");
    }
  }

  @Override
  public String toString() {
    return id;
  }
}
