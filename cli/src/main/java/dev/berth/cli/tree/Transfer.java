package dev.berth.cli.tree;

import dev.berth.BerthException;
import dev.berth.Errno;
import dev.berth.cli.Json;
import dev.berth.client.FileId;
import dev.berth.client.FileSystem;
import dev.berth.client.FileType;
import dev.berth.client.Stat;
import dev.berth.client.VolumePath;
import java.util.Optional;

/**
 * One source of {@code mv} or {@code cp}, and its new place.
 *
 * @param sourceTree the view that the command writes to, unless the source is in another tree
 * @param directory the directory that holds {@code to}
 */
record Transfer(FileSystem sourceTree, Node source, VolumePath to, FileId directory) {
  Json json() {
    return new Json().put("from", source.path()).put("to", to.toBytes());
  }

  /** Refuses to put a file in its own place, or a symbolic link in the place of its target. */
  void requireDistinct(FileSystem fs, Stat existing) {
    Optional<Node> pointee =
        source.stat().type() == FileType.SYMLINK
            ? Operand.of(VolumePath.of(source.path())).followIfPresent(fs)
            : Optional.empty();
    if (isSame(source, existing) || pointee.filter(node -> isSame(node, existing)).isPresent()) {
      throw new BerthException(Errno.EINVAL, "is the same file as " + to);
    }
  }

  private static boolean isSame(Node node, Stat stat) {
    return node.stat().id().number() == stat.id().number();
  }
}
