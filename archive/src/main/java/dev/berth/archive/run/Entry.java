package dev.berth.archive.run;

import dev.berth.archive.tree.TreePath;
import dev.berth.client.Name;
import dev.berth.client.Stat;
import java.util.Optional;

/**
 * One name that a walk meets: on the local disk, in the volume, or both. A name that is a directory
 * on one side only comes as two entries, since directories sort apart.
 */
public record Entry(TreePath path, boolean isDirectory, boolean isLocal, Optional<Stat> stored) {
  public Name name() {
    return path.name();
  }
}
