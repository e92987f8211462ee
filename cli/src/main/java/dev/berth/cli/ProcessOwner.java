package dev.berth.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.sun.security.auth.module.UnixSystem;
import dev.berth.client.Attributes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * Who runs this process. Commands act as the superuser, but what they make belongs to this user.
 */
public record ProcessOwner(int uid, int gid) {
  public static ProcessOwner current() {
    try {
      // Java 17's UnixSystem answers 0 for a user with no passwd entry, as in many containers.
      List<String> status = Files.readAllLines(Path.of("/proc/self/status"), ISO_8859_1);
      return new ProcessOwner(effective(status, "Uid:"), effective(status, "Gid:"));
    } catch (IOException notLinux) {
      UnixSystem system = new UnixSystem();
      return new ProcessOwner((int) system.getUid(), (int) system.getGid());
    }
  }

  /** Returns the attributes of a new file or directory of this user's. */
  public Attributes attributes() {
    return Attributes.NONE.withUid(uid).withGid(gid);
  }

  private static int effective(List<String> status, String key) {
    String ids = status.stream().filter(line -> line.startsWith(key)).findFirst().orElseThrow();
    return Integer.parseUnsignedInt(ids.split("\t", -1)[2]);
  }
}
