package dev.berth.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.sun.security.auth.module.UnixSystem;
import dev.berth.client.Attributes;
import dev.berth.client.Credentials;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Who runs this process. Commands act as the superuser, but what they make belongs to this user.
 */
public record ProcessOwner(int uid, int gid, List<Integer> groups, int umask) {
  private static final int USUAL_UMASK = 022;

  public static ProcessOwner current() {
    try {
      // Java 17's UnixSystem answers 0 for a user with no passwd entry, as in many containers.
      List<String> status = Files.readAllLines(Path.of("/proc/self/status"), ISO_8859_1);
      return new ProcessOwner(
          field(status, "Uid:", 2).map(Integer::parseUnsignedInt).orElseThrow(),
          field(status, "Gid:", 2).map(Integer::parseUnsignedInt).orElseThrow(),
          Stream.of(field(status, "Groups:", 1).orElse("").split(" ", -1))
              .filter(id -> !id.isEmpty())
              .map(Integer::parseUnsignedInt)
              .toList(),
          field(status, "Umask:", 1).map(octal -> Integer.parseInt(octal, 8)).orElse(USUAL_UMASK));
    } catch (IOException notLinux) {
      UnixSystem system = new UnixSystem();
      return new ProcessOwner((int) system.getUid(), (int) system.getGid(), List.of(), USUAL_UMASK);
    }
  }

  /** Returns this user for permission checks. */
  public Credentials credentials() {
    return new Credentials(uid, gid, groups, umask);
  }

  /** Returns the attributes of a new file or directory of this user's. */
  public Attributes attributes() {
    return Attributes.NONE.withUid(uid).withGid(gid);
  }

  private static Optional<String> field(List<String> status, String key, int column) {
    return status.stream()
        .filter(line -> line.startsWith(key))
        .findFirst()
        .map(line -> line.split("\t", -1)[column]);
  }
}
