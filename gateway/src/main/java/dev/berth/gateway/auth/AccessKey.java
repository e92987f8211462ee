package dev.berth.gateway.auth;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.security.SecureRandom;
import java.util.stream.Collectors;

/** An access key and its secret. Its text form leaves the secret out. */
public record AccessKey(String id, String secret) {
  private static final String ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";
  private static final SecureRandom RANDOM = new SecureRandom();

  /** Fails with EINVAL if the id could not be written in a signature or a Basic header. */
  public AccessKey {
    if (!isId(id)) {
      throw new BerthException(
          Errno.EINVAL, "an access key has 1 to 128 letters, digits or any of . _ @ + -");
    }
    if (secret.isEmpty()) {
      throw new BerthException(Errno.EINVAL, "a secret key cannot be empty");
    }
  }

  /** Returns a new key, with 200 random bits in its secret. */
  public static AccessKey random() {
    return new AccessKey("BERTH" + randomText(15), randomText(40));
  }

  static boolean isId(String text) {
    return text.matches("[A-Za-z0-9._@+-]{1,128}");
  }

  @Override
  public String toString() {
    return id;
  }

  private static String randomText(int length) {
    return RANDOM
        .ints(length, 0, ALPHABET.length())
        .mapToObj(index -> ALPHABET.substring(index, index + 1))
        .collect(Collectors.joining());
  }
}
