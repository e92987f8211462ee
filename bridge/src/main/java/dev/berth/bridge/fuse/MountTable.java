package dev.berth.bridge.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.berth.BerthException;
import dev.berth.Errno;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** Says what is mounted where, without touching the mount: its server may be dead, or this one. */
final class MountTable {
  /**
   * One mount.
   *
   * @param device its {@code major:minor}, which no other file system has while it lives
   */
  record Entry(String device, String type) {}

  private static final Path FILE = Path.of("/proc/self/mountinfo");

  private MountTable() {}

  /** Returns the uppermost mount on a real path. */
  static Optional<Entry> at(Path path) {
    try {
      return find(new String(Files.readAllBytes(FILE), UTF_8), path.toString());
    } catch (IOException e) {
      throw new BerthException(Errno.EIO, "cannot read " + FILE + "; is /proc mounted?", e);
    }
  }

  static Optional<Entry> find(String table, String path) {
    String escaped =
        path.replace("\\", "\\134")
            .replace(" ", "\\040")
            .replace("\t", "\\011")
            .replace("\n", "\\012");
    return List.of(table.split("\n")).stream()
        .map(line -> List.of(line.split(" ")))
        .filter(fields -> fields.get(4).equals(escaped))
        .map(fields -> new Entry(fields.get(2), fields.get(fields.indexOf("-") + 1)))
        .reduce((lower, upper) -> upper);
  }
}
