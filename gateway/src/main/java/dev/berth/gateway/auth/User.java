package dev.berth.gateway.auth;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.client.Credentials;
import java.util.Optional;

/**
 * Whom a key stands for. Keys of one name own the same buckets and have the same grants, so a key
 * can be replaced without touching either.
 *
 * @param name the canonical id and display name in ACLs, and the principal in policies
 * @param posix whose modes and POSIX ACLs bind the key; if nobody's, only S3's rules do
 */
public record User(
    String name, Optional<String> email, Optional<Credentials> posix, boolean createsBuckets) {
  public static final User ROOT = new User("root", Optional.empty(), Optional.empty(), true);
  public static final User ANONYMOUS =
      new User("anonymous", Optional.empty(), Optional.empty(), false);

  /** Fails with EINVAL if the name or address could not be written in a grant. */
  public User {
    if (!isName(name)) {
      throw new BerthException(
          Errno.EINVAL, "a user's name has 1 to 64 letters, digits or any of . _ @ + $ -");
    }
    if (!email.orElse("a@b").matches("(?=.{3,254}$)[\\p{Graph}&&[^@,\"]]+@[\\w.-]+")) {
      throw new BerthException(Errno.EINVAL, "'" + email.orElse("") + "' is no e-mail address");
    }
  }

  public static boolean isName(String text) {
    return text.matches("[\\w.@+$-]{1,64}");
  }

  public boolean isRoot() {
    return name.equals(ROOT.name);
  }

  public boolean isAnonymous() {
    return name.equals(ANONYMOUS.name);
  }
}
