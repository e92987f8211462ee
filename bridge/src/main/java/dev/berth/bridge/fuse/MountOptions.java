package dev.berth.bridge.fuse;

import dev.berth.client.VolumePath;
import java.util.Set;

/**
 * What to mount, and how.
 *
 * @param directory the volume's directory that becomes the mount's root
 * @param source what {@code df} and {@code mount} call the file system
 * @param memoryBytes how much of the heap may go to the files that the kernel knows
 */
public record MountOptions(
    VolumePath directory, String source, Set<Allow> allowed, long memoryBytes) {
  /** What a mount refuses unless it is allowed. */
  public enum Allow {
    /** Access by users other than the one who mounts. Their permissions are checked as usual. */
    OTHER_USERS,
    /** Running set-id programs with their privileges. Only root may allow it. */
    SET_ID,
    /** Opening devices. Only root may allow it. */
    DEVICES
  }

  public MountOptions {
    allowed = Set.copyOf(allowed);
  }

  boolean allows(Allow what) {
    return allowed.contains(what);
  }
}
