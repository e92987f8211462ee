package dev.berth.maintenance.compare;

import dev.berth.Bytes;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import java.util.Optional;

/**
 * What two trees have at one path. At least one has something, and if both do, both or neither are
 * directories: a file and a directory of one name sort apart, and make two pairs.
 *
 * @param path from the tops of the trees, with a leading slash
 */
public record Pair(Bytes path, Name name, Optional<Stat> left, Optional<Stat> right) {
  public Stat either() {
    return right.or(() -> left).orElseThrow();
  }

  public boolean isDirectory() {
    return either().isDirectory();
  }

  /** Returns whether both have one inode, in whatever state. */
  public boolean isOneFile() {
    return left.isPresent() && right.isPresent() && left.get().id().equals(right.get().id());
  }
}
