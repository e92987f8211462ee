package dev.berth.bridge.fuse;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The few decisions about set-id bits that Linux leaves to a FUSE server. */
final class SetId {
  static final int SET_GID = 02000;

  private static final int SET_UID = 04000;
  private static final int GROUP_EXECUTE = 010;

  private SetId() {}

  /** Returns whether a program of this mode runs with its file's group. */
  static boolean grantsGroup(int mode) {
    return (mode & SET_GID) != 0 && (mode & GROUP_EXECUTE) != 0;
  }

  /** Returns a mode without the bits that grant privilege. */
  static int without(int mode) {
    return mode & ~(grantsGroup(mode) ? SET_UID | SET_GID : SET_UID);
  }

  /**
   * Returns whether the caller may leave set-gid on a file of this group, for kernels that do not
   * say. A request does not carry supplementary groups; if they cannot be read, there are none.
   */
  static boolean mayKeepSetGid(Request caller, int group) {
    if (caller.uid() == 0 || caller.gid() == group) {
      return true;
    }
    try {
      return Files.readAllLines(Path.of("/proc/" + caller.pid() + "/status"), ISO_8859_1).stream()
          .filter(line -> line.startsWith("Groups:"))
          .anyMatch(line -> List.of(line.split("\\s")).contains(Integer.toUnsignedString(group)));
    } catch (IOException unseen) {
      return false;
    }
  }
}
